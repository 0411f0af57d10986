"""Joining runs into objects, and measuring them.

A run is a row of y, the first x, and the x after the last. Runs are in reading order, and `owners` has the index of
each one's object.
"""

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.pixels import Values

AREA, SUM_X, SUM_Y, LEFT, TOP, RIGHT, BOTTOM = range(7)
_DX, _DY = (1, 1, 0, -1, -1, -1, 0, 1), (0, 1, 1, 1, 0, -1, -1, -1)


@inline
def root(parents: Values, p: int) -> int:
    """The representative of a set in a union-find forest, with path halving."""
    while parents[p] != p:
        parents[p] = parents[parents[p]]
        p = parents[p]
    return p


@jit
def list_true(words: Values, flags: Values, places: Values) -> None:
    """As np.flatnonzero, but eight flags, which make a word, are skipped at once. `places` needs one cell to spare."""
    count = 0
    for word in range(len(words)):
        if words[word]:
            for i in range(8):
                places[np.uintp(count)] = 8 * word + i
                count += flags[8 * word + i]


@jit
def join(runs: Values, kinds: Values, reach: int, owners: Values, contacts: Values) -> int:
    """Number the connected sets of runs of one kind in reading order, and count them.

    `reach` is 1 if corners connect, and else 0. `contacts` counts the runs of its kind that each touches above it.
    """
    first = 0
    for i in range(len(runs)):
        y, start, stop = runs[i, 0], runs[i, 1] - reach, runs[i, 2] + reach
        while runs[first, 0] < y - 1 or (runs[first, 0] < y and runs[first, 2] <= start):
            first += 1
        owners[i], contacts[i], j = i, 0, first
        while runs[j, 0] < y and runs[j, 1] < stop:
            if kinds[j] == kinds[i]:
                a, b = root(owners, i), root(owners, j)
                owners[max(a, b)] = min(a, b)
                contacts[i] += 1
            j += 1
    count = 0
    for i in range(len(runs)):  # a parent comes before its children, so it has its number already
        is_first = owners[i] == i
        owners[i] = count if is_first else owners[owners[i]]
        count += is_first
    return count


@jit
def paint(runs: Values, levels: Values, out: Values) -> None:
    for i in range(len(runs)):
        line, level = out[runs[i, 0], runs[i, 1] : runs[i, 2]], levels[i]
        for x in range(len(line)):
            line[x] = level


@jit
def tally(runs: Values, owners: Values, table: Values) -> None:
    """Add each run to its object's row of the table."""
    for i in range(len(runs)):
        y, start, stop, k = runs[i, 0], runs[i, 1], runs[i, 2], owners[i]
        if not table[k, AREA]:
            table[k, LEFT], table[k, TOP] = start, y
        table[k, AREA] += stop - start
        table[k, SUM_X] += (start + stop - 1) * (stop - start) // 2
        table[k, SUM_Y] += y * (stop - start)
        table[k, LEFT], table[k, RIGHT] = min(table[k, LEFT], start), max(table[k, RIGHT], stop - 1)
        table[k, BOTTOM] = y


@jit
def tally_levels(runs: Values, owners: Values, plane: Values, table: Values) -> None:
    """Update each object's count, sum, minimum and maximum of the finite samples under it."""
    for i in range(len(runs)):
        k = owners[i]
        count, total, low, high = table[k, 0], table[k, 1], table[k, 2], table[k, 3]
        for sample in plane[runs[i, 0], runs[i, 1] : runs[i, 2]]:
            v = 1.0 * sample
            if v - v == 0:
                count, total, low, high = count + 1, total + v, min(low, v), max(high, v)
        table[k, 0], table[k, 1], table[k, 2], table[k, 3] = count, total, low, high


@jit
def trace(labels: Values, starts: Values, moves: Values) -> None:
    """Trace each object's boundary from its first pixel (y, x), through its Moore neighbourhoods.

    It counts the chain code's horizontal, vertical and diagonal steps, and its corners.
    """
    height, width = labels.shape
    for index in range(len(starts)):
        y0, x0 = starts[index, 0], starts[index, 1]
        label, x, y, first, last = labels[y0, x0], x0, y0, -1, -1
        while True:
            heading = -1
            for turn in range(8):
                k = (turn if last < 0 else last + 6 + turn) & 7
                i, j = x + _DX[k], y + _DY[k]
                if 0 <= i < width and 0 <= j < height and labels[j, i] == label:
                    heading = k
                    break
            if heading < 0:
                break
            moves[index, 3] += last >= 0 and heading != last
            if x == x0 and y == y0 and heading == first:
                break
            moves[index, 2 if heading & 1 else heading >> 1 & 1] += 1
            first = heading if first < 0 else first
            x, y, last = x + _DX[heading], y + _DY[heading], heading
