"""The objects of a mask or of a label image, held as horizontal runs, and the filling of holes."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import DTypeLike

from imgcore.algorithms.morphology.binary import INDEX, LONGEST_FLOODED, framed
from imgcore.job import checkpoint, parallel, strips
from imgcore.pixels import Values, map_strips


def runs_of(plane: Values) -> tuple[Values, Values]:
    """The horizontal runs of equal levels above 0, and their levels. A run is y, its first x, and its last x + 1."""
    from imgcore.algorithms.compiled.objects import list_true

    def strip(rows: slice) -> tuple[Values, Values]:
        flat, width = plane[rows].reshape(-1), plane.shape[1]
        changes = np.zeros(flat.size // 8 * 8 + 8, np.bool_)
        np.not_equal(flat[1:], flat[:-1], out=changes[1 : flat.size])
        changes[: flat.size + 1 : width] = True
        places = np.empty(np.count_nonzero(changes) + 1, INDEX)
        list_true(changes.view(np.uint64), changes, places)
        levels = flat.take(places[:-2])
        kept = np.flatnonzero((levels > 0) & (levels < np.inf))
        starts, runs = places.take(kept), np.empty((len(kept), 3), INDEX)
        y = starts // width
        runs[:, 0], runs[:, 1], runs[:, 2] = y + rows.start, starts - y * width, places[1:].take(kept) - y * width
        return runs, levels.take(kept)

    runs, levels = zip(*parallel(strip, strips(plane.shape)), strict=True)
    return np.concatenate(runs), np.concatenate(levels)


@dataclass(frozen=True)
class Components:
    """Each measure is an array with a row for each object."""

    plane: Values
    """The mask or the label image."""
    connectivity: int
    runs: Values
    owners: Values
    """For each run, the index of its object."""
    pieces: Values
    """For each run, the index of its connected component. A label may have several."""
    contacts: Values
    """For each run, how many runs of its object it touches in the row above."""
    numbers: Values
    """Each object's label."""

    @classmethod
    def of(cls, mask: Values, connectivity: int) -> "Components":
        """The connected components, in the reading order of their first pixels."""
        runs = runs_of(mask)[0]
        count, pieces, contacts = _joined(runs, np.zeros(len(runs), INDEX), connectivity)
        return cls(mask, connectivity, runs, pieces, pieces, contacts, np.arange(1, count + 1))

    @classmethod
    def of_labels(cls, plane: Values, connectivity: int = 8) -> "Components":
        """An object for each level above 0, from the lowest up."""
        runs, levels = runs_of(plane)
        numbers = np.unique(levels)
        owners = np.searchsorted(numbers, levels).astype(INDEX)
        return cls(plane, connectivity, runs, owners, *_joined(runs, owners, connectivity)[1:], numbers)

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def _table(self) -> Values:
        from imgcore.algorithms.compiled.objects import BOTTOM, tally

        table = np.zeros((len(self), BOTTOM + 1), np.int64)
        tally(self.runs, self.owners, table)
        return table

    @property
    def areas(self) -> Values:
        return self._table[:, 0]

    @property
    def centroids(self) -> Values:
        return np.asarray(self._table[:, 1:3] / self.areas[:, None])

    @property
    def boxes(self) -> Values:
        """x, y, width and height."""
        first, last = self._table[:, 3:5], self._table[:, 5:7]
        return np.hstack([first, last - first + 1])

    @property
    def touching_border(self) -> Values:
        corners, sides = self.boxes[:, :2], self.boxes[:, 2:]
        return np.asarray(((corners == 0) | (corners + sides == self.plane.shape[::-1])).any(axis=1))

    @cached_property
    def first_runs(self) -> Values:
        """The index of the first run of each connected component."""
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.pieces), prepend=-1))

    @property
    def piece_counts(self) -> Values:
        return np.bincount(self.owners[self.first_runs], minlength=len(self))

    def intensities(self, plane: Values) -> Values:
        """The mean, minimum and maximum of the finite samples under each object, or NaN where there are none."""
        from imgcore.algorithms.compiled.objects import tally_levels

        table = np.tile([0, 0, np.inf, -np.inf], (len(self), 1))
        tally_levels(self.runs, self.owners, np.ascontiguousarray(plane), table)
        table[:, 1] /= np.maximum(table[:, 0], 1)
        return np.where(table[:, :1] > 0, table[:, 1:], np.nan)

    def painted(self, levels: Values, dtype: DTypeLike) -> Values:
        """An image in which each object has its own one of these levels, on 0."""
        return self.painted_runs(levels.astype(dtype)[self.owners])

    def painted_runs(self, levels: Values) -> Values:
        from imgcore.algorithms.compiled.objects import paint

        out = np.zeros(self.plane.shape, levels.dtype)
        parallel(lambda some: paint(self.runs[some], levels[some], out), strips((len(levels), 16)))
        return out


def _joined(runs: Values, kinds: Values, connectivity: int) -> tuple[int, Values, Values]:
    from imgcore.algorithms.compiled.objects import join

    checkpoint()
    pieces, contacts = np.empty((2, len(runs)), INDEX)
    return join(runs, kinds, int(connectivity == 8), pieces, contacts), pieces, contacts


def filled(mask: Values) -> Values:
    """The mask with all black made white that no 4-connected path joins to the rim."""
    wide = framed(mask)
    if max(mask.shape) > LONGEST_FLOODED:
        labels = cv2.connectedComponents(~wide, connectivity=4)[1]
        return np.asarray((labels[1:-1, 1:-1] != labels[0, 0]) * np.uint8(255))
    cv2.floodFill(wide, None, (0, 0), (1,))
    return map_strips(lambda rows: (wide[1:-1, 1:-1][rows] != 1) * np.uint8(255), mask.shape, np.uint8)
