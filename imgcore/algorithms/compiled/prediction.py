"""Predicting missing samples from their neighbours, by linear regression on the pixels nearby.

Images are H×W×C float32, in 255ths of their range. A pixel's features are its neighbours and, last, its own C samples,
each less the mean of the four nearest samples of its channel. The values of the constants were found by trial.
"""

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.algorithms.compiled.lanes import LANES, load, multiply_add, splat, store, total
from imgcore.pixels import Values

CELL = 4
"""In pixels: the side of the squares that share one regression."""
SIZE = 2 * LANES
"""A row of features is filled up with zeros to this length."""
_RIM = 2
"""In pixels: no neighbour lies further away, and no sample this near to the image's edge is predicted."""
_WINDOW = 1.0, 0.45, 0.15
"""The weights of a cell's own pixels in its regression, and of those one and two cells away, along each axis."""
_BUSY = 200.0
"""In squared levels. A pixel whose features have more than this power counts less, so no edge decides alone."""
_RIDGE, _LEAST_RIDGE = 0.002, 0.005
"""What is added to the diagonal of the normal equations: a fraction of its mean, and a constant for flat parts."""
_ROUND_WINDOW = np.array([*(k for k in range(25) if k not in (0, 4, 12, 20, 24)), 12])
"""The places in a 5×5 window but for its corners, with the middle last."""
_FURTHEST = 7
"""In pixels: how far a first guess looks for a sample that was spared."""


@jit
def fill_with_means(values: Values, hit: Values) -> None:
    """Give each hit sample the mean of the spared ones in the smallest window that has any, weighted by 1/distance⁴."""
    height, width, channels = values.shape
    for at in np.flatnonzero(hit):
        y, x, c = at // (width * channels), at // channels % width, at % channels
        sums = weights = 0.0
        for radius in range(1, _FURTHEST + 1):
            for v in range(max(y - radius, 0), min(y + radius + 1, height)):
                for u in range(max(x - radius, 0), min(x + radius + 1, width)):
                    if not hit[v, u, c]:
                        weight = 1 / ((v - y) ** 2 + (u - x) ** 2) ** 2
                        sums, weights = sums + weight * values[v, u, c], weights + weight
            if weights:
                values[y, x, c] = sums / weights
                break


@inline
def _feature_count(channels: int) -> int:
    """Those of the 3×3 window in colour, and in grey those of the 5×5 window without its corners."""
    return 27 if channels == 3 else 21


