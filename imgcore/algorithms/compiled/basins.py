"""The loops of the watershed, and of labelling regions of like levels.

For the watershed, planes are flat and framed, and hold levels from 1 up, with 0 where nothing may enter. Each call
does a part of the work, so that it can be cancelled.
"""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.algorithms.compiled.objects import root
from imgcore.pixels import Values

_WORK = 2_000_000


@jit
def find_spills(levels: Values, order: Values, steps: Values, parents: Values, spills: Values) -> None:
    """Raise the water through the cells in `order`, lowest first. Where two basins meet, the shallower one ends.

    Each basin is known by its lowest cell, whose `spills` gets the level at which it ended.
    """
    for p in order:
        best = 0
        for step in steps:
            if not parents[p + step]:
                continue
            other = root(parents, p + step)
            if not best:
                best = other
            elif other != best:
                if levels[other] < levels[best] or (levels[other] == levels[best] and other < best):
                    best, other = other, best
                parents[other], spills[other] = best, levels[p]
        parents[p] = best if best else p


@jit
def enqueue_markers(levels: Values, labels: Values, steps: Values, ends: Values, links: Values) -> None:
    """Queue the marked cells that have an unmarked neighbour. `ends` has the head and tail of each level's queue."""
    for p in range(len(labels)):
        if labels[p]:
            for step in steps:
                if levels[p + step] and not labels[p + step]:
                    level = levels[p]
                    if ends[level, 0]:
                        links[ends[level, 1]] = p
                    else:
                        ends[level, 0] = p
                    ends[level, 1] = p
                    break


@jit
def flood(levels: Values, labels: Values, steps: Values, ends: Values, links: Values, level: int) -> int:
    """Pass labels on to unmarked neighbours, always from the lowest cell that waits, and give the level reached."""
    for _ in range(_WORK):
        if level == len(ends):
            break
        p = np.uintp(ends[level, 0])
        if not p:
            level += 1
            continue
        ends[level, 0], label = links[p], labels[p]
        for step in steps:
            q = np.uintp(np.intp(p) + step)
            if not labels[q] and levels[q]:
                labels[q], later = label, np.uintp(max(level, levels[q]))
                if ends[later, 0]:
                    links[np.uintp(ends[later, 1])] = q
                else:
                    ends[later, 0] = q
                ends[later, 1] = q
    return level


@jit
def join_alike(plane: Values, top: int, bottom: int, reach: int, tolerance: float, parents: Values) -> None:
    """Join each pixel of these rows to the earlier neighbours within the tolerance. Corners count if `reach` is 1."""
    width = plane.shape[1]
    for y in range(top, bottom):
        here, above = plane[y], plane[max(y - 1, 0)]
        for x in range(width):
            p, v = y * width + x, 1.0 * here[x]
            is_inner = y > 0 and 0 < x < width - 1 and v - v == 0
            if is_inner and (v == here[x - 1]) & (v == above[x - 1]) & (v == above[x]) & (v == above[x + 1]):
                parents[p] = parents[p - 1]  # in a flat area, all the earlier neighbours are joined already
                continue
            best = parents[p - 1] if x and abs(v - here[x - 1]) <= tolerance else p
            parents[p] = best
            for i in range(max(x - reach, 0), min(x + reach + 1, width) if y else 0):
                if abs(v - above[i]) <= tolerance and parents[p - x - width + i] != best:
                    other, best = root(parents, p - x - width + i), root(parents, best)
                    parents[max(best, other)] = min(best, other)
                    best = parents[p] = parents[p - x - width + i] = min(best, other)


@jit
def number_regions(parents: Values, areas: Values) -> int:
    """Replace each parent by the index of its region in reading order, and count the regions and their pixels."""
    count = 0
    for p in range(len(parents)):
        is_first = parents[p] == p
        number = parents[p] = count if is_first else parents[np.uintp(parents[p])]
        areas[np.uintp(number)] += 1
        count += is_first
    return count
