import math

import numpy as np
import pytest

from repro.claims import chi_square_tail, gram_concentration, martingale_terms, sample_covariance, vector_azuma
from repro.figures.concentration import PLOT


def test_each_series_has_its_label(drawn_series):
    series, _ = drawn_series(
        PLOT,
        sample_covariance.Deviations({(1, 16): np.full(9, 1.5)}, np.full(5, 0.1), np.full(5, 0.2), None),
        gram_concentration.Grams({"(64), ε = 1/8": np.full(9, 0.5)}, 0, 0, None),
        chi_square_tail.Tails(np.outer(np.arange(11, 17), np.ones(120))),
        [vector_azuma.Walk(4, np.array([5.0]), np.array([0.3]))],
        martingale_terms.NoiseTerms(
            np.full((5, 9), 5 * martingale_terms.ZERO_INPUT_THRESHOLD),
            np.full((5, 9), 6 * martingale_terms.SINUSOID_THRESHOLD),
            None,
        ),
    )
    dimensions = ("1", "2", "10", "100", "10,000", "1,000,000")
    assert {(panel[6:9], label): curve.y[0] for (panel, label), curve in series.items()} == pytest.approx(
        {
            ("5.1", "as printed, with Σ^½"): 0.1,
            ("5.1", "corrected, with Σ"): 0.2,
            ("5.1", ""): 2,
            ("5.1", "proved: 2√3"): math.sqrt(12),
            ("5.2", ""): 4,
            ("5.2", "the lemma, with C₂ = 7"): 1,
            **{("5.3", f"d = {d}"): mark for mark, d in enumerate(dimensions, 11)},
            ("5.3", "the bound"): 1,
            ("5.4", "n = 4"): 0.3,
            ("5.4", "bound, n = 4"): 2 / math.e,
            ("5.5", "(71), zero input"): 5,
            ("5.5", "(72), sinusoid"): 6,
            ("5.5", "threshold as printed"): 1,
            ("5.5", "corrected: times σ"): 1e-4,
        }
    )
    assert series["Lemma 5.4, worst martingale found", "n = 4"].x == [2.5]
