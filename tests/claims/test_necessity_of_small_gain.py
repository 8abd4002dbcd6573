import numpy as np
import pytest
from marked_runner import MarkedRunner

from repro.claims import necessity_of_small_gain as claim
from repro.sweeps.intervals import Mean


def test_the_distance_between_experiments_from_the_moments_of_y():
    pole, shift = 1.01, 1e-6
    t = np.arange(52)
    mean = (pole**t - 1) / (pole - 1)
    variance = (pole ** (2 * t + 2) - 1) / (pole**2 - 1)
    divergence = 1000 * shift**2 * np.sum(mean**2 + variance) / 2
    assert claim.experiment_distance(pole, shift) == pytest.approx(np.sqrt(divergence / 2), rel=1e-6)


@pytest.mark.parametrize("pole", [0.99, 1.01])
def test_the_error_after_a_pulse_is_a_geometric_series(pole):
    expected = 1e-6 * np.sqrt((pole ** (2 * 3999) - 1) / (pole**2 - 1))
    assert claim.pulse_error(pole, 1e-6) == pytest.approx(expected, rel=1e-6)


def test_the_prose_names_each_number():
    pairs = claim.Neighbours(1e-5, 2e9), claim.Neighbours(3e-6, 4e-8), claim.Neighbours(5.0, 6.0)
    text = claim.evidence(claim.Necessity(*pairs, Mean(-0.47, 0.0, 9)))
    for words in ("within 1e-05", "by 2e+09", "error is 4e-08", "exponent -0.47"):
        assert words in text


def test_each_measurement_goes_to_its_own_field():
    data = claim.measure(MarkedRunner())
    assert data.rate.value == pytest.approx(-0.5)
    assert data[:3] == (claim.neighbours(1.01, 1e-9), claim.neighbours(0.99, 1e-9), claim.neighbours(1.01, 1e-3))
