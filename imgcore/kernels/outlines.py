"""Fitting outlines to edge points, and measuring how much of each the edges support.

An outline is a row (x, y, r, p, q): the curve at distance r + p·cos 2θ + q·sin 2θ from (x, y). With p = q = 0 it is
a circle, and with small p and q the ellipse that a circle becomes when it is seen at a slant.

Points are in reading order, and `starts[y, k]` is the index of the first one in row y from column k·BLOCK on.
"""

import math

import numpy as np

from imgcore.kernels import inline, kernel
from imgcore.pixels import Values

BLOCK = 8
_ROUNDS = 5
_MOST_OVAL = 0.09
"""The greatest √(p² + q²)/r."""
_FIT_SINE = math.sin(math.radians(25))
_SUPPORT_SINE = math.sin(math.radians(15))
"""How far an edge may turn from the outline. The sides of a square support 8·15°, a third, of its inner circle."""
_ARCS = 360
_SHORTEST_RUN = 6
"""In pixels. Texture crosses any outline at the right angle here and there, but does not follow it."""


@inline
def _gather(points: Values, starts: Values, outline: Values, reach: float, near: Values) -> int:
    """Copy the points within `reach` of the outline's ring that roughly face its centre, and count them."""
    x, y, r = outline[0], outline[1], outline[2]
    reach += math.hypot(outline[3], outline[4])
    inner, outer = max(r - reach, 0.5), r + reach
    count, last = 0, starts.shape[1] - 1
    for row in range(max(0, int(y - outer)), min(len(starts), int(y + outer) + 2)):
        half = math.sqrt(max(0.0, (outer + 1) ** 2 - (row - y) ** 2))
        left, right = min(max(int((x - half) / BLOCK), 0), last), min(max(int((x + half) / BLOCK) + 1, 0), last)
        for i in range(starts[row, left], starts[row, right]):
            dx, dy = points[i, 0] - x, points[i, 1] - y
            square, across = dx * dx + dy * dy, points[i, 3] * dx - points[i, 2] * dy
            near[count] = i
            count += (inner * inner <= square) & (square <= outer * outer) & (across * across < 0.3 * square)
    return count


@inline
def _compare(points: Values, i: int, outline: Values) -> tuple[float, float, float, float]:
    """cos θ and sin θ of a point, its distance outside the outline, and the sine of its turn from it."""
    dx, dy = points[i, 0] - outline[0], points[i, 1] - outline[1]
    distance = math.sqrt(dx * dx + dy * dy) + 1e-9
    cos, sin = dx / distance, dy / distance
    cos2, sin2 = cos * cos - sin * sin, 2 * cos * sin
    slope = 2 * (outline[4] * cos2 - outline[3] * sin2) / outline[2]
    turn = points[i, 3] * cos - points[i, 2] * sin + slope * (points[i, 2] * cos + points[i, 3] * sin)
    return cos, sin, distance - outline[2] - outline[3] * cos2 - outline[4] * sin2, abs(turn)


@inline
def _solve(system: Values, size: int) -> None:
    """Gauss-Jordan on normal equations; the last column becomes the solution. Numba's own solver needs SciPy."""
    for k in range(size):
        pivot = 1 / system[k, k]
        for i in range(6):
            system[k, i] *= pivot
        for j in range(size):
            if j != k:
                factor = system[j, k]
                for i in range(6):
                    system[j, i] -= factor * system[k, i]


@kernel
def fit(points: Values, starts: Values, outlines: Values, reaches: Values, oval: Values) -> None:
    """Move each outline onto the edges, by least squares with Tukey's weights over an ever narrower band.

    The band's half-width goes from the first of an outline's `reaches` to the second. p and q move only if `oval`.
    """
    near, system, terms = np.empty(len(points) + 1, np.int32), np.empty((5, 6)), np.empty(6)
    for n in range(len(outlines)):
        outline, band, size = outlines[n], reaches[n, 0], 5 if oval[n] else 3
        narrowing = (reaches[n, 1] / band) ** (1 / (_ROUNDS - 2))
        count = _gather(points, starts, outline, 1.25 * band, near)
        for _ in range(_ROUNDS):
            for j in range(5):
                for i in range(6):
                    system[j, i] = 0.5 if i == j else 0.0  # damping: a short arc leaves the equations singular
            for k in range(count):
                cos, sin, gap, turn = _compare(points, near[k], outline)
                if abs(gap) < band and turn < _FIT_SINE:
                    weight = (1 - (gap / band) ** 2) ** 2 * (1 - (turn / _FIT_SINE) ** 2)
                    terms[0], terms[1], terms[2] = cos, sin, 1.0
                    terms[3], terms[4], terms[5] = cos * cos - sin * sin, 2 * cos * sin, gap
                    for j in range(size):
                        for i in range(6):
                            system[j, i] += weight * terms[j] * terms[i]
            _solve(system, size)
            for j in range(size):
                outline[j] += system[j, 5]
            outline[2] = max(outline[2], 1.0)
            excess = max(1.0, math.hypot(outline[3], outline[4]) / (_MOST_OVAL * outline[2]))
            outline[3] /= excess
            outline[4] /= excess
            band = max(band * narrowing, reaches[n, 1])


