"""Workbooks."""

import io
import struct
import zipfile
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from repro.tables import reader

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


def test_an_error_cell_is_not_a_missing_value(read):
    with pytest.raises(ValueError, match="row 4, column 'y': '#DIV/0!' is not a number"):
        read(workbook(data=[*ROWS, [5, "#DIV/0!"]])).values(1)


def rewritten(content, *pairs):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(stream, "w") as copy:
        for member in source.namelist():
            xml = source.read(member)
            for before, after in pairs:
                xml = xml.replace(before, after)
            copy.writestr(member, xml)
    return stream.getvalue()


def test_strict_open_xml(read):
    content = rewritten(
        workbook(data=ROWS),
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (b"schemas.openxmlformats.org/officeDocument/2006/rel", b"purl.oclc.org/ooxml/officeDocument/rel"),
    )
    assert read(content)["y"].tolist() == [2, -3e-20]


def test_a_hidden_sheet_is_read_only_on_request(read):
    content = workbook(Old=[["a", "b"], [1, 2]], Empty=[], New=ROWS)
    content = rewritten(content, (b'sheetId="1" state="visible"', b'sheetId="1" state="hidden"'))
    assert (read(content).names, read(content, sheet="Old").names) == (("u", "y"), ("a", "b"))


@pytest.mark.parametrize(("corner", "limit"), [(b"AMK3", "1,025 columns"), (b"ZZ1000000", "more cells")])
def test_a_far_cell_is_refused_before_the_sheet_is_unfolded(read, monkeypatch, corner, limit):
    monkeypatch.setattr(reader, "read_workbook", None)
    with pytest.raises(ValueError, match=limit):
        read(rewritten(workbook(data=ROWS), (b'r="B3"', b'r="%s"' % corner)))


def ods(repeats):
    def row(*cells, repeats=1):
        return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'

    word = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    blank = '<table:table-cell table:number-columns-repeated="16000"/>'
    rows = row(word("u"), word("y"), blank) + row(number(1.234), number(2), repeats=repeats) + row(blank, repeats=10**6)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<table:table table:name="data">{rows}</table:table>'
        archive.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    return stream.getvalue()


def test_open_document(read, monkeypatch):
    assert read(ods(3))[["u", "y"]].tolist() == [[1.234, 2]] * 3
    monkeypatch.setattr(reader, "read_workbook", None)
    with pytest.raises(ValueError, match="more cells"):
        read(ods(10**9))


def xls(rows):
    """An Excel 97 workbook of one sheet: BIFF8 records, as the only stream of a compound file."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    def entry(name, kind, child, start, size):
        encoded = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xiQ", encoded, len(encoded), kind, 1, -1, -1, child, start, size)

    book_start, sheet_start = (record(0x809, struct.pack("<HH12x", 0x600, kind)) for kind in (0x05, 0x10))
    book = book_start + record(0x85, struct.pack("<IHBB4s", 512, 0, 4, 0, b"data")) + record(0x0A)
    cells = b"".join(cell(i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row))
    stream = (book.ljust(512, b"\0") + sheet_start + cells + record(0x0A)).ljust(4096, b"\0")
    # Sector 0 is the table of sectors, 1 is the directory, and 2 to 9 are the stream.
    header = struct.pack("<8s16x5H10x", bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<9i", 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return header.ljust(512, b"\xff") + sectors.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream


def test_excel_97(read):
    assert read(xls(ROWS))[["u", "y"]].tolist() == ROWS[1:]
