"""Averages weighted by similarity: the bilateral filter and non-local means.

Both fill `out`, whose width is a multiple of STEP, from a float32 tile that holds all that its windows reach and STEP
more columns. Every sample's sum is taken in the same order, wherever it lies, so cutting an image changes no pixel.
They average neighbour − v, not the neighbours, so that a flat area stays exactly as it is.
"""

import math

import numpy as np

from imgcore.algorithms.compiled import jit, triples
from imgcore.algorithms.compiled.lanes import LANES, load, multiply_add, splat, store, weight
from imgcore.pixels import Values

f32 = np.float32
STEP = 2 * LANES
"""Two vectors at a time: while one waits for a result, the processor works on the other."""
_BITS = math.log2(math.e)


@jit
def store_tile(averages: Values, left: int, out: Values) -> None:
    """Round the averages into the columns of `out` from `left` on, as far as it has any."""
    for y in range(len(out)):
        source, line = averages[y], out[y, left : left + averages.shape[1]]
        for x in range(len(line)):
            triples.store(line, x, source[x])


@jit
def by_level(tile: Values, radius: int, offsets: Values, penalties: Values, scale: float, out: Values) -> None:
    """w = exp(−scale·difference² − penalty), for the neighbours at these flat offsets from the window's corner."""
    height, width = out.shape
    stride, factor, zero = tile.shape[1], splat(f32(-_BITS * scale)), splat(f32(0))
    exponents = np.empty(len(penalties), f32)
    for n in range(len(penalties)):
        exponents[n] = -_BITS * penalties[n]
    for y in range(height):
        for x in range(0, width, STEP):
            corner = y * stride + x
            centre = corner + radius * stride + radius
            v0, v1 = load(tile, centre), load(tile, centre + LANES)
            shift0 = shift1 = total0 = total1 = zero
            for n in range(len(offsets)):
                at, exponent = corner + offsets[n], splat(exponents[n])
                gap0, gap1 = load(tile, at) - v0, load(tile, at + LANES) - v1
                w0 = weight(multiply_add(gap0 * gap0, factor, exponent))
                w1 = weight(multiply_add(gap1 * gap1, factor, exponent))
                shift0, shift1 = multiply_add(w0, gap0, shift0), multiply_add(w1, gap1, shift1)
                total0, total1 = total0 + w0, total1 + w1
            store(out, y * width + x, v0 + shift0 / total0)
            store(out, y * width + x + LANES, v1 + shift1 / total1)


@jit
def by_patch(tile: Values, patch: int, search: int, scale: float, bias: float, out: Values) -> None:
    """w = exp(−max(scale·Σ patch difference² − bias, 0)), for every neighbour in the search window.

    A patch is at most STEP wide. Running sums over the patch would be cheaper, but would carry one NaN or huge sample
    across the tile.
    """
    height, width = out.shape
    stride, wide = tile.shape[1], width + STEP
    own, middle = search // 2 * (stride + 1), patch // 2 * (stride + 1)
    factor, allowance = splat(f32(-_BITS * scale)), splat(f32(_BITS * bias))
    squares, columns = np.empty(patch * wide, f32), np.empty(wide, f32)
    shifts, totals = np.zeros(out.size, f32), np.zeros(out.size, f32)
    for neighbour in range(search * search):
        other = neighbour // search * stride + neighbour % search
        for row in range(height + patch - 1):
            line = row % patch * wide
            for x in range(0, wide, LANES):
                gap = load(tile, row * stride + other + x) - load(tile, row * stride + own + x)
                store(squares, line + x, gap * gap)
            y = row - patch + 1
            if y < 0:
                continue
            for x in range(0, wide, STEP):
                at, sum0, sum1 = line, load(squares, line + x), load(squares, line + x + LANES)
                for _ in range(1, patch):
                    at = (at or len(squares)) - wide  # up the ring of rows
                    sum0, sum1 = sum0 + load(squares, at + x), sum1 + load(squares, at + x + LANES)
                store(columns, x, sum0)
                store(columns, x + LANES, sum1)
            for x in range(0, width, STEP):
                sum0, sum1 = load(columns, x), load(columns, x + LANES)
                for k in range(1, patch):
                    sum0, sum1 = sum0 + load(columns, x + k), sum1 + load(columns, x + k + LANES)
                for lane, distance in (x, sum0), (x + LANES, sum1):
                    w, centre = weight(multiply_add(distance, factor, allowance)), y * stride + middle + lane
                    gap, at = load(tile, centre + other) - load(tile, centre + own), y * width + lane
                    store(shifts, at, multiply_add(w, gap, load(shifts, at)))
                    store(totals, at, load(totals, at) + w)
    for y in range(height):
        for x in range(0, width, LANES):
            at = y * width + x
            store(out, at, load(tile, y * stride + middle + own + x) + load(shifts, at) / load(totals, at))
