"""Collect the sample rows into columns, and account for every row that is left out."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from repro.tables import limits
from repro.tables.column import Blocks
from repro.tables.text.cells import Kind, filled_width, is_comment, is_number, kind_of, quoted
from repro.tables.text.grid import Grid, Row
from repro.tables.text.layout import Layout

_BLOCK_CELLS = 20_000
_MAX_FOOTER_ROWS = 20
_SUMMARY = re.compile(r"(?i)(?:total|sum|mean|average|median|min(?:imum)?|max(?:imum)?|std|count)\b\W*")


@dataclass(frozen=True)
class Body:
    columns: list[Blocks]
    lines: NDArray[np.int64]
    notes: list[str]


@dataclass
class _LeftOut:
    """Line numbers of what was not read as data."""

    comments: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)
    footer: list[int] = field(default_factory=list)


def collect_body(rows: Iterable[Row], layout: Layout, grid: Grid) -> Body:
    left_out = _LeftOut()
    lines = array("q")
    blocks: list[list[str]] = [[] for _ in range(layout.width)]
    pending: list[list[str]] = []

    def flush() -> None:
        limits.check_shape(len(lines), layout.width)
        for column, cells in zip(blocks, zip(*pending, strict=True), strict=bool(pending)):
            column.append("\n".join(cells))
        pending.clear()

    block_rows = max(_BLOCK_CELLS // layout.width, 1000)
    for line, cells in _samples(rows, layout, left_out):
        if len(cells) != layout.width:
            cells = _fitted((line, cells), layout, grid, left_out)
        lines.append(line)
        pending.append(cells)
        if len(pending) == block_rows:
            flush()
    flush()
    if not lines:
        raise ValueError("it has summary rows but no samples. Save one row for each sample.")
    numbers = np.array(lines, dtype=np.int64)
    return Body([tuple(column) for column in blocks], numbers, _notes(numbers, left_out, grid.row_word))


def _samples(rows: Iterable[Row], layout: Layout, left_out: _LeftOut) -> Iterator[Row]:
    """The rows that are neither empty, comments nor closing lines."""
    closing: list[Row] = []
    for row in rows:
        line, cells = row
        if line < layout.first_line:
            continue
        if not (cells and cells[0][-1:].isdigit() and cells[0][0] in "-0123456789"):
            if not filled_width(cells):
                continue
            if is_comment(cells[0]):
                left_out.comments.append(line)
                continue
            if len(closing) < _MAX_FOOTER_ROWS and _could_close(cells, layout):
                closing.append(row)
                continue
        if closing:
            # More samples follow, so these were not the end and must pass as samples or fail.
            yield from closing
            closing.clear()
        yield row
    left_out.footer += [line for line, _ in closing]


def _could_close(cells: list[str], layout: Layout) -> bool:
    if _SUMMARY.fullmatch(cells[0].strip()):
        return True
    if len(cells) == layout.width and (filled_width(cells) > 1 or layout.value_columns[0] > 0):
        return False
    return layout.width > 1 and kind_of(cells[0]) is Kind.WORD and sum(map(is_number, cells)) < 2


def _fitted(row: Row, layout: Layout, grid: Grid, left_out: _LeftOut) -> list[str]:
    """The cells cut or padded to the table's width, if that cannot move a value to another column."""
    line, cells = row
    width = layout.width
    if len(cells) < width:
        if grid.delimiter is None or len(cells) > layout.value_columns[-1]:
            return cells + [""] * (width - len(cells))
    elif filled_width(cells) <= width:
        return cells[:width]
    elif grid.delimiter is None or _ends_in_remark(cells, width):
        left_out.remarks.append(line)
        return cells[:width]
    count = min(len(cells), max(filled_width(cells), width))
    cure = (
        "Write NaN for a missing value, and start a line that is not a sample with #."
        if count < width
        else "Put quotation marks around a cell that holds the delimiter, or state it with --delimiter."
    )
    raise ValueError(
        f"line {line} ({quoted((grid.delimiter or ' ').join(cells))}) has {count} "
        f"{'cell' if count == 1 else 'cells'}, but the table has {width} columns. {cure}"
    )


def _ends_in_remark(cells: list[str], width: int) -> bool:
    extra = cells[width:]
    if is_comment(extra[0]):
        return True
    return kind_of(extra[0]) is Kind.WORD and all(kind_of(cell) is not Kind.WORD for cell in cells[:width])


def _notes(lines: NDArray[np.int64], left_out: _LeftOut, word: str) -> list[str]:
    comments = [line for line in left_out.comments if line < lines[-1]]
    used = np.sort(np.concatenate([lines, np.array(comments, dtype=np.int64)]))
    spacing = np.diff(used)
    # A file with a blank line after every sample has lost none.
    double_spaced = len(spacing) > 1 and spacing.min() == spacing.max()
    empty = [] if double_spaced else (used[:-1][spacing > 1] + 1).tolist()
    shift = "A missing sample must be written as NaN, or later samples move up."
    findings = (
        (empty, f"Empty {word}s between samples were skipped", shift),
        (comments, "Comments between samples were skipped", shift),
        (left_out.remarks, "Cells to the right of the table were ignored", ""),
        (left_out.footer, f"Text or summary {word}s below the samples were skipped", ""),
    )
    return [
        f"{what} ({word} {found[0]}{f' and {len(found) - 1} more' if len(found) > 1 else ''}). {cure}".strip()
        for found, what, cure in findings
        if found
    ]
