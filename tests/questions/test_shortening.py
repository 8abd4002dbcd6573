import math
from types import SimpleNamespace

import numpy as np
import pytest

from repro import ARSystem
from repro.figures.shortening import PLOT
from repro.questions import shortening as question
from repro.sweeps.intervals import Mean
from repro.sweeps.runner import Runner


def curve(count, first):
    """Shortening's loss is first, first + 1, …, and the others' are 4, 2 and 1."""
    values = [(4, 2, 1, first + step) for step in range(count)]
    return [question.Comparison(*(Mean(math.log(v), 0.01, 9, log=True) for v in each)) for each in values]


DATA = question.Measurements(curve(7, 10), curve(7, 20), curve(7, 30), curve(4, 40), curve(3, 50), curve(5, 60))


def test_the_loss_at_a_value_worked_out_by_hand():
    """Against pure noise of σ = 2, g = 3 gives ε₁ = 3 and h = 2 gives ε₂ = 4."""
    assert question.relative_loss(ARSystem([3.0], [2.0]), ARSystem([0.0], [0.0], 2.0)) == pytest.approx(2.5)


def test_the_plants_have_the_stated_signal_to_noise():
    ringing = question.ringing_plant(100.0, 0.5)
    assert ringing.sigma == question.kalman_plant(100.0).sigma == 0.01
    assert ringing.g[:3] == pytest.approx([1.1, 0.05 * np.cos(1), 0.025 * np.cos(2)])


def test_on_the_ringing_plant_shortening_beats_algorithm_1_which_beats_least_squares():
    (losses,) = question.compare(Runner(), [(question.ringing_plant(), 8, 2)])
    assert losses.shortened.value == pytest.approx(0.44, rel=0.05)
    assert losses.minimax.value == pytest.approx(0.56, rel=0.1)
    assert losses.ols.value == pytest.approx(1.21, rel=0.05)
    assert losses.white_ols.value == pytest.approx(1.21, rel=0.05)


def test_the_prose_reads_the_right_numbers():
    text = question.answer(DATA)
    for phrase in (
        "1.00 for least squares with r taps, 4.00 for Algorithm 1 and 13.00 after",
        "has 13.0 to 52.0 times the loss of least squares",
        "10.0 to 11.0 on the ringing plant",
        "20.0 to 36.0 on the two short",
        "on those two is 5.0 to 9.0",
        "has 15.0 to 16.0 times its loss",
    ):
        assert phrase in text


def test_the_figure_labels_each_curve(drawn_series):
    series, _ = drawn_series(PLOT, DATA)
    panels = list(dict.fromkeys(panel for panel, _ in series))
    words = ("longer than r", "Kalman", "Resonance", "against r", "against ℓ", "decay")
    for first, panel, word in zip(range(10, 70, 10), panels, words, strict=True):
        assert word in panel
        assert series[panel, "Algorithm 1"].y[0] == pytest.approx(4)
        assert series[panel, "least squares, same rollouts"].y[0] == pytest.approx(2)
        assert series[panel, "least squares, white noise"].y[0] == pytest.approx(1)
        assert series[panel, "fit long, then shorten"].y[0] == pytest.approx(first)


def test_each_loss_keeps_its_name():
    run = SimpleNamespace(sweep=lambda jobs, trials: [[question.Losses(1.0, 2.0, 3.0, 4.0)] * trials])
    (losses,) = question.compare(run, [(question.ringing_plant(), 8, 2)])
    means = (losses.minimax, losses.ols, losses.white_ols, losses.shortened)
    assert [mean.value for mean in means] == pytest.approx([1, 2, 3, 4])
