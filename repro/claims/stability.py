"""The remark after Definition 2.3: stable means ‖H*‖∞ < 1."""

import numpy as np

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.studies.plants import random_ar
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.norms import hinf_norm

STABLE = ARSystem([1.0], [1.0, -0.5])


def norms(rng: np.random.Generator) -> Data:
    h = random_ar(rng, int(rng.integers(1, 6))).h
    return {"H": hinf_norm(h), "unrolled": hinf_norm(1.0, np.r_[1.0, -h])}


def measure(run: Runner) -> Data:
    return {**run.untyped_sweep(norms, [{}], 100)[0], "norm": hinf_norm(STABLE.h), "radius": STABLE.pole_radius}


def judge(data: Data, power: float = 1.0) -> list[Check]:
    ratios = data["unrolled"] * (1 - data["H"] ** power)
    return [
        at_most("printed", "‖H*‖∞ of the stable plant h* = (1, −0.5)", data["norm"], 1),
        at_most("corrected", "‖H_unr‖∞·(1 − ‖H*‖∞) when ‖H*‖∞ < 1", ratios, 1 + 1e-9),
    ]


CLAIM = Claim(
    id="remark-stability",
    title="§2.3: what stable means",
    place=(2, 3),
    statement="The system is stable, that is, ‖H*‖∞ < 1, so that the unrolled filter is bounded.",
    expected=("fails", "holds"),
    fault="misprint",
    correction="‖H*‖∞ < 1 is sufficient, with ‖H*_unr‖∞ ≤ 1/(1 − ‖H*‖∞), but not necessary. Stable means "
    "that every root of 1 − z⁻¹H* lies inside the unit circle.",
    consequence="It survives, and holds more widely than stated.",
    measure=measure,
    judge=judge,
    planted={"‖H*‖² in the bound": {"power": 2.0}},
    evidence=lambda d: f"h* = (1, −0.5) has ‖H*‖∞ = {d['norm']:.1f} and poles of modulus {d['radius']:.3f}.",
    tightness=lambda d: f"tight: the ratio reaches {(d['unrolled'] * (1 - d['H'])).max():.4f}",
)
