"""Vectors of float32 for loops that Numba would leave scalar.

They are LLVM's generic vectors, which it splits to fit any processor. Nothing here checks an index.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic as numba_intrinsic
from numba.extending import models, overload, register_model

Typed: TypeAlias = tuple[Any, Callable[..., Any]]
"""What Numba asks of an intrinsic: its signature for these argument types, and the function that emits its code."""

LANES = 16
_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_FLOATS, _INTS = ir.VectorType(_FLOAT, LANES), ir.VectorType(_INT, LANES)


def intrinsic(function: Callable[..., Typed]) -> Any:
    return numba_intrinsic(function)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _Lanes()
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _start(context: Any, builder: Any, kind: Any, array: Any, at: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [at])


def _load(builder: Any, pointer: Any, count: int) -> Any:
    return builder.load(builder.bitcast(pointer, ir.VectorType(_FLOAT, count).as_pointer()), align=4)


def _store(builder: Any, pointer: Any, vector: Any) -> None:
    builder.store(vector, builder.bitcast(pointer, vector.type.as_pointer()), align=4)


def _shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT, len(order)), order))


def _splat(builder: Any, value: Any, count: int = LANES) -> Any:
    one = builder.insert_element(ir.Constant(ir.VectorType(value.type, count), None), value, _INT(0))
    return _shuffled(builder, one, one, [0] * count)


def _add_product(builder: Any, total: Any, a: Any, b: Any) -> Any:
    """total + a·b, fused where the processor can."""
    if total is None:
        return builder.fmul(a, b)
    kind = ir.FunctionType(a.type, [a.type] * 3)
    return builder.call(
        cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{a.type.count}f32"), [a, b, total]
    )


def _offset(builder: Any, pointer: Any, stride: Any, row: int, column: int = 0) -> Any:
    return builder.gep(pointer, [builder.add(builder.mul(stride, stride.type(row)), stride.type(column))])


@intrinsic
def load(_: Any, array: Any, at: Any) -> Typed:
    """array.flat[at : at + LANES]"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _load(builder, _start(context, builder, array, *values), LANES)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, at: Any, lanes: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        _store(builder, _start(context, builder, array, *values[:2]), values[2])

    return types.none(array, types.intp, _LANES), emit


@intrinsic
def splat(_: Any, value: Any) -> Typed:
    return _LANES(types.float32), lambda context, builder, signature, values: _splat(builder, values[0])


@intrinsic
def above(_: Any, a: Any, b: Any) -> Typed:
    """1 where a > b, else 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *values), _FLOATS([1.0] * LANES), _FLOATS(None))

    return _LANES(_LANES, _LANES), emit


@intrinsic
def total(_: Any, lanes: Any) -> Typed:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rest = values[0]
        while half := rest.type.count // 2:
            rest = builder.fadd(*(_shuffled(builder, rest, rest, [*range(at, at + half)]) for at in (0, half)))
        return builder.extract_element(rest, _INT(0))

    return types.float32(_LANES), emit


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Typed:
    """a·b + c"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _add_product(builder, values[2], *values[:2])

    return _LANES(_LANES, _LANES, _LANES), emit


def _define_shuffle(order: list[int]) -> Any:
    """An intrinsic that gives two vectors, which hold the lanes of its two arguments in this order."""

    def shuffle(_: Any, a: Any, b: Any) -> Typed:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            halves = [_shuffled(builder, values[0], values[1], each) for each in (order[:LANES], order[LANES:])]
            return context.make_tuple(builder, signature.return_type, halves)

        return types.UniTuple(_LANES, 2)(_LANES, _LANES), emit

    return intrinsic(shuffle)


separate = _define_shuffle([*range(0, 2 * LANES, 2), *range(1, 2 * LANES, 2)])
"""The even lanes of two vectors, and the odd ones."""
_INTERLEAVED = [lane + side for lane in range(LANES) for side in (0, LANES)]
interleave = _define_shuffle(_INTERLEAVED)
"""The way back from `separate`."""
interleave_from_2, interleave_from_4, interleave_from_6 = (
    _define_shuffle(_INTERLEAVED[-first:] + _INTERLEAVED[:-first]) for first in (2, 4, 6)
)
"""The same, but starting at that lane. The last lanes wrap around to the front."""


def _limited(builder: Any, values: Any, comparison: str, limit: float) -> Any:
    """The values for which the comparison with the limit holds, and the limit for the rest, NaN included."""
    limits = _FLOATS([limit] * LANES)
    return builder.select(builder.fcmp_ordered(comparison, values, limits), values, limits)


