"""Lemma 5.7: the Gram matrix of a filter's shifts is bounded below by way of its inverse filter."""

import numpy as np
from scipy import linalg, optimize, signal

from repro.arrays import Floats
from repro.claims.checks import Check, at_least
from repro.claims.claim import Claim
from repro.sweeps.runner import Data, Runner

ORDERS = (2, 4, 8, 16, 32, 64, 128)


def floor_and_K(g: Floats) -> tuple[float, float]:
    """λ_min of Σ f(t−r : t−1)·f(t−r : t−1)ᵀ for F = 1/G, and K = (Σ|g|)²."""
    f = signal.lfilter([1.0], g, np.eye(1, len(g))[0])
    return float(linalg.svdvals(linalg.toeplitz(f, 0 * f))[-1] ** 2), float(np.abs(g).sum() ** 2)


def search(rng: np.random.Generator, r: int) -> Data:
    """Minimise λ_min·K over g with g(0) = 1, keeping every point that the optimiser visits."""
    visited: list[tuple[float, float]] = []

    def objective(rest: Floats) -> float:
        visited.append(floor_and_K(np.r_[1.0, rest]))
        return visited[-1][0] * visited[-1][1]

    for _ in range(4):
        optimize.minimize(
            objective,
            rng.uniform(-2, 2, r - 1),
            method="Nelder-Mead",
            bounds=[(-3, 3)] * (r - 1),
            options={"maxfev": 150},
        )
    return dict(zip(("floor", "K"), np.transpose(visited), strict=True))


def measure(run: Runner) -> Data:
    found = run.untyped_once(search, [{"r": r} for r in (2, 3, 5)])
    floors, K = np.transpose([floor_and_K(np.r_[1.0, -0.5, np.zeros(r - 2)]) for r in ORDERS])
    return {
        "example": {"floor": floors, "K": K},
        "floor": np.concatenate([floors, *(s["floor"] for s in found)]),
        "K": np.concatenate([K, *(s["K"] for s in found)]),
    }


def judge(data: Data, power: float = 1.0) -> list[Check]:
    return [
        at_least("printed", "smallest λ_min·K²", (data["floor"] * data["K"] ** (2 * power)).min(), 1 - 1e-9),
        at_least("supporting", "smallest λ_min·K", (data["floor"] * data["K"] ** power).min(), 1 - 1e-9),
    ]


CLAIM = Claim(
    id="lemma-5.7",
    title="Lemma 5.7: a floor on the covariance",
    place=(5, 7),
    statement="If G = 1/F and K = (Σ|g|)², the Gram matrix of the shifts of f is at least I/K².",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={"a fourth root of the right K": {"power": 0.25}},
    evidence=lambda d: f"An optimiser visits {len(d['K'])} filters and finds none below 1/K, let alone 1/K².",
    tightness=lambda d: (
        f"loose by K: for g = (1, −0.5), λ_min = {d['example']['floor'][-1]:.4f}, 1/K = {1 / d['example']['K'][-1]:.4f}"
    ),
)
