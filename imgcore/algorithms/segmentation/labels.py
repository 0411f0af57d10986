"""Reading a label image, in which each object has a level or a colour of its own."""

import numpy as np

from imgcore.algorithms.morphology.components import Components
from imgcore.errors import ImageError
from imgcore.framework.masks import mask_level
from imgcore.pixels import Pixels, Values, colours, has_equal_channels, is_float, map_strips, rescale

MOST_LABELS = 65_535
"""As many as 16 bits can number."""
_SAMPLED_ROWS = 64
"""About this many rows are looked at first, which is enough to rule out a photo."""
_MOST_CHANGES = 0.5
"""The greatest fraction of the objects' pixels that may differ from their left neighbours. In photos, most do."""
_LEAST_WHOLE = 0.6
"""The least fraction of the labels that are in one piece. A level of a posterised photo is in hundreds."""
_MOST_PIECES = 3
"""If fewer labels than that are in one piece, the most pieces that a label may have on average."""
_LEAST_AREA = 25
"""In pixels: the least median size of a piece, unless the numbers are small. Smoothed outlines leave smaller ones."""
_LEAST_BACKGROUND = 0.02
"""The fraction of the pixels that must be 0, unless the numbers are consecutive, as in a partition of the image."""
_MOST_STEPPING = 0.8
"""The greatest fraction of the boundaries that may lie between successive levels. In a ramp, all of them do."""
_FEWEST_IN_A_RAMP = 4
"""With fewer levels, even unrelated objects mostly border on the next level."""
_DARKEST_DRAWN = 16
"""An 8-bit level up to this one can hardly be seen on black, so it is a number rather than a shade."""
_MOST_DRAWN_GREYS, _MOST_DRAWN_COLOURS = 15, 4
"""Up to this many visible shades or colours on black are taken for a drawing."""


def is_colour_coded(pixels: Pixels) -> bool:
    return colours(pixels).ndim == 3 and not has_equal_channels(colours(pixels))


def label_plane(pixels: Pixels) -> Values:
    """Each pixel's label: its level, or its colour as the number 0xRRGGBB (with 16 bits each in a 16-bit image).

    The background colour becomes 0. It is black, or in an image without black the colour of most of the image's rim.
    """
    colour = colours(pixels)
    if not is_colour_coded(pixels):
        return colour if colour.ndim == 2 else colour[..., 0]
    colour = rescale(colour, np.uint8) if is_float(colour) else colour
    bits = 8 * colour.itemsize

    def packed(rows: slice) -> Values:
        red, green, blue = np.moveaxis(colour[rows], 2, 0).astype(np.int64)
        return np.asarray(red << 2 * bits | green << bits | blue)

    plane = map_strips(packed, colour.shape[:2], np.int64)
    if plane.all():
        rim = np.concatenate([plane[0], plane[-1], plane[:, 0], plane[:, -1]])
        codes, counts = np.unique(rim, return_counts=True)
        if 2 * counts.max() > rim.size:
            plane[plane == codes[counts.argmax()]] = 0
    return plane


def numbered(kept: Values) -> Values:
    """16-bit numbers from 1 for the objects that are kept, and 0 for the others."""
    if (count := np.count_nonzero(kept)) > MOST_LABELS:
        raise ImageError(
            f"There are {count:,} objects, but a 16-bit label image holds only {MOST_LABELS:,}. "
            "Leave out the small ones with min_area, or smooth the image first."
        )
    return np.asarray((np.cumsum(kept) * kept).astype(np.uint16))


def marker_labels(pixels: Pixels) -> Values:
    """New 16-bit labels from markers: a label image's own where they fit, or else numbers from 1.

    A mask's connected components are numbered.
    """
    plane = label_plane(pixels)
    if mask_level(pixels) is not None:
        found = Components.of((plane > 0).view(np.uint8), 8)
    elif plane.dtype.kind == "u":
        return plane.astype(np.uint16)
    else:
        found = Components.of_labels(plane)
    fits = not is_colour_coded(pixels) and not (found.numbers % 1).any() and not (found.numbers > MOST_LABELS).any()
    return found.painted(found.numbers if fits else numbered(found.areas > 0), np.uint16)


def looks_like_labels(pixels: Pixels) -> bool:
    """Whether the image is made of flat patches, nearly each with a number of its own. A mask is not."""
    sample = colours(pixels)[:: max(1, len(pixels) // _SAMPLED_ROWS)]
    rows = np.atleast_3d(sample)
    changes, lit = (rows[:, 1:] != rows[:, :-1]).any(axis=2), (rows[:, 1:] > 0).any(axis=2)
    if np.count_nonzero(changes & lit) > _MOST_CHANGES * np.count_nonzero(lit):
        return False
    is_colour = is_colour_coded(pixels)
    if is_colour and (rows == 0).all(axis=2).mean() < _LEAST_BACKGROUND:
        return False
    found = Components.of_labels(plane := label_plane(pixels))
    numbers, pieces = found.numbers, found.piece_counts
    if len(found) < 2 or (numbers % 1).any():
        return False
    if np.mean(pieces == 1) < _LEAST_WHOLE and pieces.mean() > _MOST_PIECES:
        return False
    if found.areas.sum() > (1 - _LEAST_BACKGROUND) * plane.size and numbers[-1] > len(found):
        return False
    if np.median(found.areas / pieces) < _LEAST_AREA and numbers[-1] > max(2 * len(found), _DARKEST_DRAWN):
        return False
    if is_colour:
        return len(found) > _MOST_DRAWN_COLOURS
    return not _is_ramp(plane, numbers) and not _are_shades(numbers)


def _is_ramp(plane: Values, numbers: Values) -> bool:
    """Whether neighbouring patches mostly have successive levels, as in a gradient or a distance map."""
    steps = []
    for lines in plane, plane.T:
        ranks = np.searchsorted(numbers, lines[:: max(1, len(lines) // _SAMPLED_ROWS)], side="right")
        steps.append(np.abs(np.diff(ranks)).ravel())
    jumps = np.concatenate(steps)
    is_stepping = np.count_nonzero(jumps == 1) > _MOST_STEPPING * np.count_nonzero(jumps)
    return bool(len(numbers) >= _FEWEST_IN_A_RAMP and is_stepping)


def _are_shades(numbers: Values) -> bool:
    """Whether they are a few well visible 8-bit levels, perhaps scaled to 16 bits."""
    levels = numbers if (numbers.astype(np.int64) % 257).any() else numbers / 257
    return bool(len(levels) <= _MOST_DRAWN_GREYS and levels[0] > _DARKEST_DRAWN and levels[-1] <= 255)
