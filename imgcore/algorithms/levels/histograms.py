"""Counting the levels of integer images, and the moments and the entropy of those counts."""

from collections.abc import Sequence

import cv2
import numpy as np

from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, channel_count, colours, peak


def level_counts(pixels: Pixels) -> Values:
    """Exact counts of every level, one row per colour channel."""
    levels, wanted = int(peak(pixels)) + 1, range(channel_count(colours(pixels)))

    def count(rows: slice) -> Values:
        # calcHist counts in float32, which is exact only up to 2²⁴: hence strips, and pieces of endless rows.
        pieces = [pixels[rows, x : x + 2**24] for x in range(0, pixels.shape[1], 2**24)]
        found = [[cv2.calcHist([piece], [c], None, [levels], [0, levels]).ravel() for c in wanted] for piece in pieces]
        return np.asarray(np.sum(found, axis=0, dtype=np.int64))

    return np.asarray(sum(parallel(count, strips(pixels.shape, 1_500_000 // pixels.shape[1] or 1))))


def mean_and_central_sums(counts: Values, powers: Sequence[int]) -> tuple[float, list[float]]:
    """The mean level of one channel's counts, and Σ count·(level − mean)ⁿ for each power n."""
    levels = np.arange(len(counts))
    mean = float((levels * counts).sum() / counts.sum())
    return mean, [float((counts * (levels - mean) ** power).sum()) for power in powers]


def entropy(counts: Values) -> float:
    """−Σ p·log₂ p of symbols that occur this often, in bits."""
    probabilities = counts[counts > 0] / counts.sum()
    return float((probabilities * np.log2(1 / probabilities)).sum())
