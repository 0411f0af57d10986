"""The sliding DCT on 8×8 patches that lie two pixels apart, with a patch in each lane of a vector.

It rounds exactly as `patches.collaborate` does with groups of one, so every sum here keeps the order that it has there.
"""

from typing import Any

import numpy as np

from imgcore.algorithms.compiled import inline, jit, shared
from imgcore.algorithms.compiled.lanes import (
    LANES,
    above,
    interleave,
    interleave_from_2,
    interleave_from_4,
    interleave_from_6,
    load,
    multiply_add,
    separate,
    splat,
    store,
)
from imgcore.algorithms.compiled.patches import THRESHOLD
from imgcore.pixels import Values

_ROW = 8 * LANES
"""The floats that one row of all the patches takes."""


@inline
def _four(values: Values, at: int, step: int) -> Any:
    return load(values, at), load(values, at + step), load(values, at + 2 * step), load(values, at + 3 * step)


@inline
def _eight(values: Values, at: int, step: int) -> Any:
    return _four(values, at, step) + _four(values, at + 4 * step, step)


@shared
def _four_rows(ring: Values, y: int, at: int) -> Any:
    return (
        load(ring, (y & 7) * _ROW + at),
        load(ring, (y + 1 & 7) * _ROW + at),
        load(ring, (y + 2 & 7) * _ROW + at),
        load(ring, (y + 3 & 7) * _ROW + at),
    )


@shared
def _multiply(matrix: Values, line: Any, out: Values, at: int, step: int) -> None:
    """Store matrix · line, a vector at every `step` from `at` on."""
    for u in 0, 4:  # four sums at a time, which need not wait for each other
        a, b = splat(matrix[u, 0]) * line[0], splat(matrix[u + 1, 0]) * line[0]
        c, d = splat(matrix[u + 2, 0]) * line[0], splat(matrix[u + 3, 0]) * line[0]
        for k in range(1, 8):
            a, b = multiply_add(splat(matrix[u, k]), line[k], a), multiply_add(splat(matrix[u + 1, k]), line[k], b)
            c, d = multiply_add(splat(matrix[u + 2, k]), line[k], c), multiply_add(splat(matrix[u + 3, k]), line[k], d)
        store(out, at + u * step, a)
        store(out, at + (u + 1) * step, b)
        store(out, at + (u + 2) * step, c)
        store(out, at + (u + 3) * step, d)


@inline
def _transform(matrix: Values, plane: Values, top: int, left: int, known: int, ring: Values, out: Values) -> None:
    """The spectra of a run of patches. Its first `known` rows are in `ring` already, from the run above it.

    The ring holds the transform of the plane's row y in place y mod 8.
    """
    for y in range(top + known, top + 8):
        at = y * plane.shape[1] + left
        line = (
            separate(load(plane, at), load(plane, at + LANES))
            + separate(load(plane, at + 2), load(plane, at + 2 + LANES))
            + separate(load(plane, at + 4), load(plane, at + 4 + LANES))
            + separate(load(plane, at + 6), load(plane, at + 6 + LANES))
        )
        _multiply(matrix, line, ring, (y & 7) * _ROW, LANES)
    for at in range(0, _ROW, LANES):
        _multiply(matrix, _four_rows(ring, top, at) + _four_rows(ring, top + 4, at), out, at, _ROW)


@inline
def _shrink(spectra: Values, guide: Values, is_wiener: bool, sigma: float, squares: Values) -> Any:
    """Multiply all but the mean by their gains, and give each patch's weight: 1 / max(Σ gain², 1)."""
    mean, one, noise, limit = load(spectra, 0), splat(1), splat(sigma**2), splat((THRESHOLD * sigma) ** 2)
    for first in range(0, 2 * _ROW, LANES):
        left = splat(0)
        for at in range(first, 8 * _ROW, 2 * _ROW):
            power = load(guide, at) * load(guide, at)
            gain = power / (power + noise) if is_wiener else above(power, limit)
            store(spectra, at, load(spectra, at) * gain)
            left = left + gain * gain
        store(squares, first, left)
    store(spectra, 0, mean)
    for half in _ROW, _ROW // 2, _ROW // 4, _ROW // 8:
        for at in range(0, half, LANES):
            store(squares, at, load(squares, at) + load(squares, at + half))
    is_more = above(load(squares, 0), one)
    return one / (load(squares, 0) * is_more + (one - is_more))


