import numpy as np
from corollary_markers import marked
from numpy.testing import assert_allclose

from repro.figures.kalman_corollary import PLOT
from repro.studies.kalman_learning import ELLS, SMALL_TAPS

BY_LENGTH, BY_DIMENSION, DELAY_LINE = (
    "Appendix B's plant, pole 0.9",
    "Plants of d states, r = 4",
    "A delay line of T steps, as ℓ → ∞",
)


def test_each_series_has_its_label(drawn_series):
    series, _ = drawn_series(PLOT, marked())
    expected = {
        (BY_LENGTH, "Algorithm 1, r = 2"): (ELLS, 10 + np.arange(5)),
        (BY_LENGTH, "Algorithm 1, r = 3"): (ELLS, 20 + np.arange(5)),
        (BY_LENGTH, "best filter of r taps"): (ELLS[-1], [0.011, 0.012]),
        (BY_DIMENSION, "Algorithm 1, d = 1"): (ELLS, 30 + np.arange(5)),
        (BY_DIMENSION, "best filter of r taps"): (ELLS[-1], [0.013]),
        (DELAY_LINE, "Algorithm 1"): (SMALL_TAPS, 100 + np.arange(6)),
        (DELAY_LINE, "least squares"): (SMALL_TAPS, 200 + np.arange(6)),
        (DELAY_LINE, "corrected bound"): (SMALL_TAPS, 165),
        (DELAY_LINE, "without its term in τ²"): (SMALL_TAPS, 75),
    }
    assert series.keys() == expected.keys()
    for key, (x, y) in expected.items():
        assert_allclose(series[key].x, x)
        assert_allclose(series[key].y, y)
