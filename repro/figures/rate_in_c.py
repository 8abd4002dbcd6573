"""The rate in c."""

import numpy as np

from repro.claims.rate_in_c import CLAIM, FAR
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.figures.style import METHODS
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    c = np.array(data["sizes"])
    panel = sheet.panel("Simulated, r = 2", "c", "ε₁·√(ℓT)")
    for colour, (method, label) in enumerate(METHODS.items()):
        panel.measured(c, data[method], label, colour)
    panel.bound(c, data["minimax"][0].value * np.sqrt(c[0] / c), "the stated 1/√c")

    panel = sheet.panel("Reduced model, closed form", "c", "90% quantile of ε₁·√(ℓT)")
    panel.measured(FAR, data["quantiles"], "midrange of c/2 + 1 normals")
    panel.bound(FAR, data["logarithmic"], "its 1/√(ln c) law", dashes=":")
    panel.bound(FAR[:2], data["quantiles"][0] * np.sqrt(FAR[0] / FAR[:2]), "the stated 1/√c")

    panel = sheet.panel("Reduced model", "c", "C needed")
    panel.measured(FAR, data["needed"], "as printed")
    panel.measured(FAR, data["needed by proof"], "with the proof's rate", 1)
    return "Algorithm 1's ε₁ falls like 1/√(ln c), not like the stated 1/√c; least squares does fall like 1/√c"


PLOT = Plot("rate-in-c", (CLAIM,), draw, (1, 3))
