"""Cramér–Rao limits: the error of an estimator whose covariance is the inverse Fisher information.

By Hájek's convolution theorem and Anderson's lemma, no regular estimator has a smaller error, in
any norm, once samples are many.
"""

import numpy as np
from scipy import linalg

from repro.algorithm1.algorithm import regressor_layout
from repro.algorithm1.design import Design
from repro.estimation.bounds import noise_moment, sensitivities
from repro.studies.trials import DESIGN_POWER, samples_in
from repro.systems.autoregressive import ARSystem, evaluate
from repro.systems.peaks import frequency_grid
from repro.systems.state_space import KnownSystem

_DRAWS = 2000


def cramer_rao(rng: np.random.Generator, plant: KnownSystem, design: Design, white: bool) -> dict[str, float]:
    """The geometric means of eps1 and of ‖P̂ − P‖∞ at the limit, for the design or for white noise like it."""
    system = plant if isinstance(plant, ARSystem) else plant.kalman_filter(40)
    layout, a = regressor_layout(design.r, 1, 1), system.polynomials()[1][:, 0, 0]
    grid = frequency_grid(2 * design.r + 8, np.roots(a).astype(complex), oversampling=16)
    if white:
        edges = np.r_[0, (grid[1:] + grid[:-1]) / 2, np.pi]
        omega, power = grid, DESIGN_POWER * np.diff(edges) / np.pi
    else:
        omega = 2 * np.pi * np.arange(design.groups) / design.T
        power = np.full(design.groups, design.ell / design.rollouts)
    phi = sensitivities(system, *layout, omega)[:, :, 0]
    information = samples_in(design) * (((phi * power) @ phi.conj().T).real + noise_moment(system, *layout))
    noise = system.sigma * rng.standard_normal((len(phi), _DRAWS))
    delta = linalg.solve_triangular(linalg.cholesky(information), noise)
    gains = np.abs(delta.T @ sensitivities(system, *layout, grid)[:, :, 0])
    worst = {"eps1": gains.max(axis=1), "plant": (gains / np.abs(evaluate(a, grid))).max(axis=1)}
    return {name: float(np.exp(np.log(values).mean())) for name, values in worst.items()}
