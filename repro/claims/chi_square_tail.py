"""Lemma 5.3: the χ² tail bound of Laurent and Massart."""

import numpy as np
from scipy import stats

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.sweeps.runner import Data, Runner

DIMENSIONS = np.array([1, 2, 10, 100, 10_000, 1_000_000])
T = np.r_[0, np.geomspace(1e-3, 500, 120)]


def ratios(linear: float = 2.0) -> np.ndarray:
    """The exact tail over e^(−t), for each dimension and t."""
    d = DIMENSIONS[:, None]
    return np.asarray(np.exp(stats.chi2.logsf(d + 2 * np.sqrt(d * T) + linear * T, d) + T))


def measure(run: Runner) -> Data:
    return {"ratios": ratios()}


def judge(data: Data, linear: float | None = None) -> list[Check]:
    found = data["ratios"] if linear is None else ratios(linear)
    return [at_most("printed", "exact tail / bound, d up to 1e6, t up to 500", found.max(), 1)]


CLAIM = Claim(
    id="lemma-5.3",
    title="Lemma 5.3: the χ² tail",
    place=(5, 3),
    statement="A χ² variable of d degrees exceeds d + 2√(dt) + 2t with probability at most e^(−t).",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={"t for 2t": {"linear": 1.0}},
    evidence=lambda d: f"Exact tails at {d['ratios'].size} points, for d from 1 to a million and t from 0 to 500.",
    tightness=lambda d: f"the tail reaches {d['ratios'].max():.2f} of the bound",
)
