"""Theorem 4.1: the guarantee with infinite burn-in."""

import numpy as np

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.studies import guarantee
from repro.studies.guarantee import DELTA, settled
from repro.studies.plants import reference
from repro.sweeps.intervals import exponent, show, span
from repro.sweeps.runner import Data, Runner

SIGMAS = (1.0, 1e2, 1e4)
# An experiment this close to steady state in total variation cannot be told from it in any number of our trials.
STEADY = 1e-12


def measure(run: Runner) -> Data:
    plants = [reference(sigma, gain=sigma) for sigma in SIGMAS]
    cases = [(plant, settled(plant, 2, 8, delta=STEADY)) for plant in plants]
    return {
        "rate": exponent(SIGMAS, guarantee.printed_constants(run, cases, pulse=0.0)),
        "C": guarantee.fitted_constant(run),
        "held out": guarantee.held_out(run, STEADY, 16),
    }


def judge(data: Data, sigma_power: float = 1.0) -> list[Check]:
    failures = [case.failures(data["C"], sigma_power) for case in data["held out"]]
    return [
        at_most("printed", "exponent in σ of the C needed", data["rate"], 0),
        at_most("corrected", "failure probability on held-out plants, fitted C", failures, DELTA),
    ]


CLAIM = Claim(
    id="theorem-4.1",
    title="Theorem 4.1: infinite burn-in",
    place=(4, 1),
    statement="Theorem 3.1 holds when the rollouts are in steady state.",
    expected=("fails", "holds"),
    fault="real gap",
    correction="The hypotheses and bounds of the corrected Theorem 3.1, less its burn-in.",
    consequence="The faults of Theorem 3.1 arise here, not in the truncation.",
    measure=measure,
    judge=judge,
    planted={"no σ in the bounds": {"sigma_power": 0.0}},
    evidence=lambda d: (
        f"Within {STEADY:g} of steady state, the C needed as printed has exponent {show(d['rate'])} in σ. The "
        f"corrected bounds fail in a share {span([case.failures(d['C']) for case in d['held out']])} of held-out "
        "trials."
    ),
    tightness=lambda d: (
        "loose: held-out plants need C = "
        + span([float(np.quantile(case.constants, 1 - DELTA)) for case in d["held out"]], ".4f")
    ),
)
