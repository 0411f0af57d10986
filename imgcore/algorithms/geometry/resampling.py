"""Separable resampling with whole-number weights and one division, so that ties are exact.

The cubic kernel is that of Keys (1981), "Cubic convolution interpolation for digital image processing".
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgcore.job import parallel, strips
from imgcore.pixels import (
    Pixels,
    Values,
    channel_count,
    colours,
    extremes,
    has_transparency,
    is_float,
    map_strips,
    peak,
    quantize,
    settled,
)

_LEAST_ENLARGED_ROWS = 128
"""In a strip. The source rows at its ends are widened for its neighbours too, which slows thin strips."""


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
        """Sources and weights by tap, as the compiled loop takes them."""
        sources, weights = (np.pad(each.T, ((0, each.shape[1] % 2), (0, 0))) for each in (self.sources, self.weights))
        return np.ascontiguousarray(np.where(weights, sources, self.length), np.uint32), np.ascontiguousarray(weights)

    @cached_property
    def halves(self) -> bool:
        """Whether each output is the mean of the next two samples."""
        in_turn = self.total == 2 and np.array_equal(self.sources.ravel(), np.arange(self.length))
        return in_turn and bool((self.weights == 1).all())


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
    """These rows of the resampled image: as float64, or stored in `out` as pixels."""
    from imgcore.algorithms.compiled import sampling

    if out is None:
        out = np.empty((rows.stop - rows.start, len(xs.sources), *source.shape[2:]))
    total, channels, lines = ys.total * xs.total, channel_count(source), source.reshape(len(source), -1)
    if source.dtype == out.dtype == np.uint8 and ys.halves and xs.halves:
        sampling.halve(lines[2 * rows.start : 2 * rows.stop], (0,) * channels, out.reshape(len(out), -1))
        return out
    # With small whole weights, float32 holds every sum and cannot round a quotient onto a tie.
    kind = np.float32 if source.dtype == out.dtype == np.uint8 and total <= 2**14 else np.float64
    down = ys.sources[rows], ys.weights[rows].astype(kind)
    enlarges = kind is np.float32 and ys.sources.shape[1] == 2 and len(ys.sources) > ys.length
    along = xs.paired[0] * np.uint32(4 if enlarges and channels == 1 else channels), xs.paired[1].astype(kind)
    loop = sampling.enlarge if enlarges else sampling.resample
    loop(lines, *down, *along, (0,) * channels, kind(total), out.reshape(len(out), -1))
    return out


def antialiasing(length: int, new: int, interpolation: str) -> Taps:
    """Taps for shrinking as MATLAB's imresize does: the kernel widened by length/new, and symmetric padding."""
    if new >= length or interpolation not in ("bilinear", "bicubic"):
        return resizing(length, new, interpolation)
    ratio = length / new
    radius = ratio * (1 if interpolation == "bilinear" else 2)
    centres = (np.arange(new)[:, None] + 0.5) * ratio - 0.5
    index = np.ceil(centres - radius).astype(np.int64) + np.arange(math.ceil(2 * radius))
    x = np.abs(index - centres) / ratio
    if interpolation == "bilinear":
        weights = np.maximum(1 - x, 0)
    else:
        weights = np.where(x <= 1, (1.5 * x - 2.5) * x * x + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2) * (x < 2)
    folded = index % (2 * length)
    total = 2.0**15  # above what `resample` sums in float32, which is exact only for whole weights
    weights *= total / weights.sum(axis=1, keepdims=True)
    return Taps(np.minimum(folded, 2 * length - 1 - folded), weights, total, length)


def resized(pixels: Pixels, ys: Taps, xs: Taps) -> Pixels:
    """The whole resampled image, its colours weighted by alpha."""
    out = np.empty((len(ys.sources), len(xs.sources), *pixels.shape[2:]), pixels.dtype)
    pieces = strips(out.shape, _LEAST_ENLARGED_ROWS if len(out) > len(pixels) else 1)
    parallel(lambda rows: resample(pixels, ys, xs, rows, out[rows]), pieces)
    mixes = any(np.count_nonzero(taps.weights, axis=1).max() > 1 for taps in (ys, xs))
    if mixes and has_transparency(pixels):
        limits = colour_limits(pixels)

        def reweigh(rows: slice) -> None:
            top, bottom = ys.sources[rows].min(), ys.sources[rows].max() + 1
            within = Taps(ys.sources[rows] - top, ys.weights[rows], ys.total, bottom - top)
            sums = resample(times_alpha(pixels[top:bottom]), within, xs, slice(0, len(within.sources)))
            divide_by_alpha(sums, out[rows], limits)

        # Sized by the source rows that a strip needs, when those are more than its own.
        parallel(reweigh, strips((len(out), max(out[0].size, pixels.size // len(out) // 4))))
    return out


def resized_in_linear_light(pixels: Pixels, ys: Taps, xs: Taps) -> Pixels:
    """As `resized`, between undoing and redoing the sRGB curve. Alpha is linear already."""
    top, has_alpha = peak(pixels), channel_count(pixels) in (2, 4)
    table = None if is_float(pixels) else to_linear(np.arange(top + 1) / top).astype(np.float32)

    def decoded(rows: slice) -> Values:
        values = to_linear(pixels[rows].astype(np.float64)) if table is None else table[pixels[rows]]
        if has_alpha:
            values[..., -1] = pixels[rows, :, -1] / top
        return values

    light = resized(map_strips(decoded, pixels.shape, np.float32), ys, xs)

    def encoded(rows: slice) -> Values:
        values = to_srgb(light[rows].astype(np.float64))
        if has_alpha:
            values[..., -1] = light[rows, :, -1]
        return values * top

    return map_strips(encoded, light.shape, pixels.dtype)


def to_linear(srgb: Values) -> Values:
    """The straight part continues below 0, and the power above 1, so floats keep their range."""
    return np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)


def to_srgb(linear: Values) -> Values:
    return np.where(linear > 0.04045 / 12.92, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)


def times_alpha(pixels: Pixels) -> Values:
    """Colours multiplied by alpha, and alpha, in a type that holds the products exactly."""
    values: Values = pixels.astype(np.float32 if pixels.dtype == np.uint8 else np.float64)
    with np.errstate(invalid="ignore"):
        values[..., :-1] *= values[..., -1:]
    if is_float(pixels):
        values[pixels[..., -1] == 0] = 0  # a hidden NaN stays hidden
    return values


def colour_limits(pixels: Pixels) -> tuple[float, float]:
    """Limits for colours that were divided by alpha.

    They admit any overshoot of the cubic kernel, but not the huge quotients that arise where it takes alpha to nearly
    0.
    """
    low, high = extremes(colours(pixels)) if is_float(pixels) else (0, peak(pixels))
    return low - (high - low), high + (high - low)


def divide_by_alpha(sums: Values, out: Pixels, limits: tuple[float, float]) -> None:
    """Put the colours of interpolated `times_alpha` values into `out`. Where nothing shows, it keeps its own."""
    alpha = sums[..., -1:]
    colour = np.clip(sums[..., :-1] / alpha, *limits)
    np.copyto(out[..., :-1], quantize(settled(colour, out), out.dtype), where=alpha > 0)
