"""Whether the plant stays the same through the record: no drift, and one response in every part."""

import numpy as np
from scipy import linalg

from repro.arrays import Floats, Ints
from repro.arx.regression import Regression
from repro.estimation.least_squares import LeastSquares
from repro.estimation.longer_model import LongerModel, combine
from repro.estimation.misfit import chi_square_tail, whitener
from repro.estimation.sensitivity import sensitivities

DRIFT_LEVEL = 1e-5  # strict, since near a slow pole the statistic has a heavier tail than χ²
DRIFT = "the output drifts with time; fit a linear trend with trend=True (--trend), or remove the drift first"

PARTS = {
    "first half": (0, 1),
    "second half": (2, 3),
    "first quarter": (0,),
    "second quarter": (1,),
    "third quarter": (2,),
    "last quarter": (3,),
}
LAGS_COMPARED = 8  # of each signal
FREQUENCIES = 65
CLEAR_CHANGE = 5.0  # in standard errors of the part's own estimate
BAND_REACH = 3.5  # in standard errors of the longer model: about what its band holds


def drift(model: Regression, solution: LeastSquares, residuals: Floats) -> str:
    """A caveat if adding a linear trend to the model would clearly improve it, and otherwise nothing."""
    if model.trend or not model.intercept:
        return ""
    explained = linalg.solve_triangular(solution.triangle, model.slopes[: model.p], trans="T")
    new_share = max(1 - explained @ explained, np.finfo(float).eps)  # of the ramp, which has unit length
    scores = (residuals @ model.ramp.values) @ whitener(solution.noise)
    p_value = chi_square_tail(float(scores @ scores / new_share), len(scores))
    return DRIFT if p_value < DRIFT_LEVEL else ""


def _compared_columns(model: Regression) -> Ints:
    """The model's first few lags of each signal."""
    channels = model.channels[: model.p]
    return np.concatenate([np.flatnonzero(channels == channel)[:LAGS_COMPARED] for channel in np.unique(channels)])


def _quarter_grams(longer: Regression, residuals: Floats, lags: Ints, channels: Ints) -> Floats:
    """For each quarter of the rows, the Gram matrix of [these regressors, 1, the residuals]."""
    signals = longer.records.signals
    grams = []
    for times in np.array_split(np.flatnonzero(longer.usable), 4):
        start = times[0]
        stop = times[-1] + 1
        regressors = [signals[channel, start - lag : stop - lag] for lag, channel in zip(lags, channels, strict=True)]
        columns = np.vstack([*regressors, np.ones(stop - start), residuals[:, start:stop]])
        columns *= longer.usable[start:stop]
        grams.append(columns @ columns.T)
    return np.array(grams)


def changed_response(model: Regression, longer: Regression, fitted: LongerModel, residuals: Floats) -> str:
    """A caveat if a part of the record has a response that is clearly not the whole's, and is outside its band.

    `fitted` and `residuals` are those of `longer`. In each part they are regressed on the first lags of `model`.
    """
    if fitted.system.inputs == 0:
        return ""
    columns = _compared_columns(model)
    lags = model.lags[columns]
    channels = model.channels[columns]
    p = len(columns)
    omega = np.linspace(0, np.pi, FREQUENCIES)
    phi = sensitivities(fitted.system, lags, channels, omega)
    band = BAND_REACH * np.linalg.norm(fitted.equation_errors(omega), axis=0)
    quarters = _quarter_grams(longer, residuals, lags, channels)

    for name, members in PARTS.items():
        gram = quarters[list(members)].sum(axis=0)
        rows = gram[p, p]
        if rows < 4 * p:
            continue
        # The slight ridge gives a direction that this part does not excite a huge standard error.
        ridge = 1e-12 * np.diag(np.diag(quarters.sum(axis=0))[: p + 1])
        basis = linalg.solve_triangular(linalg.cholesky(gram[: p + 1, : p + 1] + ridge), np.eye(p + 1))
        scores = basis.T @ gram[: p + 1, p + 1 :]
        variances = np.maximum(np.diag(gram)[p + 1 :] - (scores**2).sum(axis=0), 0.0) / (rows - p - 1)
        change = np.abs(combine((basis @ scores)[None, :p], phi)[0])
        unit_error = np.linalg.norm(np.tensordot(basis[:p], phi, (0, 0)), axis=0)
        standard_error = np.sqrt(variances)[:, None] * unit_error[:, None, :]
        if (change > np.maximum(band, CLEAR_CHANGE * standard_error)).any():
            return (
                f"the response in the {name} of the record differs from that of the whole, so the plant changes or "
                "is not linear; fit the parts apart, or record around one operating point"
            )
    return ""
