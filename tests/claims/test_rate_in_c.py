import math

import numpy as np
import pytest
from marked_runner import MarkedRunner
from numpy.testing import assert_allclose
from theorem_markers import curves, families, needing

from repro.claims import rate_in_c as claim
from repro.claims.claim import Verdict
from repro.studies.worst_plant import WorstPlants


def test_the_midrange_of_two_normals_is_their_mean():
    assert claim.midrange_quantile(2) == pytest.approx(1.6448536 / math.sqrt(2), rel=1e-3)


def test_the_midrange_against_direct_draws():
    normals = np.random.default_rng(0).standard_normal((100_000, 14))
    midranges = (normals.max(axis=1) + normals.min(axis=1)) / 2
    assert np.mean(np.abs(midranges) > claim.midrange_quantile(26)) == pytest.approx(0.1, abs=0.005)


def test_the_logistic_law_by_hand():
    """With e⁸ normals the scale is 1/8, and 90% of a logistic law lies within ln 19 scales."""
    assert claim.logistic_quantile(np.array(2 * (math.exp(8) - 1))) == pytest.approx(math.log(19) / 8)


def marked(reduced):
    return claim.Measurements(
        curves=[curves(1.0, 3.0)],
        family=families().c,
        reduced=reduced,
        quantiles=claim.logistic_quantile(claim.FAR),
        worst=needing(0.25, 9),
    )


def test_the_constants_needed_by_hand():
    data = marked([])
    log = math.log(16 * 26**2 / 0.1)
    assert data.needed_as_printed[0] == pytest.approx(data.quantiles[0] * math.sqrt(26) / log**1.5)
    assert data.needed_by_proof()[0] == pytest.approx(data.quantiles[0] / log**2)


@pytest.mark.parametrize(("beyond", "as_expected"), [(100, True), (200, False), (30, False)])
def test_a_tenth_of_the_runs_must_pass_the_reduced_models_quantile(beyond, as_expected):
    shares = np.where(np.arange(1000) < beyond, 1.01, 0.99)
    data = marked([shares * claim.midrange_quantile(c) for c in claim.REDUCED_SIZES])
    assert Verdict.of(claim.CLAIM, data).as_expected == as_expected


def test_the_prose_names_each_number():
    data = marked([])
    assert "0.00 for Algorithm 1, and -0.50 for least squares" in claim.evidence(data)
    assert "C₁ = 0.2500" in claim.worst_case(data)
    assert "share 0.000 [0.000, 0.012] of runs at c = 208, and with 1/√c put back in a share 1.00" in claim.worst_case(
        data
    )


def test_the_reduced_runs_are_scaled_by_the_root_of_ell_times_t(monkeypatch):
    monkeypatch.setattr(claim, "worst_plants", lambda run: WorstPlants(eps1="first", eps2="second"))
    data = claim.measure(MarkedRunner())
    assert_allclose([errors[0] for errors in data.reduced], np.sqrt(claim.REDUCED_SIZES))
    assert [each.signal_to_noise for each in data.curves] == [1e-4, 1, 1e4]
    assert data.worst == "first"
