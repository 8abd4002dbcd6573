"""Workbooks, NumPy files and MATLAB files."""
