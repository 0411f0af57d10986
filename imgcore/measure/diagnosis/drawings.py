"""Drawings, text, dithers, masks and screenshots. They were never photographed, so their fine detail is all meant."""

from functools import reduce

import cv2
import numpy as np

from imgcore.algorithms.restoration.impulses import SPECK_CONTRAST, is_lone
from imgcore.algorithms.restoration.learned import stains_of
from imgcore.framework.steps import Step
from imgcore.measure.diagnosis.examination import Examination, Finding, Noise
from imgcore.measure.noise.scatter import crowding, evenness
from imgcore.pixels import is_float, planes
from imgcore.text import number_text, rounded

_FEW_TONES, _COVERED = 4, 0.995
"""An image is a dither or a mask if this many levels make up this fraction of its samples."""
_PALETTE, _BRIGHT_PALETTE = 256, 128
"""Pixel art and GIFs have at most this many colours. A dim micrograph may have as few, but none above this level."""
_BLANK, _NEARLY_ALL_BLANK = 0.45, 0.8
"""Fractions of the pixels whose 3×3 window has one colour. A camera leaves none, except where it clipped."""
_INK_BESIDE_BLANK, _BESIDE = 0.7, 4
"""In a drawing, this fraction of the other pixels lies within this many pixels of a blank one."""
_INK_CONTRAST = 32
"""The typical range of their windows. Single photons, smooth gradients and JPEG's blocks stay below it."""
_FEWEST_SPECKS, _LEAST_FRACTION = 30, 6e-4
"""Fewer specks than this number, or than this fraction of the blank parts, may be a chart's own dots."""
_LEAST_EVENNESS = 0.6
_RANDOM_CROWDING = 0.45, 1.8
"""Specks lie about as close together as chance puts them. A dither's dots lie further apart, and punctuation closer."""


def is_drawing(image: Examination) -> bool:
    rows = image.sample[::2]
    counts = np.sort(np.unique(rows, return_counts=True)[1] if is_float(rows) else np.bincount(rows.ravel()))
    if counts[-_FEW_TONES:].sum() >= _COVERED * counts.sum():
        return True
    if _has_palette(image):
        return True
    spread = reduce(np.maximum, planes(cv2.morphologyEx(image.values, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))))
    blank = spread == 0
    ink = (cv2.dilate(blank.view(np.uint8), np.ones((2 * _BESIDE + 1,) * 2, np.uint8)) > 0) & ~blank
    if blank.mean() < _BLANK or np.count_nonzero(ink) < _INK_BESIDE_BLANK * np.count_nonzero(~blank):
        return False
    return bool(blank.mean() > _NEARLY_ALL_BLANK or np.median(spread[ink]) >= _INK_CONTRAST)


def _has_palette(image: Examination) -> bool:
    if image.sample.ndim == 2 or stains_of(image.sample) or not image.values.max() > _BRIGHT_PALETTE:
        return False
    rgb = np.ascontiguousarray(image.sample[::3].reshape(-1, 3))
    packed = rgb.view(f"V{3 * rgb.itemsize}")
    few = min(_PALETTE, len(rgb) // 8)
    # The first look is cheap, and is enough for a photo.
    return all(len(np.unique(part)) <= few for part in (packed[::40], packed)) and bool(np.ptp(rgb, axis=1).any())


def specks(image: Examination) -> Finding | None:
    """Samples that are strewn at random over a drawing's blank parts."""
    medians = cv2.medianBlur(image.values, 3)
    blank, fraction = cv2.morphologyEx(medians, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)) == 0, 0.0
    for gaps, room in (medians - image.values, medians), (image.values - medians, 255 - medians):  # dark, then light
        counted = blank & (room > 128)
        hits = counted & (gaps > SPECK_CONTRAST)
        hits[hits] = is_lone(image.values, gaps, hits)  # a thin stroke differs from its median too
        if (
            np.count_nonzero(hits) >= max(_FEWEST_SPECKS, _LEAST_FRACTION * np.count_nonzero(counted))
            and evenness(hits, counted) >= _LEAST_EVENNESS
            and _RANDOM_CROWDING[0] < crowding(hits, counted) < _RANDOM_CROWDING[1]
        ):
            fraction = max(fraction, rounded(np.count_nonzero(hits) / np.count_nonzero(counted), 2))
    if not fraction:
        return None
    text = f"Specks on a drawing or a page: about {number_text(100 * fraction)}% of the blank parts."
    return Finding("impulse", text, (Step("remove_impulses", {"kind": "specks"}),), Noise("impulse", 0, fraction))
