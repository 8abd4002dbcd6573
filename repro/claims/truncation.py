"""Section 5.4: after the prescribed burn-in, the rollouts cannot be told from steady state."""

import bisect
import math

import numpy as np

from repro.claims.checks import Check, at_least, at_most
from repro.claims.claim import Claim
from repro.studies.guarantee import DELTA
from repro.studies.plants import reference, resonant
from repro.studies.total_variation import divergence, experiment_distance, rollout_laws, scalar_distance
from repro.sweeps.intervals import span
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.lengths import prescribed_burn_in, sufficient_burn_in

R, ELL, T, POLE = 2, 2, 52, 0.5
BURN_INS = np.arange(0, 29, 2)
PLANTS = {
    "reference": reference(),
    "pole 0.5": ARSystem([1.0], [POLE]),
    "pole 0.9": ARSystem([1.0], [0.9]),
    "pole 0.99": ARSystem([1.0], [0.99]),
    "resonant": resonant(0.9),
    "σ = 1e-10": ARSystem([1.0], [POLE], 1e-10),
}


def burn_ins(rng: np.random.Generator, plant: ARSystem) -> Data:
    repaired = sufficient_burn_in(plant, R, ELL, T, DELTA)
    lengths = range(repaired + 1)
    return {
        "printed": prescribed_burn_in(plant, R, ELL, T, DELTA),
        "repaired": repaired,
        "needed": bisect.bisect(lengths, False, key=lambda L: experiment_distance(plant, R, ELL, T, L) <= DELTA / 2),
        "distance": experiment_distance(plant, R, ELL, T, repaired),
        "at a third": experiment_distance(plant, R, ELL, T, repaired // 3),
    }


def measure(run: Runner) -> Data:
    # With one pole, y(1) carries the whole difference between the laws, so the true distance is a scalar one.
    laws = [rollout_laws(PLANTS["pole 0.5"], 0.0, int(L), 1, T) for L in BURN_INS]
    noise_tail, input_tail = (POLE ** (BURN_INS + k) / (1 - POLE) for k in (2, 1))
    found = dict(zip(PLANTS, run.untyped_once(burn_ins, [{"plant": plant} for plant in PLANTS.values()]), strict=True))
    quiet = int(found["σ = 1e-10"]["printed"])
    return {
        "true": np.array([scalar_distance(*pair) for pair in laws]),
        "pinsker": np.array([math.sqrt(divergence(*pair) / 2) for pair in laws]),
        "paper": (1 + POLE) ** 2 * np.sqrt(T**2 * noise_tail**2 + T * input_tail**2) / 2,
        "burn-ins": found,
        "quiet": scalar_distance(*rollout_laws(PLANTS["σ = 1e-10"], 0.0, quiet, 1, T)),
        "window": prescribed_burn_in(ARSystem([1.0], [0.0]), 32, 32, 26 * 32, DELTA),
        # The theorem's first tolerance, over the one that the proof chooses for δ′ = δ/(8cℓr).
        "tolerances": (DELTA / (4 * T * math.sqrt(ELL * T))) / (DELTA / (8 * ELL * T) / (math.sqrt(2) * T)),
    }


def judge(data: Data, factor: float = 1.0, distance: str = "distance") -> list[Check]:
    distances = [found[distance] for found in data["burn-ins"].values()]
    return [
        at_most("printed", "true distance / the bound (141), σ = 1", data["true"] / (factor * data["paper"]), 1),
        at_most("printed", "true distance after the prescribed burn-in, σ = 1e-10", data["quiet"], DELTA / 2),
        at_most("printed", "the theorem's tolerance / the one that the proof needs", data["tolerances"], 1),
        at_least("printed", "prescribed burn-in at r = 32, against the r − 1 that lags need", data["window"], 31),
        at_most("corrected", "distance of the whole experiment, repaired burn-in", distances, DELTA / 2),
        at_most("supporting", "true distance / Pinsker's bound", data["true"] / (factor * data["pinsker"]), 1),
    ]


CLAIM = Claim(
    id="section-5.4",
    title="§5.4: the burn-in",
    place=(5, 7, 1),
    statement=(
        "After the burn-in of Theorem 3.1, all rollouts together are within δ/2 of steady state in total variation."
    ),
    expected=("fails", "holds"),
    fault="real gap",
    correction="Put σ in the second tolerance, use the window T + r, and add r steps. Add up the rollouts' KL "
    "divergences, not their total variations: the printed tolerances are too coarse for the latter.",
    consequence="It survives with the repaired burn-in.",
    measure=measure,
    judge=judge,
    planted={
        "bounds 1000 times smaller": {"factor": 1e-3},
        "a third of the burn-in": {"distance": "at a third"},
    },
    evidence=lambda d: (
        f"For h* = 0.5 and σ = 1e-10 the prescribed {d['burn-ins']['σ = 1e-10']['printed']:.0f} steps leave a true "
        f"distance of {d['quiet']:.2f}. For h* = 0 and r = 32 they are {d['window']}, so the lags reach before the "
        f"rollout starts. The theorem's tolerance is {d['tolerances']:.0f} times what its proof needs at r = ℓ = 2."
    ),
    tightness=lambda d: (
        f"the bound is {span(list(d['paper'] / d['true']), '.0f')} times the true distance; the repaired burn-in "
        f"is {span([f['repaired'] / f['needed'] for f in d['burn-ins'].values()], '.1f')} times what is needed"
    ),
)
