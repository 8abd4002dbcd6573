"""Identify, then control."""

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.questions.robust_control import LENGTHS, QUESTION
from repro.sweeps.intervals import span
from repro.sweeps.runner import Data

DESIGNS = {"trusting": "trusts the estimate", "robust": "robust to the 95% band"}


def draw(sheet: Sheet, data: Data) -> str:
    for key, title in (("stable", "The true loop is stable"), ("kept", "It meets the promised performance")):
        panel = sheet.panel(title, "samples fitted", "share of trials", log="x")
        for colour, (name, label) in enumerate(DESIGNS.items()):
            panel.measured(LENGTHS, data[name][key], label, colour)
        panel.axes.set_ylim(-0.03, 1.03)
    panel = sheet.panel("Performance (lower is better)", "samples fitted", "median ‖W·S‖∞")
    for colour, name in enumerate(DESIGNS):
        panel.measured(LENGTHS, data[name]["achieved"], f"{name}, achieved", colour)
        panel.bound(LENGTHS, [point.value for point in data[name]["promised"]], f"{name}, promised", colour)
    kept = {name: span(data[name]["kept"], ".0%") for name in DESIGNS}
    return (
        f"A controller that is robust to the band keeps its promise in {kept['robust']} of trials; one that trusts "
        f"the estimate in {kept['trusting']}"
    )


PLOT = Plot("robust-control", (QUESTION,), draw, (1, 3))
