"""The proof of the bound on ε₁ as a chain of inequalities, each evaluated on simulated rollouts."""

import math

import numpy as np

from repro.algorithm1.algorithm import regressor_layout
from repro.algorithm1.design import Design
from repro.algorithm1.estimators import frequency_fits, minimax_problems, zero_input_fit
from repro.algorithm1.solvers import solve
from repro.estimation.bounds import noise_moment, sensitivities
from repro.estimation.least_squares import as_system
from repro.studies.guarantee import DELTA, settled
from repro.studies.plants import reference
from repro.studies.trials import experiment
from repro.sweeps.cells import Samples
from repro.sweeps.runner import Runner
from repro.systems.autoregressive import ARSystem, evaluate
from repro.systems.errors import error_filters
from repro.systems.norms import hinf_norm

# Each link bounds the one before it.
LINKS = {
    "error": "the true ε₁",
    "unrolled": "divide by the denominator (122)",
    "interpolated": "interpolate from the grid (121)",
    "cleared": "clear the denominator (120)",
    "weighted": "add the noise response (116)",
    "triangle": "pass through the j-th fit (107)",
    "optimal": "compare with the truth's objective (108)",
    "concentrated": "Q^(j) against Γ^(j) (103), (105)",
    "tails": "tail bounds (83) to (98)",
}


def chi_radius(d: int, delta: float) -> float:
    """C(d, δ) of Lemma 5.3."""
    return math.sqrt(d + 2 * (math.sqrt(d * math.log(1 / delta)) + math.log(1 / delta)))


def martingale_thresholds(r: int, ell: int, T: int, delta: float) -> tuple[float, float]:
    """The thresholds in (71) and (72), as printed."""
    steps, log = ell * T * T, math.log(4 / delta)
    rare = delta / (4 * steps)
    return (
        3 * chi_radius(r, rare) * chi_radius(1, rare) * math.sqrt(steps * log),
        3 * chi_radius(1, delta / (4 * ell * T)) * math.sqrt(2 * ell * T * log),
    )


def estimation_bounds(design: Design) -> tuple[float, float]:
    """The bounds (85) on h_LS and (98) on each frequency, with the constants that the proof's steps give."""
    r, ell, T, delta = design.r, design.ell, design.T, DELTA / (8 * design.groups)
    first, second = martingale_thresholds(r, ell, T, delta)
    on_h = 2 * first / (ell * T * T)
    on_mean = (second + 2 * T * math.sqrt(ell) * chi_radius(r, delta / (2 * T)) * on_h) / (ell * T)
    return on_h, math.sqrt(2 * on_mean**2 + 2 * on_h**2)


def links(rng: np.random.Generator, plant: ARSystem, design: Design) -> dict[str, float]:
    """Every link, and the errors of h_LS and of the worst frequency's fit in the proof's norms."""
    r, c, weight = design.r, design.T / design.r, design.ell * design.T
    statistics, layout = experiment(rng, plant, design), regressor_layout(r, 1, 1)
    problem, h = minimax_problems(statistics)[0], zero_input_fit(statistics.grams[0], 1)
    theta, truth = (
        solve(problem).theta,
        np.concatenate([np.pad(p, (0, r - len(p))) for p in (plant.g, plant.h)]),
    )
    fits = np.hstack([frequency_fits(statistics, h)[1:, :, 0], np.tile(h.T, (design.groups, 1))])
    omega = 2 * np.pi * np.arange(design.groups) / design.T
    phi, moment = sensitivities(plant, *layout, omega)[:, :, 0].T, noise_moment(plant, *layout)

    def norms(delta: np.ndarray) -> np.ndarray:
        """‖Γ^(j)½ δ‖ for each j, by (59)."""
        return np.asarray(np.sqrt(np.abs((phi * delta).sum(-1)) ** 2 + 2 * ((delta @ moment) * delta).sum(-1)))

    numerator, _, a = error_filters(as_system(theta[:, None], r, np.eye(1), True), plant)
    unrolled, slack = hinf_norm(1.0, a), 1 + 8 * np.pi / c
    kappa = unrolled * slack * (1 + hinf_norm(plant.h))
    on_h, on_fit = math.sqrt((fits[0] - truth) @ moment @ (fits[0] - truth)), float(norms(fits - truth).max())

    def from_estimates(on_h: float, on_fit: float) -> float:
        return float(kappa * (math.sqrt(3) * max(on_fit, math.sqrt(c) * on_h) + on_fit))

    return {
        "h": on_h,
        "frequency": on_fit,
        "error": hinf_norm(numerator, a),
        "unrolled": unrolled * hinf_norm(numerator),
        "interpolated": unrolled * slack * np.abs(evaluate(numerator, omega)).max(),
        "cleared": kappa * np.abs(phi @ (theta - truth)).max(),
        "weighted": kappa * norms(theta - truth).max(),
        "triangle": kappa * (norms(theta - fits) + norms(fits - truth)).max(),
        "optimal": kappa * (math.sqrt(2 * problem.objective(truth) / weight) + on_fit),
        "concentrated": from_estimates(on_h, on_fit),
        "tails": plant.sigma * from_estimates(*estimation_bounds(design)),
    }


def measure_chain(run: Runner, sigma: float = 1.0) -> tuple[Design, Samples]:
    plant = reference(sigma)
    design = settled(plant, 4, 32)
    return design, run.untyped_sweep(links, [{"plant": plant, "design": design}], 60)[0]
