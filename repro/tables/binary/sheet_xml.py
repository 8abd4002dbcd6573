"""A pass over the XML of a workbook's sheets, before calamine reads them.

Calamine sets aside memory for the whole rectangle around a sheet's cells, and ends the process if there is
none. It also gives an error cell, and a formula without a saved result, as empty: a missing sample.
"""

import io
import re
import zipfile

from repro.tables import limits
from repro.tables.binary.damage import reporting_damage

_KIND = "a workbook"
_WINDOW_BYTES = 2**22
# A cell that is only formatted closes its own tag, and takes no room.
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>(?!</)')
_ERROR_TYPE = re.compile(rb' t="e"(?=[ >])')
_LACKS_RESULT = re.compile(rb"</f>\s*(?:<v\s*/>|<v></v>|</c>)")
# A formula of type "str" with an empty result has been computed.
_UNCOMPUTED_CELL = re.compile(
    rb'<c( r="\w+")(?![^>]* t="str")[^>]*>\s*<f[^>]*>([^<]*)</f>\s*(?:<v\s*/>|<v></v>)?\s*</c>'
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/)?>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,18})"')


def prepared_xlsx(archive: zipfile.ZipFile, content: bytes) -> bytes:
    """The workbook with its errors and uncomputed formulas as text. Raises if a sheet is past a limit."""
    changed = {}
    for member in archive.namelist():
        if not member.startswith("xl/worksheets/"):
            continue
        xml = _checked_sheet(archive, member)
        marked = _ERROR_TYPE.sub(b' t="str"', xml)
        if _LACKS_RESULT.search(xml):
            marked = _UNCOMPUTED_CELL.sub(rb'<c\1 t="str"><v>=\2</v></c>', marked)
        if marked != xml:
            changed[member] = marked
    if not changed:
        return content
    stream = io.BytesIO()
    with reporting_damage(_KIND), zipfile.ZipFile(stream, "w") as copy:
        for member in archive.namelist():
            copy.writestr(member, changed.get(member) or archive.read(member))
    return stream.getvalue()


def check_ods(archive: zipfile.ZipFile) -> None:
    """Refuse an OpenDocument sheet whose repeated rows and cells unfold past a limit."""
    with reporting_damage(_KIND):
        xml = archive.read("content.xml")
    rows = columns = width = 0
    for part in _ODS_PART.finditer(xml):
        stated = _ODS_REPEATS.search(part[0])
        repeats = int(stated[1]) if stated else 1
        if part[1] == b"table":
            rows = width = 0
        elif part[1] == b"table-row":
            rows += repeats
            columns = 0
        else:
            columns += repeats
            if b"value-type" in part[0]:
                width = max(width, columns)
                limits.check_shape(rows, width)


def _checked_sheet(archive: zipfile.ZipFile, member: str) -> bytes:
    """A sheet's XML, unpacked no further than its first cell past a limit."""
    windows: list[bytes] = []
    height = width = 0
    with reporting_damage(_KIND):
        stream = archive.open(member)
    with stream:
        while True:
            with reporting_damage(_KIND):
                window = stream.read(_WINDOW_BYTES)
            if not window:
                return b"".join(windows)
            # The end of the last window is searched again, for a tag that it cut in two.
            overlap = windows[-1][-200:] if windows else b""
            windows.append(window)
            if cells := _FILLED_CELL.findall(overlap + window):
                height = max(height, *(int(row) for _, row in cells))
                width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                limits.check_shape(height, width)


def _column_number(letters: bytes) -> int:
    """1 for A, 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
