import math

import numpy as np
import pytest

from repro.claims import vector_azuma as lemma


def test_the_bound_of_70():
    assert lemma.tail_bound(np.array(7.0), 6) == pytest.approx(2 * math.exp(-2))


def test_the_worst_walk_of_two_steps():
    """One step reaches 1 for certain, and only half of the second steps can go straight on."""
    walk = lemma.worst_walk(None, 2)
    assert (walk.a.tolist(), walk.probability.tolist()) == ([1, 2], [1, 0.5])


def test_the_largest_ratio_includes_the_right_angled_walk():
    assert lemma.largest_ratio([]) == pytest.approx(math.exp(-0.5) / 2, rel=2e-3)
    assert lemma.largest_ratio([lemma.Walk(6, np.array([7.0]), np.array([0.5]))]) == pytest.approx(math.exp(2) / 4)
