"""Identify, then control: does a design that is robust to the learned band keep its promise?

The controller is Q/(1 − P̂Q) for a FIR filter Q. With |P − P̂| ≤ ρ, the loop is stable if ρ|Q| < 1,
and the weighted sensitivity is at most |W|·|1 − P̂Q|/(1 − ρ|Q|). A design that trusts P̂ has ρ = 0.
"""

import math

import numpy as np
from numpy.polynomial import polynomial

from repro.arrays import Complexes, Floats
from repro.arx.fitting import fit
from repro.arx.summary import bound_or_reason
from repro.questions.question import Question
from repro.sweeps.intervals import Quantile, share, span
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem, evaluate
from repro.systems.norms import hinf_norm

PLANT, LENGTHS, TAPS = ARSystem([0.3, 0.25], [1.4, -0.7]), (150, 600, 2400), 10
WEIGHT = np.array([0.1]), np.array([1.0, -0.9])  # disturbances are slow


def design(omega: Floats, response: Complexes, radius: Floats) -> tuple[Floats, float]:
    """(Q, its promised performance). The ratio is minimised by Dinkelbach's steps, each a cone program."""
    import cvxpy as cp

    weight = np.abs(evaluate(WEIGHT[0], omega) / evaluate(WEIGHT[1], omega))
    delays = np.exp(-1j * np.outer(omega, np.arange(TAPS)))
    q, level, some = cp.Variable(TAPS), cp.Parameter(nonneg=True), slice(None, None, 6)

    def modulus(matrix: Complexes, constant: float) -> cp.Expression:
        return cp.norm(cp.vstack([matrix[some].real @ q + constant, matrix[some].imag @ q]), axis=0)

    miss, effort = (
        cp.multiply(weight[some], modulus(-response[:, None] * delays, 1)),
        cp.multiply(radius[some], modulus(delays, 0)),
    )
    problem = cp.Problem(cp.Minimize(cp.max(miss + level * effort)))
    best, promise = np.zeros(TAPS), float(weight.max())
    for _ in range(3 if radius.any() else 1):
        level.value = promise
        problem.solve(solver=cp.CLARABEL)
        # The promise is worked out on the whole grid, whatever the solver says.
        margin = 1 - radius * np.abs(delays @ q.value)
        found = (weight * np.abs(1 - response * (delays @ q.value)) / margin).max() if margin.min() > 0 else math.inf
        best, promise = (q.value, float(found)) if found < promise else (best, promise)
    return best, promise


def closed_loop(q: Floats, model: ARSystem, plant: ARSystem) -> float:
    """‖W·S‖∞ on the true plant; infinite if the loop is unstable."""
    (b_hat, a_hat), (b, a) = ([p.ravel() for p in system.polynomials()] for system in (model, plant))
    open_loop = np.convolve(a, polynomial.polysub(a_hat, np.convolve(b_hat, q)))
    characteristic = polynomial.polyadd(open_loop, np.convolve(b, np.convolve(a_hat, q)))
    return hinf_norm(np.convolve(WEIGHT[0], open_loop), np.convolve(WEIGHT[1], characteristic))


def loop(rng: np.random.Generator, length: int) -> Data:
    x = rng.standard_normal(length)
    model = fit(x, PLANT.simulate(x, rng), 2)
    bound = bound_or_reason(model, 0.95)
    if isinstance(bound, str):  # no band, so neither design is tried
        return dict.fromkeys(("robust", "robust promise", "trusting", "trusting promise"), math.nan)
    found = {}
    for name, radius in (("robust", bound.radius), ("trusting", 0 * bound.radius)):
        q, found[f"{name} promise"] = design(bound.omega, bound.response, radius)
        found[name] = closed_loop(q, model.system, PLANT)
    return found


def measure(run: Runner) -> Data:
    found = run.untyped_sweep(loop, [{"length": length} for length in LENGTHS], 40)
    data: Data = {"declined": share(np.isnan([samples["robust"] for samples in found]))}
    for name in ("robust", "trusting"):
        pairs = [(s[name][~np.isnan(s[name])], s[f"{name} promise"][~np.isnan(s[name])]) for s in found]
        data[name] = {
            "stable": [share(np.isfinite(got)) for got, _ in pairs],
            "kept": [share(got <= promised) for got, promised in pairs],
            "achieved": [Quantile(got, 0.5) for got, _ in pairs],
            "promised": [Quantile(promised, 0.5) for _, promised in pairs],
        }
    return data


QUESTION = Question(
    id="robust-control",
    title="Identify, then control?",
    place=5,
    setting=(
        f"A resonant plant is fitted from {LENGTHS[0]} to {LENGTHS[-1]} noisy samples. cvxpy designs a controller "
        "that minimises the weighted sensitivity over the 95% band, or for the estimate alone, and the loop is "
        "closed on the true plant."
    ),
    measure=measure,
    answer=lambda d: (
        f"The robust design is stable in {span(d['robust']['stable'], '.1%')} of trials and meets its promise in "
        f"{span(d['robust']['kept'], '.1%')}. The design that trusts the estimate is stable in "
        f"{span(d['trusting']['stable'], '.1%')} and meets its promise in {span(d['trusting']['kept'], '.1%')}. With "
        f"{LENGTHS[-1]} samples the median performance (lower is better) is {d['robust']['achieved'][-1].value:.3f} "
        f"against {d['trusting']['achieved'][-1].value:.3f}. No band was given in {d['declined'].count} of "
        f"{d['declined'].trials} trials."
    ),
)
