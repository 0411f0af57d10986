"""Separable resampling with whole-number weights and one division, so that ties are exact."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgcore.pixels import Values, channel_count


@dataclass(frozen=True)
class Taps:
    """For each output position along one axis: source indices, their weights, and what the weights add up to."""

    sources: Values
    weights: Values
    total: float
    length: int
    """Of the source."""

    @cached_property
    def paired(self) -> tuple[Values, Values]:
        """Sources and weights by tap, as the kernel takes them."""
        sources, weights = (np.pad(each.T, ((0, each.shape[1] % 2), (0, 0))) for each in (self.sources, self.weights))
        return np.ascontiguousarray(np.where(weights, sources, self.length), np.uint32), np.ascontiguousarray(weights)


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
    return Taps(index, np.stack(weights, axis=1), float(sum(weight[0] for weight in weights)), length)


def resizing(length: int, new: int, interpolation: str) -> Taps:
    """Taps that take `length` samples to `new` ones, with pixel centres aligned."""
    position = np.arange(new, dtype=np.int64)
    if interpolation != "area":
        return interpolating((2 * position + 1) * length - new, 2 * new, length, interpolation)
    start = position[:, None] * length  # in units of 1/new of a source pixel
    index = start // new + np.arange(-(-length // new) + (length % new > 0))
    overlap = np.minimum((index + 1) * new, start + length) - np.maximum(index * new, start)
    common = math.gcd(length, new)
    return Taps(np.minimum(index, length - 1), np.maximum(overlap, 0) / common, length // common, length)


def resample(source: Values, ys: Taps, xs: Taps, rows: slice, out: Values | None = None) -> Values:
    """These rows of the resampled picture: as float64, or stored in `out` as pixels."""
    from imgcore.algorithms.kernels import sampling

    if out is None:
        out = np.empty((rows.stop - rows.start, len(xs.sources), *source.shape[2:]))
    total, channels, lines = ys.total * xs.total, channel_count(source), source.reshape(len(source), -1)
    # With small whole weights, float32 holds every sum and cannot round a quotient onto a tie.
    kind = np.float32 if source.dtype == out.dtype == np.uint8 and total <= 2**14 else np.float64
    down = ys.sources[rows], ys.weights[rows].astype(kind)
    along = xs.paired[0] * np.uint32(channels), xs.paired[1].astype(kind)
    sampling.resample(lines, *down, *along, (0,) * channels, kind(total), out.reshape(len(out), -1))
    return out