@kernel
def support(points: Values, starts: Values, outlines: Values, tolerances: Values, shares: Values) -> None:
    """The share of each outline along which an edge runs, unbroken for some way and within its tolerance."""
    near, covered = np.empty(len(points) + 1, np.int32), np.empty(_ARCS, np.bool_)
    for n in range(len(outlines)):
        outline = outlines[n]
        pixel = _ARCS / (2 * math.pi * outline[2])  # in arcs
        for arc in range(_ARCS):
            covered[arc] = False
        for k in range(_gather(points, starts, outline, tolerances[n], near)):
            cos, sin, gap, turn = _compare(points, near[k], outline)
            if abs(gap) <= tolerances[n] and turn <= _SUPPORT_SINE:
                middle = (math.atan2(sin, cos) / (2 * math.pi) + 1) * _ARCS + 0.5
                # Diagonal neighbours are √2 apart, and their stretches must meet.
                for arc in range(int(middle - 0.8 * pixel), int(middle + 0.8 * pixel + 0.5)):
                    covered[arc % _ARCS] = True
        first = 0
        while first < _ARCS and covered[first]:
            first += 1
        total, run, shortest = 0, 0, min(_SHORTEST_RUN * pixel, _ARCS / 4)
        for arc in range(first + 1, first + _ARCS + 1):
            if covered[arc % _ARCS]:
                run += 1
            else:
                total += run if run >= shortest else 0
                run = 0
        shares[n] = (total + run) / _ARCS


@kernel
def commonest_radii(points: Values, starts: Values, outlines: Values, reach: float) -> None:
    """Give each outline the radius, within `reach` of its own, at which most edge points face its centre."""
    near, counts = np.empty(len(points) + 1, np.int32), np.empty(int(2 * reach) + 3)
    for outline in outlines:
        for i in range(len(counts)):
            counts[i] = 0
        for k in range(_gather(points, starts, outline, reach, near)):
            _, _, gap, turn = _compare(points, near[k], outline)
            if turn <= _SUPPORT_SINE:
                middle = int(gap + reach + 0.5)
                for i in range(max(middle - 1, 0), min(middle + 2, len(counts))):
                    counts[i] += 2 if i == middle else 1
        outline[2] = max(1.0, outline[2] + np.argmax(counts) - reach)


@kernel
def distinct(outlines: Values, spacing: float, closeness: float, one_per_centre: bool, kept: Values) -> None:
    """Mark the outlines, given best first, that do not repeat an earlier one that was kept.

    One repeats another if centres and radii are both within `spacing`, or if for a third of the way round the two
    are within `closeness` times the radius: then they rest on the same edge.
    """
    accepted, count = np.empty((len(outlines), 4)), 0
    for n in range(len(outlines)):
        x, y, r, oval = outlines[n, 0], outlines[n, 1], outlines[n, 2], math.hypot(outlines[n, 3], outlines[n, 4])
        kept[n] = True
        for k in range(count):
            dx, dy, wider = x - accepted[k, 0], y - accepted[k, 1], abs(r - accepted[k, 2])
            if dx * dx + dy * dy > (r + spacing) ** 2:
                continue
            apart, slack = math.hypot(dx, dy) + 1e-9, closeness * r + max(oval, accepted[k, 3])
            # The gap between the two is about wider − apart·cos θ.
            together = math.acos(min(max((wider - slack) / apart, -1.0), 1.0)) - math.acos(
                min((wider + slack) / apart, 1.0)
            )
            if (apart <= spacing and (wider <= spacing or one_per_centre)) or together > math.pi / 3:
                kept[n] = False
                break
        if kept[n]:
            accepted[count, 0], accepted[count, 1], accepted[count, 2], accepted[count, 3] = x, y, r, oval
            count += 1
