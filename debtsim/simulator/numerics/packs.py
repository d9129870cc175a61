"""Packs: 32 lanes as one value, for compiled code.

A loop over lanes leaves each result in memory. A pack stays in vector registers, so it suits sums
and recurrences. Arithmetic acts lane by lane, and a number stands for a pack full of it. A
comparison gives an integer with a bit for each lane. The compiler splits a pack into whatever
vectors the processor has, which changes no rounding.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from debtsim.simulator.numerics.jit import inlined

WIDTH = 32
Pack: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _PackType(types.Type):  # type: ignore[misc]
    pass


_PACK = _PackType("Pack")
register_model(_PackType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    picks = ir.Constant(ir.VectorType(cgutils.int32_t, len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector, picks)


def _as_packs(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    def as_pack(kind: Any, value: Any) -> Any:
        if kind == _PACK:
            return value
        number = context.cast(builder, value, kind, types.float64)
        first = builder.insert_element(_VECTOR(ir.Undefined), number, cgutils.int32_t(0))
        return _shuffled(builder, first, [0] * WIDTH)

    return list(map(as_pack, kinds, values))


def _define(function: Any, result: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *_as_packs(context, builder, signature.args, arguments))

    type_callable(function)(lambda _: lambda a, b: result if _PACK in (a, b) else None)
    for kinds in ((_PACK, _PACK), (_PACK, types.Number), (types.Number, _PACK)):
        lower_builtin(function, *kinds)(generate)


def _comparison(sign: str) -> Callable[[Any, Any, Any], Any]:
    def build(builder: Any, a: Any, b: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(sign, a, b), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return build


for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _function in (_name, f"i{_name}"):
        _define(getattr(operator, _function), _PACK, getattr(ir.IRBuilder, _code))
for _name, _code in {"lt": "<", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), types.int64, _comparison(_code))


@intrinsic  # type: ignore[untyped-decorator]
def filled(_: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_packs(context, builder, signature.args, arguments)[0]

    return _PACK(number), generate


def _pointer(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    (kind, index_kinds), (array, index) = kinds, values
    places = [
        context.cast(builder, place, index_kind, types.intp)
        for place, index_kind in zip(cgutils.unpack_tuple(builder, index), index_kinds, strict=True)
    ]
    array = context.make_array(kind)(context, builder, array)
    first = cgutils.get_item_pointer(context, builder, kind, array, places)
    return builder.bitcast(first, _VECTOR.as_pointer())


def _holds_packs(array: Any, index: Any) -> bool:
    return (array.dtype, array.layout, array.ndim) == (types.float64, "C", len(index))


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, array: Any, *index: Any) -> Any:
    """The pack that starts at `array[index]`. No index may be negative."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature.args, arguments), align=8)

    signature = _PACK(array, types.StarArgTuple.from_types(index))
    return (signature, generate) if _holds_packs(array, index) else None


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, pack: Any, array: Any, *index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = _pointer(context, builder, signature.args[1:], arguments[1:])
        builder.store(arguments[0], place, align=8)

    signature = types.void(_PACK, array, types.StarArgTuple.from_types(index))
    return (signature, generate) if _holds_packs(array, index) else None


@intrinsic  # type: ignore[untyped-decorator]
def add_to(_: Any, pack: Any, array: Any, *index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        place = _pointer(context, builder, signature.args[1:], arguments[1:])
        builder.store(builder.fadd(builder.load(place, align=8), arguments[0]), place, align=8)

    signature = types.void(_PACK, array, types.StarArgTuple.from_types(index))
    return (signature, generate) if _holds_packs(array, index) else None


@intrinsic  # type: ignore[untyped-decorator]
def where(_: Any, bits: Any, chosen: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low = builder.trunc(arguments[0], ir.IntType(WIDTH))
        mask = builder.bitcast(low, ir.VectorType(cgutils.bool_t, WIDTH))
        return builder.select(mask, *_as_packs(context, builder, signature.args[1:], arguments[1:]))

    return _PACK(types.int64, chosen, otherwise), generate


@intrinsic  # type: ignore[untyped-decorator]
def first_lane(_: Any, bits: Any) -> Any:
    """The lowest bit that is set. `bits &= bits - 1` clears it."""
    signature = types.int64(types.int64)
    return signature, lambda _, builder, __, arguments: builder.cttz(*arguments, cgutils.true_bit)


@intrinsic  # type: ignore[untyped-decorator]
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction if the processor has it. Of numbers alone it is a number.

    LLVM's `fma` would round once on every processor, but by a library call a hundred times slower.
    """
    packed = _PACK in (a, b, c)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, suffix = (_VECTOR, f"v{WIDTH}f64") if packed else (ir.DoubleType(), "f64")
        shape = ir.FunctionType(kind, [kind] * 3)
        fused = cgutils.get_or_insert_function(builder.module, shape, f"llvm.fmuladd.{suffix}")
        terms = _as_packs(context, builder, signature.args, arguments) if packed else arguments
        return builder.call(fused, terms)

    return (_PACK(a, b, c) if packed else types.float64(*[types.float64] * 3)), generate


@intrinsic  # type: ignore[untyped-decorator]
def total(_: Any, pack: Any) -> Any:
    """The sum of the lanes, by halves: one fixed order on every processor."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        sums = arguments[0]
        while half := sums.type.count // 2:
            low, high = (_shuffled(builder, sums, [*range(i, i + half)]) for i in (0, half))
            sums = builder.fadd(low, high)
        return builder.extract_element(sums, cgutils.int32_t(0))

    return types.float64(_PACK), generate


@inlined
def at_least(pack: Pack, floor: Any) -> Pack:
    return where(pack < floor, floor, pack)


@inlined
def at_most(pack: Pack, cap: Any) -> Pack:
    return where(pack > cap, cap, pack)
