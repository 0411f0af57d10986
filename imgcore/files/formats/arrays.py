"""Which axes of a stored array are rows, columns, channels and pages."""

import math
from dataclasses import dataclass

import numpy as np

from imgcore.files.guards import Unreadable, check_header
from imgcore.files.picture import named_axes
from imgcore.files.samples import Decoded, as_pixels
from imgcore.pixels import PEAKS, Values

_CLEARLY_LARGER = 4
"""How many times longer than the first two axes a later pair must be, to overrule MATLAB's order with no other sign."""
_MOST_OBLONG = 2
"""The ratio of sides up to which such a pair looks like an image, and not like one side and a count of pages."""


@dataclass(frozen=True)
class AxisRoles:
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
        elif len(self.shape) > 4:
            size = shape_text(samples.shape)
            notes.append(f"The array is {shape_text(self.shape)}, and was read as {self.pages} images of {size}.")
        bits = 1 if samples.dtype == bool else 8 * samples.itemsize
        pixels, axes = as_pixels(samples, notes), named_axes([self.shape[axis] for axis in self.of_pages])
        is_narrowed = samples.dtype.kind in "iu" and samples.dtype.newbyteorder("=") not in PEAKS
        return Decoded(pixels, bits, notes, self.pages, axes=axes, narrowed=is_narrowed)


def axis_roles(shape: tuple[int, ...], *, pages_last: bool = False) -> AxisRoles:
    """An axis of up to 4 beside the rows and columns holds channels. MATLAB stacks pages last, NumPy first."""
    count = len(shape)
    if count < 2 or min(shape) < 1:
        raise Unreadable(f"its array has the shape {shape}, and an image needs rows and columns. Reshape it")
    every = tuple(range(count))
    if count == 2:
        picture = every
    elif pages_last and (later := _image_after_pages(shape)):
        picture = later
    elif pages_last and shape[2] <= 4:
        picture = every[:3]
    elif shape[-1] <= 4 and not pages_last:
        picture = every[-3:]
    elif shape[-3] <= 4 and not (pages_last and count > 3):
        # Two planes are far more often two images than grey and alpha.
        picture = every[-2:] if shape[-3] == 2 else (*every[-2:], every[-3])
    elif pages_last or (count == 3 and shape[2] < min(shape[:2]) and shape[1] != shape[2]):
        picture = every[:2]
    else:
        picture = every[-2:]
    return AxisRoles(shape, tuple(axis for axis in every if axis not in picture), picture)


def _image_after_pages(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The image's axes in a .mat file that evidently has its pages first, as data sets made in Python do; else none."""
    last = len(shape) - 1
    first = sorted(shape[:2])
    if last > 2 and shape[last] in (1, 3, 4):
        short, long = sorted(shape[-3:-1])
        # The larger image wins, and then the squarer one.
        return (last - 2, last - 1, last) if short > 4 and (short, -long) > (first[0], -first[1]) else ()
    short, long = sorted(shape[-2:])
    if short <= 4 or short < _CLEARLY_LARGER * first[0] or long > _MOST_OBLONG * short:
        return ()
    return (last - 1, last, last - 2) if shape[-3] in (1, 3, 4) else (last - 1, last)


def shape_text(shape: tuple[int, ...]) -> str:
    return "×".join(map(str, shape))
