"""The error against the numbers of channels."""

import numpy as np

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.figures.style import METHODS
from repro.questions.several_channels import QUESTION
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    for name, title, label in (
        ("outputs", "One input", "outputs n"),
        ("inputs", "One output", "inputs m"),
        ("both", "Square", "n = m"),
    ):
        curves, panel = data[name], sheet.panel(title, label, "ε₁·√(cℓT)")
        for colour, (method, words) in enumerate(METHODS.items()):
            panel.measured(data["sizes"], curves[method], words, colour)
            panel.bound(
                data["sizes"],
                curves[method][0].value * np.array(curves["law"]),
                "√n + √m − 1" if colour else "",
            )
    return "With n outputs and m inputs, the error grows at most like the norm of a noise matrix, √n + √m − 1"


PLOT = Plot("several-channels", (QUESTION,), draw, (1, 3))