@jit
def _gather(values: Values, is_hit: Values, wanted: bool, top: int, left: int, out: Values, places: Values) -> int:
    """The features of a cell's pixels that were hit, or of those that were not, their y and x, and their number."""
    height, width, channels = values.shape
    samples, line, count = values.reshape(-1), width * channels, 0
    for y in range(top, min(top + CELL, height - _RIM)):
        for x in range(left, min(left + CELL, width - _RIM)):
            if is_hit[np.uintp(y), np.uintp(x)] != wanted:
                continue
            start = count * SIZE
            for c in range(channels):
                at = y * line + x * channels + c
                beside = samples[np.uintp(at - channels)] + samples[np.uintp(at + channels)]
                mean = (beside + samples[np.uintp(at - line)] + samples[np.uintp(at + line)]) * np.float32(0.25)
                if channels == 3:
                    for n in range(9):
                        k = (n + 5) % 9  # the middle comes last
                        out[np.uintp(start + 3 * n + c)] = (
                            samples[np.uintp(at + (k // 3 - 1) * line + 3 * (k % 3 - 1))] - mean
                        )
                else:
                    for n in range(21):
                        k = _ROUND_WINDOW[n]
                        out[np.uintp(start + n)] = samples[np.uintp(at + (k // 5 - 2) * line + k % 5 - 2)] - mean
            places[count, 0], places[count, 1] = y, x
            count += 1
    return count


@jit
def _sum_products(features: Values, pixels: int, count: int, weighted: Values, out: Values, to: int) -> None:
    """The weighted Σ f·fᵀ over the pixels' features f, from out.flat[to] on. Most of its lower triangle is left out."""
    for start in range(0, pixels * SIZE, SIZE):
        low, high = load(features, start), load(features, start + LANES)
        weight = splat(np.float32(1) / (total(low * low + high * high) + np.float32(_BUSY * count)))
        store(weighted, start, low * weight)
        store(weighted, start + LANES, high * weight)
    for row in range(0, count, 4):
        for k in range(row // LANES * LANES, SIZE, LANES):
            a = b = c = d = splat(0)
            for start in range(0, pixels * SIZE, SIZE):
                others, at = load(weighted, start + k), start + row
                a = multiply_add(splat(features[np.uintp(at)]), others, a)
                b = multiply_add(splat(features[np.uintp(at + 1)]), others, b)
                c = multiply_add(splat(features[np.uintp(at + 2)]), others, c)
                d = multiply_add(splat(features[np.uintp(at + 3)]), others, d)
            for index, products in enumerate((a, b, c, d)):
                store(out, to + (row + index) * SIZE + k, products)


@inline
def _blend(matrices: Values, starts: Values, out: Values, to: int, length: int) -> None:
    """The sum of five runs of matrices under the window."""
    a, b, c, d, e = starts[0], starts[1], starts[2], starts[3], starts[4]
    middle, near, far = splat(_WINDOW[0]), splat(_WINDOW[1]), splat(_WINDOW[2])
    for k in range(0, length, LANES):
        rims = (load(matrices, a + k) + load(matrices, e + k)) * far
        sides = multiply_add(load(matrices, b + k) + load(matrices, d + k), near, rims)
        store(out, to + k, multiply_add(load(matrices, c + k), middle, sides))


@jit
def _eliminate(matrix: Values, count: int, neighbours: int, features: Values, pixels: int) -> None:
    """Gaussian elimination of the neighbours, from the normal equations and from the pixels' features.

    What is left of a pixel's own samples is the error of their prediction, and of the matrix, that error's covariance.
    """
    trace = 0.0
    for n in range(count):
        trace += matrix[n * (SIZE + 1)]
    for n in range(count):
        matrix[n * (SIZE + 1)] += _RIDGE * trace / count + _LEAST_RIDGE
    for pivot in range(neighbours):
        start = pivot * SIZE
        inverse = splat(np.float32(-1) / matrix[np.uintp(start + pivot)])
        low, high = load(matrix, start) * inverse, load(matrix, start + LANES) * inverse
        for row in range(pivot + 1, count):
            factor, at = splat(matrix[np.uintp(start + row)]), row * SIZE
            if row < LANES:
                store(matrix, at, multiply_add(factor, low, load(matrix, at)))
            store(matrix, at + LANES, multiply_add(factor, high, load(matrix, at + LANES)))
        for at in range(0, pixels * SIZE, SIZE):
            factor = splat(features[np.uintp(at + pivot)])
            if pivot < LANES:
                store(features, at, multiply_add(factor, low, load(features, at)))
            store(features, at + LANES, multiply_add(factor, high, load(features, at + LANES)))


@inline
def _condition(errors: Values, given: int, channels: int) -> None:
    """Take out what one channel's error foretells of the others.

    `errors` holds the covariance of the errors, and beneath it the errors themselves.
    """
    for row in range(channels + 1):
        if row != given:
            factor = errors[row, given] / errors[given, given]
            for c in range(channels):
                errors[row, c] -= factor * errors[given, c]


@jit
def predict(values: Values, hit: Values, is_hit: Values, ring: Values, scratch: Values) -> None:
    """Replace the guesses at the `hit` samples by their predictions. `is_hit` marks the pixels that have any.

    Both work arrays start as zeros. `scratch` is 3 × SIZE², and `ring` is 6 × (width // CELL + 1) × SIZE². It holds the
    products of five rows of cells, and their blend.
    """
    height, width, channels = values.shape
    rows, cells, count = -((2 * _RIM - height) // CELL), -((2 * _RIM - width) // CELL), _feature_count(channels)
    area, neighbours, features, weighted, matrix = (
        (count + 3) // 4 * 4 * SIZE,
        count - channels,
        scratch[0],
        scratch[1],
        scratch[2],
    )
    starts, places, errors = np.empty(5, np.intp), np.empty((CELL * CELL, 2), np.intp), np.empty((4, 3))
    for row in range(-2, rows):
        for cell in range(cells if row + 2 < rows else 0):
            pixels = _gather(values, is_hit, False, _RIM + (row + 2) * CELL, _RIM + cell * CELL, features, places)
            _sum_products(features, pixels, count, weighted, ring, ((row + 2) % 5 * cells + cell) * area)
        if row < 0:
            continue
        for n in range(5):
            starts[n] = min(max(row + n - 2, 0), rows - 1) % 5 * cells * area
        _blend(ring, starts, ring, 5 * cells * area, cells * area)
        for cell in range(cells):
            pixels = _gather(values, is_hit, True, _RIM + row * CELL, _RIM + cell * CELL, features, places)
            if not pixels:
                continue
            for n in range(5):
                starts[n] = (5 * cells + min(max(cell + n - 2, 0), cells - 1)) * area
            _blend(ring, starts, matrix, 0, area)
            _eliminate(matrix, count, neighbours, features, pixels)
            for n in range(pixels):
                y, x = places[n, 0], places[n, 1]
                for a in range(channels):
                    errors[channels, a] = features[n * SIZE + neighbours + a]
                    for b in range(channels):
                        errors[a, b] = matrix[(neighbours + min(a, b)) * SIZE + neighbours + max(a, b)]
                for c in range(channels):
                    if not hit[y, x, c]:
                        _condition(errors, c, channels)
                for c in range(channels):
                    if hit[y, x, c] and np.isfinite(errors[channels, c]):
                        values[y, x, c] -= errors[channels, c]
