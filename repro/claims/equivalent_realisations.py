"""Footnote 1: realisations with the same law have the same Kalman filter."""

import numpy as np

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.studies.plants import random_state_space
from repro.sweeps.runner import Data, Runner
from repro.systems.state_space import LinearSystem


def filter_gaps(rng: np.random.Generator) -> Data:
    p = random_state_space(rng, 3)
    S = np.linalg.qr(rng.standard_normal((3, 3)))[0] * [0.5, 1, 2]
    A, B, C = S @ p.A @ np.linalg.inv(S), S @ p.B, p.C @ np.linalg.inv(S)
    # White output noise can also be modelled as one more state.
    wider = LinearSystem(
        np.pad(p.A, (0, 1)),
        np.r_[p.B[:, 0], 0],
        np.r_[p.C[0], 1],
        np.pad(p.Q, (0, 1)) + np.diag([0, 0, 0, p.R.item() / 2]),
        p.R / 2,
    )
    others = {
        "similar": LinearSystem(A, B, C, S @ p.Q @ S.T, p.R),
        "wider": wider,
        "unlike": LinearSystem(A, B, C, p.Q, p.R),
    }

    def numbers(plant: LinearSystem) -> np.ndarray:
        unfolded = plant.kalman_filter(16)
        return np.asarray(np.r_[unfolded.g, unfolded.h, unfolded.sigma])

    return {name: np.abs(numbers(other) - numbers(p)).max() for name, other in others.items()}


def measure(run: Runner) -> Data:
    return run.untyped_sweep(filter_gaps, [{}], 40)[0]


def judge(data: Data, similar: str = "similar") -> list[Check]:
    return [at_most("printed", "largest difference in (g, h, σ)", np.r_[data[similar], data["wider"]], 1e-8)]


CLAIM = Claim(
    id="footnote-1",
    title="Footnote 1: equivalent realisations",
    place=(2, 2, 1),
    statement="State-space models with the same law of outputs give the same predictions.",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={"Q left in the old basis": {"similar": "unlike"}},
    evidence=lambda d: (
        f"{len(d['similar'])} random systems keep their filter under a change of basis, and when "
        "output noise is moved into an extra state."
    ),
    tightness=lambda d: f"an identity, to {max(d['similar'].max(), d['wider'].max()):.0e}",
)
