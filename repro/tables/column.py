"""One column of a record, whatever format it came from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# A column's cells in blocks, each joined by newlines. One string object for each cell would take
# about eight times the memory of the file.
Blocks = tuple[str, ...]


@dataclass(frozen=True)
class Fault:
    """The first cell that keeps a column from being a signal. It is raised only on request."""

    row: int
    cause: str


@dataclass(frozen=True, eq=False)
class Column:
    """`numbers` is NaN where a cell is missing or faulty. `name` is empty if the file gives none."""

    name: str
    numbers: NDArray[np.float64]
    is_numeric: bool
    fault: Fault | None = None
    stamps: Blocks = ()
    other_names: tuple[str, ...] = ()
