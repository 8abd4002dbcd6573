import math
from dataclasses import replace

import numpy as np
import pytest

from repro import ARSystem
from repro.claims import least_squares_loss as claim
from repro.figures.least_squares import PLOT
from repro.studies.trials import design_for
from repro.sweeps.intervals import Mean
from repro.sweeps.runner import Runner


def marker(value):
    return Mean(math.log(value), 0.001, 100, log=True)


def errors(r, ratio):
    return claim.Errors(
        minimax=marker(9 * r**0.2),
        ols=marker(3 * r**0.1),
        limit=marker(3 * r**0.1 / 1.04),
        minimax_over_ols=marker(ratio),
        white=marker(2 * r**0.05),
        white_limit=marker(2 * r**0.05 / 0.9),
    )


DATA = claim.Measurements(
    orders=(2, 8),
    by_order={name: [errors(2, 2.0), errors(8, 3.0)] for name in claim.PLANTS},
    by_gain=[errors(4, ratio) for ratio in (4.0, 5.0, 6.0, 7.0, 8.0)],
    worst_share=[0.21, 0.17],
)


def test_the_bound_at_a_value_worked_out_by_hand():
    """κ = 1.5/0.5, σ = 2, ln(26·2/0.52) = ln 100, and cℓT = 26·4·52."""
    plant = ARSystem([1.0], [0.5], 2.0)
    assert claim.least_squares_bound(plant, design_for(plant, 2, 4), 0.52) == pytest.approx(0.990443, rel=1e-5)


def test_the_search_covers_stable_plants_only():
    plant = claim.searched_plant(np.array([0.9, -0.99, 2.0, 0.0]))
    assert plant.g.tolist() == [100, 0]
    assert plant.pole_radius == pytest.approx(math.sqrt(0.99))


def test_a_quotient_adds_the_errors_in_quadrature():
    assert claim.quotient(Mean(3, 0.3, 9, True), Mean(1, 0.4, 99, True)) == Mean(2, 0.5, 9, True)


def test_pooling_two_equal_samples_doubles_the_freedom():
    both = claim.pooled([Mean(1, 0.2, 9, True), Mean(3, 0.2, 9, True)])
    assert (both.centre, both.error, both.freedom) == pytest.approx((2, 0.2 / math.sqrt(2), 18))


def test_the_errors_are_scaled_to_the_same_units():
    """With r = 1 and no dynamics ε₁ = |Δg|, whose geometric mean is 0.53·σ/√(samples·power)."""
    (measured,) = claim.measure_errors(Runner(), [(ARSystem([0.0], [0.0], 5.0), 1)], [150])
    for value in (measured.ols, measured.limit, measured.white, measured.white_limit):
        low, high = value.interval(1e-4)
        assert low < 0.53 * 2 < high
    assert measured.minimax_over_ols.value == pytest.approx(measured.minimax.value / measured.ols.value)


def test_the_checks_read_the_right_numbers():
    checks = claim.judge(DATA)
    assert [check.measured for check in checks] == pytest.approx([0.1, 0.1, 0.9, 0.9, 0.21, 2.0])
    assert [check.passed for check in checks] == [False, True, True, False, True, True]
    assert not claim.judge(replace(DATA, worst_share=[0.2, 1.01]))[4].passed


def test_the_prose_reads_the_right_numbers():
    text = claim.evidence(DATA)
    for phrase in ("0.10 in r on the paper's", "0.05 on white", "1's is 0.20", "2.0 to 3.0 times", "4.0 to 8.0 times"):
        assert phrase in text
    assert "0.90 to 1.04" in claim.tightness(DATA)
    assert "reached 0.21" in claim.worst_case(DATA)


def test_the_figure_labels_each_curve(drawn_series):
    series, _ = drawn_series(PLOT, DATA)
    for panel, first in (("Plant: slow", errors(2, 2.0)), ("Plant: resonant, r = 4", errors(4, 4.0))):
        for label, point in (
            ("Algorithm 1", first.minimax),
            ("least squares, same rollouts", first.ols),
            ("least squares, white noise", first.white),
            ("Cramér–Rao, the paper's design", first.limit),
            ("Cramér–Rao, white noise", first.white_limit),
        ):
            assert series[panel, label].y[0] == point.value
    start = errors(2, 2.0).limit.value
    assert series["Plant: slow", "the expected √r loss"].y == pytest.approx([start, 2 * start])


def test_the_search_beats_a_plant_without_dynamics():
    """There ε₁ = |Δg₀| + |Δg₁|, whose 90% quantile is 2.76 standard deviations, and the bound is 14.4 of them."""
    assert 2.76 / 14.4 < claim.search_worst_share(np.random.default_rng(0), 2) < 0.35
