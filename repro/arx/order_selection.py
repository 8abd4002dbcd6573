"""Choosing the order by BIC."""

import numpy as np

from repro.arx.regression import Orders, Regression
from repro.arx.runs import Records
from repro.linear_algebra import qr_triangle

HIGHEST_ORDER = 32


def choose_order(records: Records, nk: int, intercept: bool, highest: int) -> tuple[int, tuple[float, ...]]:
    """The r with the lowest BIC among na = nb = r, and the score of r = 1, 2, … on common rows."""
    n, count = records.outputs, len(records.signals)

    def candidate(r: int) -> Regression:
        return Regression(records, Orders(r, r if count > n else 0, nk), intercept)

    # The longest candidate sets the rows for all. It may not cost half of them, nor leave under five a coefficient.
    available, low = candidate(1).rows, 1
    while low < highest:
        middle = (low + highest + 1) // 2
        fits = candidate(middle).rows >= max(available / 2, 5 * middle * count)
        low, highest = (middle, highest) if fits else (low, middle - 1)
    longest, scores = candidate(low), []
    if longest.rows <= longest.p + intercept:
        return 1, ()
    units = 2 * np.log(records.scale[:n]).sum()
    for r in range(1, low + 1):
        p = r * count
        if longest.rank(slice(p)) < p:
            break
        rest = qr_triangle(longest.triangle[p:, -n:])
        # An exact fit leaves only rounding, which a longer model must not be credited with lowering.
        spread = np.maximum(np.abs(np.diag(rest)), 10 * longest.rounding[-n:])
        log_variance = 2 * np.log(spread).sum() - n * np.log(longest.rows) + units
        scores.append(float(longest.rows * log_variance + n * (p + intercept) * np.log(longest.rows)))
    return (int(np.argmin(scores)) + 1 if scores else 1), tuple(scores)
