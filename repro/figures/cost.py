"""The cost of an accuracy."""

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.figures.style import METHODS
from repro.questions.cost import ELLS, QUESTION, TARGET, R
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    rollouts = data["rollouts"]
    sheet.panel(f"ε₁ ≤ {TARGET} in 90% of runs", "rollouts", "", log="x").rows(list(rollouts), list(rollouts.values()))

    panel = sheet.panel(f"No floor on ℓ shows (r = {R})", "ℓ", "90% quantile of ε₁·√(ℓT)")
    for colour, (method, label) in enumerate(METHODS.items()):
        panel.measured(ELLS, data["scaled"][method], label, colour)

    panel = sheet.panel("Pole 0.95; the last burn-in is prescribed", "burn-in", "ε₁ of Algorithm 1", log="x")
    panel.measured(data["burn-ins"], data["by burn-in"], "")
    panel.axes.set_ylim(bottom=0)
    ratio = rollouts["theorem, fitted C"] / rollouts["Algorithm 1"]
    return f"Even with a fitted constant the theorem asks for {ratio:,.0f} times the rollouts that Algorithm 1 needs"


PLOT = Plot("cost", (QUESTION,), draw, (1, 3))
