"""Least squares on one's own records."""

from typing import Any

import numpy as np

from repro.arrays import Floats
from repro.arx.diagnostics import EXTRA_LAGS, diagnose
from repro.arx.fitted import FittedFilter
from repro.arx.order_selection import HIGHEST_ORDER, choose_order
from repro.arx.regression import Orders, Regression
from repro.arx.runs import Records, channel_name, paired_runs, split_runs
from repro.estimation import misfit
from repro.estimation.bounds import Uncertainty
from repro.estimation.least_squares import split_noise
from repro.resources import require_memory, serial_blas
from repro.systems.autoregressive import ARSystem
from repro.validation import whole_number

WIDEST_WINDOW = 4096  # channels × lags


def _orders(r: int | None, na: int | None, nb: int | None, nk: int, driven: bool) -> Orders | None:
    if r is not None and (na is not None or nb is not None):
        raise ValueError("give either the order r, or na and nb, not both")
    if r is not None:
        r = whole_number(r, "the order r", 1)
        return Orders(r, r if driven else 0, nk)
    if na is None and nb is None:
        return None
    if na is None or (nb is None and driven):
        raise ValueError("give both na and nb, or r for the two, or neither to choose the order by BIC")
    if nb and not driven:
        raise ValueError(f"nb = {nb} asks for input lags, but there is no input")
    return Orders(whole_number(na, "na", 0 if driven else 1), whole_number(nb, "nb", 1) if driven else 0, nk)


def _names(value: Any, count: int, symbol: str) -> tuple[str, ...]:
    runs = split_runs(value)[0]
    labels = [tuple(map(str, run.columns)) for run in runs if hasattr(run, "columns")]
    if len({*labels}) > 1 and count > 1:
        raise ValueError(f"the data frames in {symbol} must have the same columns in the same order")
    if labels:
        return labels[0]
    if getattr(runs[0], "name", None) is not None:
        return (str(runs[0].name),)
    return (symbol,) if count == 1 else tuple(f"{symbol}{i + 1}" for i in range(count))


def _system(model: Regression, theta: Floats, noise: Floats, scalar: bool) -> ARSystem:
    """The solution in the user's units."""
    records, n, orders = model.records, model.records.outputs, model.orders
    scale, p = records.scale, model.p
    taps = model.taps(theta) * scale[:n, None] / scale
    g, h = taps[1 : orders.nk + orders.nb if orders.nb else 1, :, n:], taps[1 : orders.na + 1, :, :n]
    offset = scale[:n] * (model.levels[p:] - model.levels[:p] @ theta) if model.intercept else 0.0
    sigma, correlation = split_noise(noise)
    return ARSystem(
        *((g.ravel(), h.ravel()) if scalar else (g, h)),
        sigma * scale[:n],
        direct=taps[0, :, n:] if orders.nb else 0.0,
        offset=offset,
        correlation=correlation,
    )


def _weak_inputs(model: Regression) -> list[str]:
    n, count, notes = model.records.outputs, len(model.records.signals), []
    for c in range(n, count):
        values = np.linalg.svd(model.triangle[:, model.channels == c], compute_uv=False)
        if (strong := int((values > 1e-3 * values[0]).sum())) < len(values):
            notes.append(
                f"{channel_name(c, n, count)} excites only {strong} of its {len(values)} taps well (to 0.1% of "
                "the strongest), so single coefficients mean little"
            )
    return notes


def fit(
    x: Any,
    y: Any,
    r: int | None = None,
    *,
    na: int | None = None,
    nb: int | None = None,
    nk: int = 1,
    intercept: bool = True,
) -> FittedFilter:
    """Fit y[t] = Σ_{k=1..na} h·y[t−k] + Σ_{k=nk..nk+nb−1} g·x[t−k] + offset by least squares.

    x and y are (T,) or (channels, T), or pandas objects with time down the rows; a list of those
    is a list of separate runs. x may be None. NaN marks a missing value, and rows that touch one
    are left out. `r` sets na = nb = r; with no order given, BIC chooses r.
    """
    inputs, outputs, scalar = paired_runs(x, y)
    n, m, nk = len(outputs[0]), len(inputs[0]), whole_number(nk, "nk", 0)
    orders, intercept = _orders(r, na, nb, nk, m > 0), bool(intercept)
    scores: tuple[float, ...] = ()
    highest = max(min(HIGHEST_ORDER, 512 // (n + m)), 1)
    gap = (orders or Orders(highest, highest if m else 0, nk)).memory + EXTRA_LAGS
    if (gap + 1) * (n + m) > WIDEST_WINDOW:
        raise ValueError(
            f"{n + m} channels with lags up to {gap - EXTRA_LAGS} are too many: the limit is "
            f"channels × (longest lag + {EXTRA_LAGS + 1}) ≤ {WIDEST_WINDOW}. Separate runs go in a list"
        )
    samples = sum(run.shape[1] + gap for run in outputs)
    require_memory(40.0 * samples * (n + m), f"fitting {samples:,} rows", "fit a part of them")
    with serial_blas():
        records = Records.of(inputs, outputs, gap)
        if orders is None:
            r, scores = choose_order(records, nk, intercept, highest)
            orders = Orders(r, r if m else 0, nk)
        model = Regression(records, orders, intercept)
        dropped = sum(max(run.shape[1] - orders.memory, 0) for run in outputs) - model.rows
        if model.rows < model.p + intercept:
            raise ValueError(
                f"too few rows: {model.rows} are usable ({dropped} touch a missing value, and each run's "
                f"first {orders.memory} are history) for {model.p + intercept} coefficients; lower the order"
                + (". The rows of a 2-D array are channels; separate runs go in a list" if n > 1 else "")
            )
        solution, residuals = model.solve()
        diagnostics, notes = diagnose(model, solution, residuals), _weak_inputs(model)
    if scores and len(scores) == orders.na:
        notes.append("BIC chose the highest order that it could try; a longer model may fit better")
    system = _system(model, solution.theta, solution.noise, scalar)
    if scores and system.pole_radius >= 1:
        notes.append("BIC judges one-step prediction alone; if the plant is stable, try a lower order")
    if short := sum(run.shape[1] <= orders.memory for run in outputs):
        notes.append(f"{short} of the runs are no longer than the longest lag and gave no rows")
    lags, channels = model.lags[: model.p], model.channels[: model.p]
    uncertainty = Uncertainty(
        np.ascontiguousarray(solution.triangle * records.scale[channels]),
        lags,
        channels,
        shift=np.zeros((model.p, n)),
        rows=solution.rows,
        caveats=misfit.caveats(diagnostics.whiteness, diagnostics.independence),
    )
    return FittedFilter(
        system,
        uncertainty,
        diagnostics,
        na=orders.na,
        nb=orders.nb,
        nk=orders.nk,
        intercept=intercept,
        runs=len(outputs),
        rows=model.rows,
        dropped=dropped,
        bic=scores,
        input_names=_names(x, m, "x") if m else (),
        output_names=_names(y, n, "y"),
        notes=tuple(notes),
    )
