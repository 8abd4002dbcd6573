"""Lemma 5.7 and section 5.4."""

from repro.claims import covariance_floor, truncation
from repro.figures.plot import Plot
from repro.figures.sheet import Sheet
from repro.sweeps.runner import Data


def draw(sheet: Sheet, floor: Data, data: Data) -> str:
    orders, example = covariance_floor.ORDERS, floor["example"]
    panel = sheet.panel("Lemma 5.7: g = (1, −0.5)", "r", "smallest eigenvalue", log="x")
    panel.measured(orders, example["floor"], "exact")
    panel.bound(orders, 1 / example["K"] ** 2, "the lemma: 1/K²")
    panel.bound(orders, 1 / example["K"], "1/K", dashes=":")

    panel = sheet.panel("One rollout: h* = 0.5, σ = 1", "burn-in L", "total variation from steady state", log="y")
    panel.measured(truncation.BURN_INS, data["true"], "exact")
    panel.bound(truncation.BURN_INS, data["pinsker"], "Pinsker's bound", 1, "-")
    panel.bound(truncation.BURN_INS, data["paper"], "the paper's bound (141)")

    panel = sheet.panel("The whole experiment within δ/2", "burn-in (needed: by exact KL)", "", log="x")
    for colour, name in enumerate(("printed", "repaired", "needed")):
        lengths = [found[name] for found in data["burn-ins"].values()]
        panel.rows(list(data["burn-ins"]), lengths, name, colour, 0.18 * (colour - 1))
    return "The prescribed burn-in is ample at σ = 1, but it ignores σ and is too short when the noise is small"


PLOT = Plot("truncation", (covariance_floor.CLAIM, truncation.CLAIM), draw, (1, 3))
