"""Which pixels are the foreground: those above P/2, or in a mask of 0 and one other level, that level.

The rule is chosen for the whole image, because a strip or a region of any image may happen to hold only two levels.
"""

import numpy as np

from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, grey, is_float, peak, thinned

_GLANCE = 4096
"""This many pixels are looked at first. They show of nearly every photo that it is not a mask."""


def mask_level(pixels: Pixels) -> float | None:
    """The other level, if the grey image holds only 0 and one other. NaN is left out.

    A flat image is not a mask, unless it is all ones.
    """
    if len(_levels(grey(thinned(pixels, _GLANCE)))) > 1:
        return None
    plane = grey(pixels)
    levels = set().union(*parallel(lambda rows: _levels(plane[rows]), strips(plane.shape)))
    return levels.pop() if levels == {1} or (len(levels) == 1 and not plane.all()) else None


def _levels(plane: Pixels) -> set[float]:
    """The levels other than 0, or two of them if there are more."""
    if is_float(plane):
        plane = plane[np.abs(plane) > 0]
        return {float(plane.min()), float(plane.max())} if plane.size else set()
    top = plane.max()
    least = (plane - plane.dtype.type(1)).min()  # 0 wraps round to P
    return {float(least) + 1, float(top)} if top else set()


def dim_level(pixels: Pixels) -> float | None:
    """The level of a mask whose foreground is not above P/2, such as the 1 of a mask of 0 and 1."""
    if (grey(thinned(pixels, _GLANCE)) > peak(pixels) / 2).any():
        return None
    level = mask_level(pixels)
    return level if level is not None and level <= peak(pixels) / 2 else None


def is_foreground(part: Pixels, level: float | None) -> Values:
    """True on the foreground of a part of an image whose `dim_level` is `level`."""
    plane = grey(part)
    return np.asarray(plane > peak(plane) / 2 if level is None else plane == plane.dtype.type(level))


def binarized(part: Pixels, level: float | None) -> Pixels:
    """`is_foreground` as 0 and P."""
    return np.asarray(is_foreground(part, level) * part.dtype.type(peak(part)))
