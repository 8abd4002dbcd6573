from repro.figures.fewer_rollouts import PLOT
from repro.questions.fewer_rollouts import Comparison, Inputs, Rollouts
from repro.sweeps.intervals import Mean


def marks(value, count):
    return [Mean(value, 0.1, 9)] * count


def test_each_series_has_its_label(drawn_series):
    by_order = Comparison(Inputs(marks(3, 2), marks(4, 2)), marks(5, 1) + marks(15, 1), marks(6, 1) + marks(16, 1))
    by_noise = Comparison(Inputs(marks(7, 5), marks(8, 5)), marks(9, 5), marks(10, 5))
    series, title = drawn_series(PLOT, Rollouts((4, 8), Inputs(marks(1, 6), marks(2, 6)), by_order, by_noise))
    minimax = "Algorithm 1, the paper's design"
    ols = "least squares, the paper's design"
    white = "least squares, one rollout of white noise"
    multisine = "least squares, one rollout of a multisine"
    assert {(label, curve.x[0]): curve.y[0] for (_, label), curve in series.items()} == {
        ("least squares, white noise", 1): 1,
        ("least squares, multisine", 1): 2,
        (minimax, 836): 15,
        (ols, 836): 16,
        (white, 4): 3,
        (multisine, 4): 4,
        (minimax, 4): 5,
        (ols, 4): 6,
        (white, 1e-4): 7,
        (multisine, 1e-4): 8,
        (minimax, 1e-4): 9,
        (ols, 1e-4): 10,
    }
    assert "0.20 to 0.89 times" in title
