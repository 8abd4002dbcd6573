"""Algorithm 1 against least squares."""

import numpy as np

from repro.claims.least_squares_loss import CLAIM, SIGMAS
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    r = np.array(data["orders"])
    labels = {
        "minimax": "Algorithm 1",
        "ols": "least squares, same rollouts",
        "white": "least squares, white noise",
    }
    for index, (name, found) in enumerate(data["plants"].items()):
        panel = sheet.panel(f"Plant: {name}", "taps r", "ε₁·√(samples/r)")
        for colour, (method, label) in enumerate(labels.items()):
            panel.measured(r, found[method], "" if index else label, colour)
        panel.bound(r, found["ols limit"], "Cramér–Rao, the paper's design" if index == 1 else "", 1, ":")
        panel.bound(r, found["white limit"], "Cramér–Rao, white noise" if index == 1 else "", 2, ":")
        panel.bound(r, found["ols limit"][0] * np.sqrt(r / r[0]), "" if index else "the expected √r loss")

    panel = sheet.panel("Where min-max wins: 200 taps, r = 8", "σ", "Algorithm 1 / least squares")
    panel.measured(SIGMAS, data["biased"], "ε₁")
    panel.measured(SIGMAS, data["biased eps2"], "ε₂", 3)
    panel.bound(SIGMAS, 1, "equal")
    return "Least squares loses no √r and meets the Cramér–Rao limit; Algorithm 1 can win only when r is too short"


PLOT = Plot("least-squares", (CLAIM,), draw, (2, 3))
