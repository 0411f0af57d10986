"""Histograms and the figures that go with them."""

from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.levels.histograms import level_counts, mean_and_central_sums
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, checked, colours, extremes, grey, is_float, peak, planes

BINS = 256


def histogram(pixels: Pixels) -> Values:
    """Exact counts, one row per colour channel: of every level, or for float of 256 bins over 0..1."""
    pixels = checked(pixels)
    if is_float(pixels):
        return np.array([_float_distribution(plane, (0, 1)).counts for plane in planes(colours(pixels))])
    return level_counts(pixels)


@dataclass(frozen=True)
class Distribution:
    """One channel's histogram, in at most 256 bins, and its figures. NaN and infinity are left out."""

    edges: Values
    counts: Values
    mean: float
    deviation: float
    """The standard deviation."""
    minimum: float
    maximum: float
    clipped: float
    """The fraction of samples at or beyond black or white."""
    missing: int = 0


def distributions(pixels: Pixels, span: tuple[float, float] | None = None) -> dict[str, Distribution]:
    """R, G, B and Y, or Y alone for grey. The bins cover `span`, by default 0..P."""
    colour = colours(pixels)
    span = span or (0, peak(pixels))
    names = ["R", "G", "B", "Y"] if colour.ndim == 3 else ["Y"]
    extra = [grey(colour)] if colour.ndim == 3 else []
    if is_float(pixels):
        found = [_float_distribution(plane, span) for plane in planes(colour) + extra]
    else:
        found = [_from_counts(counts, span) for each in [pixels, *extra] for counts in histogram(each)]
    return dict(zip(names, found, strict=True))


def _from_counts(counts: Values, span: tuple[float, float]) -> Distribution:
    total, used = counts.sum(), np.flatnonzero(counts)
    mean, (squares,) = mean_and_central_sums(counts, [2])
    low = int(np.clip(span[0], 0, len(counts) - 1))
    stop = int(np.clip(round(span[1], 6), low, len(counts) - 1)) + 1
    starts = np.arange(low, stop, -(-(stop - low) // BINS))
    return Distribution(
        np.append(starts, stop) - 0.5,
        np.add.reduceat(counts[:stop], starts),
        mean,
        float(np.sqrt(squares / total)),
        int(used[0]),
        int(used[-1]),
        float((counts[0] + counts[stop - 1 :].sum()) / total),
    )


def _float_distribution(plane: Pixels, span: tuple[float, float]) -> Distribution:
    black, white = (0, 1) if span[0] >= -1 and 1 <= span[1] <= 2 else span

    def strip(rows: slice) -> tuple[Values, Values, float, float]:
        v = plane[rows][np.isfinite(plane[rows])].astype(np.float64)
        sums = np.array([v.size, v.sum(), np.square(v).sum(), np.count_nonzero((v <= black) | (v >= white))])
        bins = np.clip((v - span[0]) * (BINS / (span[1] - span[0])), 0, BINS - 1).astype(np.intp)
        return np.bincount(bins, minlength=BINS), sums, *extremes(v)

    counts, sums, lows, highs = zip(*parallel(strip, strips(plane.shape)), strict=True)
    size, *totals = np.sum(sums, axis=0)
    mean, square, clipped = (float(total / size) if size else np.nan for total in totals)
    deviation = float(np.sqrt(max(square - mean * mean, 0)))
    edges, missing = np.linspace(*span, BINS + 1), plane.size - int(size)
    return Distribution(edges, np.sum(counts, axis=0), mean, deviation, min(lows), max(highs), clipped, missing)
