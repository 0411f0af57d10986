"""Thinning, thickening, the convex hull and the skeleton. Each gives a mask and the iterations that it took."""

import functools
from collections.abc import Sequence

import cv2
import numpy as np

from imgcore.algorithms.morphology import reconstruction
from imgcore.algorithms.morphology.binary import INDEX, framed, neighbour_steps
from imgcore.algorithms.morphology.elements import HULL, THINNING
from imgcore.algorithms.morphology.erosion import dilate, erode
from imgcore.job import checkpoint, parallel
from imgcore.limits import MAX_PIXELS
from imgcore.pixels import Values

_BITS = np.array([[1, 2, 4], [8, 0, 16], [32, 64, 128]])
_CODES = np.arange(256)
"""Every neighbourhood, as the sum of the `_BITS` of its white pixels."""
_RING = (_CODES & np.array([[16], [4], [2], [1], [8], [32], [64], [128]])) > 0
"""For each neighbour, from the right one anticlockwise, the neighbourhoods in which it is white."""
_END_POINTS = [
    np.rot90(element, -turn)
    for element in ([[0, -1, -1], [1, 1, -1], [0, -1, -1]], [[1, -1, -1], [-1, 1, -1], [-1, -1, -1]])
    for turn in range(4)
]
_LARGEST_PEELED = 49
"""In cells. A larger structuring element needs so few erosions that doing them beats following each pixel."""


def thin(mask: Values, iterations: int | None, method: str = "hit_or_miss") -> tuple[Values, int]:
    if method == "hit_or_miss":
        return _flipped(mask, THINNING, iterations)
    return _flipped_by(mask, _guo_hall() if method == "guo_hall" else _shrinking(), True, iterations)


def prune(mask: Values, length: int) -> Values:
    """Thin by the end point elements `length` times, then let the remaining ends grow back as far, inside the mask."""
    thinned = _flipped(mask, _END_POINTS, length)[0]
    ends = np.where(np.any(_matches(_END_POINTS), axis=0)[_neighbours(thinned & 1)], thinned, np.uint8(0))
    return np.asarray(thinned | reconstruction.stepped(ends, mask, 8, length)[0])


def _is_simple(x: Values) -> Values:
    """Whether the pixel can go without changing any connection, which is where Hilditch's crossing number is 1."""
    return np.asarray(sum(~x[i] & (x[i + 1] | x[(i + 2) % 8]) for i in (0, 2, 4, 6)) == 1)


def _guo_hall() -> list[Values]:
    """For each of its two subiterations, the neighbourhoods whose pixel is deleted."""
    pairs = _RING | np.roll(_RING, -1, axis=0)
    fewer = np.minimum(pairs[::2].sum(axis=0), pairs[1::2].sum(axis=0))
    may_go = _is_simple(_RING) & (fewer >= 2) & (fewer <= 3)
    return [may_go & ~((x[1] | x[2] | ~x[7]) & x[0]) for x in (_RING, np.roll(_RING, 4, axis=0))]


def _shrinking() -> list[Values]:
    """Simple pixels go from one side at a time. The ends of lines go in two turns, so that of two pixels one stays."""
    count = _RING.sum(axis=0)
    sides = [_is_simple(_RING) & (count > 1) & ~_RING[side] for side in (2, 6, 0, 4)]
    return sides + [(count == 1) & half.any(axis=0) for half in (_RING[:4], _RING[4:])]


def thicken(mask: Values, iterations: int | None) -> tuple[Values, int]:
    return _flipped(mask, [-element for element in THINNING], iterations)


def convex_hull(mask: Values, iterations: int | None) -> tuple[Values, int]:
    masks, counts = zip(*parallel(lambda element: _flipped(mask, [element], iterations), HULL), strict=True)
    return functools.reduce(np.bitwise_or, masks), max(counts)


