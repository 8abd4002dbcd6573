"""Recognise the columns that say when a sample was taken: times, dates and row numbers."""

import re
from collections.abc import Sequence

import numpy as np

from repro.tables.column import Column

_TIME_WORD = r"time|times|timestamp|datetime|date|elapsed|zeit|uhrzeit|datum|tiempo|fecha|tijd|время"
_QUALIFIER = r"elapsed|rel|relative|abs|absolute|sim|unix|utc|local|stamp|date|time|in|secs?|seconds"
_QUALIFIER += r"|[mun]?s|min|h"
_TIME_NAME = re.compile(rf"(?:(?:{_QUALIFIER}) )*(?:{_TIME_WORD})(?: (?:{_QUALIFIER}))*")
# These also name signals (T for temperature, n for speed, 'dead time'), so the values must agree.
_POSSIBLE_NAME = re.compile(
    rf"|.*(?:{_TIME_WORD}).*|(?:t|k|n|i|s|ms|secs?|seconds?|millis|min|minutes?|hours?|days?|years?"
    r"|temps|tout|epoch|index|idx|id|row|samples?|step|no|nr|count|unnamed 0|x value)"
    rf"(?: (?:{_QUALIFIER}|no|nr|number|index|id))*"
)


def find_time_columns(columns: Sequence[Column]) -> tuple[list[int], list[str]]:
    """Their indices, and notes on any that was a guess or cannot be checked."""
    found, notes = [], []
    for index, column in enumerate(columns):
        words = _words(column.name)
        if column.stamps:
            found.append(index)
        elif _TIME_NAME.fullmatch(words):
            found.append(index)
            if not column.is_numeric:
                notes.append(f"The steps of {column.name!r} were not checked: its values are not readable as times.")
        elif column.name:
            if _POSSIBLE_NAME.fullmatch(words) and _counts_up(column, share=0.5 if words == "t" else 0.8):
                found.append(index)
        elif index == 0 and _counts_up(column, share=0.8):
            found.append(index)
            if not any(other.name for other in columns):
                notes.append("Column 1 rises in equal steps and was taken for time or a row number.")
    return found, notes


def _words(name: str) -> str:
    """'ElapsedTime_s [s]' as 'elapsed time s'."""
    name = re.sub(r"[(\[].*", "", name) or name
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


@np.errstate(all="ignore")
def _counts_up(column: Column, share: float) -> bool:
    """Whether more than this share of the steps is close to one positive value."""
    steps = np.diff(column.numbers[np.isfinite(column.numbers)])
    if not column.is_numeric or steps.size < 2:
        return False
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= 0.1 * usual) > share)
