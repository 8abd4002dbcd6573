"""Measured records, read as people save them: delimited text, xlsx, npy, npz and MATLAB files."""

from repro.cli.records.options import ReadOptions
from repro.cli.records.reader import read_table
from repro.cli.records.table import Table

__all__ = ["ReadOptions", "Table", "read_table"]
