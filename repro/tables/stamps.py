"""Dates and clock times as seconds. Only their differences are used, to check the sampling."""

import math
import re
from datetime import date, datetime
from functools import lru_cache

DAY = 86_400.0

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)"
    rf"|\d\d?\.?[- ]{_MONTH}[- ](?:\d{{4}}|\d\d)|{_MONTH} \d\d?,? \d{{4}}"
)
_CLOCK = (
    r"(?P<clock>\d{1,4}:\d\d(?::\d\d)?(?:[.,]\d+)?)[ \u202f]?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_STAMP = re.compile(rf"(?=.)(?:(?P<date>{_DATE})(?:$|[t_]|,? +))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII)
_EPOCH = datetime(1970, 1, 1)


def is_stamp(cell: str) -> bool:
    return _STAMP.fullmatch(cell.strip()) is not None


def stamp_parts(cell: str) -> tuple[bool, bool]:
    """Whether the cell has a date, and whether it has a clock time."""
    match = _STAMP.fullmatch(cell.strip())
    return (bool(match["date"]), bool(match["clock"])) if match else (False, False)


def stamp_seconds(cell: str, *, day_first: bool) -> float:
    """Seconds since 1970, or since midnight without a date; NaN if the cell is no valid stamp."""
    match = _STAMP.fullmatch(cell.strip())
    if match is None:
        return math.nan
    seconds = _date_seconds(match["date"], day_first) if match["date"] else 0.0
    if match["clock"]:
        parts = [float(part) for part in match["clock"].replace(",", ".").split(":")]
        if len(parts) == 2:
            # Spreadsheets show short durations as 12:34.5; without a fraction it is hours and minutes.
            parts = [*parts, 0.0] if match["clock"][-3] == ":" else [0.0, *parts]
        if match["half"]:
            parts[0] = parts[0] % 12 + (12 if match["half"].lower() == "pm" else 0)
        seconds += 3600 * parts[0] + 60 * parts[1] + parts[2]
    if match["zone"]:
        offset = 3600 * abs(int(match["zone"])) + 60 * int(match["zone_minutes"] or 0)
        seconds += offset if match["zone"][0] == "-" else -offset
    return seconds


@lru_cache(maxsize=64)
def _date_seconds(text: str, day_first: bool) -> float:
    numbers = re.findall(r"\d+", text)
    if name := re.search(r"[a-z]{3}", text.lower()):
        month = _MONTHS.index(name[0]) + 1
        day, year = map(int, numbers)
    elif len(numbers[0]) == 4:
        year, month, day = map(int, numbers)
    elif day_first:
        day, month, year = map(int, numbers)
    else:
        month, day, year = map(int, numbers)
    if year < 100:
        year += 2000 if year < 69 else 1900
    try:
        return DAY * (date(year, month, day) - _EPOCH.date()).days
    except ValueError:
        return math.nan
