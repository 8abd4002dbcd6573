"""From one rollout to the paper's number."""

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.figures.style import METHODS
from repro.questions.fewer_rollouts import INPUTS, QUESTION, R
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    counts, by_order = data["counts"], data["by order"]
    split = sheet.panel(f"The same samples, split up (r = {R})", "rollouts", "ε₁·√(samples/r)")
    single = sheet.panel("One rollout against the paper's design", "taps r", "ε₁·√(samples/r)")
    for colour, (method, label) in enumerate(METHODS.items()):
        split.measured(counts[-1:], [by_order[method][data["orders"].index(R)]], f"{label}, the paper's design", colour)
        single.measured(data["orders"], by_order[method], f"{label}, the paper's design", colour)
    for colour, kind in enumerate(INPUTS, 2):
        split.measured(counts, data["by count"][kind], f"least squares, {kind}", colour)
        single.measured(data["orders"], by_order[kind], f"one rollout, {kind}", colour)
    return "One rollout does as well as thousands: what counts is the number of samples and the input's power"


PLOT = Plot("fewer-rollouts", (QUESTION,), draw)
