"""Open a file and hand it to the reader for its format, which its first bytes tell."""

import io
import zipfile
from pathlib import Path

from repro.tables import limits
from repro.tables.arrays import table_of_arrays
from repro.tables.assembly import assemble
from repro.tables.damage import reporting_damage
from repro.tables.matlab import matlab_arrays
from repro.tables.numpy_files import npy_arrays, npz_arrays
from repro.tables.options import ReadOptions
from repro.tables.table import Table
from repro.tables.text import text_grid
from repro.tables.workbook import read_workbook

_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook or one with a password. Save it as plain xlsx or as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\x89HDF": "an HDF5 file. Export the signals as CSV or npz, or from MATLAB with save(name, '-v7')",
    b"PAR1\x15": "a Parquet file. Export it as CSV",
    b"%PDF-": "a PDF document. Export the data as CSV",
    b"\x80\x04\x95": "a Python pickle, which is unsafe to load. Save the arrays with numpy.savez",
    b"\x80\x05\x95": "a Python pickle, which is unsafe to load. Save the arrays with numpy.savez",
    b"# Created by Octave": "in Octave's own format. Save it again with save('-v7', name)",
}
_DETECT = ReadOptions()


def read_table(path: Path, options: ReadOptions = _DETECT) -> Table:
    """Read a record. Whatever is wrong with the file is a ValueError that gives cause and cure."""
    stated = any([options.delimiter_character(), options.decimal_mark()])
    try:
        return _read(path, _content(path), options, stated)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def _content(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise ValueError("it is a directory. Name a data file inside it.")
        size = path.stat().st_size
        limits.check_bytes(size)
        with path.open("rb") as stream:
            # A pipe reports no size, so the limit is checked again on what arrives.
            content = stream.read() if size else stream.read(limits.MAX_BYTES + 1)
    except FileNotFoundError:
        raise ValueError("there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise ValueError(
            f"it cannot be read ({error.strerror}). Check the path, and that no other program has it locked."
        ) from None
    limits.check_bytes(len(content))
    if not content:
        raise ValueError("the file is empty. Check that it was saved completely.")
    return content


def _read(path: Path, content: bytes, options: ReadOptions, stated: bool) -> Table:
    source = str(path)
    for signature, what in _UNSUPPORTED.items():
        if content.startswith(signature):
            raise ValueError(f"it is {what}.")
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _read_archive(source, content, options)
    if content.startswith(b"\x93NUMPY"):
        return table_of_arrays(source, npy_arrays(content), options.sheet)
    # Version 4 has no signature, and save -ascii writes text under the same suffix.
    version_4 = path.suffix.lower() == ".mat" and b"\0\0" in content[:4]
    if version_4 or (content.startswith(b"MATLAB ") and b" MAT-file" in content[:20]):
        return table_of_arrays(source, matlab_arrays(content), options.sheet)
    grid, notes = text_grid(content, options)
    if options.sheet is not None:
        notes.append("--sheet was ignored: a text file has no sheets.")
    return assemble(source, grid, options.decimal_mark(), notes, stated=stated)


def _read_archive(source: str, content: bytes, options: ReadOptions) -> Table:
    with reporting_damage("an xlsx or npz file"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    with archive:
        # zipfile unpacks no more than a member declares, so the declared sizes can be trusted.
        limits.check_bytes(sum(member.file_size for member in archive.infolist()), unpacked=True)
        members = archive.namelist()
        if "xl/workbook.xml" in members:
            return read_workbook(source, content, options)
        if not members or any(member.endswith(".npy") for member in members):
            return table_of_arrays(source, npz_arrays(archive), options.sheet)
    raise ValueError("it is a zip archive, but neither xlsx nor npz. Unpack it, or save a spreadsheet as xlsx or CSV.")
