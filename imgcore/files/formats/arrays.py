"""Which axes of a stored array are rows, columns, channels and pages."""

import math
from dataclasses import dataclass

import numpy as np

from imgcore.files.guards import Unreadable, check_header
from imgcore.files.samples import Decoded, as_pixels
from imgcore.pixels import Values


@dataclass(frozen=True)
class Axes:
    shape: tuple[int, ...]
    of_pages: tuple[int, ...]
    of_picture: tuple[int, ...]
    """Rows, columns, and channels if any."""

    @property
    def pages(self) -> int:
        return math.prod(self.shape[axis] for axis in self.of_pages)

    def check(self, itemsize: int, pages_in_memory: int) -> None:
        height, width, *channels = (self.shape[axis] for axis in self.of_picture)
        check_header(width, height, math.prod(channels) * itemsize * pages_in_memory)

    def picture(self, array: Values, page: int) -> Decoded:
        index = np.unravel_index(page, [array.shape[axis] for axis in self.of_pages]) if self.of_pages else ()
        samples = array.transpose(self.of_pages + self.of_picture)[index]
        notes = []
        if samples.ndim == 3 and samples.shape[2] > 1 and self.of_picture[2] < self.of_picture[0]:
            notes.append(f"The array is {shape_text(self.shape)}: its channels come first, and were moved last.")
        bits = 1 if samples.dtype == bool else 8 * samples.itemsize
        return Decoded(as_pixels(samples, notes), bits, notes, self.pages)


def axes_of(shape: tuple[int, ...], *, pages_last: bool = False) -> Axes:
    """An axis of up to 4 beside the rows and columns holds channels. MATLAB stacks pages last, NumPy first."""
    count = len(shape)
    if count < 2 or min(shape) < 1:
        raise Unreadable(f"its array has the shape {shape}, and a picture needs rows and columns. Reshape it")
    every = tuple(range(count))
    if count == 2:
        picture = every
    elif pages_last and shape[2] <= 4:
        picture = every[:3]
    elif shape[-1] <= 4 and not pages_last:
        picture = every[-3:]
    elif shape[-3] <= 4 and not (pages_last and count > 3):
        # Two planes are far more often two pictures than grey and alpha.
        picture = every[-2:] if shape[-3] == 2 else (*every[-2:], every[-3])
    elif pages_last or (count == 3 and shape[2] < min(shape[:2]) and shape[1] != shape[2]):
        picture = every[:2]
    else:
        picture = every[-2:]
    return Axes(shape, tuple(axis for axis in every if axis not in picture), picture)


def shape_text(shape: tuple[int, ...]) -> str:
    return "×".join(map(str, shape))
