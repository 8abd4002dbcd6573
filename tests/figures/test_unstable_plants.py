from repro.figures.unstable_plants import PLOT
from repro.questions.unstable_plants import Curves, Methods, Unstable


def curves(mark):
    return Curves([mark] * 5, [mark + 1] * 5, [[mark + 2 + pole] * 7 for pole in range(5)])


def test_each_series_has_its_label(drawn_series):
    series, _ = drawn_series(PLOT, Unstable(Methods(curves(10), curves(20)), Methods(curves(30), curves(40))))
    poles = ("0.9", "0.99", "1.0", "1.01")
    assert {key: (curve.x[0], curve.y[0]) for key, curve in series.items()} == {
        ("The coefficients, σ = 1", "Algorithm 1"): (0.9, 10),
        ("The coefficients, σ = 1", "least squares"): (0.9, 20),
        ("The pole, σ = 1", "Algorithm 1"): (0.9, 11),
        ("The pole, σ = 1", "least squares"): (0.9, 21),
        ("The coefficients, pole at 1", "Algorithm 1"): (1e-4, 30),
        ("The coefficients, pole at 1", "least squares"): (1e-4, 40),
        **{("Under a constant input, σ = 1", f"Algorithm 1, pole {p}"): (10, y) for y, p in enumerate(poles, 12)},
    }
