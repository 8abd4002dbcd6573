"""The four figures on Theorem 3.1, drawn from marker data."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose
from theorem_markers import ORDERS, UNROLLED_NORMS, curves, exactly, families, needing, theorem

from repro.claims import optimality, rate_in_c
from repro.figures.cost import PLOT as COST
from repro.figures.main_theorem import PLOT as MAIN_THEOREM
from repro.figures.optimality import PLOT as OPTIMALITY
from repro.figures.rate_in_c import PLOT as RATE_IN_C
from repro.questions import cost
from repro.studies.families import ELLS, SCALES
from repro.studies.guarantee import Constants
from repro.sweeps.intervals import Quantile


def assert_drawn(series, expected):
    """`expected` gives the x and y of each label in each panel."""
    assert series.keys() == {(panel, label) for panel, labels in expected.items() for label in labels}
    for panel, labels in expected.items():
        for label, (x, y) in labels.items():
            drawn = series[panel, label]
            if all(isinstance(place, str) for place in x):
                assert drawn.x == list(x)
            else:
                assert_allclose(drawn.x, x)
            assert_allclose(drawn.y, y, err_msg=f"{panel}, {label}")


def test_main_theorem(drawn_series):
    data = replace(theorem(), held_out={"safe": needing(1, 1), "unsafe": needing(6, 1)})
    series, title = drawn_series(MAIN_THEOREM, data)
    ells = np.array(ELLS)
    orders = np.array(ORDERS)
    rate = np.log(ells * 52**2 / 0.1) ** 2 / np.sqrt(52 * ells)
    expected = {
        "As printed: no σ": {"": (SCALES, 7 * np.array(SCALES))},
        "Corrected: nine decades of ℓ": {
            "typical ε₁": (ells, 3 / ells**0.5),
            "typical ε₂": (ells, 0.2 / ells**0.51),
            "bound on ε₁": (ells, 5 * rate * (1 + 8 * np.pi / 26)),
            "bound on ε₂": (ells, 10 * rate / np.sqrt(26)),
        },
        "Corrected: held-out plants": {"": (["safe", "unsafe"], [0, 1]), "δ": ([], 0.1)},
        "ε₁ and r, at a fixed ℓT": {"corrected": (orders, 11), "ε₁ smaller by r^¼": (orders, 11 * orders**0.25)},
        "ε₂ and r, at a fixed ℓT": {
            "corrected": (orders[1:], 22),
            "ε₂ smaller by r^¼": (orders[1:], 22 * orders[1:] ** 0.25),
        },
        "ε₁ and a sharpening resonance": {
            "corrected": (UNROLLED_NORMS, 51),
            "no ‖H*_unr‖∞": (UNROLLED_NORMS, 51 * np.array(UNROLLED_NORMS)),
        },
    }
    assert_drawn(series, expected)
    assert "C₁ = 5.0000 and C₂ = 10.0000" in title


def test_rate_in_c(drawn_series):
    far = rate_in_c.FAR
    quantiles = 2.0 + np.arange(len(far))
    data = rate_in_c.Measurements([curves(1.0, 4.0), curves(100.0, 6.0)], families().c, [], quantiles, needing(1, 1))
    series, title = drawn_series(RATE_IN_C, data)
    logs = np.log(160 * far**2)
    expected = {
        "Simulated, r = 2": {
            "Algorithm 1, g*/σ = 1": ([26, 104], [4, 4]),
            "least squares, g*/σ = 1": ([26, 104], [4, 2]),
            "Algorithm 1, g*/σ = 100": ([26, 104], [6, 6]),
            "least squares, g*/σ = 100": ([26, 104], [6, 3]),
            "1/√c alone, with no logarithm": ([26, 104], [1, 0.5]),
        },
        "Reduced model, from its exact law": {
            "midrange of c/2 + 1 normals": (far, quantiles),
            "its 1/√(ln c) law": (far, rate_in_c.logistic_quantile(far)),
            "the stated 1/√c": ([26, 260], [2, 2 / np.sqrt(10)]),
        },
        "Reduced model": {
            "as printed": (far, quantiles * np.sqrt(far) / logs**1.5),
            "with the proof's rate": (far, quantiles / logs**2),
        },
    }
    assert_drawn(series, expected)
    assert "0.00 in c for Algorithm 1, and -0.50 for least squares" in title


def test_optimality(drawn_series):
    def gaps(sizes, eps1, eps2):
        return optimality.Gaps(sizes, [np.full(2, eps1)] * 2, [np.full(2, eps2)] * 2, [99.0] * 2)

    in_c = curves(1.0, 5.0)
    data = optimality.Measurements(gaps([1, 9], 11, 12), gaps([2, 8], 21, 22), gaps([4, 8], 31, 32), in_c, [], [])
    series, _ = drawn_series(OPTIMALITY, data)
    minimax = np.array([gap.value for gap in optimality.gaps_in_c(in_c, in_c.minimax)])
    expected = {
        "More rollouts (r = 2, c = 26)": {
            "Algorithm 1, ε₁": ([1, 9], 11),
            "Algorithm 1, ε₂": ([1, 9], 12),
            "the lower bound": ([1, 9], 1),
        },
        "Longer filters (T = 26r)": {
            "Algorithm 1, ε₁ on a delay": ([2, 8], 21),
            "Algorithm 1, ε₂ on pure noise": ([4, 8], 32),
            "the lower bound": ([2, 8], 1),
        },
        "Longer rollouts (r = 2, T = 2c)": {
            "Algorithm 1, ε₁": ([26, 104], minimax),
            "least squares, ε₁": ([26, 104], minimax / [1, 2]),
            "the lower bound": ([26, 104], 1),
        },
    }
    assert_drawn(series, expected)


def test_cost(drawn_series):
    def flat(value):
        return [Quantile(np.full(4, value), 0.9)] * len(cost.ELLS)

    sizes = [cost.Size(rollouts, np.full(4, 1 / rollouts)) for rollouts in (8000, 600, 20, 5)]
    inflation = cost.Inflation(minimax=[exactly(30)] * 3, ols=[exactly(40)] * 3)
    series, title = drawn_series(
        COST, cost.Measurements(Constants(1, 1), flat(10), flat(20), cost.Sizes(*sizes), inflation)
    )
    names = ["theorem, C₁ = 1", "theorem, fitted C₁", "Algorithm 1", "least squares"]
    expected = {
        "Rollouts for ε₁ ≤ 0.025 in 90% of runs": {"": (names, [8000, 600, 20, 5])},
        "Fresh runs of those very sizes": {"": (names, 1 / np.array([8000, 600, 20, 5])), "the target": ([], 0.025)},
        "No floor on ℓ shows (r = 8)": {"Algorithm 1": (cost.ELLS, 10), "least squares": (cost.ELLS, 20)},
        "A burn-in of 2 steps, with a pole at 0.95": {
            "Algorithm 1": (cost.SIGMAS, 30),
            "least squares": (cost.SIGMAS, 40),
        },
    }
    assert_drawn(series, expected)
    assert "30 times the rollouts needed" in title
