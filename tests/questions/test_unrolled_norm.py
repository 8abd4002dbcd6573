import math

import numpy as np
import pytest

from repro import ARSystem, hinf_norm
from repro.figures.unrolled_norm import PLOT
from repro.questions import unrolled_norm as question
from repro.sweeps.intervals import Mean
from repro.sweeps.runner import Runner


def curves(first):
    """Powers of the norm, with exponents first, first + 0.1, first + 0.2 and first + 0.3."""
    powers = first + 0.1 * np.arange(4)
    return question.Curves(*([Mean(k * math.log(norm), 0.01, 9, log=True) for norm in question.NORMS] for k in powers))


def exponents(value):
    return [Mean(value, 0.01, 9)] * len(question.GAINS)


FAMILIES = [question.Family(curves(first), curves(first + 0.5)) for first in (1, 2, 3)]
DATA = question.Measurements(*FAMILIES, exponents(4), exponents(5), exponents(6))


@pytest.mark.parametrize("make", [question.real_pole, question.missed_resonance])
@pytest.mark.parametrize("norm", question.NORMS)
def test_plants_have_the_stated_norm_and_noise(make, norm):
    plant = make(norm, 0.3)
    assert hinf_norm(1, np.r_[1, -plant.h]) == pytest.approx(norm)
    assert plant.sigma == 0.3
    assert hinf_norm(plant.h) < 1


def test_the_response_error_at_a_value_worked_out_by_hand():
    """At ω = 0, 2/(1 − 0.75) − 1/(1 − 0.5) = 6."""
    assert question.response_error(ARSystem([2.0], [0.75]), ARSystem([1.0], [0.5])) == pytest.approx(6)
    assert question.response_error(ARSystem([2.0], [1.0]), ARSystem([1.0], [0.5])) == math.inf


@pytest.mark.parametrize(("sigma", "white", "expected"), [(1e-4, False, 1.0), (1e-4, True, 0.5), (1.0, False, 0.5)])
def test_the_full_factor_needs_the_design_and_low_noise(sigma, white, expected):
    plants = [question.missed_resonance(norm, sigma) for norm in question.DECADE]
    assert question.limit_exponent(Runner(), plants, white).value == pytest.approx(expected, abs=0.07)


def test_each_curve_of_a_family_is_the_right_measurement():
    family = question.measure_family(Runner(effort="quick"), [question.missed_resonance(100, 0.01)] * 7)

    def level(curve):
        return np.exp(np.mean(np.log([point.value for point in curve[4:]])))

    for errors in (family.eps1, family.response):
        assert level(errors.ols) == pytest.approx(level(errors.limit), rel=0.4)
        assert level(errors.minimax) > level(errors.ols)
        assert level(errors.white_limit) < 0.7 * level(errors.limit)
    assert level(family.response.limit) == pytest.approx(100 * level(family.eps1.limit), rel=0.25)


def test_the_prose_reads_the_right_numbers():
    text = question.answer(DATA)
    for phrase in (
        "has exponent 3.2, and Algorithm 1 has 3.0",
        "the two are 2.2 and 2.0",
        "4.0 with a real pole",
        "6.0 for the resonance under white",
        "1.7 for the real pole and 2.7 for the resonance",
    ):
        assert phrase in text


def test_the_figure_labels_each_curve(drawn_series):
    series, _ = drawn_series(PLOT, DATA)
    labels = ("Algorithm 1", "least squares", "Cramér–Rao, the paper's design", "Cramér–Rao, white noise")
    for panel, first in (
        ("Real pole, σ = 1", 1),
        ("Response error: real pole, σ = 1", 1.5),
        ("Missed resonance, σ = 1", 2),
        ("Response error: missed resonance, σ = 1", 2.5),
        ("Missed resonance, σ = 0.01", 3),
    ):
        assert [math.log10(series[panel, label].y[2]) for label in labels] == pytest.approx(first + 0.1 * np.arange(4))
    labels = ("real pole, the paper's design", "resonance, the paper's design", "resonance, white noise")
    assert [series["Growth of ε₁'s limit, norm 100 to 1000", label].y[0] for label in labels] == [4, 5, 6]
