import numpy as np
import pytest
from numpy.testing import assert_allclose

from repro import ARSystem, hinf_norm
from repro.claims.checks import at_least, at_most
from repro.questions import calibration, order_reduction, robust_control, unrolled_norm
from repro.studies.cramer_rao import cramer_rao
from repro.studies.plants import ring
from repro.studies.trials import design_for, samples_in
from repro.sweeps.runner import open_runner


def test_ho_kalman_keeps_a_filter_of_that_order():
    exact = ring(3, 0.7).kalman_filter(16)
    assert_allclose(order_reduction.ho_kalman(exact, 3).g, exact.g, atol=1e-10)
    assert np.abs(order_reduction.ho_kalman(exact, 2).g - exact.g).max() > 1e-3


@pytest.mark.parametrize("kind", ["real", "resonant"])
def test_plants_have_the_stated_norm(kind):
    assert hinf_norm(1, np.r_[1, -unrolled_norm.plant_with_norm(kind, 300).h]) == pytest.approx(300, rel=1e-4)


def test_the_cramer_rao_limit_of_pure_noise():
    """With r = 1 and no dynamics, ε₁ = |ĝ| for ĝ ~ N(0, σ²/(samples·power))."""
    plant = ARSystem([0], [0], 3.0)
    design = design_for(plant, 1, 4)
    expected = 3 * np.sqrt(4 / samples_in(design)) * np.exp(-(np.euler_gamma + np.log(2)) / 2)
    assert cramer_rao(np.random.default_rng(0), plant, design, True)["eps1"] == pytest.approx(expected, rel=0.1)


def test_a_controller_keeps_its_promise_on_its_own_model_and_can_destabilise_another():
    plant, omega = robust_control.PLANT, np.linspace(0, np.pi, 601)
    q, promise = robust_control.design(omega, plant.frequency_response(omega), 0 * omega)
    assert robust_control.closed_loop(q, plant, plant) == pytest.approx(promise, rel=1e-3)
    assert robust_control.closed_loop(q, plant, ARSystem(5 * plant.g, plant.h)) == np.inf


@pytest.mark.claims
def test_error_bounds_are_calibrated():
    with open_runner() as run:
        cases = calibration.measure(run)["cases"].values()
    assert at_least(
        "printed", "coverage", [share for case in cases for share in case["coverage"].values()], 0.93
    ).passed
    assert at_most("printed", "width", [width for case in cases for width in case["width"].values()], 1.3).passed
    assert at_most("printed", "false warnings", [case["flagged"] for case in cases], 0.02).passed
