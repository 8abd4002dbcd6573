"""Worst-case error bounds from the data alone.

The error E(ω) of Lemma 2.4 is linear in the error δ of the coefficients:

    E(ω) = Σ δ_b[k] e^{−iωk} + Σ δ_h[k] e^{−iω(k+1)} P(ω),     P̂ − P = E / (1 − z⁻¹Ĥ).

In large samples δ is Gaussian, with the least-squares covariance. With the fitted response in
place of P, draws of δ give the law of sup |E|, and the bound is its quantile. The fitted
response is itself uncertain, and a fit that understates a resonance would understate its own error,
so each frequency is widened by the relative standard error of the denominator. That vanishes as rows grow.
"""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from repro.arrays import Complexes, Floats, Ints
from repro.linear_algebra import psd_root
from repro.systems.autoregressive import ARSystem, evaluate
from repro.systems.peaks import frequency_grid, peak_gain

ROWS_PER_COEFFICIENT = 10
_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The coefficients' error, of shape (p, outputs), is shift + triangle⁻¹·(noise of the fitted covariance).

    Coefficient i multiplies channel `channels[i]`, `lags[i]` steps back; outputs are numbered
    before inputs. `shift` is how far the filter lies from the least-squares solution.
    """

    triangle: Floats
    lags: Ints
    channels: Ints
    shift: Floats
    rows: int
    caveats: tuple[str, ...] = ()

    def located(self, place: Callable[[int, int], str]) -> "Uncertainty":
        """The same, with each sample that a caveat points to named by `place(run, index)`, both from 0."""
        return self


@dataclass(frozen=True, eq=False)
class ErrorBound:
    """With probability `confidence`, eps1 and eps2 together bound `prediction_error`.

    With the same probability the plant's response lies within `radius` of `response` at every
    frequency `omega` (radians a sample) at once. Both are asymptotic, and hold only if `reliable`.
    """

    eps1: float
    eps2: float
    confidence: float
    omega: Floats
    response: Complexes
    radius: Floats
    caveats: tuple[str, ...]
    memory: int = 0

    @property
    def reliable(self) -> bool:
        """Whether the data show no sign against the assumptions."""
        return not self.caveats

    def __repr__(self) -> str:
        if self.caveats:
            return f"ErrorBound(not reliable: {'; '.join(self.caveats)})"
        return f"ErrorBound(eps1={self.eps1:.4g}, eps2={self.eps2:.4g}, confidence={self.confidence:g})"


def sensitivities(system: ARSystem, lags: Ints, channels: Ints, omega: Floats) -> Complexes:
    """Φ of shape (p, frequencies, inputs), with E(ω) = δᵀ Φ(ω)."""
    n, m = system.outputs, system.inputs
    response = system.frequency_response(omega).reshape(len(omega), n, m)
    signals = np.concatenate([response, np.broadcast_to(np.eye(m), (len(omega), m, m))], axis=1)
    return np.asarray(signals.swapaxes(0, 1)[channels] * np.exp(-1j * np.outer(lags, omega))[:, :, None])


def noise_moment(system: ARSystem, lags: Ints, channels: Ints) -> Floats:
    """Γ, the regressors' covariance when the input is zero, so that eps2² = trace(δᵀ Γ δ)."""
    form, fed_back = system.innovation_form(feedback_only=True), channels < system.outputs
    state = form.state_covariance()
    covariances, ahead = (
        [form.C @ state @ form.C.T + form.noise],
        form.A @ state @ form.C.T + form.K @ form.noise,
    )
    for _ in range(lags.max()):
        covariances.append(form.C @ ahead)
        ahead = form.A @ ahead
    k, c = lags[fed_back], channels[fed_back]
    gap, stack = k[None, :] - k[:, None], np.array(covariances)
    moment = np.zeros((len(lags), len(lags)))
    moment[np.ix_(fed_back, fed_back)] = np.where(
        gap >= 0, stack[np.abs(gap), c[:, None], c[None, :]], stack[np.abs(gap), c[None, :], c[:, None]]
    )
    return moment


def _grid(system: ARSystem, lags: Ints) -> Floats:
    poles = np.linalg.eigvals(system.innovation_form(feedback_only=True).A).astype(complex)
    return frequency_grid(int(lags.max()) + 4, poles, oversampling=16)


