"""Ho–Kalman reduction."""

import numpy as np

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.figures.style import METHODS
from repro.questions.order_reduction import DIMENSIONS, FIXED_D, QUESTION
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    for name, title, sizes, anchor in (
        ("r", f"d = {FIXED_D}", data["orders"], "ols"),
        ("d", f"r = {data['r']}", DIMENSIONS, "ols reduced"),
    ):
        curves, panel = data[f"by {name}"], sheet.panel(title, name, "ε₁·√samples/σ")
        for colour, (method, label) in enumerate(METHODS.items()):
            panel.measured(sizes, curves[method], label if name == "r" else "", colour)
            panel.measured(sizes, curves[f"{method} reduced"], f"{label}, reduced" if name == "d" else "", colour + 4)
        panel.bound(sizes, curves[anchor][0].value * np.sqrt(np.array(sizes) / sizes[0]), f"√{name}")
    return "Cutting to order d takes least squares from √r to √d; Algorithm 1 keeps part of its growth in r"


PLOT = Plot("order-reduction", (QUESTION,), draw)
