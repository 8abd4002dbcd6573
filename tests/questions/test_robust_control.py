import math

import numpy as np
import pytest

from repro import ARSystem
from repro.figures.robust_control import PLOT
from repro.questions.robust_control import (
    PLANT,
    Measurements,
    Outcome,
    Performance,
    closed_loop,
    design,
    performance,
    promise,
)
from repro.sweeps.intervals import Quantile, Share

OMEGA = np.linspace(0, np.pi, 601)


def test_the_promise_at_a_value_worked_out_by_hand():
    one = np.ones(1)
    assert promise(0.5 * one, 3 * one, 1.2 * one, 0.4 * one) == pytest.approx(3 * 0.4 / 0.8)
    assert promise(0.5 * one, 3 * one, 1.2 * one, 2 * one) == math.inf


def test_the_closed_loop_is_the_weighted_sensitivity():
    model = ARSystem([0.35, 0.2], [1.35, -0.7])
    q = 0.2 - 0.1 * np.exp(-1j * OMEGA)
    controller = q / (1 - model.frequency_response(OMEGA) * q)
    weighted = 0.1 / (1 - 0.9 * np.exp(-1j * OMEGA)) / (1 + PLANT.frequency_response(OMEGA) * controller)
    assert closed_loop(np.array([0.2, -0.1]), model, PLANT) == pytest.approx(np.abs(weighted).max(), rel=1e-3)


def test_a_robust_design_keeps_its_promise_on_a_plant_in_its_band():
    model = ARSystem(0.8 * PLANT.g, PLANT.h)
    response = model.frequency_response(OMEGA)
    q, promised = design(OMEGA, response, 0.25 * np.abs(response))
    assert closed_loop(q, model, PLANT) <= promised < 0.5


def test_trials_without_a_band_are_left_out():
    found = performance([Outcome(1, 2), Outcome(3, 2), Outcome(math.inf, 5), Outcome(math.nan, math.nan)])
    assert (found.stable, found.kept, found.achieved.value, found.promised.value) == (Share(2, 3), Share(1, 3), 3, 2)


def test_each_series_has_its_label(drawn_series):
    def results(k):
        return [Performance(Share(k, 10), Share(k + 1, 10), *(Quantile(np.full(9, k + i), 0.5) for i in (2, 3)))] * 3

    series, title = drawn_series(PLOT, Measurements(robust=results(5), trusting=results(1), declined=Share(0, 1)))
    stable, kept, norms = (
        "The true loop is stable",
        "It meets the promised performance",
        "Performance (lower is better)",
    )
    assert {key: curve.y[0] for key, curve in series.items()} == {
        (stable, "trusts the estimate"): 0.1,
        (kept, "trusts the estimate"): 0.2,
        (norms, "trusting, achieved"): 3,
        (norms, "trusting, promised"): 4,
        (stable, "robust to the 95% band"): 0.5,
        (kept, "robust to the 95% band"): 0.6,
        (norms, "robust, achieved"): 7,
        (norms, "robust, promised"): 8,
    }
    assert "in 60.0% of trials; one that trusts the estimate in 20.0%" in title
