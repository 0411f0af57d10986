"""Linear maps of R, G and B."""

import numpy as np

from imgcore.algorithms.compiled import jit, shared
from imgcore.algorithms.compiled.triples import f32, read, write, write_settled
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
def _quotient(row: tuple[float, ...], r: float, g: float, b: float) -> float:
    return (row[0] * r + row[1] * g + row[2] * b + row[3]) / row[4]


@jit
def mix(samples: Values, rows: Values, out: Values) -> None:
    """Each channel is (a·R + b·G + c·B + offset)/divisor, by its row of five whole numbers, held as float32."""
    first, second, third = _row(rows[0]), _row(rows[1]), _row(rows[2])
    for i in range(len(out) // 3):
        r, g, b = read(samples, i, first[0])
        write(out, i, _quotient(first, r, g, b), _quotient(second, r, g, b), _quotient(third, r, g, b))


@shared
def _rounded_quotient(row: tuple[float, ...], r: float, g: float, b: float) -> float:
    """An even number near the quotient, plus the rounded rest, which is small enough to be exact in float32."""
    total, divisor = np.int32(row[0] * r + row[1] * g + row[2] * b + row[3]), f32(row[4])
    even = np.int32(2 * np.int32(f32(total) * (f32(0.5) / divisor)))
    return f32(even) + np.rint(f32(np.int32(total - even * row[4])) / divisor)  # type: ignore[no-any-return]


@jit
def mix_large(samples: Values, rows: Values, out: Values) -> None:
    """As `mix`, with rows of int32, for sums that float32 cannot hold."""
    first, second, third = _row(rows[0]), _row(rows[1]), _row(rows[2])
    for i in range(len(out) // 3):
        r, g, b = read(samples, i, first[0])
        red, green = _rounded_quotient(first, r, g, b), _rounded_quotient(second, r, g, b)
        write(out, i, red, green, _rounded_quotient(third, r, g, b))
