"""How well a model fits its records, and whether its residuals look like noise."""

from dataclasses import dataclass

import numpy as np

from repro.arrays import Floats
from repro.arx.regression import Regression
from repro.arx.runs import lagged_gram, stretches
from repro.estimation.least_squares import LeastSquares
from repro.estimation.misfit import LEVEL, chi_square_tail, format_p, whitener
from repro.kernels.rollouts import add_convolution, feed_back

EXTRA_LAGS = 20  # how far past the model's own memory the residuals are examined


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Fits are in percent, one an output. `autocorrelation` is (outputs, lags), from lag 1."""

    one_step_fit: Floats
    free_run_fit: Floats
    whiteness: float
    independence: float
    autocorrelation: Floats


def _percent(error: Floats, variation: Floats) -> Floats:
    with np.errstate(all="ignore"):
        ratio = np.einsum("...t,...t", error, error) / variation
    return np.asarray(100 * (1 - np.sqrt(np.where(np.isnan(ratio), np.inf, ratio))))


def percent_fit(error: Floats, y: Floats) -> Floats:
    """100·(1 − ‖error‖/‖y − mean y‖) along the last axis; −inf where the error overflowed."""
    return _percent(error, y.var(axis=-1) * y.shape[-1])


def _free_run(model: Regression, theta: Floats) -> Floats:
    """The model fed its own outputs. It restarts from measurements only with a run or after a missing input."""
    records, n, na = model.records, model.records.outputs, model.orders.na
    taps, y = model.taps(theta), np.empty((1, n, records.signals.shape[1]))
    y[:] = model.constant(theta)[:, None]
    add_convolution(taps[:, :, n:].copy(), 0, records.signals[None, n:], y)
    driven = records.usable(model.lags[model.channels >= n], model.channels[model.channels >= n])
    inside = np.zeros_like(driven)
    for start, stop in records.runs:
        inside[start:stop] = True
    h, starts = taps[1 : na + 1, :, :n].copy(), np.append(model.spans[:, 0], len(driven))
    for start, stop in stretches(driven & inside):
        if (start := starts[np.searchsorted(starts, start)]) < stop:
            piece = np.ascontiguousarray(y[:, :, start - na : stop])  # a view, with one output
            before = piece[:, :, :na].copy()
            piece[0, :, :na] = records.signals[:n, start - na : start]
            feed_back(h, na, piece)
            piece[:, :, :na] = before
            y[:, :, start - na : stop] = piece
    return np.asarray(y[0])


def _p_values(model: Regression, noise: Floats, residuals: Floats) -> tuple[float, float, Floats]:
    """A multivariate Ljung–Box test, a score test for further input lags, and the autocorrelation."""
    records, n, orders = model.records, model.records.outputs, model.orders
    count, lags = len(records.signals), orders.memory + min(EXTRA_LAGS, model.rows // 4)
    gram = lagged_gram(np.concatenate([residuals, records.signals[n:]]), model.spans, lags)
    blocks, W = gram.reshape(lags + 1, count, lags + 1, count), whitener(noise)
    products = blocks[0, :n, 1:, :n].swapaxes(0, 1)
    energy = np.diag(gram)[:n]
    autocorrelation = np.diagonal(products, axis1=1, axis2=2).T / np.where(energy > 0, energy, 1.0)[:, None]
    if np.all(np.sqrt(energy) <= 10 * model.rounding[-n:]):  # an exact fit leaves nothing to test
        return 1.0, 1.0, autocorrelation
    usable = model.usable
    pairs = np.array([np.count_nonzero(usable[k:] & usable[:-k]) for k in range(1, lags + 1)])
    terms = ((W.T @ products @ W) ** 2).sum(axis=(1, 2))[pairs > 0] / pairs[pairs > 0]
    whiteness = chi_square_tail(terms.sum(), n * n * (len(terms) - orders.na))
    if count == n:
        return whiteness, 1.0, autocorrelation
    # Lag 0 is left out unless it was fitted: feedback alone would correlate it with the residual.
    first = min(orders.nk, 1)
    size = (lags + 1 - first) * (count - n)
    values, vectors = np.linalg.eigh(blocks[first:, n:, first:, n:].reshape(size, size))
    seen = values > 1e-10 * values[-1]
    scores = W.T @ blocks[0, :n, first:, n:].reshape(n, size) @ vectors[:, seen] / np.sqrt(values[seen])
    freedom = n * (int(seen.sum()) - orders.nb * (count - n))
    return whiteness, chi_square_tail((scores**2).sum(), freedom), autocorrelation


def diagnose(model: Regression, solution: LeastSquares, residuals: Floats) -> Diagnostics:
    """All diagnostics, on the rows that were fitted."""
    error = _free_run(model, solution.theta)
    error -= model.records.signals[: model.records.outputs]
    np.copyto(error, 0.0, where=~model.usable)
    one_step, free_run = _percent(residuals, model.variation), _percent(error, model.variation)
    return Diagnostics(one_step, free_run, *_p_values(model, solution.noise, residuals))


def residual_lines(diagnostics: Diagnostics, driven: bool) -> list[tuple[str, str]]:
    """The (label, text) lines of a summary that report the residual tests. `driven` says that there is an input."""

    def verdict(p: float, passed: str, failed: str) -> str:
        return f"{passed if p >= LEVEL else failed} ({format_p(p)})"

    whiteness = verdict(diagnostics.whiteness, "residuals pass as white", "residuals are coloured")
    lines = [("Whiteness", whiteness + ", Ljung-Box")]
    if driven:
        lines.append(("Input test", verdict(diagnostics.independence, "no effect left over", "an effect is left over")))
    return lines
