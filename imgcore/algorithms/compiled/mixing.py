"""Linear maps of R, G and B."""

from imgcore.algorithms.compiled import jit
from imgcore.algorithms.compiled.triples import read, write_settled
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
