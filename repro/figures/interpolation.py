"""Lemma 5.6."""

from repro.claims.interpolation import CLAIM
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    r, worst = data["r"], data["worst"]
    panel = sheet.panel("Part 1: N ≥ r nodes", "coefficients r", "supremum / maximum at the nodes", log="x")
    for colour, name in enumerate(list(worst)[:-1]):
        panel.measured(r, worst[name], f"worst polynomial, {name}", colour)
    panel.bound(r, data["first"], "(2/π)·ln(r+1) + 1")

    panel = sheet.panel("Part 2: N = ⌈4πr⌉ nodes", "coefficients r", "supremum / maximum at the nodes − 1")
    panel.measured(r, worst["N = ⌈4πr⌉"] - 1, "worst polynomial")
    panel.bound(r, data["second"] - 1, "4πr/N")
    panel.bound(r, data["secant"] - 1, "sec(π(r−1)/2N) − 1", dashes=":")
    return f"Lemma 5.6 holds against the worst polynomial: {CLAIM.tightness(data)}"


PLOT = Plot("interpolation", (CLAIM,), draw)
