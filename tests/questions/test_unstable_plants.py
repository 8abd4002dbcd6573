import numpy as np
import pytest
from numpy.testing import assert_allclose

from repro import ARSystem
from repro.questions import unstable_plants as question
from repro.studies.trials import design_for, method_filters

INTEGRATOR = ARSystem([1.0], [1.0])


def test_the_coefficient_error_adds_the_two_peaks():
    assert question.coefficient_error(ARSystem([1.1, -0.2], [0.5, 0.1]), INTEGRATOR) == pytest.approx(0.3 + 0.6)


def test_an_integrator_turns_an_error_in_h_into_a_ramp():
    """y(t) = t, so the error at t is 0.1·(t − 1), from t = 1 on."""
    expected = [0.1 * np.sqrt(np.mean(np.arange(horizon - 1.0) ** 2) * (1 - 1 / horizon)) for horizon in (10, 20)]
    assert_allclose(question.step_errors(ARSystem([1.0], [1.1]), INTEGRATOR)[:2], expected)


def test_a_trial_keeps_the_methods_apart():
    errors = question.trial(np.random.default_rng(0), INTEGRATOR)
    filters = method_filters(np.random.default_rng(0), INTEGRATOR, design_for(INTEGRATOR, 2, 8, burn_in=2))
    for own, estimate in zip(errors, filters, strict=True):
        assert own.coefficients == question.coefficient_error(estimate, INTEGRATOR)
        assert own.pole == pytest.approx(abs(np.abs(np.roots(np.r_[1, -estimate.h])).max() - 1))


def test_each_curve_holds_its_own_errors():
    class Marked:
        def pick(self, *trials):
            return 6

        def sweep(self, jobs, trials):
            marks = [job.setting["plant"].h[0] * job.setting["plant"].sigma for job in jobs]
            ols = question.Errors(7, 8, np.full(7, 9))
            return [[question.Trial(question.Errors(mark, 2, np.arange(1, 8)), ols)] * 2 for mark in marks]

    data = question.measure(Marked())
    assert [mean.value for mean in data.by_pole.minimax.coefficients] == pytest.approx(question.POLES)
    assert [mean.value for mean in data.by_noise.minimax.coefficients] == pytest.approx(question.SIGMAS)
    assert [mean.value for mean in data.by_pole.minimax.step[0]] == pytest.approx(range(1, 8))
    assert (data.by_pole.ols.coefficients[0].value, data.by_pole.ols.pole[0].value) == pytest.approx((7, 8))
    assert "grows 2.3-fold" in question.answer(data)
