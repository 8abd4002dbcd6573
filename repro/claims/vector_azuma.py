"""Lemma 5.4: Azuma's inequality for vectors."""

import numpy as np

from repro.claims.checks import Check, at_most
from repro.claims.claim import Claim
from repro.sweeps.runner import Data, Runner

GRID = 32  # points for each unit of distance


def best_attack(rng: np.random.Generator, n: int) -> Data:
    """The largest P(‖X_n‖ ≥ a) that dynamic programming finds, for whole numbers a.

    At each step the martingale stays, or moves by ±u for a unit vector u at any of nine angles to
    its position. Distances are rounded down, so a real martingale reaches each probability.
    """
    levels, distance = np.arange(1, min(n, int(9 * np.sqrt(n))) + 1), np.arange((n + 1) * GRID) / GRID
    levels = levels[:: max(len(levels) // 16, 1)]
    distance = distance[: (levels[-1] + 1) * GRID]
    step = np.exp(1j * np.linspace(0, np.pi / 2, 9))[:, None]
    out, back = (np.minimum(np.abs(distance + s) * GRID + 1e-9, len(distance) - 1).astype(int) for s in (step, -step))
    value = (distance[:, None] >= levels).astype(float)
    for _ in range(n):
        value = np.maximum(value, (value[out] + value[back]).max(axis=0) / 2)
    return {"a": levels, "probability": value[0]}


def bound(a: np.ndarray, n: int, spread: float = 2.0) -> np.ndarray:
    return np.asarray(2 * np.exp(1 - (a - 1) ** 2 / (spread * n)))


def measure(run: Runner) -> Data:
    steps = (4, 16, 64, 256)[: run.pick(3, 4, 4, 4)]
    found = run.untyped_once(best_attack, [{"n": n} for n in steps])
    return {"walks": {n: {**walk, "bound": bound(walk["a"], n)} for n, walk in zip(steps, found, strict=True)}}


def _worst(data: Data, spread: float = 2.0) -> float:
    searched = [(walk["probability"] / bound(walk["a"], n, spread)).max() for n, walk in data["walks"].items()]
    # Stepping at right angles reaches √n for certain, which the rounding hides from the search.
    return float(max(*searched, 1 / bound(np.sqrt(10**6), 10**6, spread)))


def judge(data: Data, spread: float = 2.0) -> list[Check]:
    return [at_most("printed", "tail / bound for the worst martingale found", _worst(data, spread), 1)]


CLAIM = Claim(
    id="lemma-5.4",
    title="Lemma 5.4: Azuma for vectors",
    place=(5, 4),
    statement="A vector martingale with steps of length at most 1 has ‖X_n‖ ≥ a with probability at most "
    "2·exp(1 − (a−1)²/(2n)).",
    expected=("holds", None),
    measure=measure,
    judge=judge,
    planted={"n for 2n": {"spread": 1.0}},
    evidence=lambda d: (
        f"Dynamic programming over adaptive martingales in the plane, for n up to {max(d['walks'])}, and the walk "
        "that always steps at right angles."
    ),
    tightness=lambda d: f"the worst martingale found reaches {_worst(d):.2f} of the bound",
)
