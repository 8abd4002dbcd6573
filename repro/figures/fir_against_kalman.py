"""Appendix B."""

from repro.claims.fir_against_kalman import CLAIM, POLES
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    x = 1 / (1 - POLES)
    for title, names in (
        ("Known system", ("FIR", "Kalman")),
        ("Learned from data", ("learned FIR", "learned AR")),
    ):
        panel = sheet.panel(title, "1/(1 − pole)", "mean squared one-step error")
        for colour, name in enumerate(names):
            panel.measured(x, data["simulated"][name], f"{name}, simulated", colour)
        panel.bound(x, data["FIR"], "1 + 1/(1 − a²)")
        panel.bound(x, data["Kalman"], "closed form of σ_y²", dashes=":")
    return "Appendix B holds: as the pole nears 1 a FIR filter's error grows, and a learned AR filter stays at Kalman's"


PLOT = Plot("fir-against-kalman", (CLAIM,), draw)
