"""From a grid of text cells to a table."""

import re
from dataclasses import replace
from itertools import chain, islice

from repro.tables.table import Table, make_table
from repro.tables.text.body import Body, collect_body
from repro.tables.text.cells import filled_width
from repro.tables.text.decimals import choose_notations, parse_column
from repro.tables.text.grid import TOP_ROWS, Grid
from repro.tables.text.layout import Layout, find_layout


def assemble(source: str, grid: Grid, decimal: str | None, notes: list[str], *, stated: bool = False) -> Table:
    """`stated` says that the user gave the delimiter or the decimal mark, so commas are not doubted."""
    top = list(islice((row for row in grid.rows if filled_width(row[1])), TOP_ROWS))
    layout = find_layout(top, grid)
    body = collect_body(chain(top, grid.rows), layout, grid)
    names = layout.header.names if layout.header else []
    names = names + [""] * (layout.width - len(names))
    other_rows = layout.header.other_rows if layout.header else []

    notations, decimal_notes = choose_notations(body.columns, decimal, grid.delimiter)
    # Blank columns at the edges come from trailing separators or a table that starts in column B.
    used = [i for i, blocks in enumerate(body.columns) if names[i] or any(block.strip() for block in blocks)]
    columns = [
        replace(
            parse_column(names[i], body.columns[i], len(body.lines), notations[i]),
            other_names=tuple(row[i] for row in other_rows if i < len(row) and row[i]),
        )
        for i in range(used[0], used[-1] + 1)
    ]
    notes = notes + layout.notes + body.notes + decimal_notes
    if grid.delimiter == "," and not stated and layout.header is None:
        notes += _doubt_commas(body, layout, [cells for line, cells in top if line < layout.first_line])
    return make_table(source, columns, body.lines, grid.row_word, notes)


def _doubt_commas(body: Body, layout: Layout, above: list[list[str]]) -> list[str]:
    """Catch `1,5,2,25`, which is four integers or two numbers with decimal commas."""
    if layout.width % 2:
        return []
    wholes = [blocks[0] for blocks in body.columns[0::2]]
    fractions = [blocks[0] for blocks in body.columns[1::2]]
    if any(re.search(r"[^-+\d\n]", cells) for cells in wholes) or any(
        re.search(r"[^\d\n]", cells) for cells in fractions
    ):
        return []
    half_as_many_names = layout.width > 2 and any(2 * len(cells) == layout.width for cells in above)
    if half_as_many_names or any(re.search(r"(?m)^0\d|^-0$", cells) for cells in wholes + fractions):
        raise ValueError(
            f"from line {layout.first_line} on, commas seem to be decimal marks as well as delimiters. "
            "Save the file with semicolons, or pass --decimal ',' for one column "
            "or --delimiter ',' for integers."
        )
    return ["All values are integers, so every comma was read as a delimiter and none as a decimal mark."]
