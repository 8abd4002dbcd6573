"""Numba loops. Arrays in, arrays out, no validation: callers pass C-contiguous float64."""
