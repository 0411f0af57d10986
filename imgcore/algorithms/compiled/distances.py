"""The exact Euclidean distance to black, and the watershed of it."""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.algorithms.compiled.objects import root
from imgcore.pixels import Values

FAR = 2**30
CUT = -1


@jit
def down_columns(mask: Values, gaps: Values) -> None:
    """The distance to the nearest black pixel of the same column; FAR or more where there is none."""
    for x in range(mask.shape[1]):
        gaps[0, x] = FAR if mask[0, x] else 0
    for y in range(1, len(mask)):
        line, before, here = mask[y], gaps[y - 1], gaps[y]
        for x in range(len(here)):
            here[x] = before[x] + 1 if line[x] else 0
    for y in range(len(mask) - 2, -1, -1):
        after, here = gaps[y + 1], gaps[y]
        for x in range(len(here)):
            here[x] = min(here[x], after[x] + 1)


@jit
def along_rows(gaps: Values, out: Values) -> None:
    """The square root of the lower envelope of the parabolas (x − i)² + gap(i)².

    Felzenszwalb and Huttenlocher (2012), "Distance transforms of sampled functions".
    """
    width = gaps.shape[1]
    columns, heights = np.empty(width, np.float64), np.empty(width, np.float64)
    for y in range(len(gaps)):
        line, count = gaps[y], 0
        for x in range(width):
            if line[x] >= FAR or (0 < x < width - 1 and not (line[x - 1] | line[x] | line[x + 1])):
                continue  # no black in this column, or black that its neighbours hide from every white pixel
            height = 1.0 * line[x] * line[x] + 1.0 * x * x
            while count > 1 and (height - heights[count - 1]) * (columns[count - 1] - columns[count - 2]) <= (
                heights[count - 1] - heights[count - 2]
            ) * (x - columns[count - 1]):
                count -= 1
            columns[count], heights[count] = x, height
            count += 1
        k = 0
        for x in range(width):
            if not line[x]:
                out[y, x] = 0
                continue
            while k + 1 < count and heights[k + 1] - heights[k] < 2 * x * (columns[k + 1] - columns[k]):
                k += 1
            out[y, x] = np.sqrt(heights[k] + x * (x - 2 * columns[k]))


@jit
def watershed(heights: Values, order: Values, steps: Values, depth: float, parents: Values) -> None:
    """The watershed by union-find: each pixel, highest first, joins the region of a neighbour that was seen before it.

    A pixel between two regions whose maxima both lie more than `depth` above it is marked CUT; otherwise they merge.
    Planes are flat and framed. `parents` leads to each region's maximum, and is 0 for pixels not yet seen.
    """
    for p in order:
        best, between = 0, False
        for step in steps:
            if parents[p + step] <= 0:
                continue
            other = root(parents, p + step)
            if not best:
                best = other
            elif other != best:
                if heights[other] > heights[best]:
                    best, other = other, best
                if heights[other] - heights[p] > depth:
                    between = True
                else:
                    parents[other] = best
        parents[p] = CUT if between else best if best else p
