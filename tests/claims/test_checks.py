"""How a measurement is held against a bound, and how checks make a verdict."""

import numpy as np
import pytest

from repro.claims.checks import at_least, at_most, near, within
from repro.sweeps.intervals import Share


def outcome(check):
    return {(True, False): "holds", (False, True): "fails", (False, False): "open"}[check.passed, check.refuted]


@pytest.mark.parametrize(
    ("failures", "trials", "expected"),
    [(0, 200, "holds"), (0, 12, "open"), (7, 12, "open"), (8, 100, "open"), (12, 100, "open"), (40, 100, "fails")],
)
def test_a_probability_holds_only_with_its_whole_interval(failures, trials, expected):
    assert outcome(at_most("printed", "", Share(failures, trials), 0.1)) == expected
    assert outcome(at_least("printed", "", Share(trials - failures, trials), 0.9)) == expected
    assert outcome(within("printed", "", Share(failures, trials), 0, 0.1)) == expected


def test_an_equality_stands_until_it_is_refuted():
    assert outcome(near("printed", "", Share(12, 100), 0.1)) == "holds"
    assert outcome(near("printed", "", Share(40, 100), 0.1)) == "fails"
    assert outcome(near("printed", "", 1.2, 1, tolerance=0.1)) == "fails"
    assert outcome(near("printed", "", 0.95, 1, tolerance=0.1)) == "holds"


def test_the_worst_of_several_values_is_reported():
    assert at_least("printed", "", [3.0, 0.5, 2.0], 1).measured == 0.5
    assert at_most("printed", "", [3.0, 0.5, 2.0], 4).measured == 3
    assert within("printed", "", [3.0, 0.5, 2.0], 1, 3.2).measured == 0.5


def test_values_of_one_check_share_its_error_rate():
    alone = at_most("printed", "", Share(0, 100), 1)
    among_ten = at_most("printed", "", [Share(0, 100)] * 10, 1)
    assert alone.interval[1] == pytest.approx(1 - (1e-4 / 2) ** (1 / 100))
    assert among_ten.interval[1] == pytest.approx(1 - (1e-5 / 2) ** (1 / 100))


@pytest.mark.parametrize("check", [at_most, at_least, near])
def test_a_value_that_is_no_number_fails(check):
    assert outcome(check("printed", "", [0.0, np.nan], 0)) == "fails"
