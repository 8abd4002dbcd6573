import numpy as np
import pytest
from numpy.testing import assert_allclose

from repro.studies.plant_search import POPULATION, log_scale, maximise, modal_dimension, modal_plant


def test_the_search_climbs_to_the_top():
    top = maximise(np.random.default_rng(0), lambda point: -np.sum((point - [0.2, 0.7]) ** 2), 2, 25)
    assert_allclose(top, [0.2, 0.7], atol=1e-3)


@pytest.mark.parametrize(("enough", "generations"), [(0.1, 1), (np.inf, 4)])
def test_the_search_stops_when_it_has_enough(enough, generations):
    points = []

    def score(point):
        points.append(point)
        return point.sum()

    maximise(np.random.default_rng(0), score, 3, 4, enough)
    assert len(points) == POPULATION * (1 + generations)


def test_log_scale():
    assert [log_scale(position, 0.01, 100) for position in (0, 0.75, 1)] == pytest.approx([0.01, 10, 100])


def test_a_modal_plant_by_hand():
    point = np.array([0.5, 0.5, 0.5, 0.5, 0.3, 0.25])
    plant = modal_plant(point, sharpest=0.01)
    assert len(point) == modal_dimension(1)
    assert_allclose(plant.A, [[0, -0.9], [0.9, 0]], atol=1e-15)
    assert_allclose(plant.B.ravel(), [0, 0.1 * 10 * 0.3], atol=1e-15)
    assert_allclose(plant.Q, 0.01 * 0.1 * np.eye(2))
    assert (plant.C.tolist(), plant.R.item()) == ([[1, 0]], 1)
