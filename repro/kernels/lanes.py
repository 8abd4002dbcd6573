"""A SIMD value of eight doubles for Numba: one time step of eight rollouts.

LLVM will vectorise a plain loop, but will not keep a sliding window of lags in registers.
With an explicit vector type the kernels can, and LLVM still lowers it to whatever the
processor has. A *lane buffer* is a C-contiguous array of shape (i, j, LANES).
"""

from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from repro.arrays import Floats

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)

try:
    WIDE_REGISTERS = bool(binding.get_host_cpu_features().get("avx512f"))  # one register holds all eight lanes
except RuntimeError:  # LLVM cannot read every processor's features
    WIDE_REGISTERS = False


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def lane_buffer(rows: int, columns: int) -> Floats:
    """Zeros of shape (rows, columns, LANES), placed so that no vector straddles a cache line."""
    size = rows * columns * LANES
    raw = np.zeros(size + LANES)
    skip = -raw.ctypes.data % (8 * LANES) // 8
    return raw[skip : skip + size].reshape(rows, columns, LANES)


def _address(context: Any, builder: Any, kind: Any, args: Any) -> Any:
    array = context.make_array(kind)(context, builder, args[0])
    index = [args[1], args[2], context.get_constant(types.intp, 0)]
    pointer = cgutils.get_item_pointer(context, builder, kind, array, index, boundscheck=context.enable_boundscheck)
    return builder.bitcast(pointer, _VECTOR.as_pointer())


@intrinsic
def load(_: Any, buffer: Any, i: Any, j: Any) -> Any:
    """`buffer[i, j, :]`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, buffer, args), align=8)

    return _lanes(buffer, types.intp, types.intp), emit


@intrinsic
def store(_: Any, buffer: Any, i: Any, j: Any, value: Any) -> Any:
    """`buffer[i, j, :] = value`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[3], _address(context, builder, buffer, args), align=8)
        return context.get_dummy_value()

    return types.none(buffer, types.intp, types.intp, _lanes), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(types.float64), emit


@intrinsic
def add(_: Any, a: Any, b: Any) -> Any:
    """`a + b`, lane by lane."""
    return _lanes(_lanes, _lanes), lambda context, builder, signature, args: builder.fadd(*args)


@intrinsic
def mul(_: Any, a: Any, b: Any) -> Any:
    """`a * b`, lane by lane."""
    return _lanes(_lanes, _lanes), lambda context, builder, signature, args: builder.fmul(*args)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c`, lane by lane, fused where the processor can."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        fused = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f64")
        return builder.call(fused, args)

    return _lanes(_lanes, _lanes, _lanes), emit
