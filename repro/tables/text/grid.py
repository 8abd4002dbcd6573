"""Rows of text cells: what a delimited file and a worksheet have in common."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

# The line number from 1, and the cells.
Row = tuple[int, list[str]]

# The layout is decided from this many rows that are not empty.
TOP_ROWS = 1000


@dataclass(frozen=True)
class Grid:
    """`delimiter` is None for a worksheet. `top_lines` holds the first lines of a text file unsplit."""

    rows: Iterator[Row]
    delimiter: str | None
    top_lines: Mapping[int, str] = field(default_factory=dict)

    @property
    def row_word(self) -> str:
        return "line" if self.delimiter else "row"


class NoSamplesError(ValueError):
    """The grid holds no numbers, so a workbook's next sheet is worth trying."""
