"""Matching 8×8 patches, and filtering groups of them together. A patch is known by its corner's flat index."""

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.algorithms.compiled.lanes import (
    LANES,
    TAG_BITS,
    above,
    add_back,
    distances,
    keep_least,
    load,
    splat,
    store,
    total,
    transform,
)
from imgcore.pixels import Values

THRESHOLD = 2.7
"""In the first stage, a coefficient below this many standard deviations of the noise is set to 0."""


@jit
def match(plane: Values, search: int, groups: Values) -> None:
    """Fill each row of `groups` with the patches most like its first, nearest first.

    They are sought in a square of side `search`, a multiple of LANES, which is moved to lie inside the plane.
    """
    height, width = plane.shape
    least = np.empty(LANES, np.int32)
    for n in range(len(groups)):
        own = groups[n, 0]
        top = max(min(own // width - search // 2, height - 7 - search), 0)
        left = max(min(own % width - search // 2, width - 7 - search), 0)
        least[:] = 2**31 - 1
        for turn in range(search):
            # From the middle outwards: the best are then met early, and few others have to be sorted in.
            y = search // 2 + (turn // 2 if turn % 2 == 0 else -1 - turn // 2)
            for x in range(0, search, LANES):
                keep_least(least, distances(plane, own, (top + y) * width + left + x, width), turn * search + x)
        count = 1
        for key in least:
            turn, x = divmod(key & (2**TAG_BITS - 1), search)
            y = search // 2 + (turn // 2 if turn % 2 == 0 else -1 - turn // 2)
            other = (top + y) * width + left + x
            if other != own and count < groups.shape[1]:
                groups[n, count] = other
                count += 1


@inline
def _butterflies(spectra: Values, size: int, gap: int) -> None:
    """One level of the orthonormal Haar transform across the group, which is its own inverse."""
    half = splat(0.5**0.5)
    for first in range(0, 64 * size, 128 * gap):
        for at in range(first, first + 64, LANES):
            a, b = load(spectra, at), load(spectra, at + 64 * gap)
            store(spectra, at, (a + b) * half)
            store(spectra, at + 64 * gap, (a - b) * half)


@jit
def collaborate(
    planes: Values, groups: Values, forward: Values, back: Values, sigma: float, sums: Values, weights: Values
) -> None:
    """Shrink each group's 3-D spectrum, and add its patches to `sums` and its weight to `weights` at their corners.

    `planes[0]` holds the noisy channels. With a first estimate in `planes[1]` the gains are Wiener's; without, a hard
    threshold's.
    """
    copies, channels, height, width = planes.shape
    size = groups.shape[1]
    spectra, guide = np.empty(copies * size * 64, np.float32), (copies - 1) * size * 64
    flat_weights, noise, limit = weights.reshape(-1), splat(sigma**2), splat((THRESHOLD * sigma) ** 2)
    for n in range(len(groups)):
        for channel in range(channels):
            for copy in range(copies):
                start = (copy * channels + channel) * height * width
                for k in range(size):
                    transform(forward, planes, start + groups[n, k], width, spectra, (copy * size + k) * 64)
            gap = 1
            while gap < size:
                _butterflies(spectra, copies * size, gap)
                gap *= 2
            mean, left = spectra[0], splat(0)
            for at in range(0, 64 * size, LANES):
                value = load(spectra, guide + at)
                power = value * value
                gain = power / (power + noise) if guide else above(power, limit)
                store(spectra, at, load(spectra, at) * gain)
                left = left + gain * gain
            spectra[0] = mean  # so the result does not depend on where zero lies
            while gap > 1:
                gap //= 2
                _butterflies(spectra, size, gap)
            weight = 1 / max(total(left), np.float32(1))
            for k in range(size):
                corner = channel * height * width + groups[n, k]
                add_back(back, spectra, 64 * k, weight, sums, corner, width)
                flat_weights[corner] += weight


@jit
def divide(sums: Values, weights: Values, fallback: Values) -> None:
    """Turn `sums` into weighted means, or into `fallback` where there is no weight. All three are flat."""
    for at in range(len(sums)):
        mean, kept = sums[at] / weights[at], fallback[at]
        sums[at] = mean if weights[at] > 0 else kept
