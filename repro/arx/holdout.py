"""Scoring a model's orders on rows that it was not fitted to."""

from dataclasses import dataclass

import numpy as np

from repro.arrays import Floats, Ints
from repro.arx.diagnostics import percent_fit
from repro.arx.fitted import FittedFilter
from repro.arx.fitting import fit
from repro.arx.runs import paired_runs, stretches

HELD_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The fits are over the held-out rows of all runs. The curves, (outputs, rows), are those of the last run."""

    one_step_fit: Floats
    free_run_fit: Floats
    rows: Ints
    measured: Floats
    one_step: Floats
    free_run: Floats


def _curves(model: FittedFilter, x: Floats, y: Floats) -> Floats:
    """(measured, one step, free run) after the first `memory` rows. The free run restarts after a gap."""
    free, memory = np.full(y.shape, np.nan), model.memory
    for start, stop in stretches(~np.isnan(x).any(axis=0) & ~np.isnan(y).any(axis=0)):
        if stop - start > memory:
            head = y[:, start : start + memory] if memory else None
            free[:, start + memory : stop] = model.system.free_run(x[:, start:stop], head)[:, memory:]
    return np.array([y, model.predict(x if len(x) else None, y), free])[:, :, memory:]


def hold_out(model: FittedFilter, x: object, y: object) -> HeldOut:
    """Refit the model's orders on the first 70% of each run, and predict the rest."""
    inputs, outputs, _ = paired_runs(x, y)
    cuts = [round((1 - HELD_SHARE) * run.shape[1]) for run in outputs]
    first = [[run[:, :cut] for run, cut in zip(runs, cuts, strict=True)] for runs in (inputs, outputs)]
    refit = fit(
        first[0] if model.nb else None,
        first[1],
        na=model.na,
        nb=model.nb,
        nk=model.nk,
        intercept=model.intercept,
    )
    tails = [
        (u[:, cut - model.memory :], v[:, cut - model.memory :], cut)
        for u, v, cut in zip(inputs, outputs, cuts, strict=True)
        if model.memory <= cut < v.shape[1]
    ]
    curves = [_curves(refit, u, v) for u, v, _ in tails]
    joined = np.concatenate(curves, axis=2)
    measured, one_step, free_run = joined[:, :, ~np.isnan(joined[:2]).any(axis=(0, 1))]
    if measured.shape[1] < 2:
        raise ValueError("too few complete rows are left to hold out")
    rows = tails[-1][2] + 1 + np.arange(curves[-1].shape[2])
    return HeldOut(
        percent_fit(one_step - measured, measured),
        percent_fit(free_run - measured, measured),
        rows,
        *curves[-1],
    )
