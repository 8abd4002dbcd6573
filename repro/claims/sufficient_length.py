"""Lemma 2.6: R(ε) taps hold all but ε of an impulse response."""

import numpy as np
from scipy import signal

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.studies.plants import random_ar
from repro.sweeps.runner import Data, Runner
from repro.systems.lengths import scaled_norm, sufficient_length

EPS, CUT, TAPS = 0.01, 10, 4096


def tails(rng: np.random.Generator) -> Data:
    b, a = (p.ravel() for p in random_ar(rng, 3).polynomials())
    tail = np.cumsum(np.abs(signal.lfilter(b, a, np.eye(1, TAPS)[0]))[::-1])[::-1]
    radius = np.abs(np.roots(a)).max()
    gammas = radius + (1 - radius) * np.linspace(0.02, 0.98, 13)
    norms = np.array([scaled_norm(b, a, gamma) for gamma in gammas])
    length = sufficient_length(b, a, EPS)
    return {
        "tail": tail[:1024],
        "gammas": gammas,
        "norms": norms,
        "R": length,
        "needed": np.argmax(tail <= EPS),
    }


def measure(run: Runner) -> Data:
    return run.untyped_sweep(tails, [{}], 24)[0]


def _ratios(data: Data, power: float = 1.0) -> np.ndarray:
    bounds = data["norms"] * data["gammas"] ** (power * CUT) / (1 - data["gammas"])
    return np.asarray(data["tail"][:, CUT, None] / np.maximum(bounds, 1e-100))


def judge(data: Data, power: float = 1.0, length_share: float = 1.0) -> list[Check]:
    at_length = data["tail"][np.arange(len(data["R"])), np.minimum(length_share * data["R"], 1023).astype(int)]
    return [
        at_most("printed", "tail / the largest bound over γ", _ratios(data, power).min(axis=1), 1),
        at_most("printed", "tail from R(ε) on, over ε", at_length / EPS, 1),
        at_most("corrected", "tail / the smallest bound over γ", _ratios(data, power).max(axis=1), 1),
    ]


CLAIM = Claim(
    id="lemma-2.6",
    title="Lemma 2.6: sufficient length",
    place=(2, 6),
    covers=("Definition 2.5",),
    statement="The taps of a stable filter from L on sum to at most the maximum over γ of ‖F(γz)‖∞·γ^L/(1−γ). "
    "From R(ε) on they sum to at most ε.",
    expected=("holds", "holds"),
    fault="misprint",
    correction="Take the infimum over γ. The maximum is infinite, so the first part is true but says nothing.",
    consequence="Unaffected.",
    measure=measure,
    judge=judge,
    planted={"γ^(1000L) for γ^L": {"power": 1000.0}, "a fifth of R(ε)": {"length_share": 0.2}},
    evidence=lambda d: (
        f"Over {len(d['R'])} random filters the tail is at most {_ratios(d).max():.2f} of the bound at any γ."
    ),
    tightness=lambda d: f"R(0.01) is {np.median(d['R'] / d['needed']):.1f} times the length needed (median)",
)
