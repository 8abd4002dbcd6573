"""Section 5.1 as a whole: the errors of h_LS and of each frequency's fit, (86) and (98)."""

import numpy as np

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.studies.guarantee import DELTA
from repro.studies.proof_chain import estimation_bounds, measure_chain
from repro.sweeps.intervals import Share, geometric_mean, share
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.laws import steady_law

LOUD = 1e5


def cancellation(r: int) -> float:
    """What is left of the mean response in (48), for g* = 1, h* = 0 and a quarter of the sampling rate."""
    plant, times = ARSystem([1.0], [0.0]), np.arange(r, dtype=float)
    x = np.stack([np.cos(np.pi / 2 * times), np.sin(np.pi / 2 * times)], axis=1)
    y = np.stack([steady_law(plant, np.pi / 2, phasor, times).mean for phasor in (1, -1j)], axis=1)
    return float(np.linalg.norm(y.T - x.T @ np.linalg.pinv(x @ x.T, 1e-12) @ x @ y.T, 2))


def measure(run: Runner) -> Data:
    ratios = {}
    for sigma in (1.0, LOUD):
        design, chain = measure_chain(run, sigma)
        on_h, on_fit = estimation_bounds(design)
        ratios[sigma] = {"h": chain["h"] / on_h, "frequency": chain["frequency"] / on_fit}
    return {"ratios": ratios, "left over": {r: cancellation(r) for r in (1, 2, 3, 8)}}


def judge(data: Data, power: float = 1.0, least_r: int = 2) -> list[Check]:
    def failures(power: float) -> list[Share]:
        return [share(v > sigma**power) for sigma, ratios in data["ratios"].items() for v in ratios.values()]

    return [
        at_most("printed", "probability that (85) or (98) fails, σ up to 1e5", failures(0), DELTA),
        at_most("printed", "mean response left over in (48), r = 1", data["left over"][1], 1e-9),
        at_most("corrected", "the same probability, bounds times σ", failures(power), DELTA),
        at_most(
            "corrected",
            "left over in (48), r ≥ 2",
            [v for r, v in data["left over"].items() if r >= least_r],
            1e-9,
        ),
    ]


CLAIM = Claim(
    id="section-5.1",
    title="§5.1: the least-squares steps",
    place=(5, 5, 1),
    statement="h_LS and each frequency's fit have errors of order 1/√(cℓT) and 1/√(ℓT), because the mean response "
    "cancels in (48).",
    expected=("fails", "holds"),
    fault="missing hypothesis",
    correction="Multiply the bounds by σ, and require r ≥ 2 and a plant of at most r taps. With r = 1 one lag of a "
    "sinusoid cannot express a phase shift, so the cancellation fails.",
    consequence="It needs the same three repairs.",
    measure=measure,
    judge=judge,
    planted={"no σ": {"power": 0.0}, "r = 1 allowed": {"least_r": 1}},
    evidence=lambda d: (
        f"For r = 1, g* = 1 and h* = 0, (48) leaves {d['left over'][1]:.2f} in place of 0. The "
        "identities (34) to (59) are otherwise confirmed as Hypothesis properties, up to the misprints listed."
    ),
    tightness=lambda d: (
        f"loose: h_LS is at {geometric_mean(d['ratios'][1.0]['h']).value:.1e} of its bound, the worst "
        f"frequency at {geometric_mean(d['ratios'][1.0]['frequency']).value:.1e}"
    ),
)
