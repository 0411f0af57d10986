"""From the peaks of a vote to scored circles. Outlines are rows of (x, y, r, p, q), as the kernels define them."""

import numpy as np

from imgcore.circles.pyramid import Level
from imgcore.pixels import Values

_TOLERANCE = 0.04
"""How far an edge may lie from the outline that it supports, as a share of the radius."""
_REACH = 0.14
_OVAL_LEAST = 0.6
_OVAL_GAIN = 0.1
"""An ellipse has more freedom to meet edges by chance, so it must beat the circle by this much."""


def rescaled(outlines: Values, factor: float) -> Values:
    """The outlines in a picture `factor` times the size. Pixel centres lie at whole numbers in both."""
    half = np.array([0.5, 0.5, 0, 0, 0])
    return np.asarray((outlines + half) * factor - half)


def _fitted(level: Level, outlines: Values, reach: Values, oval: Values, tolerance: Values) -> tuple[Values, Values]:
    """The outlines moved onto the edges within `reach`, and their support there."""
    from imgcore.kernels.outlines import fit, support

    moved, shares = outlines.copy(), np.empty(len(outlines))
    fit(level.points, level.starts, moved, np.column_stack([reach, np.minimum(reach, 1.5 * tolerance)]), oval)
    support(level.points, level.starts, moved, tolerance, shares)
    return moved, shares


def scored(level: Level, candidates: Values) -> tuple[Values, Values]:
    """Each candidate as the circle or slight ellipse that fits it best, and its score."""
    radii = candidates[:, 2]
    reach, tolerance = np.maximum(1.5, _REACH * radii), np.maximum(0.4, _TOLERANCE * radii)
    outlines, scores = _fitted(level, candidates, reach, np.zeros(len(radii), bool), tolerance)
    hopeful = np.flatnonzero((scores > 0.15) & (scores < 1 - _OVAL_GAIN))
    ovals, shares = _fitted(level, candidates[hopeful], reach[hopeful], np.ones(len(hopeful), bool), tolerance[hopeful])
    better = (shares > scores[hopeful] + _OVAL_GAIN) & (shares >= _OVAL_LEAST)
    outlines[hopeful[better]], scores[hopeful[better]] = ovals[better], shares[better]
    return outlines, scores


def sharpened(levels: list[Level], outlines: Values, scores: Values, scales: Values) -> Values:
    """Follow each outline, in the picture's pixels, to ever larger levels for as long as their edges bear it out."""
    outlines, scales = outlines.copy(), scales.copy()
    for level in reversed(levels):
        due = np.flatnonzero(scales == 2 * level.scale)
        start, ones = rescaled(outlines[due], 1 / level.scale), np.ones(len(due))
        moved, shares = _fitted(level, start, 3.5 * ones, start[:, 3:].any(axis=1), ones)
        holds = shares >= 0.6 * scores[due]
        outlines[due[holds]], scales[due[holds]] = rescaled(moved[holds], level.scale), level.scale
    due = np.flatnonzero(scales == 1)
    outlines[due] = _midlines(levels[0], outlines[due], scores[due])
    return outlines


def _midlines(level: Level, outlines: Values, scores: Values) -> Values:
    """A thin line has an edge on each side, and the circle that was drawn lies between the two."""
    ones, middles = np.ones(len(outlines)), outlines.copy()
    for side in (-1, 1):
        start = outlines + np.array([0, 0, 3.5 * side, 0, 0])
        start[:, 2] = np.maximum(start[:, 2], 1)
        twins, shares = _fitted(level, start, 2 * ones, start[:, 3:].any(axis=1), ones)
        width = side * (twins[:, 2] - outlines[:, 2])
        is_line = (shares >= 0.75 * scores) & (width > 2) & (width < 5.5)
        middles[is_line] = (outlines[is_line] + twins[is_line]) / 2
    return middles
