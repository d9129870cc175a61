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
from debtsim.simulator.numerics.packs import WIDTH, filled, load, total

# Paths are worked in tiles of this many, on the innermost axis. The last tile is filled out with
# spare paths, so every path meets the same instructions however the work is split.
LANES = 128
_LINE, _HUGE_PAGE = 64, 2**21


def aligned_empty(*shape: int) -> Floats:
    """A large array gets whole huge pages, which NumPy asks the system for. Touching fresh memory
    by small pages took a tenth of a short run."""
    size = math.prod(shape)
    if not size:
        return np.empty(shape)
    unit = (_HUGE_PAGE if 8 * size > _HUGE_PAGE // 4 else _LINE) // 8
    spare = np.empty(size + -size % unit + unit)
    first = -spare.ctypes.data // 8 % unit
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


@inlined
def sum_lanes(row: Floats) -> float:
    """The sum of a contiguous [lane], in one fixed order on every processor."""
    sums = filled(0.0)
    for lane in range(0, LANES, WIDTH):
        sums += load(row, lane)
    return total(sums)  # type: ignore[no-any-return]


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


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def stack_packs(_: Any, rows: Any) -> Any:
    """As `stack_rows`, with rows only a pack wide, so that many stay in the nearest cache."""
    kind, generate = _on_stack(rows.literal_value, WIDTH)
    return kind(rows), generate