def draw_errors(
    system: ARSystem, uncertainty: Uncertainty, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Draws of eps1, of eps2, and of the largest |P̂ − P| in units of its own spread."""
    p, n = uncertainty.shift.shape
    omega = _grid(system, uncertainty.lags)
    phi = sensitivities(system, uncertainty.lags, uncertainty.channels, omega)
    basis, colour = linalg.lapack.dtrtri(uncertainty.triangle)[0], psd_root(system.noise_covariance)
    root = psd_root(noise_moment(system, uncertainty.lags, uncertainty.channels))
    unroll, scale = _spread(system, uncertainty, omega)
    weights = np.moveaxis(unroll / np.where(scale > 0, scale, 1.0)[:, None, None], 0, 2)[..., None]
    weights = np.ascontiguousarray(np.broadcast_to(weights, (n, n, *phi.shape[1:])))
    doubt = _pole_doubt(system, uncertainty, omega)
    flat = np.ascontiguousarray(phi * (1 + doubt[:, None])).reshape(p, -1).view(np.float64)
    freedom, batch, found = uncertainty.rows - p, max(2**16 // max(flat.shape[1] * n, 1), 64), []
    for done in range(0, draws, batch):
        count = min(batch, draws - done)
        # Student's t, since the noise level is estimated too.
        z = rng.standard_normal((count, p, n)) * np.sqrt(freedom / rng.chisquare(freedom, (count, 1, 1)))
        delta = np.tensordot(np.tensordot(z, colour, 1), basis, (1, 1)) + uncertainty.shift.T
        delta = delta.reshape(count * n, p)
        E = (delta @ flat).view(np.complex128).reshape(count, n, *phi.shape[1:])
        misses = sum(E[:, None, b] * weights[:, b] for b in range(n))
        eps2 = np.linalg.norm((delta @ root.T).reshape(count, -1), axis=1)
        found.append([peak_gain(E.swapaxes(1, 2)), eps2, peak_gain(np.swapaxes(misses, 1, 2))])
    eps1, eps2, band = np.concatenate(found, axis=1)
    # eps2 goes with the root of a resonance's gain.
    return eps1, eps2 * np.sqrt(1 + doubt.max()), band


def _spread(system: ARSystem, uncertainty: Uncertainty, omega: Floats) -> tuple[Complexes, Floats]:
    """(1 − z⁻¹Ĥ)⁻¹, and the widened root mean square of P̂ − P, at each frequency."""
    phi = sensitivities(system, uncertainty.lags, uncertainty.channels, omega)
    unroll: Complexes = np.linalg.inv(evaluate(system.polynomials()[1], omega))  # type: ignore[assignment]
    whitened = np.tensordot(linalg.lapack.dtrtri(uncertainty.triangle)[0], phi, (0, 0))
    noise = (np.abs(unroll @ psd_root(system.noise_covariance).T) ** 2).sum(axis=(1, 2))
    bias = unroll @ np.tensordot(uncertainty.shift, phi, (0, 0)).swapaxes(0, 1)
    return unroll, (1 + _pole_doubt(system, uncertainty, omega)) * np.sqrt(
        noise * (np.abs(whitened) ** 2).sum(axis=(0, 2)) + (np.abs(bias) ** 2).sum(axis=(1, 2))
    )


def _pole_doubt(system: ARSystem, uncertainty: Uncertainty, omega: Floats) -> Floats:
    """The standard error of 1 − z⁻¹Ĥ relative to its size, at each frequency."""
    fed_back = uncertainty.channels < system.outputs
    unroll = np.linalg.inv(evaluate(system.polynomials()[1], omega)) @ psd_root(system.noise_covariance).T
    delays = np.exp(-1j * np.outer(uncertainty.lags[fed_back], omega))[:, :, None]
    terms = delays * unroll.swapaxes(0, 1)[uncertainty.channels[fed_back]]
    whitened = np.tensordot(linalg.lapack.dtrtri(uncertainty.triangle)[0][fed_back], terms, (0, 0))
    return np.asarray(np.sqrt((np.abs(whitened) ** 2).sum(axis=(0, 2)) / system.outputs))


def error_bound(system: ARSystem, uncertainty: Uncertainty, confidence: float, rng: np.random.Generator) -> ErrorBound:
    """The bound, with any caveats attached; `ValueError` where no number would mean anything."""
    if not isinstance(confidence, numbers.Real) or not 0.5 <= float(confidence) <= 0.9999:
        raise ValueError(f"confidence must lie between 0.5 and 0.9999, such as 0.95, not {confidence!r}")
    p, radius = len(uncertainty.lags), system.pole_radius
    if radius >= 1:
        raise ValueError(f"the fitted plant is unstable (a pole has modulus {radius:.6g}), so no H∞ bound exists")
    if uncertainty.rows < (least := max(ROWS_PER_COEFFICIENT * p, 50)):
        raise ValueError(
            f"too few rows for a bound: {uncertainty.rows} for {p} coefficients, where it takes {least}; "
            "record more, or lower the order"
        )
    omega, caveats = _grid(system, uncertainty.lags), uncertainty.caveats
    if (doubt := _pole_doubt(system, uncertainty, omega).max()) > 0.2:
        caveats += (f"too few rows for the plant's slowest mode: its gain is known only to ±{doubt:.0%}",)
    draws = max(_DRAWS, math.ceil(50 / (1 - confidence)))
    eps1, eps2, band = draw_errors(system, uncertainty, draws, rng)
    # One rank for both norms, so that they hold together. A norm that is always zero takes no part.
    ranks = [np.searchsorted(np.sort(values), values) for values in (eps1, eps2)]
    rank = int(np.quantile(np.maximum(*ranks), confidence, method="higher"))
    if omega.size < 256:
        omega = np.union1d(omega, np.linspace(0, np.pi, 257))
    return ErrorBound(
        eps1=float(np.sort(eps1)[rank]),
        eps2=float(np.sort(eps2)[rank]),
        confidence=float(confidence),
        omega=omega,
        response=system.frequency_response(omega),
        radius=np.quantile(band, confidence, method="higher") * _spread(system, uncertainty, omega)[1],
        caveats=caveats,
        memory=int(uncertainty.lags.max()),
    )
