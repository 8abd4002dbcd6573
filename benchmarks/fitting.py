"""The speed and memory of `repro.fit`. Run `python benchmarks/fitting.py` with the `bench` extra installed."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from measuring import duration, header, require_same, row, side_by_side
from numpy.lib.stride_tricks import sliding_window_view
from sippy_unipi import system_identification
from statsmodels.tsa.ardl import ARDL

import repro
from repro.arrays import Floats

ROWS, R = 400_000, 32


def record(rows: int) -> tuple[Floats, Floats]:
    x = np.random.default_rng(0).standard_normal(rows)
    return x, repro.ARSystem([1, 0.5], [0.5, -0.2]).simulate(x, rng=1)


def ours(x: Floats, y: Floats) -> Floats:
    fit = repro.fit(x, y, R, intercept=False)  # SIPPY's ARX has none
    return np.r_[fit.h, fit.g]


def explicit(x: Floats, y: Floats) -> Floats:
    M = np.hstack([sliding_window_view(signal[:-1], R)[:, ::-1] for signal in (y, x)])
    return np.linalg.lstsq(M, y[R:])[0]


def statsmodels(x: Floats, y: Floats) -> Floats:
    return ARDL(y, R, x[:, None], R, trend="n", causal=True).fit().params


def sippy(x: Floats, y: Floats) -> Floats:
    model = system_identification(y, x, "ARX", ARX_orders=[R, R, 0], tsample=1.0)
    return np.r_[-np.ravel(model.DENOMINATOR)[1:], np.ravel(model.NUMERATOR)]


def extra_megabytes(work: Callable[[], object]) -> float:
    """The peak of what NumPy allocates. LAPACK's own workspace is not seen, which flatters the peers."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    data = record(ROWS)
    fit = partial(ours, *data)
    fit()
    header("statsmodels", "sippy_unipi")
    for name, peer in (
        ("`lstsq` on the explicit matrix", explicit),
        ("statsmodels' ARDL", statsmodels),
        ("SIPPY's ARX", sippy),
    ):
        (a, b), (mine, theirs) = side_by_side(fit, partial(peer, *data), rounds=5)
        same = require_same(name, np.abs(mine - theirs).max(), 1e-8)
        row(f"`fit`, {ROWS:,} rows, r = {R}", name, duration(a), duration(b), f"{b / a:.0f}× faster", same)
        a, b = extra_megabytes(fit), extra_megabytes(partial(peer, *data))
        row(
            f"its extra memory (the data are {16 * ROWS / 1e6:.1f} MB)",
            name,
            f"{a:.0f} MB",
            f"{b:.0f} MB",
            f"{b / a:.0f}× less",
            "",
        )
    (a, b), _ = side_by_side(partial(ours, *record(10 * ROWS)), fit, rounds=9)
    row(f"`fit`, {10 * ROWS:,} rows", f"{ROWS:,} rows", duration(a), duration(b), f"{a / b:.1f}× the time", "")
