import numpy as np
import pytest
from scipy import stats

from repro.sweeps.intervals import Quantile, Share, exponent, geometric_mean, mean


@pytest.mark.parametrize("count", [0, 3, 20])
def test_shares_use_clopper_and_pearsons_interval(count):
    assert Share(count, 20).interval(0.01) == pytest.approx(tuple(stats.binomtest(count, 20).proportion_ci(0.99)))


def test_means_use_students_interval():
    samples = np.random.default_rng(0).lognormal(size=9)
    assert mean(samples).interval() == pytest.approx(tuple(stats.ttest_1samp(samples, 0).confidence_interval()))
    assert geometric_mean(samples).times(3).interval() == pytest.approx(3 * np.exp(mean(np.log(samples)).interval()))


def test_quantiles_use_order_statistics():
    samples = np.random.default_rng(0).normal(size=300)
    assert Quantile(samples, 0.9).interval() == tuple(stats.quantile_test(samples, p=0.9).confidence_interval())


def test_an_exponents_interval_covers_as_stated():
    rng, sizes = np.random.default_rng(0), np.array([1, 4, 16])
    draws = rng.lognormal(0, [[0.2], [0.5], [1]], (2000, 3, 8)) * sizes[:, None] ** -0.5
    ends = np.array([exponent(sizes, [geometric_mean(row) for row in draw]).interval() for draw in draws])
    assert np.mean((ends[:, 0] < -0.5) & (ends[:, 1] > -0.5)) == pytest.approx(0.95, abs=0.02)
