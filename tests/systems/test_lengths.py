import math

import numpy as np
import pytest
from scipy import signal

from repro import ARSystem, LinearSystem, learn, sufficient_length
from repro.systems.lengths import prescribed_burn_in, scaled_norm, sufficient_burn_in

UNITS = (1e-8, 1e-3, 1e3, 1e8)


def one_pole_length(gain, pole, eps):
    """R(ε) of gain/(1 − pole·z⁻¹), whose scaled norm is gain/(1 − pole/γ)."""
    gamma = np.linspace(pole, 1, 200_001)[1:-1]
    return math.ceil((np.log(gain / (1 - pole / gamma) / (eps * (1 - gamma))) / (1 - gamma)).min())


def test_the_scaled_norm_by_hand():
    assert scaled_norm(np.array([1.0, 2.0]), np.array([1.0, -0.4]), 0.8) == pytest.approx((1 + 2.5) / (1 - 0.5))
    assert scaled_norm(np.ones(2000), np.ones(1), 0.5) == math.inf


@pytest.mark.parametrize("unit", [1e-200, 1.0, 1e200])
def test_the_sufficient_length_has_no_units(unit):
    expected = one_pole_length(3, 0.9, 0.01)
    assert sufficient_length([3 * unit], [1, -0.9], 0.01 * unit) == expected
    assert sufficient_length([12 * unit], [-4, 3.6], 0.01 * unit) == expected


def test_a_negligible_filter_needs_no_taps():
    assert sufficient_length([0], [1, -0.5], 0.01) == sufficient_length([1e-9], [1, -0.5], 0.01) == 0


def test_the_sufficient_length_passes_a_long_delay():
    assert 100 < sufficient_length(np.r_[np.zeros(100), 1], [1], 0.01) < 150


@pytest.mark.parametrize(
    ("b", "eps", "cause"),
    [
        ([1], "0.1", "eps"),
        ([1], None, "eps"),
        ([1], math.nan, "eps"),
        ([[1, 2]], 0.1, "1-D"),
        ([math.inf], 0.1, "finite"),
    ],
)
def test_bad_input_is_named(b, eps, cause):
    with pytest.raises(ValueError, match=cause):
        sufficient_length(b, [1, -0.5], eps)


@pytest.mark.parametrize("gain", [1.0, 1000.0])
def test_the_prescribed_burn_in_is_the_papers(gain):
    r, c, ell, delta, K = 2, 26, 9, 0.1, 1.9**2
    T = c * r
    for_noise = one_pole_length(1, 0.9, delta / (4 * K * T * math.sqrt(c * ell * r)))
    for_input = one_pole_length(gain, 0.9, delta / (4 * K * math.sqrt(c * ell * r * T)))
    assert (for_noise > for_input) == (gain == 1)
    assert prescribed_burn_in(ARSystem([gain], [0.9]), r, ell, T, delta) == max(for_noise, for_input)


@pytest.mark.parametrize("pole", [0.5, 0.999])
@pytest.mark.parametrize("sigma", [1e-3, 1e3])
def test_the_sufficient_burn_in_of_one_pole(pole, sigma):
    r, ell, T, delta = 3, 10, 78, 0.05
    tolerance = delta / (4 * (1 + pole) ** 2 * math.sqrt(ell * T))
    weight = max(2 / sigma * math.sqrt(T + r), T + r)
    # The tail from tap L on is poleᴸ/(1 − pole).
    expected = r + math.ceil(math.log(tolerance * (1 - pole) / weight, pole))
    assert sufficient_burn_in(ARSystem([2], [pole], sigma), r, ell, T, delta) == expected


def test_the_sufficient_burn_in_counts_channels():
    pole, r, ell, T = 0.999, 2, 4, 52
    plant = ARSystem(np.zeros((1, 2, 3)), pole * np.eye(2)[None])
    tolerance = 0.01 / (4 * (1 + pole * math.sqrt(2)) ** 2 * math.sqrt(ell * T * 3 * 2))
    expected = r + math.ceil(math.log(tolerance * (1 - pole) / (math.sqrt(2) * (T + r)), pole))
    assert sufficient_burn_in(plant, r, ell, T) == expected


def test_the_sufficient_burn_in_waits_for_a_late_echo():
    plant = ARSystem(signal.unit_impulse(300, 299), [0.0])
    assert sufficient_burn_in(plant, 2, 4, 52) == 2 + 300


def in_units(kind, unit):
    """One plant of each kind, with y multiplied by `unit`: the first output only, where there are two."""
    if kind == "autoregressive":
        return ARSystem([50 * unit], [0.9], 0.1 * unit)
    if kind == "hidden state":
        return LinearSystem(0.9, 50, unit, 0.01, 0.04 * unit**2)
    scale = np.array([[unit], [1.0]])
    h = scale * np.array([[0.7, 0.2], [-0.1, 0.8]]) / scale.T
    g = scale * np.array([[50.0], [-3.0]])
    return ARSystem(g[None], h[None], [0.1 * unit, 2], correlation=[[1, 0.6], [0.6, 1]])


@pytest.mark.parametrize("kind", ["autoregressive", "hidden state", "two outputs"])
def test_the_burn_in_does_not_depend_on_the_units_of_y(kind):
    usual = sufficient_burn_in(in_units(kind, 1.0), 2, 4, 52)
    assert [sufficient_burn_in(in_units(kind, unit), 2, 4, 52) for unit in UNITS] == [usual] * len(UNITS)
    assert [learn(in_units(kind, unit), 2, 4, rng=0).burn_in for unit in (1e-3, 1.0, 1e3)] == [usual] * 3


@pytest.mark.parametrize("pole", [1 - 1e-9, 1.0, 1.5])
def test_a_plant_that_does_not_settle_is_refused(pole):
    with pytest.raises(ValueError, match="settles too slowly"):
        sufficient_burn_in(ARSystem([1], [pole]), 2, 4, 52)


def test_the_feedback_counts_up_to_the_last_tap_that_a_rollout_holds():
    r, ell, T, delta = 2, 4, 52, 0.1

    def echo(lag):
        return ARSystem([0.0], 0.9 * signal.unit_impulse(lag, lag - 1))

    for lag, K in ((T - 1, 1.9**2), (T, 1)):
        tolerance = delta / (4 * K * T * math.sqrt(ell * T))
        expected = sufficient_length([1], np.r_[1, -echo(lag).h], tolerance)
        assert prescribed_burn_in(echo(lag), r, ell, T, delta) == expected
    for lag, K in ((T + r - 1, 1.9**2), (T + r, 1)):
        tolerance = delta / (4 * K * (T + r) * math.sqrt(ell * T))
        echoes = math.ceil(math.log(tolerance * 0.1, 0.9))
        assert sufficient_burn_in(echo(lag), r, ell, T, delta) == r + (echoes - 1) * lag + 1
