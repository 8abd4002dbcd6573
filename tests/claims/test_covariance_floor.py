import numpy as np
import pytest
from scipy import signal

from repro.claims import covariance_floor as lemma


def test_the_formulas_of_the_lemma():
    assert lemma.tap_constant(np.array([1, -0.5, 1.5])) == 9
    assert lemma.floor_bound(9) == 1 / 81


def test_the_smallest_eigenvalue_against_the_lemmas_own_sum():
    g = np.array([1, -0.5, 1.5, 0.3])
    f = np.r_[np.zeros(3), signal.lfilter([1], g, np.eye(4)[0])]
    total = sum(np.outer(f[t : t + 4], f[t : t + 4]) for t in range(4))
    assert lemma.smallest_eigenvalue(g) == pytest.approx(np.linalg.eigvalsh(total)[0])
