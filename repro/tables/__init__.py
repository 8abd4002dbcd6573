"""Measured records, read as people save them: delimited text, logs, workbooks, NumPy and MATLAB files."""

from repro.tables.options import ReadOptions
from repro.tables.reader import read, read_table
from repro.tables.table import Table

__all__ = ["ReadOptions", "Table", "read", "read_table"]
