"""Averages weighted by likeness: the bilateral filter and non-local means differ only in their weights."""

import numpy as np

from imgcore.algorithms.kernels import inline, kernel
from imgcore.pixels import Values

f32 = np.float32


@inline
def _decay(x: np.float32) -> np.float32:
    """exp(−x) to five digits, as a series for x/32 raised to the 32nd power. Unlike `exp`, this vectorises."""
    t = (x if x < f32(40) else f32(40)) * f32(-1 / 32)
    e = f32(1) + t * (
        f32(1) + t * (f32(1 / 2) + t * (f32(1 / 6) + t * (f32(1 / 24) + t * (f32(1 / 120) + t * f32(1 / 720)))))
    )
    e *= e
    e *= e
    e *= e
    e *= e
    return e * e


@inline
def _patch_sums(squares: Values, first: int, columns: Values, sums: Values) -> None:
    """Sums over square patches of a ring of rows that starts at `first`."""
    patch = len(squares)
    _add_three(squares[first % patch], squares[(first + 1) % patch], squares[(first + 2) % patch], columns)
    for k in range(3, patch, 2):
        _add_two(squares[(first + k) % patch], squares[(first + k + 1) % patch], columns)
    _add_three(columns, columns[1:], columns[2:], sums)
    for k in range(3, patch, 2):
        _add_two(columns[k:], columns[k + 1 :], sums)


@inline
def _add_three(a: Values, b: Values, c: Values, out: Values) -> None:
    for i in range(len(out)):
        out[i] = a[i] + (b[i] + c[i])


@inline
def _add_two(a: Values, b: Values, out: Values) -> None:
    for i in range(len(out)):
        out[i] += a[i] + b[i]


@kernel
def add_neighbours(
    plane: Values, dy: int, penalties: Values, patch: int, scale: float, bias: float, shifts: Values, weights: Values
) -> None:
    """For one row of the search window, add w·(neighbour − v) to `shifts` and w to `weights`.

    w = exp(−max(scale·Σ patch difference² − bias, 0) − penalty); columns with a negative penalty are left out.
    """
    height, width = shifts.shape
    radius, margin = len(penalties) // 2, patch // 2
    wide = width + patch - 1
    squares = np.empty((patch, wide), f32)
    columns, sums = np.empty(wide, f32), np.empty(width, f32)
    scale32, bias32 = f32(scale), f32(bias)
    for dx in range(len(penalties)):
        penalty = penalties[dx]
        if penalty < 0:
            continue
        for row in range(height + patch - 1):
            here, there, square = plane[row + radius, radius:], plane[row + dy, dx:], squares[row % patch]
            for i in range(wide):
                square[i] = (here[i] - there[i]) * (here[i] - there[i])
            y = row - patch + 1
            if y < 0:
                continue
            if patch > 1:
                _patch_sums(squares, y, columns, sums)
            else:
                for i in range(width):
                    sums[i] = square[i]
            here, there = plane[y + margin + radius, radius + margin :], plane[y + margin + dy, dx + margin :]
            shift, weight = shifts[y], weights[y]
            for i in range(width):
                excess = sums[i] * scale32 - bias32
                sums[i] = _decay((excess if excess > f32(0) else f32(0)) + penalty)
            for i in range(width):  # joined with the loop above, neither would vectorise
                shift[i] += sums[i] * (there[i] - here[i])
                weight[i] += sums[i]
