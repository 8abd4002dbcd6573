"""The slack along the proof."""

from repro.claims import clearing_denominators, estimation_step
from repro.claims.generalisation_step import CLAIM
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.studies.proof_chain import LINKS
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data, *_: Data) -> str:
    names, slack = list(LINKS.values())[1:], data["slack"]
    panel = sheet.panel("Each step (r = 4, ℓ = 32, c = 26)", "its bound / the bound before it", "", log="x")
    panel.rows(names, list(slack.values()))
    panel.threshold(1, "no loss")
    panel = sheet.panel("All steps so far", "its bound / the true ε₁", "", log="x")
    panel.rows(names, list(data["total"].values())[1:], colour=1)
    panel.threshold(1, "the true ε₁")
    panel.axes.tick_params(labelleft=False)
    return (
        f"The proof's bound is {data['total']['tails'].value:,.0f} times the true ε₁, and the tail bounds alone "
        f"cost a factor {slack['tails'].value:.0f}"
    )


PLOT = Plot("proof-slack", (CLAIM, estimation_step.CLAIM, clearing_denominators.CLAIM), draw)
