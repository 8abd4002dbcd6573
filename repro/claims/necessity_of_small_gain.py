"""Footnote 3: ‖H*‖∞ < 1 is necessary for learning in H∞."""

from repro.claims.checks import Check, at_least, near
from repro.claims.claim import Claim
from repro.studies.trials import design_for, errors
from repro.sweeps.intervals import exponent, geometric_mean, show
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.errors import prediction_error

PLANT, ELLS = ARSystem([1.0], [1.0, -0.5]), (2, 16, 128)


def measure(run: Runner) -> Data:
    found = run.untyped_sweep(errors, [{"plant": PLANT, "design": design_for(PLANT, 2, ell)} for ell in ELLS], 40)
    nearly_right = {
        pole: prediction_error(ARSystem([1.0], [pole + 1e-9]), ARSystem([1.0], [pole])) for pole in (0.9, 1.0)
    }
    return {
        "rate": exponent(ELLS, [geometric_mean(samples["minimax"]) for samples in found]),
        "inverse errors": {pole: 1 / error.eps1 for pole, error in nearly_right.items()},
    }


def judge(data: Data, rate: float = -0.5, pole: float = 1.0) -> list[Check]:
    return [
        at_least("printed", "exponent of ε₁ in ℓ for a plant with ‖H*‖∞ = 1.5", data["rate"], 0),
        near("corrected", "the same exponent, against the usual rate", data["rate"], rate),
        near("corrected", "1/ε₁ when a pole at 1 is missed by 1e-9", data["inverse errors"][pole], 0),
    ]


CLAIM = Claim(
    id="footnote-3",
    title="Footnote 3: is ‖H*‖∞ < 1 necessary?",
    place=(2, 3, 1),
    statement="Without ‖H*‖∞ < 1, a filter cannot be estimated in H∞ from finite rollouts.",
    expected=("fails", "holds"),
    fault="missing hypothesis",
    correction="For a given plant, it is stability that is necessary. The footnote is right about a whole ball "
    "‖H*‖∞ ≤ b with b ≥ 1, since that contains unstable plants.",
    consequence="It survives, and holds more widely than stated.",
    measure=measure,
    judge=judge,
    planted={"the rate 1/ℓ": {"rate": -1.0}, "a stable pole taken for unstable": {"pole": 0.9}},
    evidence=lambda d: (
        f"For h* = (1, −0.5), with ‖H*‖∞ = 1.5, ε₁ falls with exponent {show(d['rate'])} in ℓ. "
        "With a pole at 1, an error of 1e-9 in h already makes ε₁ infinite."
    ),
    tightness=lambda d: "not a bound",
)
