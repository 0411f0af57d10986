"""The sliding DCT on 8×8 patches that lie two pixels apart, with a patch in each lane of a vector.

It rounds exactly as `patches.collaborate` does with groups of one, so every sum here keeps the order that it has there.
"""

from typing import Any

from imgcore.algorithms.compiled import inline, jit
from imgcore.algorithms.compiled.lanes import LANES, above, interleave, load, multiply_add, separate, splat, store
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


@inline
def _multiply(matrix: Values, line: Any, out: Values, at: int, step: int) -> None:
    """Store matrix · line, a vector at every `step` from `at` on."""
    for u in range(8):
        total = splat(matrix[u, 0]) * line[0]
        for k in range(1, 8):
            total = multiply_add(splat(matrix[u, k]), line[k], total)
        store(out, at + u * step, total)


@inline
def _transform(matrix: Values, plane: Values, corner: int, halfway: Values, out: Values) -> None:
    for y in range(8):
        at = corner + y * plane.shape[1]
        line = (
            separate(load(plane, at), load(plane, at + LANES))
            + separate(load(plane, at + 2), load(plane, at + 2 + LANES))
            + separate(load(plane, at + 4), load(plane, at + 4 + LANES))
            + separate(load(plane, at + 6), load(plane, at + 6 + LANES))
        )
        _multiply(matrix, line, halfway, y * _ROW, LANES)
    for at in range(0, _ROW, LANES):
        _multiply(matrix, _eight(halfway, at, _ROW), out, at, _ROW)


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
    sums: Values,
    weights: Values,
) -> None:
    """Shrink the patches of one plane, and add them to `sums` and their weights to `weights` at their corners.

    A run of LANES patches starts at each of `tops` and `lefts`, and `used` is 1 for those of each run that count. The
    gains are Wiener's, or a hard threshold's if `pilot` is empty. `scratch` is 3 × 64·LANES.
    """
    width, is_wiener = noisy.shape[1], pilot.size > 0
    halfway, spectra, guide = scratch[0], scratch[1], scratch[2 if is_wiener else 1]
    for top in tops:
        for run in range(len(lefts)):
            corner = top * width + lefts[run]
            _transform(forward, noisy, corner, halfway, spectra)
            if is_wiener:
                _transform(forward, pilot, corner, halfway, guide)
            weight = _shrink(spectra, guide, is_wiener, sigma, halfway) * load(used, run * LANES)
            for at in range(0, 8 * _ROW, _ROW):
                _multiply(back, _eight(spectra, at, LANES), halfway, at, LANES)
            for at in range(0, _ROW, LANES):
                _multiply(back, _eight(halfway, at, _ROW), spectra, at, _ROW)
            spread, alone = interleave(weight, weight), interleave(weight, splat(0))
            for x in 6, 4, 2, 0:  # a sample gets the leftmost patch's share first
                for y in range(8):
                    pair = interleave(load(spectra, y * _ROW + x * LANES), load(spectra, y * _ROW + (x + 1) * LANES))
                    at = corner + y * width + x
                    store(sums, at, multiply_add(spread[0], pair[0], load(sums, at)))
                    store(sums, at + LANES, multiply_add(spread[1], pair[1], load(sums, at + LANES)))
            store(weights, corner, load(weights, corner) + alone[0])
            store(weights, corner + LANES, load(weights, corner + LANES) + alone[1])
