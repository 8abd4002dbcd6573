"""Lemmas 2.4 and 2.6."""

import numpy as np

from repro.claims import error_decomposition, sufficient_length
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data, lengths: Data) -> str:
    horizons = error_decomposition.HORIZONS
    panel = sheet.panel("Lemma 2.4, exact", "horizon T", "worst expected loss / bound", log="x")
    panel.measured(horizons, data["ratios"], "worst input")
    panel.bound(horizons, 1, "the bound")

    x = data["example"][4]["x"]
    sheet.panel(f"The worst input for T = {horizons[4]}", "time t", "x(t)", log="").measured(
        np.arange(len(x)), x, "", dense=True
    )

    panel, needed = (
        sheet.panel("Lemma 2.6, random filters", "taps needed for ε = 0.01", "R(ε)"),
        lengths["needed"],
    )
    panel.bound(needed, lengths["R"], "one filter", 0, "o")
    panel.bound([needed.min(), needed.max()], [needed.min(), needed.max()], "R(ε) = needed")
    return (
        f"Lemma 2.4 is tight, to {data['ratios'][-1]:.1%} under its worst input; R(ε) of Lemma 2.6 is safe and generous"
    )


PLOT = Plot("error-bound", (error_decomposition.CLAIM, sufficient_length.CLAIM), draw, (1, 3))
