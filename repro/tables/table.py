"""A record after reading: named columns whose faults surface only when they are asked for."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from repro.tables.column import Column, Fault
from repro.tables.time_columns import find_time_columns
from repro.tables.time_steps import describe_steps


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` holds the line or row of the file that each sample came from, counted from 1."""

    source: str
    columns: tuple[Column, ...]
    lines: NDArray[np.int64]
    row_word: str
    time_columns: tuple[int, ...]
    notes: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name or f"column {number}" for number, column in enumerate(self.columns, 1))

    @property
    def has_header(self) -> bool:
        return any(column.name for column in self.columns)

    def find(self, spec: str) -> int:
        """The index from 0 of the column with this name, or with this number from 1."""
        spec = spec.strip()
        matches = self._named(spec)
        number = re.fullmatch(r"(column *)?([0-9]{1,9})", spec.lower())
        if number and 1 <= int(number[2]) <= len(self.columns) and not (number[1] and matches):
            matches = sorted({*matches, int(number[2]) - 1})
        if len(matches) == 1:
            return matches[0]
        listing = ", ".join(f"{position} {name!r}" for position, name in enumerate(self.names, 1))
        if matches:
            choices = " or ".join(f"'column {index + 1}'" for index in matches)
            raise ValueError(f"{self.source}: {spec!r} is ambiguous; write {choices}. The columns are {listing}.")
        # A skipped line or an assumed code page is often why a name is not there.
        advice = " ".join(("Give a name or a number from 1.", *self.notes))
        raise ValueError(f"{self.source} has no column {spec!r}. The columns are {listing}. {advice}")

    def _named(self, spec: str) -> list[int]:
        """The columns that match most closely: as spelt, in any case, without the unit, by another row."""
        folded = _folded(spec)
        tests: tuple[Callable[[Column], bool], ...] = (
            lambda column: column.name == spec,
            lambda column: _folded(column.name) == folded,
            lambda column: _folded(re.sub(r"[(\[].*[)\]]$", "", column.name)) == folded,
            lambda column: not spec.isdecimal() and folded in map(_folded, column.other_names),
        )
        for test in tests:
            if spec and (matches := [index for index, column in enumerate(self.columns) if test(column)]):
                return matches
        return []

    def values(self, index: int) -> NDArray[np.float64]:
        """The column's samples, shape (rows,), with NaN where one is missing."""
        column = self.columns[index]
        fault = column.fault
        infinite = np.flatnonzero(np.isinf(column.numbers))
        if infinite.size and (fault is None or infinite[0] < fault.row):
            row = int(infinite[0])
            fault = Fault(row, f"'{column.numbers[row]}' is not finite. Correct it, or write NaN if it is missing.")
        if fault:
            label = repr(column.name) if column.name else index + 1
            raise ValueError(f"{self.source}, {self.row_word} {self.lines[fault.row]}, column {label}: {fault.cause}")
        return column.numbers.copy()

    def signal_columns(self) -> list[int]:
        """The numeric columns that are not times, dates or row numbers."""
        return [i for i, column in enumerate(self.columns) if column.is_numeric and i not in self.time_columns]

    def time_report(self) -> str | None:
        """One sentence if the samples are not evenly spaced in time, else None."""
        columns = {self.names[index]: self.columns[index] for index in self.time_columns}
        return describe_steps(columns, lambda row: f"{self.row_word} {self.lines[row]}")


def make_table(
    source: str, columns: Sequence[Column], lines: NDArray[np.int64], row_word: str, notes: Sequence[str]
) -> Table:
    time_columns, time_notes = find_time_columns(columns)
    return Table(source, tuple(columns), lines, row_word, tuple(time_columns), (*notes, *time_notes))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
