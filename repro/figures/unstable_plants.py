"""Poles at and beyond 1."""

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.figures.style import METHODS
from repro.questions.unstable_plants import HORIZONS, POLES, QUESTION
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    for suffix, title, label in (
        ("", "The coefficients", "‖ΔG‖∞ + ‖ΔH‖∞"),
        (" pole", "The pole", "error in the pole"),
    ):
        panel = sheet.panel(title, "pole", label, log="y")
        for colour, (method, name) in enumerate(METHODS.items()):
            panel.measured(POLES, data[method + suffix], name, colour)
    panel = sheet.panel("Algorithm 1 under a constant input", "horizon", "root mean square prediction error")
    for colour, (pole, curve) in enumerate(zip(POLES[:-1], data["step"], strict=False)):
        panel.measured(HORIZONS, curve, f"pole {pole}", colour + 2)
    return (
        "At a pole of 1 or more the coefficients are still learned, but the open-loop prediction error grows without "
        "bound"
    )


PLOT = Plot("unstable-plants", (QUESTION,), draw, (1, 3))
