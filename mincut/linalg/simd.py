"""A cache line of floats as one SIMD value inside compiled kernels.

Numba's own vectoriser keeps the running sums of a sparse product in memory. With an explicit
LLVM vector they stay in a register, on any processor. The operations are:

    load(panel, row)          store(panel, row, value)
    splat(panel, scalar)      a + b, a * b

where a panel is a C-ordered array of any shape, and its rows are counted in `LINE` bytes.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike

from mincut.runtime.arrays import Floats

LINE = 64
_intrinsic: Callable[[Callable[..., Any]], Any] = intrinsic
"""Callers omit the first parameter, which Numba's own annotations do not say."""


def lane_count(dtype: DTypeLike) -> int:
    return LINE // np.dtype(dtype).itemsize


def new_lines(shape: tuple[int, ...], dtype: DTypeLike) -> Floats:
    """Zeros, with the last axis padded so that each row fills whole cache lines."""
    lanes = lane_count(dtype)
    padded = (*shape[:-1], -(-shape[-1] // lanes) * lanes)
    size = math.prod(padded) * np.dtype(dtype).itemsize
    raw = np.zeros(size + LINE, np.uint8)
    start = -raw.ctypes.data % LINE
    return raw[start : start + size].view(dtype).reshape(padded)


def new_panel(rows: int, dtype: DTypeLike) -> Floats:
    """A panel of zeros in which each row fills exactly one cache line."""
    return new_lines((rows, 1), dtype)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.bits = dtype.bitwidth
        super().__init__(name=f"Vector({dtype})")

    @property
    def vector(self) -> Any:
        element = ir.FloatType() if self.bits == 32 else ir.DoubleType()
        return ir.VectorType(element, 8 * LINE // self.bits)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Vector) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    panel_type, row_type = signature.args[:2]
    data = context.make_array(panel_type)(context, builder, args[0]).data
    lines = builder.bitcast(data, Vector(panel_type.dtype).vector.as_pointer())
    return builder.gep(lines, [context.cast(builder, args[1], row_type, types.intp)])


@_intrinsic
def load(_typing: Any, panel: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return Vector(panel.dtype)(panel, row), generate


@_intrinsic
def store(_typing: Any, panel: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return types.none(panel, row, value), generate


@_intrinsic
def splat(_typing: Any, panel: Any, scalar: Any) -> Any:
    lanes = Vector(panel.dtype)

    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        value = context.cast(builder, args[1], scalar, panel.dtype)
        result = ir.Constant(lanes.vector, ir.Undefined)
        for lane in range(lanes.vector.count):
            result = builder.insert_element(result, value, ir.IntType(32)(lane))
        return result

    return lanes(panel, scalar), generate


def _define(function: Any, instruction: str) -> None:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        return left(left, right), lambda _c, builder, _s, args: getattr(builder, instruction)(*args)

    @overload(function)
    def select(left, right):  # type: ignore[no-untyped-def]  # Numba compares the signatures
        if isinstance(left, Vector) and left == right:
            return lambda left, right: apply(left, right)
        return None


_define(operator.add, "fadd")
_define(operator.mul, "fmul")
