import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from repro import prediction_error
from repro.figures.order_reduction import PLOT
from repro.questions import order_reduction as question
from repro.studies.trials import design_for, method_filters
from repro.sweeps.intervals import Mean
from repro.sweeps.runner import Runner


def curves(sizes, first):
    """Powers of the size, with exponents first, first + 0.1, first + 0.3 and first + 0.6."""
    powers = first + np.array([0, 0.1, 0.3, 0.6])
    return question.Curves(*([Mean(k * math.log(size), 1e-6, 9, log=True) for size in sizes] for k in powers))


DATA = question.Measurements(
    (4, 16), curves((4, 16), 1), curves(question.DIMENSIONS, 2), curves([1, 1, 1024, 2**20, 2**30], 3)
)


def test_ho_kalman_keeps_a_filter_of_that_order():
    exact = question.ring_with_gain(3, 1.0).kalman_filter(16)
    kept = question.ho_kalman(exact, 3)
    assert_allclose(np.r_[kept.g, kept.h], np.r_[exact.g, exact.h], atol=1e-10)
    assert np.abs(question.ho_kalman(exact, 2).g - exact.g).max() > 1e-3


def test_the_gain_scales_only_the_input_filter():
    plain, strong = (question.ring_with_gain(2, gain).kalman_filter(5) for gain in (1.0, 30.0))
    assert_allclose(np.r_[strong.g, strong.h], np.r_[30 * plain.g, plain.h], atol=1e-12)


def test_a_trial_scales_the_errors_of_all_four_filters():
    plant = question.ring_with_gain(2, 1.0)
    design = design_for(plant, 6, 1)
    minimax, ols = method_filters(np.random.default_rng(0), plant, design)
    filters = (minimax, question.ho_kalman(minimax, 2), ols, question.ho_kalman(ols, 2))
    scale = math.sqrt(314 * 156) / plant.kalman_filter(1).sigma
    expected = [scale * prediction_error(system, plant).eps1 for system in filters]
    assert_allclose(question.reduced_errors(np.random.default_rng(0), plant, design), expected)


def test_the_reduction_helps_and_least_squares_is_ahead():
    measured = question.measure_curves(Runner(), [(question.ring_with_gain(1, 1.0), 12)], 12)
    assert measured.ols_reduced[0].value < measured.ols[0].value < measured.minimax[0].value
    assert measured.ols_reduced[0].value < measured.minimax_reduced[0].value < measured.minimax[0].value


def test_the_prose_reads_the_right_numbers():
    text = question.answer(DATA)
    for phrase in (
        "from 1.30 [1.30, 1.30] to 1.60 [1.60, 1.60] for least squares",
        "from 1.00 [1.00, 1.00] to 1.10 [1.10, 1.10] for Algorithm 1",
        "exponent 2.60 [2.60, 2.60] in d",
        "by 1 at a gain of 1e-4 and 8 at 1, but by 64 at 100 and 510 at 1e4",
    ):
        assert phrase in text


def test_the_figure_labels_each_curve(drawn_series):
    series, _ = drawn_series(PLOT, DATA)
    labels = ("Algorithm 1", "Algorithm 1, reduced", "least squares", "least squares, reduced")
    for panel, size, first in (("d = 2, unit gain", 16, 1), ("r = 24, unit gain", 8, 2), ("d = 2, r = 24", 2**30, 3)):
        powers = [math.log(series[panel, label].y[-1], size) - first for label in labels]
        assert powers == pytest.approx([0, 0.1, 0.3, 0.6])
    assert series["d = 2, unit gain", "in proportion to √r"].y == pytest.approx([6, 12])
    assert series["r = 24, unit gain", "in proportion to √d"].y == pytest.approx(3 * np.sqrt(question.DIMENSIONS))
