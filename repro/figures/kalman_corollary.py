"""Corollary 3.2."""

from repro.claims.kalman_corollary import CLAIM, FAR
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    ells = data["ells"]
    for key, title in (("d", "Hidden state of dimension d; r = 4"), ("r", "Appendix B's plant, pole 0.9")):
        panel = sheet.panel(title, "ℓ (dashed: the best filter of r taps)", "excess squared error over Kalman's")
        for colour, curve in enumerate(data[f"by {key}"]):
            panel.measured(ells, curve["minimax"], f"{key} = {curve[key]}", colour)
            panel.bound(ells, curve["floor"], colour=colour)
        panel.axes.set_xlim(right=5 * ells[-1])  # room for the legend

    sheet.panel("As printed: A = 0.5, r = 1, exact", "ℓ", "C needed, at least").measured(FAR, data["needed"], "")
    return "Algorithm 1 approaches the Kalman filter down to a floor that r sets, which Corollary 3.2 leaves out"


PLOT = Plot("kalman-corollary", (CLAIM,), draw, (1, 3))
