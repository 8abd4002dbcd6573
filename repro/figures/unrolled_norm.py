"""The error against ‖H*_unr‖∞."""

import numpy as np

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.figures.style import METHODS
from repro.questions.unrolled_norm import NORMS, QUESTION
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    for error, label in (("eps1", "prediction error ε₁"), ("plant", "median ‖P̂ − P‖∞")):
        for kind, title in (("real", "Real pole"), ("resonant", "Resonance between tested frequencies")):
            curves, panel = data[kind][error], sheet.panel(title, "‖H*_unr‖∞", label)
            for colour, (method, name) in enumerate(METHODS.items()):
                panel.measured(NORMS, curves[method], name, colour)
            panel.bound(NORMS, curves["ols limit"], "Cramér–Rao, the paper's design", 1, ":")
            panel.bound(NORMS, curves["white limit"], "Cramér–Rao, white noise", 2, ":")
            panel.bound(NORMS, curves["minimax"][0].value * np.array(NORMS), "in proportion, as in the theorem")
    return (
        "The best prediction error grows at most like the root of ‖H*_unr‖∞; the error in the plant's response "
        "cannot avoid the full factor"
    )


PLOT = Plot("unrolled-norm", (QUESTION,), draw, (2, 2))