_POWER_OF_TWO = 0.0095828536, 0.055906426, 0.24024099, 0.69312419, 1.0
"""2^x for |x| ≤ ½, highest power first: fitted for the least relative error, which is 3e-6, and exact at 0."""


@intrinsic
def weight(_: Any, exponent: Any) -> Typed:
    """2^exponent, held between 2⁻⁵⁸ and 1; 1 for NaN. Smaller weights would make subnormal products, which are slow."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        x = _limited(builder, _limited(builder, values[0], "<", 0.0), ">", -58.0)
        # Adding 1.5·2²³ rounds to a whole number, and leaves that number in the last bits.
        shift = _FLOATS([1.5 * 2**23] * LANES)
        shifted = builder.fadd(x, shift)
        fraction = builder.fsub(x, builder.fsub(shifted, shift))
        power, *rest = (_FLOATS([each] * LANES) for each in _POWER_OF_TWO)
        for coefficient in rest:
            power = _add_product(builder, coefficient, power, fraction)
        whole = builder.shl(builder.bitcast(shifted, _INTS), _INTS([23] * LANES))
        return builder.bitcast(builder.add(builder.bitcast(power, _INTS), whole), _FLOATS)

    return _LANES(_LANES), emit


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Typed:
        return _LANES(_LANES, _LANES), lambda context, builder, signature, values: getattr(builder, instruction)(
            *values
        )

    overload(symbol)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _LANES else None)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _row_pairs(builder: Any, patch: Any, stride: Any) -> list[Any]:
    """An 8×8 patch as four vectors of two rows each."""
    rows = [_load(builder, _offset(builder, patch, stride, y), 8) for y in range(8)]
    return [_shuffled(builder, rows[y], rows[y + 1], [*range(LANES)]) for y in range(0, 8, 2)]


def _transformed(builder: Any, factors: Any, pairs: list[Any]) -> list[Any]:
    """L·(patch·R) in pairs of rows, with L and R as `collaborative.factors` lays them out."""

    def factor(index: int) -> Any:
        return _load(builder, builder.gep(factors, [_INT(LANES * index)]), LANES)

    halfway, result = [None] * 4, [None] * 4
    for k in range(8):
        for y, pair in enumerate(pairs):
            column = _shuffled(builder, pair, pair, [k] * 8 + [8 + k] * 8)
            halfway[y] = _add_product(builder, halfway[y], column, factor(k))
    for k in range(8):
        row = _shuffled(builder, halfway[k // 2], halfway[k // 2], [8 * (k % 2) + x for x in range(8)] * 2)
        for y in range(4):
            result[y] = _add_product(builder, result[y], factor(8 + 4 * k + y), row)
    return result


@intrinsic
def transform(_: Any, factors: Any, planes: Any, corner: Any, stride: Any, out: Any, at: Any) -> Typed:
    """out.flat[at : at + 64] = L·patch·R, for the 8×8 patch from planes.flat[corner] on; `factors` holds L and R."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        both = _start(context, builder, factors, values[0], _INT(0))
        patch, target = _start(context, builder, planes, *values[1:3]), _start(context, builder, out, *values[4:])
        for y, pair in enumerate(_transformed(builder, both, _row_pairs(builder, patch, values[3]))):
            _store(builder, builder.gep(target, [_INT(LANES * y)]), pair)

    return types.none(factors, planes, types.intp, types.intp, out, types.intp), emit


@intrinsic
def add_back(_: Any, factors: Any, spectra: Any, at: Any, weight: Any, sums: Any, corner: Any, stride: Any) -> Typed:
    """The way back from `transform`: add weight·L·spectrum·R to the patch from sums.flat[corner] on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        both = _start(context, builder, factors, values[0], _INT(0))
        spectrum, target = _start(context, builder, spectra, *values[1:3]), _start(context, builder, sums, *values[4:6])
        pairs = [_load(builder, builder.gep(spectrum, [_INT(LANES * y)]), LANES) for y in range(4)]
        changes, factor = _transformed(builder, both, pairs), _splat(builder, values[3])
        for y, old in enumerate(_row_pairs(builder, target, values[6])):
            new = _add_product(builder, old, factor, changes[y])
            for half in range(2):
                row = _shuffled(builder, new, new, [*range(8 * half, 8 * half + 8)])
                _store(builder, _offset(builder, target, values[6], 2 * y + half), row)

    return types.none(factors, spectra, types.intp, types.float32, sums, types.intp, types.intp), emit


POSITIONS = 6
GROUPS = 4 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 1
"""POSITIONS × GROUPS vectors of sums must fit in the processor's registers. The number changes no result."""
BLOCK = GROUPS * LANES
"""The output channels of a layer that are summed at a time."""


