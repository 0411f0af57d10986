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
_NEGLIGIBLE = 1e-12
"""A moment of this fraction of the others is a rounding error, which must not turn a symmetric object's axis."""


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

    @cached_property
    def _moments(self) -> Values:
        """μ20, μ11, μ02, μ30, μ21, μ12 and μ03, as seven rows."""
        from imgcore.algorithms.compiled.shapes import central_moments

        table = np.zeros((len(self.objects), 7))
        central_moments(self.objects.runs, self.objects.owners, self.objects.centroids, table)
        return table.T

    @property
    def hu(self) -> Values:
        """The seven invariants of Hu (1962), "Visual pattern recognition by moment invariants"."""
        areas = self.objects.areas.astype(np.float64)
        n20, n11, n02 = self._moments[:3] / areas**2
        n30, n21, n12, n03 = self._moments[3:] / areas**2.5
        a, b, c, d = n30 + n12, n21 + n03, n30 - 3 * n12, 3 * n21 - n03
        e, f = a * (a * a - 3 * b * b), b * (3 * a * a - b * b)
        second, sixth = (n20 - n02) ** 2 + 4 * n11**2, (n20 - n02) * (a * a - b * b) + 4 * n11 * a * b
        return np.column_stack([n20 + n02, second, c * c + d * d, a * a + b * b, c * e + d * f, sixth, d * e - c * f])

    @property
    def eccentricities(self) -> Values:
        """That of the ellipse with the same second moments: 0 for a disc, and 1 for a line."""
        m20, m11, m02 = self._moments[:3]
        gap = np.hypot(m20 - m02, 2 * m11)
        return np.asarray(np.sqrt(np.minimum(2 * gap / np.maximum(m20 + m02 + gap, _NEGLIGIBLE), 1)))

    @property
    def orientations(self) -> Values:
        """The angle of that ellipse's major axis, in degrees clockwise from the x axis: above −90, and up to 90."""
        m20, m11, m02 = self._moments[:3]
        sine, cosine = (np.where(np.abs(v) > _NEGLIGIBLE * (m20 + m02), v, 0) for v in (2 * m11, m20 - m02))
        return np.asarray(np.degrees(np.arctan2(sine, cosine)) / 2)

    @property
    def euler_numbers(self) -> Values:
        """The pieces less the holes, which equals the runs less the contacts between them."""
        found = self.objects
        return np.bincount(found.owners, 1 - found.contacts, len(found)).astype(np.int64)

    @property
    def rectangles(self) -> Values:
        """x and y of the four corners, clockwise, of the rectangle of least area around the pixels' centres."""
        from imgcore.algorithms.compiled.shapes import least_rectangles

        found = self.objects
        ends, corners = np.cumsum(np.bincount(found.owners)), np.empty((len(found), 4, 2))
        keys = found.owners.astype(np.min_scalar_type(len(found)))  # narrow keys are sorted in linear time
        least_rectangles(found.runs.take(np.argsort(keys, kind="stable"), axis=0), ends, corners)
        return corners
