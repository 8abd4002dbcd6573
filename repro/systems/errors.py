"""How far a filter is from a plant's best predictor: the two norms of Lemma 2.4."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from repro.arrays import Floats
from repro.systems.autoregressive import ARSystem, evaluate
from repro.systems.innovation import InnovationForm
from repro.systems.norms import h2_norm, hinf_norm
from repro.systems.peaks import largest_gain, peak
from repro.systems.state_space import KnownSystem, LinearSystem


@dataclass(frozen=True)
class PredictionError:
    """E Σ y_err[t]² ≤ eps1²·‖x‖² + eps2²·T for every input x of length T."""

    eps1: float
    eps2: float


def error_filters(estimate: ARSystem, truth: ARSystem) -> tuple[Floats, Floats, Floats]:
    """(from_input, from_noise, a) with y_err = (from_input/a)·x + (from_noise/a)·η, for 1-D signals."""
    (b_hat, a_hat), (b, a) = ([p[:, 0, 0] for p in s.polynomials()] for s in (estimate, truth))
    # Differences first, so that a small error keeps its digits and no error is exactly zero.
    from_noise = polynomial.polysub(a, a_hat)
    from_input = polynomial.polyadd(np.convolve(polynomial.polysub(b_hat, b), a), np.convolve(from_noise, b))
    return np.asarray(from_input, float), np.asarray(from_noise, float), a


def _noise_error(a_hat: Floats, form: InnovationForm) -> float:
    """‖(â·H_unr − I)·Σ^½‖₂: the taps that â reaches one by one, then the tail from a Lyapunov equation."""
    energy, row = 0.0, form.C
    for tap in a_hat[1:]:
        response = tap + row @ form.K
        energy += np.trace(response @ form.noise @ response.T)
        row = row @ form.A + tap @ form.C
    return math.sqrt(energy + max(np.trace(row @ form.state_covariance() @ row.T), 0.0))


def prediction_error(estimate: ARSystem, truth: KnownSystem) -> PredictionError:
    """eps1 = ‖(G−G*) + z⁻¹(H−H*)·H*_unr·G*‖∞ and eps2 = σ·‖(H−H*)·H*_unr‖₂.

    A `LinearSystem` stands for its whole, untruncated Kalman filter. With several channels eps1
    takes the largest singular value and eps2 sums over outputs. Offsets are not compared.
    """
    if not isinstance(estimate, ARSystem) or not isinstance(truth, ARSystem | LinearSystem):
        raise ValueError("pass an ARSystem (such as fit.system), then the true ARSystem or LinearSystem")
    if (estimate.inputs, estimate.outputs) != (truth.inputs, truth.outputs):
        raise ValueError(
            f"the estimate has {estimate.inputs} inputs and {estimate.outputs} outputs, "
            f"but the true system has {truth.inputs} and {truth.outputs}"
        )
    if isinstance(truth, ARSystem) and truth.inputs == truth.outputs == 1:
        from_input, from_noise, a = error_filters(estimate, truth)
        return PredictionError(hinf_norm(from_input, a), h2_norm(truth.sigma * from_noise, a))
    b_hat, a_hat = estimate.polynomials()
    if isinstance(truth, ARSystem) and all(map(np.array_equal, (b_hat, a_hat), truth.polynomials())):
        return PredictionError(0.0, 0.0)
    form = truth.innovation_form()
    poles = np.linalg.eigvals(form.A).astype(complex)
    if np.abs(poles).max() >= 1:
        return PredictionError(math.inf, math.inf)

    def gain(omega: Floats) -> Floats:
        return largest_gain(evaluate(b_hat, omega) - evaluate(a_hat, omega) @ form.response(omega))

    degree = max(len(b_hat), len(a_hat)) + len(poles) // truth.outputs
    return PredictionError(peak(gain, degree, poles)[0], _noise_error(a_hat, form))
