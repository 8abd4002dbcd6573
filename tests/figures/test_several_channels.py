import pytest

from repro.figures.several_channels import LAW, PLOT
from repro.questions.several_channels import Channels, Growth
from repro.sweeps.intervals import geometric_mean


def growth(mark):
    """From 1 at the first size to the mark, and one more for each later field."""
    minimax, ols = ([geometric_mean([1, 1]), geometric_mean([end, end])] for end in (mark, mark + 1))
    return Growth(minimax, ols, [1, mark + 2])


def test_each_series_has_its_label(drawn_series):
    series, title = drawn_series(PLOT, Channels((1, 2), *map(growth, (10, 20, 32, 40, 50))))
    outputs, inputs, square = "One input, σ = 1", "One output, σ = 1", "As many inputs as outputs"
    expected = {(outputs, LAW): 12, (inputs, LAW): 22, (square, LAW): 34}
    for panel, detail, mark in [
        (outputs, "", 10),
        (inputs, "", 20),
        (square, ", σ = 1", 32),
        (square, ", σ = 1e-4", 40),
        (square, ", σ = 1e4", 50),
    ]:
        expected |= {(panel, f"Algorithm 1{detail}"): mark, (panel, f"least squares{detail}"): mark + 1}
    assert {key: curve.y[1] for key, curve in series.items()} == pytest.approx(expected)
    assert "5.00 in n for Algorithm 1, and 5.04 for least squares" in title
