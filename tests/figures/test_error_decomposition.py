import numpy as np

from repro import PredictionError
from repro.claims.error_decomposition import Losses, WorstLoss
from repro.claims.sufficient_length import Lengths, Tails
from repro.figures.error_decomposition import PLOT


def test_each_series_has_its_label(drawn_series):
    example = [
        WorstLoss(T, np.array([T, 1.0]), ratio * T, PredictionError(0, 1)) for T, ratio in ((64, 0.5), (128, 0.75))
    ]
    pairs = {1.0: ((0, 0), (7, 3), (11, 5)), 10.0: ((13, 6), (17, 9))}
    tails = Tails({gain: [Lengths(*pair, None, None) for pair in own] for gain, own in pairs.items()}, None)
    series, title = drawn_series(PLOT, Losses(example, [], None), tails)
    assert {label: (curve.x, curve.y) for (_, label), curve in series.items()} == {
        "worst input": ([64, 128], [0.5, 0.75]),
        "the bound": ([64, 128], [1, 1]),
        "": ([0, 1], [64, 1]),
        "gain 1": ([3, 5], [7, 11]),
        "gain 10": ([6, 9], [13, 17]),
        "R(ε) = taps needed": ([3, 9], [3, 9]),
    }
    assert "75.0%" in title
