"""Footnote 4: vᵀ(vvᵀ + Σ)⁺v ≤ 1, by the Sherman–Morrison formula."""

import numpy as np

from repro.claims.checks import Check, at_most, near
from repro.claims.claim import Claim
from repro.sweeps.runner import Data, Runner


def quadratic_forms(rng: np.random.Generator, rank: int) -> Data:
    v, factor = (
        rng.lognormal() * rng.standard_normal(4),
        np.linalg.qr(rng.standard_normal((4, 4)))[0][:, :rank],
    )
    sigma = factor * rng.lognormal(size=rank) @ factor.T
    value, s = (v @ np.linalg.pinv(m, rcond=1e-12, hermitian=True) @ v for m in (np.outer(v, v) + sigma, sigma))
    return {"value": value, "s": s}


def measure(run: Runner) -> Data:
    singular, regular = run.untyped_sweep(quadratic_forms, [{"rank": 2}, {"rank": 4}], 200)
    return {"all": np.r_[singular["value"], regular["value"]], **regular}


def judge(data: Data, bound: float = 1.0, sign: float = -1.0) -> list[Check]:
    formula = data["s"] + sign * data["s"] ** 2 / (1 + data["s"])
    return [
        at_most("printed", "largest value, singular Σ included", data["all"], bound + 1e-6),
        near("printed", "value minus the Sherman–Morrison expression", data["value"] - formula, 0, 1e-8),
    ]


CLAIM = Claim(
    id="footnote-4",
    title="Footnote 4: a rank-one update",
    place=(5, 5, 2),
    statement="vᵀ(vvᵀ + Σ)⁺v ≤ 1 for positive semidefinite Σ, and equals s − s²/(1+s) with s = vᵀΣ⁻¹v.",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={"the bound 0.9": {"bound": 0.9}, "the wrong sign": {"sign": 1.0}},
    evidence=lambda d: (
        f"Both hold in {len(d['all'])} random cases. The footnote ends with “≤ s”, which can exceed "
        "1; the step that finishes it is s/(1+s) < 1."
    ),
    tightness=lambda d: f"tight: {d['all'].max():.4f} where Σ is singular",
)
