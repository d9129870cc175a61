"""Tiles of paths, and memory for them.

Every row of lanes starts on a cache line. A 64-byte vector that straddles two lines costs nearly
twice as much, and neither NumPy nor numba aligns that far.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from debtsim.simulator.numerics import Floats
from debtsim.simulator.numerics.jit import inlined, kernel

# Paths are worked in tiles of this many, on the innermost axis. The last tile is filled out with
# spare paths, so every path meets the same instructions however the work is split.
LANES = 128
_LINE = 64


def aligned_empty(*shape: int) -> Floats:
    size = math.prod(shape)
    spare = np.empty(size + _LINE // 8)
    first = -spare.ctypes.data % _LINE // 8
    return spare[first : first + size].reshape(shape)


@kernel
def heap_rows(rows: int) -> Floats:
    """Zeros, [rows, lane]. For kernels; helpers cannot allocate."""
    spare = np.zeros(rows * LANES + _LINE // 8)
    first = -np.int64(spare.ctypes.data) % _LINE // 8
    return spare[first : first + rows * LANES].reshape(rows, LANES)


@inlined
def fill_lanes(row: Floats, value: float) -> None:
    for lane in range(LANES):
        row[lane] = value


@inlined
def copy_lanes(row: Floats, source: Floats) -> None:
    """Assigning a slice would compile a check of shapes, with its message, and allocate."""
    for lane in range(LANES):
        row[lane] = source[lane]


def _on_stack(*shape: int) -> tuple[Any, Any]:
    """The numba type and the code for an array in the calling function's frame."""
    kind = types.Array(types.float64, len(shape), "C")

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        memory = cgutils.alloca_once(builder, ir.DoubleType(), size=math.prod(shape))
        memory.align = _LINE
        array = context.make_array(kind)(context, builder)
        strides = [8 * math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        sizes, steps = (
            [context.get_constant(types.intp, n) for n in ns] for ns in (shape, strides)
        )
        context.populate_array(
            array, data=memory, shape=sizes, strides=steps, itemsize=8, meminfo=None
        )
        return array._getvalue()

    return kind, generate


@intrinsic  # type: ignore[untyped-decorator]
def stack_row(_: Any) -> Any:
    """An unset [lane] that lives until the caller returns, so it must never be returned."""
    kind, generate = _on_stack(LANES)
    return kind(), generate


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def stack_rows(_: Any, rows: Any) -> Any:
    """As `stack_row`, but [rows, lane] for a constant number of rows."""
    kind, generate = _on_stack(rows.literal_value, LANES)
    return kind(rows), generate


@intrinsic  # type: ignore[untyped-decorator]
def sum_lanes(_: Any, row: Any) -> Any:
    """The sum of a contiguous [lane], by vectors but in one fixed order on every processor."""
    vector = ir.VectorType(ir.DoubleType(), 8)

    def pairwise(builder: Any, terms: list[Any]) -> Any:
        while len(terms) > 1:
            terms = [builder.fadd(a, b) for a, b in zip(terms[::2], terms[1::2], strict=True)]
        return terms[0]

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(row)(context, builder, arguments[0]).data
        first = builder.bitcast(data, vector.as_pointer())
        places = [builder.gep(first, [cgutils.int32_t(i)]) for i in range(LANES // 8)]
        total = pairwise(builder, [builder.load(place, align=8) for place in places])
        parts = [builder.extract_element(total, cgutils.int32_t(i)) for i in range(8)]
        return pairwise(builder, parts)

    return (types.float64(row), generate) if (row.ndim, row.layout) == (1, "C") else None
