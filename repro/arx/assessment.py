"""What the records say about a fitted model: its diagnostics, and the law of its error."""

from typing import NamedTuple

import numpy as np

from repro.arrays import Floats
from repro.arx.diagnostics import Diagnostics, diagnose
from repro.arx.regression import Regression
from repro.estimation import misfit
from repro.estimation.bounds import Uncertainty
from repro.estimation.least_squares import LeastSquares


class Assessment(NamedTuple):
    """What `fit` keeps beside the coefficients."""

    diagnostics: Diagnostics
    uncertainty: Uncertainty
    notes: tuple[str, ...]


def assess(
    model: Regression, solution: LeastSquares, residuals: Floats, *, memory: int | None, orders_given: bool
) -> Assessment:
    """Judge the solution of `model`. `memory` is the user's own, unchecked."""
    diagnostics = diagnose(model, solution, residuals)
    lags = model.lags[: model.p]
    channels = model.channels[: model.p]
    uncertainty = Uncertainty(
        np.ascontiguousarray(solution.triangle * model.records.scale[channels]),
        lags,
        channels,
        shift=np.zeros_like(solution.theta),
        rows=solution.rows,
        caveats=misfit.caveats(diagnostics.whiteness, diagnostics.independence),
    )
    return Assessment(diagnostics, uncertainty, ())
