"""Measured records, read as people save them: delimited text, xlsx, npy, npz and MATLAB files."""

from repro.tables.options import ReadOptions
from repro.tables.reader import read_table
from repro.tables.table import Table

__all__ = ["ReadOptions", "Table", "read_table"]
