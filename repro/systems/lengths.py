"""How long is long enough: the sufficient length R(ε) of Definition 2.5, and burn-in."""

import math

import numpy as np
from numpy.typing import ArrayLike

from repro.arrays import Floats
from repro.systems.autoregressive import ARSystem
from repro.systems.norms import hinf_norm, is_stable
from repro.systems.state_space import KnownSystem
from repro.validation import real_array

LONGEST_BURN_IN = 2**22


def scaled_norm(b: Floats, a: Floats, gamma: float) -> float:
    """‖F(γz)‖∞ for F = b/a."""
    with np.errstate(over="ignore", invalid="ignore"):
        b, a = (p * gamma ** -np.arange(len(p), dtype=float) for p in (b, a))
    return hinf_norm(b, a) if np.abs(np.concatenate([b, a])).max() < 1e150 else math.inf


def sufficient_length(b: ArrayLike, a: ArrayLike, eps: float) -> int:
    """R(ε) = ⌈inf over ρ < γ < 1 of ln(‖F(γz)‖∞ / (ε(1−γ))) / (1−γ)⌉, and at least 0.

    From tap R(ε) on, the impulse response of F = b/a sums to at most ε in absolute value.
    """
    from scipy.optimize import minimize_scalar

    if not 0 < eps < math.inf:
        raise ValueError(f"eps must be positive and finite, not {eps!r}")
    if not is_stable(a):
        raise ValueError("the filter is unstable, so no length is sufficient")
    b, a = np.atleast_1d(real_array(b, "b")), np.atleast_1d(real_array(a, "a"))
    if not b.any():
        return 0
    radius = float(np.abs(np.roots(a)).max(initial=0.0))

    def length(position: float) -> float:
        gap = (1 - radius) / (1 + math.exp(position))  # 1 − γ, with both ends stretched out
        return min((math.log(scaled_norm(b, a, 1 - gap)) - math.log(eps) - math.log(gap)) / gap, 1e100)

    grid = np.linspace(-16.0, 8.0, 13)
    values = [length(position) for position in grid]
    start = grid[np.argmin(values)]
    best = minimize_scalar(length, bounds=(start - 2, start + 2), method="bounded", options={"xatol": 1e-3})
    return max(math.ceil(min(best.fun, *values)), 0)


def prescribed_burn_in(system: ARSystem, r: int, ell: int, T: int, delta: float) -> int:
    """The burn-in of Theorem 3.1, as printed."""
    b, a = (p[:, 0, 0] for p in system.polynomials())
    tolerance = delta / (4 * np.abs(a[:T]).sum() ** 2 * math.sqrt(ell * T))
    return max(sufficient_length(1.0, a, tolerance / T), sufficient_length(b[1:], a, tolerance / math.sqrt(T)))


def sufficient_burn_in(system: KnownSystem, r: int, ell: int, T: int, delta: float = 0.01) -> int:
    """A burn-in after which the whole experiment is within δ/2 of steady state in total variation.

    These are the tolerances of Theorem 3.1, repaired: the mean is measured in units of σ, the
    window is T + r samples and starts r steps earlier. The tails that R(ε) bounds are summed exactly.
    """
    form, window = system.innovation_form(), T + r
    h = system.h if isinstance(system, ARSystem) else system.kalman_filter(window).h
    # In units of the innovation, several outputs are treated as one is.
    colour = np.linalg.cholesky(form.noise)
    whiten = np.linalg.inv(colour)

    def sizes(taps: Floats) -> Floats:
        return np.asarray(np.linalg.norm(whiten @ taps, axis=(1, 2)))

    K = (1 + sizes(h.reshape(len(h), *colour.shape) @ colour)[: window - 1].sum()) ** 2
    tolerance = delta / (4 * K * math.sqrt(ell * T * system.inputs * system.outputs))
    length = max(256, 4 * len(form.A))
    while length <= LONGEST_BURN_IN and system.pole_radius**LONGEST_BURN_IN < tolerance:
        from_input, from_noise = form.impulse_responses(2 * length)
        excess = np.maximum(
            np.cumsum(sizes(from_input[1:])[::-1])[::-1] * math.sqrt(window),
            np.cumsum(sizes(from_noise[:-1] @ colour)[::-1])[::-1] * window,
        )
        # The second half stands in for all that follows it, once it is negligible.
        if excess[length] < 1e-3 * tolerance:
            return r + int(np.argmax(excess <= tolerance))
        length *= 2
    raise ValueError(
        f"the plant settles too slowly (a pole has modulus {system.pole_radius:.9g}): a sufficient burn-in "
        f"is over {LONGEST_BURN_IN:,} steps; pass burn_in to choose a shorter one"
    )
