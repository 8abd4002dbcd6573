import numpy as np
import pytest

from repro.studies.box_search import maximise, plant_at


def test_it_finds_a_maximum_and_counts_its_tries():
    tried = []

    def hill(point):
        tried.append(point)
        return 2 - (point[0] - 0.3) ** 2

    worst = maximise(np.random.default_rng(0), hill, [(-1, 1)], generations=30)
    assert (worst.value, worst.point[0], worst.tried) == pytest.approx((2, 0.3, len(tried)), abs=0.01)


def test_the_plant_of_a_point():
    plant = plant_at(np.array([2, -1, np.pi / 3]))
    assert (*plant.g, *plant.h, plant.sigma) == pytest.approx((1, 0.9, -0.81, 0.01))
