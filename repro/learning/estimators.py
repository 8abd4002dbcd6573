"""Steps 3 to 5 of Algorithm 1, and pooled least squares, from the experiment's statistics.

Coefficients are a matrix θ of shape (r·m + r·n, n): one column an output, g above h, lag by lag.
With several outputs each column is its own problem.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from repro.arrays import Floats
from repro.learning.minimax import Problem, psd_root, qr_triangle
from repro.learning.statistics import Statistics
from repro.systems.autoregressive import ARSystem


def zero_input_fit(gram: Floats, outputs: int) -> Floats:
    """h_LS of (25), of shape (r·n, n), from the Gram matrix of the zero-input windows."""
    scale = np.sqrt(np.diag(gram))
    unit = gram / np.outer(scale, scale)
    solution = np.linalg.lstsq(unit[outputs:, outputs:], unit[outputs:, :outputs], rcond=1e-15)[0]
    return np.asarray(solution * scale[:outputs] / scale[outputs:, None])


def frequency_fits(statistics: Statistics, h: Floats) -> Floats:
    """g_LS^(j) of (26) for every entry: (entries, r·m, n). Of the many minimisers, the shortest."""
    rows, targets = statistics.rows()
    inputs = rows[:, :, : -len(h)]
    overlap = np.linalg.pinv(inputs @ inputs.swapaxes(1, 2), rcond=1e-12, hermitian=True)
    return np.asarray(inputs.swapaxes(1, 2) @ overlap @ (targets - rows[:, :, -len(h) :] @ h))


def minimax_problems(statistics: Statistics) -> list[Problem]:
    """Problem (27) for each output."""
    n, r = statistics.outputs, statistics.design.r
    h = zero_input_fit(statistics.grams[0], n)
    g, rows = frequency_fits(statistics, h), np.ascontiguousarray(statistics.rows()[0])
    centres = rows[:, :, : -r * n] @ g + rows[:, :, -r * n :] @ h
    weights = np.ones(len(rows))
    weights[0] = 1 / r
    select = np.zeros(((r + 1) * n, rows.shape[2]))
    select[n:, -r * n :] = np.eye(r * n)
    shifts = np.concatenate([np.zeros((n, n)), -h])
    return [Problem(rows, centres[:, :, a], statistics.grams, weights, select, shifts[:, a]) for a in range(n)]


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A least-squares solution: RᵀR is the regressors' Gram matrix, `scatter` the residuals'."""

    theta: Floats
    triangle: Floats
    scatter: Floats
    rows: int

    @classmethod
    def from_factor(cls, factor: Floats, outputs: int, rows: int) -> "LeastSquares":
        """From any matrix with the Gram matrix of [regressors, targets]."""
        full = qr_triangle(factor)
        p = factor.shape[1] - outputs
        theta = linalg.solve_triangular(full[:p, :p], full[:p, p:], check_finite=False)
        return cls(theta, full[:p, :p], full[p:, p:].T @ full[p:, p:], rows)

    @property
    def noise(self) -> Floats:
        """The unbiased estimate of the noise covariance."""
        return self.scatter / max(self.rows - len(self.theta), 1)


def pooled_fit(statistics: Statistics) -> LeastSquares:
    """Ordinary least squares on every row of every rollout."""
    n, design = statistics.outputs, statistics.design
    rows = np.concatenate(statistics.rows(), axis=2)
    rest = np.roll(psd_root(statistics.grams.sum(axis=0)), -n, axis=1)
    rest = np.column_stack([np.zeros((len(rest), design.r * design.inputs)), rest])
    factor = np.concatenate([rows.reshape(-1, rows.shape[2]), rest])
    return LeastSquares.from_factor(factor, n, design.rollouts * design.rows)


def split_noise(noise: Floats) -> tuple[Floats, Floats]:
    """A covariance as standard deviations and a correlation matrix."""
    sigma = np.sqrt(np.diag(noise))
    safe = np.where(sigma > 0, sigma, 1.0)
    correlation = noise / np.outer(safe, safe)
    np.fill_diagonal(correlation, 1.0)
    return sigma, correlation


def as_system(theta: Floats, r: int, noise: Floats, scalar: bool) -> ARSystem:
    """The filter with coefficients θ."""
    n = theta.shape[1]
    g, h = (part.reshape(r, -1, n).swapaxes(1, 2) for part in (theta[: -r * n], theta[-r * n :]))
    sigma, correlation = split_noise(noise)
    if scalar:
        return ARSystem(g.ravel(), h.ravel(), sigma)
    return ARSystem(g, h, sigma, correlation=correlation)
