"""Parts of kernels. Python cannot call their compiled form, which makes them quicker to compile."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# A part allocates nothing, so it need not count references to its arrays.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}


def part(function: F) -> F:
    """Let kernels call this function. It may not allocate or return an array."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """As `part`, but always compiled into its caller, so that vectors stay in their registers."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))