def _flipped(mask: Values, elements: Sequence[Values], iterations: int | None) -> tuple[Values, int]:
    """Invert the pixels that each 3×3 hit-or-miss element matches, in turn. All must have the same centre."""
    return _flipped_by(mask, _matches(elements), bool(elements[0][1, 1] > 0), iterations)


def _matches(elements: Sequence[Values]) -> list[Values]:
    return [_CODES & _BITS[element != 0].sum() == _BITS[element > 0].sum() for element in elements]


def _neighbours(ones: Values) -> Values:
    return cv2.filter2D(ones, -1, _BITS.astype(np.float32), borderType=cv2.BORDER_CONSTANT)


def _flipped_by(mask: Values, turns: Sequence[Values], shrinking: bool, iterations: int | None) -> tuple[Values, int]:
    """Invert the white pixels, or else the black ones, whose neighbourhoods each table of `turns` picks, in turn."""
    from imgcore.algorithms.compiled import fronts

    matches, ones = np.packbits(turns, axis=0, bitorder="little")[0], mask & 1
    cells = framed(np.multiply(ones if shrinking else ones ^ 1, fronts.OPEN, dtype=np.uint16) | _neighbours(ones))
    flat, steps = cells.reshape(-1), neighbour_steps(cells.shape[1])
    listed, hits = np.empty((2, mask.size), INDEX)  # memory is only taken as far as they grow
    state = np.array([fronts.enlist(flat, matches, listed), 0])
    most = MAX_PIXELS if iterations is None else iterations
    while state[0] and state[1] < most:
        checkpoint(state[1] / (state[1] + 50))  # the end is not known in advance
        fronts.flip(flat, steps, matches, len(turns), most, listed, hits, state)
    unchanged = cells[1:-1, 1:-1] >= fronts.OPEN
    return (unchanged if shrinking else ~unchanged) * np.uint8(255), int(state[1])


def skeleton(mask: Values, element: Values, iterations: int | None) -> tuple[Values, int]:
    """The morphological skeleton: the union, for k below `iterations`, of the k-th erosion less its opening."""
    most = MAX_PIXELS if iterations is None else iterations
    has_origin, cells = element[element.shape[0] // 2, element.shape[1] // 2], np.count_nonzero(element)
    out = np.zeros_like(mask)
    if has_origin and cells == 1:  # opening takes nothing, and erosion would never end
        return out, 0
    if has_origin and cells <= _LARGEST_PEELED:
        depths = _depths(mask, element)
        deepest = int(depths.max())
        depths = depths.astype(np.min_scalar_type(deepest) if deepest < 2**16 else INDEX)
        ridge = (dilate(depths, element) == depths) & (depths > 0) & (depths <= most)
        return ridge * np.uint8(255), min(deepest, most)
    count, area = 0, cv2.countNonZero(mask)
    while count < most and (left := cv2.countNonZero(mask)):
        checkpoint(1 - left / area)
        eroded = erode(mask, element, 0)
        out |= mask & ~dilate(eroded, element)
        mask, count = eroded, count + 1
    return out, count


def _depths(mask: Values, element: Values) -> Values:
    """How many erosions it takes to remove each pixel."""
    from imgcore.algorithms.compiled import fronts

    rows, columns = element.shape[0] // 2, element.shape[1] // 2
    wide = cv2.copyMakeBorder(mask, rows, rows, columns, columns, cv2.BORDER_CONSTANT, value=(0,))
    rim = np.flatnonzero(wide > erode(wide, element, 0))
    depths = wide.view(np.int8).astype(INDEX)  # white becomes −1
    flat, queue = depths.reshape(-1), np.empty(cv2.countNonZero(mask), INDEX)
    flat[rim], queue[: len(rim)] = 1, rim
    steps = (np.argwhere(element) - (rows, columns)) @ (wide.shape[1], 1)
    state = np.array([0, len(rim)])
    while state[0] < state[1]:
        checkpoint(state[0] / len(queue))
        fronts.peel(flat, steps[steps != 0], queue, state)
    return depths[rows : rows + mask.shape[0], columns : columns + mask.shape[1]]