@intrinsic
def add_products(
    _: Any, samples: Any, start: Any, step: Any, run: Any, weights: Any, at: Any, sums: Any, to: Any
) -> Typed:
    """sums[p, c] += samples.flat[start + p·step + k] · weights.flat[at + k·BLOCK + c], for each k below `run`.

    The sums are POSITIONS × BLOCK, from sums.flat[to] on.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        first, taps = _start(context, builder, samples, *values[:2]), _start(context, builder, weights, *values[4:6])
        target = _start(context, builder, sums, *values[6:])
        places = [builder.gep(target, [_INT(n)]) for n in range(0, POSITIONS * BLOCK, LANES)]
        totals = [cgutils.alloca_once_value(builder, _load(builder, place, LANES)) for place in places]
        with cgutils.for_range(builder, values[3]) as loop:
            row = [_load(builder, _offset(builder, taps, loop.index, BLOCK, c), LANES) for c in range(0, BLOCK, LANES)]
            for p in range(POSITIONS):
                sample = _splat(builder, builder.load(_offset(builder, builder.gep(first, [loop.index]), values[2], p)))
                for tap, kept in zip(row, totals[p * GROUPS :], strict=False):
                    builder.store(_add_product(builder, builder.load(kept), sample, tap), kept)
        for place, kept in zip(places, totals, strict=True):
            _store(builder, place, builder.load(kept))

    return types.none(samples, types.intp, types.intp, types.intp, weights, types.intp, sums, types.intp), emit


@intrinsic
def distances(_: Any, plane: Any, corner: Any, other: Any, stride: Any) -> Typed:
    """Σ (difference)² between the 8×8 patch at `corner` and each of those at `other`, `other` + 1, …"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own, theirs = (_start(context, builder, plane, values[0], at) for at in values[1:3])
        sums = [None] * 4  # several, so that no addition waits for the one before
        for y in range(8):
            for x in range(8):
                sample = _splat(builder, builder.load(_offset(builder, own, values[3], y, x)))
                gap = builder.fsub(sample, _load(builder, _offset(builder, theirs, values[3], y, x), LANES))
                sums[x % 4] = _add_product(builder, sums[x % 4], gap, gap)
        return builder.fadd(builder.fadd(*sums[:2]), builder.fadd(*sums[2:]))

    return _LANES(plane, types.intp, types.intp, types.intp), emit


TAG_BITS = 11


@intrinsic
def keep_least(_: Any, least: Any, lanes: Any, tag: Any) -> Typed:
    """Sort those of the lanes that are small enough into `least`, an ascending int32 array of LANES keys.

    A key is a lane's bits, which sort as a positive float does, with the last TAG_BITS replaced by `tag` + its number.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        kept = builder.bitcast(_start(context, builder, least, values[0], _INT(0)), _INTS.as_pointer())
        leading = builder.and_(builder.bitcast(values[1], _INTS), _INTS([2**31 - 2**TAG_BITS] * LANES))
        keys = builder.add(leading, builder.add(_splat(builder, values[2]), _INTS([*range(LANES)])))
        worst = _splat(builder, builder.extract_element(builder.load(kept, align=4), _INT(LANES - 1)))
        waiting = builder.bitcast(builder.icmp_signed("<", keys, worst), ir.IntType(LANES))
        rest = cgutils.alloca_once_value(builder, waiting)
        with cgutils.for_range(builder, builder.zext(builder.ctpop(waiting), _INT)):
            bits, old = builder.load(rest), builder.load(kept, align=4)
            key = _splat(builder, builder.extract_element(keys, builder.cttz(bits, cgutils.true_bit)))
            builder.store(builder.and_(bits, builder.sub(bits, bits.type(1))), rest)
            moved = _shuffled(builder, old, _INTS(None), [LANES, *range(LANES - 1)])
            later = builder.select(builder.icmp_signed(">", moved, key), moved, key)
            builder.store(builder.select(builder.icmp_signed("<", old, later), old, later), kept, align=4)

    return types.none(least, _LANES, types.int32), emit
