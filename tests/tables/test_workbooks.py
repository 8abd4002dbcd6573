"""xlsx workbooks."""

import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

ROWS = [["u", "y"], [1.234, 2], [0.1 + 0.7, -3e-20]]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        [[], [None, "Dryer test"], [], *([None, *row] for row in ROWS)],
        [ROWS[0], ["V", "K"], *ROWS[1:]],
        [ROWS[0], [1.234, "2,0"], ROWS[2]],
    ],
)
def test_layouts(read, rows):
    table = read(workbook(data=rows), "record.xlsx")
    assert table.names == ("u", "y")
    assert table.values(0).tolist() == [1.234, 0.1 + 0.7]
    assert table.values(1).tolist() == [2, -3e-20]


def test_sheets(read):
    content = workbook(About=[["Notes only"]], First=ROWS, Second=[["a", "b"], [1, 2]])
    table = read(content)
    assert table.names == ("u", "y")
    assert "--sheet" in table.notes[0]
    assert read(content, sheet="second").names == read(content, sheet="3").names == ("a", "b")
    with pytest.raises(ValueError, match="'About', 'First', 'Second'"):
        read(content, sheet="Third")


def test_missing_cells(read):
    table = read(workbook(data=[*ROWS, [5], [6, "#N/A"]]))
    np.testing.assert_array_equal(table.values(1), [2, -3e-20, np.nan, np.nan])


def test_a_formula_without_a_result_is_not_a_missing_value(read):
    table = read(workbook(data=[*ROWS, [5, "=A4*2"]]))
    with pytest.raises(ValueError, match=r"sheet 'data', row 4, column 'y': the formula .* no saved result"):
        table.values(1)


@pytest.mark.parametrize("start", [datetime(2024, 5, 1, 23, 59, 58), timedelta(hours=30)])
def test_times(read, start):
    rows = [["when", "u", "y"], *([start + timedelta(seconds=s), 1, 2] for s in (0, 1, 2, 3, 6))]
    table = read(workbook(data=rows))
    assert table.signal_columns() == [1, 2]
    assert "1 gap, at row 6" in table.time_report()


def test_damage(read):
    content = workbook(data=ROWS)
    with pytest.raises(ValueError, match="damaged"):
        read(content[: len(content) // 2], "record.xlsx")
