"""Check that samples are evenly spaced, which an ARX model takes for granted."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from repro.tables.column import Column
from repro.tables.stamps import DAY, is_stamp, stamp_parts, stamp_seconds

# Clock jitter, rounded times and the lengths of months stay within this share of the median step.
TOLERANCE = 0.1
# A step this many times the median has room for a lost sample.
GAP = 1.5


def describe_steps(columns: Mapping[str, Column], place: Callable[[int], str]) -> str | None:
    """The first finding among these time columns; `place` words a sample's position in the file."""
    clocks = {name: _times(column) for name, column in columns.items()}
    parts = {name: _parts(column) for name, column in columns.items()}
    dates = [name for name in columns if parts[name] == (True, False)]
    for name in [name for name in columns if parts[name] == (False, True)]:
        if dates:
            clocks[name] = clocks[name] + clocks[dates[0]]
        else:
            clocks[name] = _past_midnight(clocks[name])
    for name, times in clocks.items():
        # Beside a finer clock, a date that repeats all day says nothing about the sampling.
        if name in dates and len(dates) < len(clocks):
            continue
        if finding := _finding(times, " s" if columns[name].stamps else "", place):
            return f"The time column {name!r} {finding}."
    return None


@np.errstate(all="ignore")
def _finding(times: NDArray[np.float64], unit: str, place: Callable[[int], str]) -> str | None:
    rows = np.flatnonzero(np.isfinite(times))
    # A sample without a time still takes up its step.
    steps = np.diff(times[rows]) / np.diff(rows)
    if not steps.any():
        return None
    if unit:
        steps = steps.round(6)  # Seconds since 1970 carry rounding errors of about 2e-7.
    backwards = np.flatnonzero(steps < 0)
    if backwards.size:
        first = place(rows[backwards[0] + 1])
        return f"runs backwards at {backwards.size} of {steps.size} steps, first at {first}"
    median = np.median(steps)
    uneven = np.flatnonzero(np.abs(steps - median) > TOLERANCE * median)
    if not uneven.size:
        return None
    spread = f"median {median:.4g}{unit}, from {steps.min():.4g} to {steps.max():.4g}{unit}"
    if median == 0:
        first = place(rows[np.argmin(steps) + 1])
        return f"repeats its values, first at {first}, so even sampling cannot be confirmed (steps: {spread})"
    gaps = np.flatnonzero(steps > GAP * median)
    if gaps.size:
        count = "1 gap," if gaps.size == 1 else f"{gaps.size} gaps, the first"
        return f"has uneven steps ({spread}) with {count} at {place(rows[gaps[0] + 1])}"
    return f"has uneven steps ({spread}) but no gaps; the first uneven step is at {place(rows[uneven[0] + 1])}"


def _parts(column: Column) -> tuple[bool, bool]:
    cells = [cell for cell in column.stamps[0].split("\n") if is_stamp(cell)][:200] if column.stamps else []
    parts = [stamp_parts(cell) for cell in cells]
    return any(date for date, _ in parts), any(clock for _, clock in parts)


def _times(column: Column) -> NDArray[np.float64]:
    if not column.stamps:
        return _compact_dates_as_days(column.numbers) if column.name.lower() == "date" else column.numbers

    def read(day_first: bool) -> NDArray[np.float64]:
        cells = (cell for block in column.stamps for cell in block.split("\n"))
        return np.fromiter((stamp_seconds(cell, day_first=day_first) for cell in cells), np.float64)

    def disorder(times: NDArray[np.float64]) -> tuple[int, float]:
        valid = times[np.isfinite(times)]
        return times.size - valid.size, float(np.abs(np.diff(valid)).sum())

    # 01/02/2024 has two readings. The wrong one has impossible dates, or jumps a month at midnight.
    times = read(day_first=True)
    year_first = column.stamps[0].lstrip()[:4].isdecimal()
    if year_first or not _parts(column)[0] or (times.size > 2 and np.ptp(np.diff(times)) < 1e-6):
        return times
    return min(times, read(day_first=False), key=disorder)


def _compact_dates_as_days(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """20240131 and 20240201 are one day apart, not 70."""
    if not np.all((numbers > 19_000_000) & (numbers < 22_000_000)):
        return numbers
    dates = (f"{n // 10_000}-{n // 100 % 100}-{n % 100}" for n in numbers.astype(int).tolist())
    return np.fromiter((stamp_seconds(date, day_first=False) / DAY for date in dates), np.float64)


def _past_midnight(times: NDArray[np.float64]) -> NDArray[np.float64]:
    rows = np.flatnonzero(np.isfinite(times))
    result = times.copy()
    result[rows[1:]] += DAY * np.cumsum(np.diff(times[rows]) < -DAY / 2)
    return result
