"""Holding a measurement against a bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from repro.arrays import Floats
from repro.studies.intervals import Measured

# The false-alarm rate of one statistical check. A test keeps the suite's total under 1 in 100.
ALPHA = 1e-4

Role: TypeAlias = Literal["printed", "corrected", "supporting"]
Values: TypeAlias = float | Measured | Floats | Sequence[float | Measured]


@dataclass(frozen=True)
class Check:
    """`role` says what it bears on: the statement as printed, its correction, or a side remark."""

    role: Role
    name: str
    measured: float
    interval: tuple[float, float] | None
    relation: str
    against: float | tuple[float, float]
    passed: bool


def _check(role: Role, name: str, values: Values, low: float, high: float, *, surely: bool = False) -> Check:
    """The worst of the values. They share the check's false-alarm rate, and NaN fails."""
    items = list(values) if isinstance(values, Sequence | np.ndarray) else [values]
    rows = []
    for item in items:
        interval = item.interval(ALPHA / len(items)) if isinstance(item, Measured) else None
        value = item.value if isinstance(item, Measured) else float(item)
        least, most = interval or (value, value)
        excess = most - high if surely else max(least - high, low - most)
        excess = math.inf if math.isnan(value) or math.isnan(excess) else excess
        passed = excess < 0 if surely else excess <= 0
        rows.append((not passed, max(value - high, low - value), value, interval))
    failed, _, value, interval = max(rows, key=lambda row: row[:2])
    if math.isfinite(low) and math.isfinite(high):
        return Check(role, name, value, interval, "in", (float(low), float(high)), not failed)
    relation = "<" if surely else "<=" if math.isfinite(high) else ">="
    return Check(role, name, value, interval, relation, float(high if math.isfinite(high) else low), not failed)


def at_most(role: Role, name: str, values: Values, bound: float) -> Check:
    """Fails if a value, or the whole of its interval, lies above the bound."""
    return _check(role, name, values, -math.inf, bound)


def at_least(role: Role, name: str, values: Values, bound: float) -> Check:
    return _check(role, name, values, bound, math.inf)


def near(role: Role, name: str, values: Values, target: float, tolerance: float = 0.0) -> Check:
    """Fails if a value, or the whole of its interval, lies further than the tolerance from the target."""
    return _check(role, name, values, target - tolerance, target + tolerance)


def surely_below(role: Role, name: str, values: Values, bound: float) -> Check:
    """Passes only if every interval lies wholly below the bound."""
    return _check(role, name, values, -math.inf, bound, surely=True)
