import math

import numpy as np
import pytest
from marked_runner import MarkedRunner

from repro.questions import several_channels as question


def test_the_norm_of_a_matrix_of_noise():
    assert question.noise_matrix_norm(4, 9) == 4


@pytest.mark.parametrize(("n", "m"), [(1, 1), (4, 1), (3, 5)])
def test_the_plants_have_the_same_gains_at_every_size(n, m):
    plant = question.coupled(n, m)
    assert (plant.outputs, plant.inputs) == (n, m)
    assert (np.linalg.norm(plant.g[0], 2), np.linalg.norm(plant.h[0], 2)) == pytest.approx((1, 0.5))


def test_each_curve_has_its_shapes_its_noise_and_its_scale():
    run = MarkedRunner()
    data = question.measure(run)
    shapes = [(setting["plant"].outputs, setting["plant"].inputs) for setting in run.settings]
    assert shapes[2::3] == [(4, 1), (1, 4), (4, 4), (4, 4), (4, 4)]
    assert [np.max(setting["plant"].sigma) for setting in run.settings[::3]] == [1, 1, 1, 1e-4, 1e4]
    scale = math.sqrt(26 * 8 * 52)
    assert data.outputs.minimax[0].value == pytest.approx(scale / math.sqrt(8))
    assert (data.quiet.ols[0].value, data.loud.ols[0].value) == pytest.approx((7e4 * scale, 7e-4 * scale))
    assert (data.inputs.law[-1], data.square.law[-1]) == (2, 3)
