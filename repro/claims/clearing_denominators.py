"""Section 5.3: from the tested frequencies to all of them, (119) to (122)."""

import itertools

import numpy as np

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.studies.proof_chain import measure_chain
from repro.sweeps.intervals import geometric_mean
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem, evaluate
from repro.systems.errors import error_filters
from repro.systems.norms import hinf_norm

STEPS = ("error", "unrolled", "interpolated", "cleared")


def measure(run: Runner) -> Data:
    # A delay of T = 26 steps looks like no delay at all on the 26 tested frequencies.
    aliased = error_filters(ARSystem([1.0], [0.0]), ARSystem(np.eye(27)[26], [0.0]))[0]
    # This filter is wrong but has the plant's response, so ε = 0; (121) has H where H* belongs.
    g, h, g_true = np.array([1.0, -0.5]), np.array([0.5, 0.0]), np.array([1.0, 0.0])
    printed = np.convolve(g - g_true, np.r_[1, -h]) + np.convolve(np.r_[0, h], g_true)
    return {
        "chain": measure_chain(run)[1],
        "on the grid": np.abs(evaluate(aliased, 2 * np.pi * np.arange(26) / 26)).max(),
        "anywhere": hinf_norm(aliased),
        "(121)": hinf_norm(printed),
        "eps": hinf_norm(error_filters(ARSystem(g, h), ARSystem(g_true, [0.0]))[0]),
    }


def judge(data: Data, factor: float = 1.0) -> list[Check]:
    ratios = [(data["chain"][a] / data["chain"][b]).max() / factor for a, b in itertools.pairwise(STEPS)]
    return [
        at_most(
            "printed",
            "supremum of the error for a plant longer than r",
            data["anywhere"],
            2 * data["on the grid"],
        ),
        at_most("printed", "left side of (121) when ε = 0", data["(121)"], 2 * data["eps"]),
        at_most("corrected", "largest ratio of a step's two sides", ratios, 1 + 1e-9),
    ]


CLAIM = Claim(
    id="section-5.3",
    title="§5.3: clearing denominators",
    place=(5, 6, 1),
    statement="The error times 1 − z⁻¹H* is a polynomial of degree at most 2r, so its values at the cr tested "
    "frequencies bound it everywhere.",
    expected=("fails", "holds"),
    fault="missing hypothesis",
    correction="Require that g* and h* have at most r taps, and write H* for H in (121).",
    consequence="It needs the same hypothesis.",
    measure=measure,
    judge=judge,
    planted={"each step taken to gain a factor 2": {"factor": 0.5}},
    evidence=lambda d: (
        f"With r = 1 and c = 26, a plant that delays by 26 more steps has error {d['on the grid']:.0e} at "
        f"every tested frequency and {d['anywhere']:.0f} between them."
    ),
    tightness=lambda d: f"loses a factor {geometric_mean(d['chain']['cleared'] / d['chain']['error']).value:.1f}",
)
