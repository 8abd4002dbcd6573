"""Lemma 2.4: two norms bound the prediction error on every input."""

import numpy as np
from scipy import linalg

from repro.claims.checks import Check, at_least, at_most, near
from repro.claims.claim import Claim
from repro.studies.guarantee import expected_loss
from repro.studies.plants import random_ar, reference
from repro.sweeps.intervals import mean
from repro.sweeps.runner import Data, Runner
from repro.systems.autoregressive import ARSystem
from repro.systems.errors import prediction_error

HORIZONS = (4, 8, 16, 32, 64, 128, 256)
WRONG = ARSystem([0.9, 0.6], [0.7, -0.4])


def worst_case(rng: np.random.Generator, T: int, example: bool) -> Data:
    """Both sides for the worst input of length T: the top singular vector of the map from x to E y_err."""
    estimate, plant = (WRONG, reference()) if example else (random_ar(rng, 3), random_ar(rng, 3))
    pulse = np.eye(T + 1)[0]
    response = plant.free_run(pulse)
    operator = linalg.toeplitz(estimate.predict(pulse, response) - plant.predict(pulse, response), 0 * pulse)
    x = np.sqrt(T) * np.linalg.svd(operator)[2][0]
    error = prediction_error(estimate, plant)
    loss = expected_loss(estimate, plant, x)
    return {"loss": loss, "input term": error.eps1**2 * T, "noise term": error.eps2**2 * T, "x": x}


def simulated_loss(rng: np.random.Generator) -> Data:
    x = np.tile(np.cos(np.arange(33.0)), (100, 1))
    y = reference().simulate(x, rng)
    loss = ((WRONG.predict(x, y) - reference().predict(x, y)) ** 2).sum(axis=1).mean()
    return {"ratio": loss / expected_loss(WRONG, reference(), x[0])}


def _ratio(found: Data, input_share: float = 1.0, noise_share: float = 1.0) -> np.ndarray:
    return np.asarray(found["loss"] / (input_share * found["input term"] + noise_share * found["noise term"]))


def measure(run: Runner) -> Data:
    example = run.untyped_once(worst_case, [{"T": T, "example": True} for T in HORIZONS])
    return {
        "example": example,
        "ratios": [float(_ratio(found)) for found in example],
        "random": run.untyped_sweep(worst_case, [{"T": 64, "example": False}], 100)[0],
        "simulated": mean(run.untyped_sweep(simulated_loss, [{}], 40)[0]["ratio"]),
    }


def judge(data: Data, input_share: float = 1.0, noise_share: float = 1.0, scale: float = 1.0) -> list[Check]:
    longest = _ratio(data["example"][-1], input_share, noise_share)
    return [
        at_most(
            "printed",
            "loss / bound, worst input, random systems",
            _ratio(data["random"], input_share, noise_share),
            1,
        ),
        at_least("supporting", "loss / bound at T = 256: the bound is tight", float(longest), 0.99),
        near("supporting", "simulated loss / exact loss", data["simulated"], scale),
    ]


CLAIM = Claim(
    id="lemma-2.4",
    title="Lemma 2.4: the error bound",
    place=(2, 4),
    covers=("Problem 2.1", "Definition 2.2", "Definition 2.3"),
    statement="The expected squared prediction error over T steps is at most eps1²·‖x‖² + eps2²·T, where eps1 "
    "is an H∞ norm and eps2 an H2 norm of the filters' error.",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={
        "the noise term dropped": {"noise_share": 0.0},
        "the input term doubled": {"input_share": 2.0},
        "an exact loss 20% too small": {"scale": 1.25},
    },
    evidence=lambda d: (
        f"The exact loss under the worst input is at most {_ratio(d['random']).max():.4f} of the "
        f"bound, over {len(d['random']['loss'])} random pairs of systems. Simulation confirms the exact loss."
    ),
    tightness=lambda d: f"tight: the worst input reaches {d['ratios'][-1]:.1%} at T = {HORIZONS[-1]}",
)
