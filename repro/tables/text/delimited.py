"""Delimited text as a grid, split by the standard `csv` reader."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from repro.tables import limits
from repro.tables.options import ReadOptions
from repro.tables.text.cells import is_comment, is_number
from repro.tables.text.decoding import decode
from repro.tables.text.delimiters import detect_delimiter, split_lines
from repro.tables.text.grid import TOP_ROWS, Grid, Row


def text_grid(content: bytes, options: ReadOptions) -> tuple[Grid, list[str]]:
    text, notes = decode(content, options.encoding)
    if not text or text.isspace():
        raise ValueError("the file is empty. Check that it was saved completely.")
    # StringIO would hold four bytes for each character.
    encoded = text.encode(errors="replace")
    filled = ((number, line) for number, line in enumerate(_lines(encoded), 1) if line.strip())
    top = dict(islice(filled, TOP_ROWS))
    delimiter = options.delimiter_character() or detect_delimiter(list(top.values()), options.decimal_mark())
    return Grid(_rows(encoded, delimiter), delimiter, top), notes


def _lines(encoded: bytes) -> Iterator[str]:
    longest = limits.MAX_LINE_LENGTH
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(encoded), encoding="utf-8"), 1):
        if len(line) > longest:
            raise ValueError(
                f"line {number} is longer than the limit of {longest:,} characters. "
                "Save each signal as a column and each sample as a line."
            )
        # A quotation mark in a comment must not open a cell.
        yield line.replace('"', "") if '"' in line and is_comment(line) else line


def _rows(encoded: bytes, delimiter: str) -> Iterator[Row]:
    reader = split_lines(_lines(encoded), delimiter)
    line = 1
    try:
        for cells in reader:
            end = reader.line_num
            if end > line or (cells and "\n" in cells[-1]):
                if any(_swallows_samples(cell, delimiter) for cell in cells):
                    raise _open_quote(line)
                cells = [cell.replace("\n", " ") for cell in cells]
            yield line, cells
            line = end + 1
    except csv.Error:
        raise _open_quote(line) from None


def _swallows_samples(cell: str, delimiter: str) -> bool:
    """Whether a cell of several lines is the work of a stray quotation mark rather than a remark."""
    later_lines = (line.split(delimiter) for line in cell.split("\n")[1:])
    return cell.count("\n") > 20 or any(sum(map(is_number, parts)) >= min(2, len(parts)) for parts in later_lines)


def _open_quote(line: int) -> ValueError:
    return ValueError(
        f"line {line} opens a quotation mark that runs over the lines below it. Close or remove the mark."
    )
