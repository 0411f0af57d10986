"""Linear demosaicing of whole numbers. The weights are sixteenths, so every sum is exact in float32."""

import numpy as np

from imgcore.algorithms.compiled import jit, shared
from imgcore.algorithms.compiled.triples import f32, write
from imgcore.pixels import Values


@shared
def _sum(a: int, b: int) -> float:
    return f32(np.int32(a + b))  # type: ignore[no-any-return]


@jit
def interpolate(block: Values, kernels: Values, first_green: int, first_red: int, out: Values) -> None:
    """Fill the rows of `out` with R, G, B triples from a block that is padded by two samples all round.

    `kernels` holds the three of `demosaicing.Kernels` as 5×5. `first_green` is the first column that is green in row 0
    of the result, and `first_red` the first row that has red samples.
    """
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
            v = f32(here[x + 2])
            row_1, row_2 = _sum(here[x + 1], here[x + 3]), _sum(here[x], here[x + 4])
            column_1, column_2 = _sum(up[x + 2], down[x + 2]), _sum(far_up[x + 2], far_down[x + 2])
            corners = _sum(up[x + 1] + up[x + 3], down[x + 1] + down[x + 3])
            if is_green[x]:
                common = beside_0 * v + beside_corner * corners
                of_row = common + beside_1 * row_1 + beside_2 * row_2 + beside_across * column_2
                other = common + beside_1 * column_1 + beside_2 * column_2 + beside_across * row_2
                g = v
            else:
                of_row = v
                other = diagonal_0 * v + diagonal_corner * corners + diagonal_2 * (row_2 + column_2)
                g = green_0 * v + green_1 * (row_1 + column_1) + green_2 * (row_2 + column_2)
            write(line, x, of_row if is_red_row else other, g, other if is_red_row else of_row)
