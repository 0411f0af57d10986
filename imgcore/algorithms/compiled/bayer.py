"""The Bayer mosaic, and linear demosaicing of whole numbers, whose weights are sixteenths and whose sums are exact."""

from typing import Any

import numpy as np

from imgcore.algorithms.compiled import jit, shared
from imgcore.pixels import Values


@jit
def sample(lines: Values, colours: Values, top: int, out: Values) -> None:
    """Keep one of each pixel's R, G and B. `colours` says which, for even and odd rows; `top` is the first row."""
    for y in range(len(out)):
        line, wanted, target = lines[y], colours[(top + y) % 2], out[y]
        for x in range(len(target)):
            r, g, b = line[3 * x], line[3 * x + 1], line[3 * x + 2]
            target[x] = r * (wanted[x] == 0) + g * (wanted[x] == 1) + b * (wanted[x] == 2)  # `if` would not vectorise


@shared
def _times(a: Any, b: Any) -> Any:
    """The product in its factors' type. Numba's `*` would widen it to 64 bits, of which a vector holds few."""
    return np.multiply(a, b)


@shared
def _store(out: Values, at: int, sixteenths: Any) -> None:
    """Clip, and round with ties to even."""
    kind = type(sixteenths)
    clipped = min(max(sixteenths, kind(0)), kind(16 * np.iinfo(out.dtype).max))
    out[at] = (clipped + 7 + (clipped >> 4 & 1)) >> 4


@jit
def interpolate(block: Values, kernels: Values, first_green: int, first_red: int, out: Values) -> None:
    """Fill the rows of `out` with R, G, B triples from a block that is padded by two samples all round.

    `kernels` holds the three of `demosaicing.Kernels` as 5×5, in sixteenths, and in the narrowest type that holds
    the sums. `first_green` is the first column that is green in row 0 of the result, and `first_red` the first row that
    has red samples.
    """
    kind = kernels.dtype.type
    green, beside, diagonal = kernels[0], kernels[1], kernels[2]
    green_0, green_1, green_2 = green[2, 2], green[2, 1], green[2, 0]
    beside_0, beside_1, beside_2 = beside[2, 2], beside[2, 1], beside[2, 0]
    beside_across, beside_corner = beside[0, 2], beside[1, 1]
    diagonal_0, diagonal_corner, diagonal_2 = diagonal[2, 2], diagonal[1, 1], diagonal[2, 0]
    is_even = np.empty(block.shape[1], np.uint8)  # quicker to look up than to work out in vectors of 64 bits
    for x in range(len(is_even)):
        is_even[x] = 1 - x % 2
    for y in range(len(out)):
        up, here, down, line = block[y + 1], block[y + 2], block[y + 3], out[y]
        far_up, far_down = block[y], block[y + 4]
        is_red_row, is_green = y % 2 == first_red, is_even[(first_green + y) % 2 :]
        for x in range(len(line) // 3):
            v = kind(here[x + 2])
            row_1, row_2 = kind(here[x + 1] + here[x + 3]), kind(here[x] + here[x + 4])
            column_1, column_2 = kind(up[x + 2] + down[x + 2]), kind(far_up[x + 2] + far_down[x + 2])
            corners = kind(up[x + 1] + up[x + 3] + down[x + 1] + down[x + 3])
            if is_green[x]:
                common = kind(_times(beside_0, v) + _times(beside_corner, corners))
                of_row = kind(
                    common + _times(beside_1, row_1) + _times(beside_2, row_2) + _times(beside_across, column_2)
                )
                other = kind(
                    common + _times(beside_1, column_1) + _times(beside_2, column_2) + _times(beside_across, row_2)
                )
                g = kind(16 * v)
            else:
                near, far = kind(row_1 + column_1), kind(row_2 + column_2)
                of_row = kind(16 * v)
                other = kind(_times(diagonal_0, v) + _times(diagonal_corner, corners) + _times(diagonal_2, far))
                g = kind(_times(green_0, v) + _times(green_1, near) + _times(green_2, far))
            _store(line, 3 * x, of_row if is_red_row else other)
            _store(line, 3 * x + 1, g)
            _store(line, 3 * x + 2, other if is_red_row else of_row)
