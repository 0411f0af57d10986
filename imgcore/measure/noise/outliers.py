"""Telling impulses from texture and from clipped noise. Samples are float32, in 255ths of the picture's range."""

import cv2
import numpy as np

from imgcore.pixels import Values

_RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)


def extreme_shares(values: Values, levels: tuple[float, float]) -> list[tuple[float, bool]]:
    """For pepper and salt at these levels: the share of samples that it hit, and whether there is evidently such noise.

    It is counted where the picture is far from the level, on samples with no neighbour at it. Areas that really are
    black or white then do not count, nor do lines. Normal noise would put more samples near the level than on it.
    """
    ordinary = ((values != levels[0]) & (values != levels[1]) & np.isfinite(values)).astype(np.float32) + 1e-3
    around = cv2.blur(np.nan_to_num(values, posinf=0, neginf=0) * ordinary, (9, 9)) / cv2.blur(ordinary, (9, 9))
    found = []
    for level in levels:
        at, distance = values == level, np.abs(around - level)
        far = distance >= max(float(np.median(distance[::3, ::3])), 8)
        alone = far & (cv2.dilate(at.view(np.uint8), _RING) == 0)
        hits, near = np.count_nonzero(at & alone), np.count_nonzero((np.abs(values - level) < distance / 3) & alone)
        share = int(hits) / max(int(np.count_nonzero(alone)), 1)
        found.append((share, bool(hits >= 4 and share > 6e-4 and hits > 0.7 * near)))
    return found


def outlier_shares(values: Values, levels: tuple[float, float]) -> tuple[float, float]:
    """The share of samples that stand alone far from their 3×3 median, and that of hits which this suggests."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    gaps = np.abs(values - cv2.medianBlur(values, 3))
    bar = 5 * cv2.blur(cv2.medianBlur(gaps, 5), (5, 5)) + 12
    # Where half of the noise is clipped away, the other half would look like impulses.
    clipped = cv2.blur(((values == levels[0]) | (values == levels[1])).astype(np.float32), (9, 9))
    judged = (clipped < 0.25) | (clipped > 0.85)
    outlying = (gaps > bar) & judged
    if not outlying.any():
        return 0, 0
    rim = cv2.copyMakeBorder(values, 1, 1, 1, 1, cv2.BORDER_REFLECT_101)
    where = np.nonzero(outlying)
    own, reach = values[where], gaps[where] / 2
    alike = sum(np.abs(rim[where[0] + dy, where[1] + dx, *where[2:]] - own) < reach for dy, dx in np.argwhere(_RING))
    noticed = float(np.mean(1 - np.minimum(2 * bar[judged] / 255, 0.8)))  # a hit near the true level goes unseen
    count = np.count_nonzero(judged)
    return float(np.count_nonzero(alike < 2) / count), min(float(len(own) / count / noticed), 1)
