import numpy as np
import pytest

from repro.claims import stability as claim


def test_one_positive_tap_meets_the_bound():
    assert claim.unrolled_bound(0.75) == 4
    assert claim.norms(np.array([0.75])) == pytest.approx((0.75, 4))


def test_the_search_keeps_to_the_assumption_and_nears_the_bound():
    worst = claim.nearest_to_bound(np.random.default_rng(0), 3)
    assert worst.gain < 1
    assert worst.unrolled == pytest.approx(1 / (1 - worst.gain), rel=0.01)


def test_the_prose_names_each_number():
    text = claim.evidence(claim.Stability(claim.Norms(0.5, 1.5), claim.Norms(7.7, 8.88), 0.333))
    for words in ("reached 0.7500", "‖H*‖∞ = 7.7", "modulus 0.333", "‖H*_unr‖∞ = 8.88"):
        assert words in text
