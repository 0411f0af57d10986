"""The three Hough votes. Each fills one (a, b) plane at a time and keeps only its peaks."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from imgcore.circles.pyramid import Level
from imgcore.circles.request import Request
from imgcore.job import checkpoint
from imgcore.pixels import Values

OCTAVE = 16
"""A level is searched for radii from this to twice this, in its own pixels; the first level for smaller ones too."""
_LEAST = 0.2
"""The share of a whole circle's votes by which a peak must stand out."""
_CELL = 0.08


@dataclass(frozen=True)
class Ballot:
    """One plane of the accumulator. Lengths are in its level's pixels."""

    level: Level
    radius: float
    spread: float
    """The plane stands for every radius within this of `radius`. Where it is 0, for `radius` alone."""
    cell: float
    offsets: Values
    along_gradient: bool
    whole: float
    """About how many votes a whole circle puts into 3×3 cells."""

    def shares(self) -> Values:
        """The votes in the 3×3 cells around each cell, as shares of a whole circle's."""
        from imgcore.kernels.hough import MARGIN, vote

        votes = np.zeros([int(side / self.cell) + 2 * MARGIN + 1 for side in self.level.shape], np.float32)
        for first in range(0, len(self.offsets), 8):
            checkpoint()
            vote(self.level.points, self.offsets[first : first + 8], self.along_gradient, self.cell, votes)
        taps = np.ones(3)
        return cv2.sepFilter2D(votes, -1, taps, taps / self.whole)

    def candidates(self) -> Values:
        """An outline for each peak."""
        from imgcore.kernels.hough import peaks
        from imgcore.kernels.outlines import commonest_radii

        shares = self.shares()
        places = np.flatnonzero(shares >= _LEAST)
        found = np.zeros((len(places), 5))
        found = found[: peaks(shares, places, _LEAST, found)] * self.cell
        found[:, 2] = self.radius
        if self.spread:
            commonest_radii(self.level.points, self.level.starts, found, self.spread)
        return found


def level_count(max_radius: float) -> int:
    return max(1, math.ceil(math.log2(max_radius / OCTAVE)))


def ballots(levels: list[Level], request: Request) -> list[Ballot]:
    """Every plane that the request needs."""
    found = []
    for level in levels:
        least = max(request.min_radius / level.scale, OCTAVE if level.scale > 1 else 2)
        most = min(request.max_radius / level.scale, 2 * OCTAVE)
        if least > most or not len(level.points):
            continue
        if request.method == "centers":
            found += [_centers(level, *span) for span in _spans(least, most, 2)]
        elif request.method == "full":
            found += [_full(level, sum(span) / 2, request.angles) for span in _spans(least, most, 1.06)]
        else:
            found += [_gradient(level, sum(span) / 2) for span in _spans(least, most, 1 + 1.5 * _CELL)]
    return found


def _spans(least: float, most: float, ratio: float) -> list[tuple[float, float]]:
    """The range cut into stretches that each grow by at most `ratio`."""
    count = max(1, math.ceil(math.log(most / least, ratio) - 1e-9))
    ends = [least * (most / least) ** (i / count) for i in range(count + 1)]
    return [(ends[i], ends[i + 1]) for i in range(count)]


def _both_ways(radii: Values) -> Values:
    return np.array([(sign * radius, 0) for radius in radii for sign in (1, -1)], np.float32)


def _gradient(level: Level, radius: float) -> Ballot:
    # An error in the gradient's direction misses the centre by more the farther away it is, so cells grow with r.
    cell = max(1.0, _CELL * radius)
    return Ballot(level, radius, 0, cell, _both_ways(np.array([radius])), True, 2 * math.pi * radius)


def _full(level: Level, radius: float, angles: int) -> Ballot:
    cell = max(0.75, 0.04 * radius)
    turns = np.arange(angles) * (2 * math.pi / angles)
    offsets = (radius * np.column_stack([np.cos(turns), np.sin(turns)])).astype(np.float32)
    return Ballot(level, radius, 0, cell, offsets, False, 3 * cell * angles)


def _centers(level: Level, least: float, most: float) -> Ballot:
    radius = (least + most) / 2
    cell = max(1.0, 0.06 * radius)
    radii = np.arange(max(1.0, least - cell), most + 1.5 * cell, cell)
    return Ballot(level, radius, (most - least) / 2 + 1, cell, _both_ways(radii), True, 3 * 2 * math.pi * least)
