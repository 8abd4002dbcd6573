"""How far rollouts from rest are from steady state, from their exact Gaussian laws."""

import math

import numpy as np
from scipy import linalg, special

from repro.systems.autoregressive import ARSystem
from repro.systems.laws import Gaussian, law_from_rest, steady_law


def divergence(p: Gaussian, q: Gaussian) -> float:
    """KL(p‖q), without cancellation when the two are close."""
    factor = linalg.cholesky(q.covariance, lower=True)
    excess = linalg.eigvalsh(p.covariance - q.covariance, q.covariance)
    shift = linalg.solve_triangular(factor, p.mean - q.mean, lower=True)
    if excess[0] <= -1 + 1e-12:
        return math.inf
    return float((excess - np.log1p(excess)).sum() + shift @ shift) / 2


def scalar_distance(p: Gaussian, q: Gaussian) -> float:
    """The total variation between the first coordinates: the mass where one density exceeds the other."""
    spread = math.sqrt(q.covariance[0, 0])
    m, v = (p.mean[0] - q.mean[0]) / spread, p.covariance[0, 0] / q.covariance[0, 0]
    edges = np.sort(np.roots([v - 1, 2 * m, -m * m - v * math.log(v)]).real)
    masses = [np.diff(np.r_[0, special.ndtr(z), 1]) for z in (edges, (edges - m) / math.sqrt(v))]
    return float(np.abs(masses[0] - masses[1]).sum() / 2)


def rollout_laws(plant: ARSystem, omega: float, burn_in: int, first: int, T: int) -> tuple[Gaussian, Gaussian]:
    """The laws of y(first … T) under a cosine: started at −burn_in, and in steady state."""
    times = np.arange(-burn_in, T + 1, dtype=float)
    start = burn_in + first
    return law_from_rest(plant, np.cos(omega * times), start), steady_law(plant, omega, 1.0, times[start:])


def experiment_distance(plant: ARSystem, r: int, ell: int, T: int, burn_in: int) -> float:
    """Pinsker's bound for all that Algorithm 1 reads: times 1 − r to T of every rollout."""
    if burn_in < r - 1:
        return 1.0
    times, start = np.arange(-burn_in, T + 1, dtype=float), burn_in + 1 - r
    rest, steady = law_from_rest(plant, 0 * times, start), steady_law(plant, 0.0, 0.0, times[start:])
    omega = 2 * np.pi * np.arange(T // 2 + 1) / T
    carriers = np.exp(1j * np.outer(omega, times))
    responses = plant.free_run(carriers.real) + 1j * plant.free_run(carriers.imag)
    transients = (responses - plant.frequency_response(omega)[:, None] * carriers)[:, start:]
    shifts = linalg.solve_triangular(linalg.cholesky(steady.covariance, lower=True), transients.T, lower=True)
    total = ell * ((2 * T + 2) * divergence(rest, steady) + (np.abs(shifts) ** 2).sum() / 2)
    return min(math.sqrt(max(total, 0.0) / 2), 1.0)
