"""Separable resampling with whole-number weights and one division, so that ties are exact."""

import math
from typing import NamedTuple

import numpy as np

from imgcore.pixels import Values, channel_count


class Taps(NamedTuple):
    """For each output position along one axis: source indices, their weights, and what the weights add up to."""

    sources: Values
    weights: Values
    total: float


def interpolating(positions: Values, denominator: int, length: int, interpolation: str) -> Taps:
    """Taps for samples at positions/denominator. The edge sample repeats beyond the edge."""
    common = math.gcd(denominator, int(np.gcd.reduce(positions)))
    base, remainder = np.divmod(positions // common, denominator // common)
    r, d = remainder.astype(np.float64), float(denominator // common)
    if interpolation == "nearest":
        first, weights = base + (2 * r >= d), [np.ones_like(r)]
    elif interpolation == "bilinear":
        first, weights = base, [d - r, r]
    else:  # Keys' cubic with a = −½, times 2d³
        first = base - 1
        weights = [
            r * ((2 * d - r) * r - d * d),
            r * r * (3 * r - 5 * d) + 2 * d**3,
            r * ((4 * d - 3 * r) * r + d * d),
            r * r * (r - d),
        ]
    index = np.clip(first[:, None] + np.arange(len(weights)), 0, length - 1)
    return Taps(index, np.stack(weights, axis=1), float(sum(weight[0] for weight in weights)))


def resizing(length: int, new: int, interpolation: str) -> Taps:
    """Taps that take `length` samples to `new` ones, with pixel centres aligned."""
    position = np.arange(new, dtype=np.int64)
    if interpolation != "area":
        return interpolating((2 * position + 1) * length - new, 2 * new, length, interpolation)
    start = position[:, None] * length  # in units of 1/new of a source pixel
    index = start // new + np.arange(-(-length // new) + (length % new > 0))
    overlap = np.minimum((index + 1) * new, start + length) - np.maximum(index * new, start)
    return Taps(np.minimum(index, length - 1), np.maximum(overlap, 0).astype(np.float64), length)


def resample(source: Values, ys: Taps, xs: Taps, rows: slice) -> Values:
    """These rows of the resampled picture, as float64."""
    from imgcore.kernels import sampling

    out = np.empty((rows.stop - rows.start, len(xs.sources), *source.shape[2:]))
    lines, target = source.reshape(len(source), -1), out.reshape(len(out), -1)
    sampling.resample(lines, channel_count(source), ys.sources[rows], ys.weights[rows], xs.sources, xs.weights, target)
    return np.asarray(np.divide(out, ys.total * xs.total, out=out))
