"""The calibration of the error bound."""

from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.questions.calibration import CONFIDENCE, QUESTION, across
from repro.sweeps.intervals import span
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    cases = data["cases"]
    for part, title, label, ideal in (
        ("coverage", f"Coverage over {data['trials']:,} trials", "share of trials covered", CONFIDENCE),
        ("width", "Width", "median bound / true 95% quantile", 1.0),
    ):
        panel = sheet.panel(title, label, "", log="")
        for colour, name in enumerate(cases["reference"][part]):
            panel.rows(list(cases), [case[part][name] for case in cases.values()], name, colour, 0.2 * (colour - 1))
        panel.threshold(ideal, "ideal")
        panel.axes.locator_params("x", nbins=5)
        panel.axes.tick_params(labelleft=part == "coverage")
    return (
        f"95% bounds from the data cover {span(across(data, 'coverage'), '.1%')} of trials, at "
        f"{span(across(data, 'width'))} times the true quantile"
    )


PLOT = Plot("calibration", (QUESTION,), draw)
