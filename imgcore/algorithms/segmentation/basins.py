"""The watershed of a grey image, by flooding from markers.

Meyer (1994), "Topographic distance and watershed lines".
"""

from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.morphology.binary import INDEX, framed, neighbour_steps
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values, is_float, peak

_AT_ONCE = 1_000_000
"""In pixels: the work between two chances to cancel."""


@dataclass(frozen=True)
class Relief:
    """A grey image as a landscape. No water enters a NaN."""

    levels: Values
    """Each pixel's rank among the heights, from 1 up, inside a border of one pixel. The border and NaN are 0."""
    heights: Values
    """The height of each rank, from rank 1 on."""
    steps: Values
    """The offsets of a pixel's neighbours in the flattened `levels`."""

    @classmethod
    def of(cls, plane: Pixels, connectivity: int) -> "Relief":
        if is_float(plane):
            heights, ranks = np.unique(plane, return_inverse=True)
            levels = np.where(np.isnan(plane), 0, ranks.reshape(plane.shape) + 1).astype(INDEX)
        else:
            heights = np.arange(peak(plane) + 1)
            levels = np.add(plane, 1, dtype=np.uint16 if plane.dtype == np.uint8 else INDEX)
        return cls(framed(levels), heights.astype(np.float64), neighbour_steps(plane.shape[1] + 2, connectivity))

    def minima(self) -> tuple[Values, Values]:
        """The x and y of each regional minimum's first pixel, in reading order, and its depth.

        That is how far the water must rise in it to reach a lower minimum, or an earlier one of the same height.
        """
        from imgcore.algorithms.compiled.basins import find_spills

        flat = self.levels.reshape(-1)
        keys = flat.astype(np.min_scalar_type(len(self.heights)), copy=False)  # narrow keys are sorted in linear time
        order = np.argsort(keys, kind="stable")[flat.size - np.count_nonzero(flat) :]
        parents, spills = np.zeros(flat.size, INDEX), np.zeros_like(flat)
        for start in range(0, len(order), _AT_ONCE):
            checkpoint(start / len(order))
            find_spills(flat, order[start : start + _AT_ONCE], self.steps, parents, spills)
        never_spills = (parents == np.arange(flat.size, dtype=INDEX)) & (flat > 0)
        places = np.flatnonzero((spills > flat) | never_spills)
        with np.errstate(invalid="ignore"):
            depths = self.heights[spills[places].astype(INDEX) - 1] - self.heights[flat[places] - 1]
        y, x = np.divmod(places, self.levels.shape[1])
        return np.column_stack([x - 1, y - 1]), np.where(never_spills[places], np.inf, depths)

    def flooded(self, markers: Values) -> Values:
        """Each pixel with the label of the marker whose water reaches it first."""
        from imgcore.algorithms.compiled.basins import enqueue_markers, flood

        labels = framed(markers)
        if self.levels.dtype == INDEX:
            labels[self.levels == 0] = 0
        ends, links = np.zeros((len(self.heights) + 1, 2), INDEX), np.zeros(labels.size, INDEX)
        work = self.levels.reshape(-1), labels.reshape(-1), self.steps, ends, links
        enqueue_markers(*work)
        level = 1
        while level < len(ends):
            checkpoint(level / len(ends))
            level = flood(*work, level)
        return labels[1:-1, 1:-1].copy()
