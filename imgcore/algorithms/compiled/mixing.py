"""Linear maps of R, G and B."""

from typing import Any

import numpy as np

from imgcore.algorithms.compiled import jit, shared
from imgcore.algorithms.compiled.triples import f32, read, write_settled
from imgcore.pixels import Values


@jit
def replace(samples: Values, plane: Values, forward: Values, back: Values, zero: float, out: Values) -> None:
    """Give the plane forward·(R, G, B) + zero new values, by moving each colour in the direction `back`."""
    from_r, from_g, from_b = forward[0], forward[1], forward[2]
    to_r, to_g, to_b = back[0], back[1], back[2]
    for i in range(len(plane)):
        r, g, b = read(samples, i, zero)
        change = plane[i] - zero - (from_r * r + from_g * g + from_b * b)
        write_settled(out, i, r + to_r * change, g + to_g * change, b + to_b * change)


@shared
def _row(weights: Values) -> tuple[float, ...]:
    """As plain numbers, which stay in registers."""
    return weights[0], weights[1], weights[2], weights[3], weights[4]


@shared
def _rounded_quotient(row: tuple[float, ...], r: int, g: int, b: int) -> Any:
    """The nearest whole number, with ties to even. Where that is negative, it is some number that is at most 0."""
    if isinstance(row[0], np.float32):
        return np.int32(np.rint((row[0] * f32(r) + row[1] * f32(g) + row[2] * f32(b) + row[3]) / row[4]))
    # The estimate can miss the floor only where the quotient is nearly whole, and the exact remainder then mends it.
    total = np.int32(row[0] * r + row[1] * g + row[2] * b + row[3])
    floor = np.int32(f32(total) * (f32(1) / f32(row[4])))
    return np.int32(floor + (np.int32(2 * (total - floor * row[4]) + (floor & 1)) > row[4]))


@jit
def mix(samples: Values, first_row: Values, second_row: Values, third_row: Values, out: Values) -> None:
    """Each channel is (a·R + b·G + c·B + offset)/divisor, by its row of five whole numbers.

    A row is float32 where that gives the exact result, and otherwise int32, which is slower.
    """
    first, second, third = _row(first_row), _row(second_row), _row(third_row)
    zero, peak = np.int32(0), np.int32(np.iinfo(out.dtype).max)
    for i in range(len(out) // 3):
        r, g, b = samples[3 * i], samples[3 * i + 1], samples[3 * i + 2]
        out[3 * i] = min(max(_rounded_quotient(first, r, g, b), zero), peak)
        out[3 * i + 1] = min(max(_rounded_quotient(second, r, g, b), zero), peak)
        out[3 * i + 2] = min(max(_rounded_quotient(third, r, g, b), zero), peak)
