import numpy as np
import pytest

from repro.claims.generalisation_step import Generalisation
from repro.figures.proof_slack import PLOT
from repro.studies.proof_chain import CASES, STEPS, Chain, Links


def test_each_step_and_plant_has_its_label(drawn_series):
    losses = {name: np.arange(1.0, 9) + place for place, name in enumerate(CASES)}
    chains = {name: [Chain(None, Links(3, *3 * np.cumprod(steps)))] * 2 for name, steps in losses.items()}
    series, title = drawn_series(PLOT, Generalisation(chains, 0, 0, None), None, None)
    for name, label in [
        ("reference", "reference plant, r = 4"),
        ("σ = 1e-4", "the same at σ = 1e-4, r = 2"),
        ("poles between two", "poles at 0.99, σ = 0.01, r = 2"),
    ]:
        assert series["Each step (ℓ = 4096, c = 26)", label].y == pytest.approx(losses[name])
        assert series["All steps so far", label].y == pytest.approx(np.cumprod(losses[name]))
        assert series["All steps so far", label].x == list(STEPS)
    assert "40,320 times" in title
    assert title.endswith("a factor 8")
