"""The one way in which this package compiles a loop."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_STAMP = f"{zlib.crc32(_SOURCES):08x}{'b' if numba.config.BOUNDSCHECK else ''}"


def kernel(function: F) -> F:
    """Compile without the GIL, and cache on disk where a folder is writable.

    Threads come from a Python pool, not from `prange`, whose layers are either unsafe after
    a fork or abort on concurrent use. The only fast-math flag fuses a multiply with an add,
    so NaN stays visible and sums keep their order.
    """
    # Numba names cache files after the function, and would miss an edit to a callee in
    # another file or a switch of bounds checking.
    function.__qualname__ += f"_{_STAMP}"
    options = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # a read-only install with no writable home
        return cast(F, numba.njit(**options)(function))