@shared
def _with_share(sums: Any, pair: Any, spread: Values, x: int) -> Any:
    """Three vectors of sums, plus the weighted columns x and x + 1 of all patches, which `pair` holds rotated by x.

    The lanes that wrapped around belong to the third vector. The zeros in `spread` keep each lane to its own.
    """
    return (
        multiply_add(load(spread, LANES - x), pair[0], sums[0]),
        multiply_add(load(spread, 2 * LANES - x), pair[1], sums[1]),
        multiply_add(load(spread, 3 * LANES - x), pair[0], sums[2]),
    )


@inline
def _add_row(row: Any, spread: Values, sums: Values, at: int) -> None:
    """Add one row of all the patches to the sums. A sample gets the leftmost patch's share first."""
    total = load(sums, at), load(sums, at + LANES), load(sums, at + 2 * LANES)
    total = _with_share(total, interleave_from_6(row[6], row[7]), spread, 6)
    total = _with_share(total, interleave_from_4(row[4], row[5]), spread, 4)
    total = _with_share(total, interleave_from_2(row[2], row[3]), spread, 2)
    total = _with_share(total, interleave(row[0], row[1]), spread, 0)
    for part in range(3):
        store(sums, at + part * LANES, total[part])


@jit
def slide(
    noisy: Values,
    pilot: Values,
    tops: Values,
    lefts: Values,
    used: Values,
    forward: Values,
    back: Values,
    sigma: float,
    scratch: Values,
    rings: Values,
    sums: Values,
    weights: Values,
) -> None:
    """Shrink the patches of one plane, and add them to `sums` and their weights to `weights` at their corners.

    A run of LANES patches starts at each of `tops` and `lefts`, and `used` is 1 for those of each run that count. The
    gains are Wiener's, or a hard threshold's if `pilot` is empty. `scratch` is 3 × 64·LANES, and `rings` is
    runs × 2 × 64·LANES. `sums` must be followed by LANES floats, which are read and written back as they were.
    """
    width, is_wiener = noisy.shape[1], pilot.size > 0
    halfway, spectra, guide = scratch[0], scratch[1], scratch[2 if is_wiener else 1]
    spread = np.zeros(4 * LANES, np.float32)  # each patch's weight twice, with a vector of zeros on either side
    for index, top in enumerate(tops):
        known = 8 - (top - tops[index - 1]) if index else 0
        for run in range(len(lefts)):
            corner = top * width + lefts[run]
            _transform(forward, noisy, top, lefts[run], known, rings[run, 0], spectra)
            if is_wiener:
                _transform(forward, pilot, top, lefts[run], known, rings[run, 1], guide)
            weight = _shrink(spectra, guide, is_wiener, sigma, halfway) * load(used, run * LANES)
            twice, alone = interleave(weight, weight), interleave(weight, splat(0))
            store(spread, LANES, twice[0])
            store(spread, 2 * LANES, twice[1])
            for at in range(0, 8 * _ROW, _ROW):
                _multiply(back, _eight(spectra, at, LANES), halfway, at, LANES)
            for at in range(0, _ROW, LANES):
                _multiply(back, _eight(halfway, at, _ROW), spectra, at, _ROW)
            for y in range(8):
                _add_row(_eight(spectra, y * _ROW, LANES), spread, sums, corner + y * width)
            store(weights, corner, load(weights, corner) + alone[0])
            store(weights, corner + LANES, load(weights, corner + LANES) + alone[1])
