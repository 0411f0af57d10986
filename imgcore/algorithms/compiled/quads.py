"""Arithmetic on the four neighbouring numbers that hold one pixel's channels, which Numba would leave scalar.

Nothing here checks an index. Products and sums are rounded one by one, as scalar code would round them.
"""

from typing import Any

from llvmlite import ir
from numba import types

from imgcore.algorithms.compiled.lanes import Typed, intrinsic

_INT = ir.IntType(32)


@intrinsic
def add_pair(_: Any, sums: Any, line: Any, a: Any, p: Any, b: Any, q: Any) -> Typed:
    """The four `sums`, plus p·line[a : a + 4] + q·line[b : b + 4]."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        quad = ir.VectorType(values[3].type, 4)
        start = context.make_array(line)(context, builder, values[1]).data

        def product(at: Any, weight: Any) -> Any:
            samples = builder.load(builder.bitcast(builder.gep(start, [at]), quad.as_pointer()), align=4)
            return builder.fmul(_vector(builder, [weight] * 4), samples)

        pair = builder.fadd(product(*values[2:4]), product(*values[4:6]))
        total = builder.fadd(_vector(builder, [builder.extract_value(values[0], lane) for lane in range(4)]), pair)
        return context.make_tuple(builder, sums, [builder.extract_element(total, _INT(lane)) for lane in range(4)])

    return sums(sums, line, types.intp, line.dtype, types.intp, line.dtype), emit


@intrinsic
def store(_: Any, array: Any, at: Any, four: Any) -> Typed:
    """array[at : at + 4] = four"""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = _vector(builder, [builder.extract_value(values[2], lane) for lane in range(4)])
        target = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        builder.store(vector, builder.bitcast(target, vector.type.as_pointer()), align=4)

    return types.none(array, types.intp, four), emit


def _vector(builder: Any, numbers: list[Any]) -> Any:
    vector = ir.Constant(ir.VectorType(numbers[0].type, len(numbers)), None)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, _INT(lane))
    return vector
