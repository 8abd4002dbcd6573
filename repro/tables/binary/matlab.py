"""MATLAB files up to version 7, read by SciPy."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from repro.tables import limits
from repro.tables.binary.damage import reporting_damage
from repro.tables.binary.matlab_elements import checked_size
from repro.tables.binary.named_arrays import Arrays

_KIND = "a MATLAB file"


def matlab_arrays(content: bytes) -> Arrays:
    """The variables in the order of the file, with a struct's fields as 'name.field'."""
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise ValueError("it is a MATLAB v7.3 (HDF5) file. Save it again with save(name, '-v7').")
    with reporting_damage(_KIND):
        size = checked_size(content)
    limits.check_bytes(size, unpacked=True)
    with reporting_damage(_KIND):
        variables = loadmat(io.BytesIO(content))
    return dict(pair for name, value in variables.items() if not name.startswith("__") for pair in _leaves(name, value))


def _leaves(name: str, value: object) -> Iterator[tuple[str, NDArray[Any] | str]]:
    if not isinstance(value, np.ndarray):
        yield name, "is sparse or unreadable"
    elif type(value).__name__ == "MatlabOpaque":
        yield name, "is a MATLAB object, such as a table or timeseries"
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _leaves(f"{name}.{field}", value[field].item())
    else:
        yield name, value
