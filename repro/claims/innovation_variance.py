"""Footnote 2: the unfolded model's noise is larger than the observation noise."""

import itertools

from repro.claims.checks import Check, at_least
from repro.claims.claim import Claim
from repro.sweeps.runner import Data, Runner
from repro.systems.state_space import LinearSystem


def measure(run: Runner) -> Data:
    plants = [LinearSystem(a, 1, 1, q, 1) for a, q in itertools.product((0.5, 0.0, 0.9, 1.1), (0.1, 1e-6, 1, 100))]
    return {
        "sigma_h²": [plant.prediction_covariance.item() for plant in plants],
        "sigma_y²": [plant.kalman_filter(1).sigma ** 2 for plant in plants],
    }


def judge(data: Data, variance: str = "sigma_y²") -> list[Check]:
    return [
        at_least("printed", "σ_h² / R at A = 0.5, Q = 0.1", data["sigma_h²"][0], 1),
        at_least("corrected", "smallest σ_y² / R", data[variance], 1),
    ]


CLAIM = Claim(
    id="footnote-2",
    title="Footnote 2: the larger variance",
    place=(2, 2, 2),
    statement="The unfolded model's noise, of variance σ_h², is larger than the observation noise R.",
    expected=("fails", "holds"),
    fault="misprint",
    correction="It is true of σ_y², which is the unfolded model's real noise variance.",
    consequence="Unaffected.",
    measure=measure,
    judge=judge,
    planted={"σ_h² for σ_y²": {"variance": "sigma_h²"}},
    evidence=lambda d: f"A = 0.5, Q = 0.1 and R = 1 give σ_h² = {d['sigma_h²'][0]:.3f}, σ_y² = {d['sigma_y²'][0]:.3f}.",
    tightness=lambda d: f"tight as Q → 0: σ_y²/R = {min(d['sigma_y²']):.6f}",
)
