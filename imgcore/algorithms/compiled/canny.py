"""Canny's loops: the gradient, its maxima, and the linking of weak edges to strong ones. Zero crossings too."""

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.pixels import Values

WEAK, STRONG, LINKED = 1, 2, 255
_TAN = np.sqrt(2) - 1
"""tan 22.5°, where one direction bin ends and the next begins."""


@jit
def keep_steeper(plane: Values, margin: int, gradient: Values) -> None:
    """Put Sobel's gx, gy and gx² + gy² of the plane, less its margin, in `gradient` wherever they beat its own."""
    for y in range(gradient.shape[1]):
        top = y + margin
        above, here, below = plane[top, margin:], plane[top + 1, margin:], plane[top + 2, margin:]
        xs, ys, squares = gradient[0, y], gradient[1, y], gradient[2, y]
        for x in range(len(xs)):
            across, down = here[x + 2] - here[x], below[x + 1] - above[x + 1]
            gx = (above[x + 2] - above[x]) + (below[x + 2] - below[x]) + (across + across)
            gy = (below[x] - above[x]) + (below[x + 2] - above[x + 2]) + (down + down)
            square = gx * gx + gy * gy
            steeper = (square > squares[x]) & (square < np.inf)  # NaN and infinity make no edge
            xs[x] = gx if steeper else xs[x]
            ys[x] = gy if steeper else ys[x]
            squares[x] = square if steeper else squares[x]


@inline
def _step(gx: float, gy: float) -> tuple[int, int]:
    """(dx, dy) to the later of the two neighbours along the gradient."""
    horizontal, vertical = abs(gy) <= _TAN * abs(gx), abs(gx) < _TAN * abs(gy)
    return (1 if horizontal else 0 if vertical else 1 if (gx > 0) == (gy > 0) else -1), (0 if horizontal else 1)


@jit
def _classify_row(
    xs: Values, ys: Values, above: Values, here: Values, below: Values, low: float, high: float, out: Values
) -> None:
    for x in range(len(out)):
        # All eight neighbours are read, because a loop without branches vectorises.
        gx, gy, m = xs[x + 1], ys[x + 1], here[x + 1]
        horizontal, vertical = abs(gy) <= _TAN * abs(gx), abs(gx) < _TAN * abs(gy)
        falling = (gx > 0) == (gy > 0)
        north_west, north, north_east, west = above[x], above[x + 1], above[x + 2], here[x]
        south_west, south, south_east, east = below[x], below[x + 1], below[x + 2], here[x + 2]
        before, after = north_west if falling else north_east, south_east if falling else south_west
        before, after = north if vertical else before, south if vertical else after
        before, after = west if horizontal else before, east if horizontal else after
        survives = (m > before) & (m >= after)
        out[x] = np.uint8(survives & (m >= low)) + np.uint8(survives & (m >= high))


@jit
def classify(gradient: Values, low: float, high: float, classes: Values) -> None:
    """Mark the maxima along the gradient whose square reaches `low` or `high`. Of two equal ones, the first stays."""
    xs, ys, squares = gradient[0], gradient[1], gradient[2]
    for y in range(classes.shape[0]):
        _classify_row(xs[y + 1], ys[y + 1], squares[y], squares[y + 1], squares[y + 2], low, high, classes[y])


@jit
def keep_finite(gx: Values, gy: Values, gradient: Values) -> None:
    """Put gx, gy and gx² + gy² in `gradient`, or 0 where they are not finite."""
    for y in range(gradient.shape[1]):
        across, down, xs, ys, squares = gx[y], gy[y], gradient[0, y], gradient[1, y], gradient[2, y]
        for x in range(len(xs)):
            square = across[x] * across[x] + down[x] * down[x]
            is_finite = square < np.inf
            xs[x] = across[x] if is_finite else 0
            ys[x] = down[x] if is_finite else 0
            squares[x] = square if is_finite else 0


@jit
def _smooth_along(source: Values, out: Values) -> None:
    for x in range(len(out)):
        out[x] = source[x] + 2 * source[x + 1] + source[x + 2]


@jit
def _smooth_down(older: Values, old: Values, new: Values, out: Values) -> None:
    """1 2 1 of three rows, the newest of which then takes the place of the oldest."""
    for x in range(len(old)):
        sample = new[x]
        out[x], older[x] = older[x] + 2 * old[x] + sample, sample


