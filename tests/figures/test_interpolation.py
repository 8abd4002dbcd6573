import math

import numpy as np
import pytest

from repro.claims.interpolation import WorstPolynomials
from repro.figures.interpolation import PLOT


def test_each_series_has_its_label(drawn_series):
    series, _ = drawn_series(PLOT, WorstPolynomials(*np.array([[3], [4], [5], [6], [8]])))
    assert {(panel[:6], label): curve.y[0] for (panel, label), curve in series.items()} == pytest.approx(
        {
            ("Part 1", "worst found, N = r"): 4,
            ("Part 1", "worst found, N = r + 1"): 5,
            ("Part 1", "worst found, N = 2r"): 6,
            ("Part 1", "(2/π)·ln(r+1) + 1"): 1.882542,
            ("Part 2", "worst found"): 7,
            ("Part 2", "4πr/N"): 12 * math.pi / 38,
            ("Part 2", "sec(π(r−1)/2N) − 1"): 1 / math.cos(math.pi / 38) - 1,
        }
    )
    assert all(curve.x == [3] for curve in series.values())
