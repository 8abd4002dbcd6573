"""Lemmas 5.1 to 5.5."""

from repro.claims import (
    chi_square_tail,
    gram_concentration,
    martingale_terms,
    sample_covariance,
    vector_azuma,
)
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.sweeps.runner import Data


def draw(sheet: Sheet, covariance: Data, gram: Data, chi: Data, azuma: Data, sums: Data) -> str:
    panel = sheet.panel("Lemma 5.1: Σ = 4, ε = 0.5, exact", "samples m", "probability of the stated event")
    panel.measured(sample_covariance.COUNTS, covariance["printed"], "as printed, with Σ^½")
    panel.measured(sample_covariance.COUNTS, covariance["corrected"], "corrected, with Σ", 1)

    panel = sheet.panel("Lemma 5.1, corrected", "C₁ needed", "", log="")
    panel.rows([f"r = {r}, m = {m}" for r, m in covariance["needed"]], list(covariance["needed"].values()), colour=1)
    panel.threshold(covariance["C"], "fitted for r ≤ 4")

    panel = sheet.panel("Lemma 5.2, corrected", "90% quantile of the relative deviation", "", log="")
    panel.rows(list(gram["quantiles"]), list(gram["quantiles"].values()), colour=1)
    panel.threshold(gram_concentration.EPS, "the lemma's ε")

    panel = sheet.panel("Lemma 5.3, exact", "t", "χ² tail / bound", log="x")
    for colour, (d, ratios) in enumerate(zip(chi_square_tail.DIMENSIONS, chi["ratios"], strict=True)):
        panel.measured(chi_square_tail.T[1:], ratios[1:], f"d = {d}", colour, dense=True)
    panel.bound(chi_square_tail.T[[1, -1]], 1, "the bound")

    panel = sheet.panel("Lemma 5.4, worst martingale found", "a / √n", "P(‖X_n‖ ≥ a)", log="y")
    for colour, (n, walk) in enumerate(azuma["walks"].items()):
        panel.measured(walk["a"] / n**0.5, walk["probability"], f"n = {n}", colour)
        panel.bound(walk["a"] / n**0.5, walk["bound"], "" if colour else "the bounds", colour)

    panel = sheet.panel("Lemma 5.5", "σ", "90% quantile / printed threshold")
    for colour, (name, quantiles) in enumerate(sums["quantiles"].items()):
        panel.measured(martingale_terms.SIGMAS, quantiles, name, colour)
    panel.bound(martingale_terms.SIGMAS, 1, "threshold as printed")
    panel.bound(martingale_terms.SIGMAS, martingale_terms.SIGMAS, "corrected: times σ", dashes=":")
    return "Lemmas 5.3 and 5.4 hold as printed; 5.1 and 5.2 hold once misprints are mended, and 5.5 with a factor σ"


_MODULES = (sample_covariance, gram_concentration, chi_square_tail, vector_azuma, martingale_terms)
PLOT = Plot("concentration", tuple(module.CLAIM for module in _MODULES), draw, (2, 3))
