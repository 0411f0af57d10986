"""The layers of a small convolutional network. Arrays are float32 and contiguous, as height × width × channels."""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.algorithms.compiled.lanes import BLOCK, LANES, POSITIONS, add_back, add_products, load, store, transform
from imgcore.pixels import Values


@jit
def convolve(values: Values, weights: Values, bias: Values, stride: int, out: Values) -> None:
    """Correlate without padding. `out` must be at least POSITIONS wide, since so many are summed at a time.

    `weights` is indexed by a block of output channels, a row of the window, a sample in that row, and a channel.
    """
    blocks, rows, run, _ = weights.shape
    height, width, count = out.shape
    line, step = values.shape[1] * values.shape[2], stride * values.shape[2]
    sums = np.empty(POSITIONS * BLOCK, np.float32)
    for y in range(height):
        for block in range(blocks):
            for first in range(0, width, POSITIONS):
                x = min(first, width - POSITIONS)
                for at in range(0, POSITIONS * BLOCK, LANES):
                    store(sums, at, load(bias, block * BLOCK + at % BLOCK))
                for row in range(rows):
                    start = (y * stride + row) * line + x * step
                    add_products(values, start, step, run, weights, (block * rows + row) * run * BLOCK, sums, 0)
                for position in range(POSITIONS):
                    at = (y * width + x + position) * count + block * BLOCK
                    for channel in range(0, min(BLOCK, count - block * BLOCK), LANES):
                        store(out, at + channel, load(sums, position * BLOCK + channel))


@jit
def transform_patches(planes: Values, factors: Values, out: Values) -> None:
    """The spectra of three planes' 8×8 patches, half a side apart. In `out`, the planes' coefficients take turns."""
    _, height, width = planes.shape
    spectra = np.empty((3, 64), np.float32)
    for y in range(out.shape[0]):
        for x in range(out.shape[1]):
            for c in range(3):
                transform(factors, planes, (c * height + 4 * y) * width + 4 * x, width, spectra, 64 * c)
            for k in range(64):
                for c in range(3):
                    out[y, x, 3 * k + c] = spectra[c, k]


@jit
def add_patches(coefficients: Values, factors: Values, planes: Values) -> None:
    """The way back from `transform_patches`, in which the patches are added to the planes."""
    _, height, width = planes.shape
    spectra = np.empty((3, 64), np.float32)
    for y in range(coefficients.shape[0]):
        for x in range(coefficients.shape[1]):
            for k in range(64):
                for c in range(3):
                    spectra[c, k] = coefficients[y, x, 3 * k + c]
            for c in range(3):
                add_back(factors, spectra, 64 * c, 1, planes, (c * height + 4 * y) * width + 4 * x, width)


@jit
def overlap_add(patches: Values, side: int, out: Values) -> None:
    """Add square patches, whose samples lie along the last axis, to `out` at intervals of half a side."""
    run, stride = side * out.shape[2], side // 2
    for y in range(patches.shape[0]):
        for row in range(side):
            line = out[y * stride + row].reshape(-1)
            for x in range(patches.shape[1]):
                for k in range(run):
                    line[np.uintp(x * run // 2 + k)] += patches[y, x, np.uintp(row * run + k)]
