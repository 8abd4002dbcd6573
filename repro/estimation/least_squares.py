"""A least-squares solution, and the filter that its coefficients stand for."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from repro.arrays import Floats
from repro.linear_algebra import qr_triangle
from repro.systems.autoregressive import ARSystem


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