@jit
def classify_bytes(block: Values, channels: int, passes: int, low: float, high: float, classes: Values) -> None:
    """The same classes from padded 8-bit rows, in one sweep and in whole numbers, which must fit 32 bits.

    Smoothing does not divide, so the squares are 256 times larger for each pass. Colours give grey in thousandths.
    """
    width = classes.shape[1] + 2
    lines, memory = np.empty((2, width + 2 + 2 * passes), np.int32), np.zeros((passes, 2, width + 2), np.int32)
    soft, slopes, squares = np.zeros((3, width + 2), np.int32), np.zeros((2, 2, width), np.int32), np.zeros((3, width))
    for y in range(len(block)):
        samples, line = block[y], lines[0] if passes else soft[y % 3]
        if channels == 1:
            for x in range(len(line)):
                line[x] = samples[x]
        else:
            for x in range(len(line)):
                line[x] = 299 * samples[3 * x] + 587 * samples[3 * x + 1] + 114 * samples[3 * x + 2]
        for turn in range(passes):
            source, line = line, lines[1 - turn % 2][: len(line) - 2]
            _smooth_along(source, line)
        for turn in range(passes):  # down the columns, from the two rows before
            older, old, source = memory[turn, y % 2], memory[turn, 1 - y % 2], line
            line = soft[y % 3] if turn == passes - 1 else lines[(passes + turn + 1) % 2]
            _smooth_down(older, old, source, line)
        above, here, below = soft[(y + 1) % 3], soft[(y + 2) % 3], soft[y % 3]
        xs, ys, newest = slopes[y % 2, 0], slopes[y % 2, 1], squares[y % 3]
        for x in range(width):
            xs[x] = (above[x + 2] - above[x]) + (below[x + 2] - below[x]) + 2 * (here[x + 2] - here[x])
        for x in range(width):
            ys[x] = (below[x] - above[x]) + (below[x + 2] - above[x + 2]) + 2 * (below[x + 1] - above[x + 1])
        for x in range(width):
            newest[x] = np.float64(xs[x]) * np.float64(xs[x]) + np.float64(ys[x]) * np.float64(ys[x])
        if y >= 2 * passes + 4:
            xs, ys, out = slopes[1 - y % 2, 0], slopes[1 - y % 2, 1], classes[y - 2 * passes - 4]
            _classify_row(xs, ys, squares[(y + 1) % 3], squares[(y + 2) % 3], newest, low, high, out)


@jit
def locate(gradient: Values, places: Values, top: int, points: Values) -> None:
    """For maxima at these flat indices, x and y to a fraction of a pixel, and the gradient's unit vector."""
    width = gradient.shape[2] - 2
    y = 0
    for i in range(len(places)):
        while places[i] >= (y + 1) * width:
            y += 1
        x = places[i] - y * width
        gx, gy = gradient[0, y + 1, x + 1], gradient[1, y + 1, x + 1]
        dx, dy = _step(gx, gy)
        m = np.sqrt(gradient[2, y + 1, x + 1])
        before, after = np.sqrt(gradient[2, y + 1 - dy, x + 1 - dx]), np.sqrt(gradient[2, y + 1 + dy, x + 1 + dx])
        bend = (m - before) + (m - after)
        shift = (after - before) / (2 * bend) if bend > 0 else 0.0  # the top of the parabola through the three
        points[i, 0], points[i, 1] = x + shift * dx, top + y + shift * dy
        points[i, 2], points[i, 3] = gx / m, gy / m


@jit
def link(classes: Values, seeds: Values, top: int, stack: Values) -> None:
    """Mark the seeds, rising flat indices counted from row `top`, and every weak path that leads from them."""
    height, width = classes.shape
    row = top
    for seed in seeds:
        while seed >= (row - top + 1) * width:
            row += 1
        y, x, size = row, seed - (row - top) * width, 0
        classes[y, x] = LINKED
        while True:
            for dy in range(-1, 2):
                for dx in range(-1, 2):
                    j, i = np.uintp(min(max(y + dy, 0), height - 1)), np.uintp(min(max(x + dx, 0), width - 1))
                    if classes[j, i] == WEAK:
                        classes[j, i] = LINKED
                        stack[size, 0], stack[size, 1] = j, i
                        size += 1
            if not size:
                break
            size -= 1
            y, x = stack[size, 0], stack[size, 1]


@inline
def _crosses(before: float, here: float, after: float, steepness: float, tiny: float) -> bool:
    """Whether the sign changes nearer to `here` than to either neighbour. Of two as near, the first has it."""
    size = abs(here)
    ahead = (here * after < 0) & (size <= abs(after) + tiny) & (abs(here - after) > steepness)
    behind = (here * before < 0) & (size < abs(before) - tiny) & (abs(here - before) > steepness)
    through = (before * after < 0) & (min(abs(before), abs(after)) > tiny) & (abs(before - after) > 2 * steepness)
    return ((size > tiny) & ((ahead & (abs(after) > tiny)) | behind)) | ((size <= tiny) & through)


@jit
def cross(values: Values, steepness: float, tiny: float, out: Values) -> None:
    """Mark the inner zero crossings, along the rows and down the columns."""
    for y in range(out.shape[0]):
        above, here, below, line = values[y], values[y + 1], values[y + 2], out[y]
        for x in range(len(line)):
            across = _crosses(here[x], here[x + 1], here[x + 2], steepness, tiny)
            line[x] = across | _crosses(above[x + 1], here[x + 1], below[x + 1], steepness, tiny)
