"""Corollary 3.2."""

from repro.claims.kalman_corollary import CLAIM, FAR
from repro.figures.plot import Plot
from repro.figures.style import Sheet
from repro.studies.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    ells, curves = data["ells"], data["curves"]
    panel = sheet.panel("Hidden state of dimension d, r = 2", "ℓ", "excess squared error / floor")
    for colour, curve in enumerate(curve for curve in curves if curve["r"] == 2):
        panel.measured(
            ells, [error.times(1 / curve["floor"]) for error in curve["minimax"]], f"d = {curve['d']}", colour
        )
    panel.bound(ells, 1, "the best filter of r taps")

    panel = sheet.panel("d = 2: a longer filter lowers the floor", "ℓ", "excess squared error over Kalman's")
    for colour, curve in enumerate(curve for curve in curves if curve["d"] == 2):
        panel.measured(ells, curve["minimax"], f"r = {curve['r']}", colour)
        panel.bound(ells, curve["floor"], "" if colour else "its floor", colour)

    sheet.panel("As printed: A = 0.5, r = 1, exact", "ℓ", "C needed, at least").measured(
        FAR, data["needed"], ""
    )
    return (
        "Algorithm 1 approaches the Kalman filter down to a floor that r sets, which Corollary 3.2 leaves out"
    )


PLOT = Plot("kalman-corollary", (CLAIM,), draw, (1, 3))
