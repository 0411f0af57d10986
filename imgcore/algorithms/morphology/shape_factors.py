"""Measures of the shapes of objects. Each is an array with a row for each object."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgcore.algorithms.morphology.components import Components
from imgcore.pixels import Values

_STRAIGHT, _DIAGONAL, _TURN = 0.980, 1.406 / math.sqrt(2), -0.091
"""The weights of a chain code's steps and corners. Plain step lengths would make a circle 5% too long.

Vossepoel and Smeulders (1982), "Vector code probability and metrication error in the representation of straight lines
of finite length".
"""


def perimeter(moves: Values, pieces: Values | int, width: float = 1, height: float = 1) -> Values:
    """The length of the outlines with these `Shapes.moves`, where a pixel has this width and height."""
    horizontal, vertical, diagonal, turns = moves.T
    walk = _STRAIGHT * (horizontal * width + vertical * height) + _DIAGONAL * diagonal * math.hypot(width, height)
    # The walk joins pixel centres, and the outline lies half a pixel further out, which adds π.
    return np.asarray(walk + (_TURN * turns + math.pi * pieces) * (width + height) / 2)


@dataclass(frozen=True)
class Shapes:
    objects: Components

    @cached_property
    def moves(self) -> Values:
        """How many horizontal, vertical and diagonal steps, and how many corners, the outer outlines have."""
        from imgcore.algorithms.compiled.objects import trace

        found = self.objects
        # An outline follows corners, so pieces that meet at one without being joined need levels of their own.
        plane = found.plane if found.connectivity == 8 else found.painted_runs(found.pieces + 1)
        walks, totals = np.zeros((len(found.first_runs), 4), np.int64), np.zeros((len(found), 4), np.int64)
        trace(np.ascontiguousarray(plane), found.runs[found.first_runs], walks)
        np.add.at(totals, found.owners[found.first_runs], walks)
        return totals

    @property
    def perimeters(self) -> Values:
        return perimeter(self.moves, self.objects.piece_counts)

    @property
    def circularities(self) -> Values:
        return np.asarray(np.minimum(4 * math.pi * self.objects.areas / self.perimeters**2, 1.0))
