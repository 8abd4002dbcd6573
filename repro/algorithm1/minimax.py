"""The min-max problem (27): its data, its scaling and its dual bound."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from repro.arrays import Floats
from repro.linear_algebra import psd_root, qr_triangle


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise over θ the largest of  q_i(θ) = ‖rows_i θ − targets_i‖² + weights_i · vᵀ grams_i v,

    where v = select θ + shift. Shapes: rows (N, k, p), targets (N, k), grams (N, D, D), select (D, p).
    """

    rows: Floats
    targets: Floats
    grams: Floats
    weights: Floats
    select: Floats
    shift: Floats

    def parts(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """(q, rows θ − targets, weights·grams v) at θ."""
        count, size = self.grams.shape[:2]
        misfit = (self.rows.reshape(-1, len(theta)) @ theta).reshape(self.targets.shape) - self.targets
        v = self.select @ theta + self.shift
        pull = (self.grams.reshape(count * size, size) @ v).reshape(count, size) * self.weights[:, None]
        return np.einsum("ik,ik->i", misfit, misfit) + pull @ v, misfit, pull

    def objective(self, theta: Floats) -> float:
        return float(self.parts(theta)[0].max())

    def mixed_gram(self, mixture: Floats) -> Floats:
        """Σ mixture_i · weights_i · grams_i."""
        count, size = self.grams.shape[:2]
        return np.asarray((mixture * self.weights) @ self.grams.reshape(count, size * size)).reshape(size, size)

    def normalised(self) -> tuple["Problem", Floats, Floats, float]:
        """(problem in u, centre, basis, unit), with θ = centre + basis u and q(θ) = unit·q(u).

        u = 0 minimises the sum of the q_i, the largest of them is 1 there, and their mean has the
        identity for its curvature. Every solver then meets the same problem at any scale of σ.
        """
        count, _, p = self.rows.shape
        root = psd_root(self.mixed_gram(np.ones(count)))
        stacked = np.block(
            [
                [self.rows.reshape(-1, p), self.targets.reshape(-1, 1)],
                [root @ self.select, -(root @ self.shift)[:, None]],
            ]
        )
        triangle = qr_triangle(stacked)
        if len(triangle) < p or np.any(np.abs(np.diag(triangle)[:p]) <= 1e-15 * np.abs(stacked[:, :p]).max(axis=0)):
            raise ValueError("the data determine no filter: the noise is lost in the rounding of the signal")
        inverse = linalg.lapack.dtrtri(triangle[:p, :p])[0]
        centre = linalg.solve_triangular(triangle[:p, :p], triangle[:p, p])
        values, misfit, _ = self.parts(centre)
        unit = max(float(values.max()), 0.0)
        size = np.sqrt(unit) or 1.0
        basis = inverse * np.sqrt(count)
        scaled = replace(
            self,
            rows=(self.rows.reshape(-1, p) @ basis).reshape(self.rows.shape),
            targets=-misfit / size,
            select=self.select @ basis,
            shift=(self.select @ centre + self.shift) / size,
        )
        return scaled, centre, basis * size, unit


@dataclass(frozen=True, eq=False)
class Solution:
    """`objective` is recomputed at `theta`, and is at most `gap` above the true minimum."""

    theta: Floats
    objective: float
    gap: float
    solver: str


def lower_bound(problem: Problem, theta: Floats, mixture: Floats) -> float:
    """min over θ of Σ mixture_i q_i(θ) / Σ mixture_i: by weak duality, no θ has a smaller maximum."""
    mixture = np.maximum(mixture, 0.0) / np.maximum(mixture, 0.0).sum()
    values, misfit, pull = problem.parts(theta)
    root = np.sqrt(mixture)[:, None]
    rows = (problem.rows * root[:, :, None]).reshape(-1, len(theta))
    slope = rows.T @ (misfit * root).ravel() + problem.select.T @ (mixture @ pull)
    curvature = rows.T @ rows + problem.select.T @ problem.mixed_gram(mixture) @ problem.select
    try:
        step = linalg.cho_solve(linalg.cho_factor(curvature, check_finite=False), slope, check_finite=False)
    except linalg.LinAlgError:
        return 0.0
    return max(float(mixture @ values - slope @ step), 0.0)
