"""Theorem 3.1."""

from repro.claims.main_theorem import CLAIM, ELLS, SIGMAS
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.studies.guarantee import DELTA
from repro.sweeps.runner import Data


def draw(sheet: Sheet, data: Data) -> str:
    for key, title, label in (("ell", "The rate in ℓ (r = 2)", "ℓ"), ("r", "The rate in r (ℓ = r)", "r")):
        part, panel = data[key], sheet.panel(title, label, "error")
        panel.measured(part["sizes"], part["eps1"], "ε₁")
        panel.measured(part["sizes"], part["eps2"], "ε₂", 1)
        panel.bound(part["sizes"], part["printed"], "ε₁ as printed, C = 1")
        panel.bound(part["sizes"], part["corrected"], "ε₁ corrected, fitted C", dashes=":")

    panel = sheet.panel("Corrected: held-out plants", "C needed for 90% of trials", "", log="x")
    panel.rows(list(data["needed"]), list(data["needed"].values()))
    panel.threshold(data["C"], "C fitted at r = ℓ = 2, c = 26, σ = 1")

    sheet.panel("As printed: no σ", "σ, with g* in proportion", "C needed").measured(SIGMAS, data["by sigma"], "")
    sheet.panel("As printed: g* longer than r", "ℓ", "C needed").measured(ELLS, data["too long"], "")

    panel = sheet.panel("Corrected: held-out plants", "probability that a bound fails", "", log="")
    panel.rows(list(data["needed"]), [case.failures(data["C"]) for case in data["held out"]])
    panel.threshold(DELTA, "δ")
    return (
        f"Theorem 3.1 has no constant as printed; corrected, it holds with C = {data['C']:.3f} at the stated rates in "
        "ℓ and r"
    )


PLOT = Plot("main-theorem", (CLAIM,), draw, (2, 3))
