import pytest

from repro.claims.fir_against_kalman import AtPole
from repro.figures.fir_against_kalman import PLOT
from repro.sweeps.intervals import Mean


def test_each_series_has_its_label(drawn_series):
    series, _ = drawn_series(PLOT, [AtPole(0.5, *(Mean(value, 0.1, 9) for value in (1, 2, 3, 4)), 5, 6)])
    known, learned = "Known system, simulated", "Learned from data"
    expected = {
        (known, "Kalman filter"): 1,
        (known, "best FIR filter"): 2,
        (learned, "Algorithm 1, r = 6, ℓ = 4"): 3,
        (learned, "fitted FIR filter"): 4,
    }
    for panel in (known, learned):
        expected |= {(panel, "1 + 1/(1 − a²)"): 7 / 3, (panel, "closed form of σ_y²"): 2.1327822}
    assert {key: curve.y[0] for key, curve in series.items()} == pytest.approx(expected)
    assert all(curve.x == [2] for curve in series.values())
