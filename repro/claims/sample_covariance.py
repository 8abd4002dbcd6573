"""Lemma 5.1: a sample covariance concentrates."""

import math

import numpy as np
from scipy import stats

from repro.claims.checks import Check, at_least, at_most
from repro.claims.claim import Claim
from repro.studies.guarantee import MARGIN
from repro.sweeps.intervals import Quantile, share
from repro.sweeps.runner import Data, Runner

U = 3.0
FAILURE = 2 * math.exp(-U)
TRAINING, HELD_OUT = ((1, 4), (2, 8), (4, 16), (4, 100)), ((40, 160), (40, 4000), (64, 100_000), (1, 100_000))
COUNTS = (10, 30, 100, 300, 1000)


def deviations(rng: np.random.Generator, r: int, m: int) -> Data:
    """The least ε with (1−ε)Σ ⪯ Σ_m ⪯ (1+ε)Σ. Its law is free of Σ, so Σ = I."""
    draws = stats.wishart(m, np.eye(r)).rvs(50, rng).reshape(-1, r, r)
    return {"eps": np.abs(np.linalg.eigvalsh(draws / m) - 1).max(axis=1)}


def radius(r: float, m: int) -> float:
    return math.sqrt((r + U) / m) + (r + U) / m


def measure(run: Runner) -> Data:
    sizes = TRAINING + HELD_OUT
    found = run.untyped_sweep(deviations, [{"r": r, "m": m} for r, m in sizes], 12)
    eps = {size: samples["eps"].ravel() for size, samples in zip(sizes, found, strict=True)}
    needed = {size: Quantile(values / radius(*size), 1 - FAILURE) for size, values in eps.items()}
    m = np.array(COUNTS)
    # r = 1, Σ = 4 and ε = 1/2: Σ_m is 4χ²/m, and the printed interval is [1, 3].
    printed, corrected = (
        stats.chi2.cdf(high * m / 4, m) - stats.chi2.cdf(low * m / 4, m) for low, high in ((1, 3), (2, 6))
    )
    # For r = 1 the quantiles are exact, which reaches the far tail u = 30.
    far = (stats.chi2.isf(2 * math.exp(-30), 1000) / 1000 - 1) / (math.sqrt(31 / 1000) + 31 / 1000)
    C = MARGIN * max(far, *(needed[size].value for size in TRAINING))
    return {"eps": eps, "needed": needed, "C": C, "printed": printed, "corrected": corrected}


def judge(data: Data, dimension: float = 1.0) -> list[Check]:
    failures = [share(data["eps"][r, m] > data["C"] * radius(dimension * r, m)) for r, m in HELD_OUT]
    return [
        at_least("printed", "exact probability at Σ = 4, ε = 0.5, m = 1000", data["printed"][-1], 0.5),
        at_most("corrected", "failure probability at held-out sizes, fitted C₁", failures, FAILURE),
    ]


CLAIM = Claim(
    id="lemma-5.1",
    title="Lemma 5.1: sample covariance",
    place=(5, 1),
    statement="With probability 1 − 2e^(−u), the sample covariance of m Gaussian vectors lies between (1 ± ε)·Σ^½, "
    "for ε = C₁·(√((r+u)/m) + (r+u)/m).",
    expected=("fails", "holds"),
    fault="misprint",
    correction="Σ for Σ^½.",
    consequence="Unaffected: the proof uses the corrected form.",
    measure=measure,
    judge=judge,
    planted={"no r in ε": {"dimension": 0.0}},
    evidence=lambda d: (
        f"For r = 1, Σ = 4 and ε = 0.5, the printed event has probability {d['printed'][-1]:.1e} at "
        f"m = 1000, and less for larger m. Corrected, C₁ = {d['C']:.2f}, fitted for r ≤ 4, holds at r = 40 and 64."
    ),
    tightness=lambda d: f"the rate is sharp; C₁ ≥ {max(q.value for q in d['needed'].values()):.2f} is needed",
)
