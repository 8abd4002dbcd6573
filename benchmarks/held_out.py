"""Held-out fit on the measured records, beside SIPPY's ARX. Needs REPRO_DATA_DIR and the `bench` extra."""

import os
from pathlib import Path

import numpy as np
from measuring import row
from sippy_unipi import system_identification

import repro
from repro.arrays import Floats
from repro.arx.diagnostics import percent_fit
from repro.arx.holdout import HELD_SHARE
from repro.tables import read_table

# The file, its input columns and its output column, from 0.
RECORDS = [
    ("dryer.dat", [0], 1),
    ("gas-furnace.csv", [0], 1),
    ("ballbeam.dat", [0], 1),
    ("CD_player_arm.dat", [0, 1], 2),
    ("CD_player_arm.dat", [0, 1], 3),
    ("tclab/validation_experiment_env_2_sin_5_50_run_1.csv", [3], 1),
]


def sippy_model(x: Floats, y: Floats, r: int) -> repro.ARSystem:
    """SIPPY's ARX has no intercept, so it gets the data less their means."""
    orders = [r, [r] * len(x), [0] * len(x)]
    centred = y - y.mean(), x - x.mean(axis=1, keepdims=True)
    model = system_identification(*centred, "ARX", ARX_orders=[[value] for value in orders], tsample=1.0)
    g, h = np.array(model.NUMERATOR[0])[:, :r].T, -np.array(model.DENOMINATOR[0][0])[1:]
    offset = y.mean() * (1 - h.sum()) - g.sum(axis=0) @ x.mean(axis=1)
    return repro.ARSystem(g[:, None, :], h[:, None, None], offset=offset)


def scores(system: repro.ARSystem, x: Floats, y: Floats, r: int) -> list[str]:
    """One-step and free-run fit of all but the first r rows."""
    curves = system.predict(x, y), system.free_run(x, y[:, :r])
    fits = [percent_fit((curve - y)[0, r:], y[0, r:]) for curve in curves]
    return [f"{fit:.1f}" if fit > -1000 else "diverges" for fit in fits]


if __name__ == "__main__":
    if "REPRO_DATA_DIR" not in os.environ:
        raise SystemExit("set REPRO_DATA_DIR to the folder of measured records")
    row("Record", "r", "One step", "SIPPY", "Free run", "SIPPY")
    row(*["---"] * 6)
    for name, inputs, output in RECORDS:
        table = read_table(Path(os.environ["REPRO_DATA_DIR"]) / name)
        x, y = np.array([table.values(i) for i in inputs]), table.values(output)[None]
        cut = round((1 - HELD_SHARE) * y.shape[1])
        ours = repro.fit(x[:, :cut], y[:, :cut])
        r, theirs = ours.na, sippy_model(x[:, :cut], y[0, :cut], ours.na)
        found = [scores(system, x[:, cut - r :], y[:, cut - r :], r) for system in (ours.system, theirs)]
        row(f"{Path(name).stem}, {table.names[output]}", str(r), *np.ravel(found, "F"))
