"""xlsx workbooks, read by openpyxl."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import Any

from repro.tables.binary.damage import reporting_damage
from repro.tables.options import ReadOptions
from repro.tables.table import Table
from repro.tables.text.assembly import assemble
from repro.tables.text.cells import filled_width
from repro.tables.text.grid import Grid, NoSamplesError, Row

_KIND = "an xlsx workbook"
_BATCH_ROWS = 1000
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>\s*(?:<v\s*/>|<v></v>|</c>)")


def read_workbook(source: str, content: bytes, options: ReadOptions) -> Table:
    import openpyxl

    with reporting_damage(_KIND):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        # Programs write formulas without results, which would pass for empty cells.
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True) if _lacks_results(content) else None
    titles = [sheet.title for sheet in book.worksheets]
    visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    failure = "it has no visible sheet. Choose one with --sheet."
    for position, title in enumerate(visible if options.sheet is None else [_chosen(titles, options.sheet)]):
        notes = []
        if options.sheet is None and len(titles) > 1:
            notes.append(f"Sheet {title!r} was read. --sheet chooses among {', '.join(map(repr, titles))}.")
        grid = Grid(_rows(book[title], formulas[title] if formulas else None), delimiter=None)
        try:
            return assemble(f"{source}, sheet {title!r}", grid, options.decimal_mark(), notes)
        except NoSamplesError as error:
            if position == 0:
                failure = f"sheet {title!r}: {error}"
    raise ValueError(failure)


def _lacks_results(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(_FORMULA_WITHOUT_RESULT.search(archive.read(name)) for name in sheets)


def _chosen(titles: list[str], spec: str) -> str:
    for title in titles:
        if title.strip().casefold() == spec.strip().casefold():
            return title
    if spec.strip().isdecimal() and 1 <= int(spec) <= len(titles):
        return titles[int(spec) - 1]
    raise ValueError(f"it has no sheet {spec!r}. Give --sheet a number or one of {', '.join(map(repr, titles))}.")


def _rows(sheet: Any, formulas: Any) -> Iterator[Row]:
    rows = enumerate(_cells(sheet, formulas), 1)
    width = 0
    while True:
        # In batches, so that the guard is not left open while the caller works.
        with reporting_damage(_KIND):
            batch = list(islice(rows, _BATCH_ROWS))
        if not batch:
            return
        # A sheet stores no empty cells at the end of a row.
        width = max(width, *(len(cells) for _, cells in batch))
        for number, cells in batch:
            if cells:
                yield number, cells + [""] * (width - len(cells))


def _cells(sheet: Any, formulas: Any) -> Iterator[list[str]]:
    # The size that a sheet declares is often wrong, and openpyxl would stop there.
    sheet.reset_dimensions()
    if formulas is None:
        yield from map(_as_texts, sheet.iter_rows(values_only=True))
        return
    formulas.reset_dimensions()
    for cells, written in zip(sheet.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        yield _as_texts(
            formula if cell.value is None and cell.data_type == "n" else cell.value
            for cell, formula in zip(cells, written, strict=True)
        )


def _as_texts(values: Iterable[object]) -> list[str]:
    # Formatting alone can stretch a row over thousands of empty cells.
    cells = [_as_text(value) for value in values]
    return cells[: filled_width(cells)]


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and math.isfinite(value):
        # 1.234 becomes 1234e-3: exact, and free of a mark that could be taken to separate thousands.
        sign, digits, exponent = Decimal(repr(value)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(value).split())
