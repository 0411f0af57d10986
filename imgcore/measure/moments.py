"""The moments and the entropy of each channel's histogram."""

import math
from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.levels.histograms import entropy, level_counts, mean_and_central_sums
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, checked, colours, extremes, is_float, planes, used_range

FLOAT_BINS = 256
"""A float image is counted in as many bins as an 8-bit one has levels, so that their entropies can be compared."""


@dataclass(frozen=True)
class Moments:
    """One channel's figures, in the image's levels. One that is undefined, as a flat image's skewness, is NaN."""

    mean: float
    variance: float
    """The population variance, which divides by the count."""
    deviation: float
    """The standard deviation."""
    variation: float
    """The coefficient of variation: the standard deviation over the mean."""
    skewness: float
    kurtosis: float
    """The excess kurtosis, which is 0 for a Gaussian distribution."""
    uniformity: float
    """Σ p², with p each level's probability."""
    entropy: float
    """−Σ p·log₂ p, in bits."""


def describe(pixels: Pixels) -> list[Moments]:
    """The figures of each colour channel. NaN and infinity are left out.

    For uniformity and entropy, floats are counted in 256 bins over 0..1, widened to any samples beyond. Floats that
    are evidently on another scale, such as heights, have their bins between their own extremes.
    """
    pixels = checked(pixels)
    if is_float(pixels):
        span = used_range(pixels)
        return [_of_floats(plane, span) for plane in planes(colours(pixels))]
    return [_moments(*mean_and_central_sums(counts, (2, 3, 4)), counts) for counts in level_counts(pixels)]


def _of_floats(plane: Pixels, span: tuple[float, float]) -> Moments:
    low, high = extremes(plane)
    if low > high:
        return Moments(*[math.nan] * 8)

    def finite(rows: slice) -> Values:
        return np.asarray(plane[rows][np.isfinite(plane[rows])], np.float64)

    def first(rows: slice) -> tuple[Values, float]:
        v = finite(rows)
        return np.histogram(v, FLOAT_BINS, (min(low, span[0]), max(high, span[1])))[0], float((v - low).sum())

    def second(rows: slice) -> list[float]:
        gaps = finite(rows) - mean
        squares = gaps * gaps
        return [squares.sum(), (squares * gaps).sum(), (squares * squares).sum()]

    found = parallel(first, strips(plane.shape))
    counts = np.sum([each for each, _ in found], axis=0)
    mean = low + sum(total for _, total in found) / int(counts.sum())
    return _moments(mean, np.sum(parallel(second, strips(plane.shape)), axis=0).tolist(), counts)


def _moments(mean: float, central_sums: list[float], counts: Values) -> Moments:
    total = int(counts.sum())
    variance, third, fourth = (each / total for each in central_sums)
    deviation, probabilities = math.sqrt(variance), counts[counts > 0] / total
    return Moments(
        mean,
        variance,
        deviation,
        deviation / mean if mean else math.nan,
        third / deviation**3 if variance else math.nan,
        fourth / variance**2 - 3 if variance else math.nan,
        float(np.square(probabilities).sum()),
        entropy(counts),
    )
