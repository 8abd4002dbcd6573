"""Section 5.2: the min-max solution does at least as well as the truth, and so is close to it."""

import itertools

import numpy as np

from repro.claims.checks import Check, at_most, near
from repro.claims.claim import Claim
from repro.studies.guarantee import DELTA
from repro.studies.proof_chain import LINKS, measure_chain
from repro.sweeps.intervals import geometric_mean, share
from repro.sweeps.runner import Data, Runner

STEPS = ("cleared", "weighted", "triangle", "optimal", "concentrated")


def measure(run: Runner) -> Data:
    chain = measure_chain(run)[1]
    # The smallest case of (102): M = I, y = (0, 1) and h_LS = 0, so g_LS = 0; take (g, h) = (0, 1).
    y, fitted, point = np.array([0.0, 1.0]), np.zeros(2), np.array([0.0, 1.0])
    return {
        "chain": chain,
        "slack": {name: geometric_mean(chain[name] / chain[before]) for before, name in itertools.pairwise(LINKS)},
        "total": {name: geometric_mean(chain[name] / chain["error"]) for name in LINKS},
        "difference": ((point - y) ** 2).sum() - ((fitted - y) ** 2).sum(),
        "quadratic form": ((point - fitted) ** 2).sum(),
    }


def judge(data: Data, factor: float = 1.0) -> list[Check]:
    chain = data["chain"]
    broken = [share(chain[before] > factor * chain[after]) for before, after in itertools.pairwise(STEPS)]
    return [
        near(
            "printed",
            "left side of (102), against its right side",
            data["difference"],
            data["quadratic form"],
            1e-12,
        ),
        at_most("corrected", "probability that a step from (103) to (117) fails", broken, DELTA),
    ]


CLAIM = Claim(
    id="section-5.2",
    title="§5.2: generalisation",
    place=(5, 5, 3),
    statement="The excess squared residual at frequency j equals the quadratic form that Algorithm 1 minimises "
    "(102), so the solution is as close to the truth as the least-squares fits are.",
    expected=("fails", "holds"),
    fault="misprint",
    correction="Define L^(j) as the quadratic form in (27). As printed a cross term is missing, since h_LS does "
    "not minimise the j-th residual.",
    consequence="Unaffected.",
    measure=measure,
    judge=judge,
    planted={"each step taken to gain a factor 2": {"factor": 0.5}},
    evidence=lambda d: (
        f"With M = I and y = (0, 1), the two sides of (102) are {d['difference']:.0f} and {d['quadratic form']:.0f}. "
        f"Corrected, every step was evaluated on {len(d['chain']['error'])} simulated experiments."
    ),
    tightness=lambda d: (
        f"loses a factor {geometric_mean(d['chain']['concentrated'] / d['chain']['cleared']).value:.1f}"
    ),
)
