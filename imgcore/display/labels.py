"""Distinct colours for the numbers of a label image."""

import functools

import cv2
import numpy as np

from imgcore.pixels import Pixels, is_float, rescale, split_alpha

_COLOURS = 65_535
_STEPS = 0.6180339887, 0.4142135624, 0.7320508076
"""How far hue, saturation and value move on from one label to the next, as fractions of their ranges. They are
irrational, so no colour comes back, and the golden ratio keeps the hues of any few successive labels far apart."""


@functools.cache
def _palette() -> Pixels:
    hue, saturation, value = (np.arange(1, _COLOURS + 1) * step % 1 for step in _STEPS)
    hsv = np.dstack([360 * hue, 0.9 - 0.45 * saturation, 1 - 0.35 * value]).astype(np.float32)
    return np.vstack([np.zeros(3, np.uint8), rescale(cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB), np.uint8)[0]])


def coloured(labels: Pixels) -> Pixels:
    """8-bit RGB, with any alpha: black for the background, and a colour that depends only on the label."""
    plane, alpha = split_alpha(labels)
    if is_float(plane):
        numbers = np.ceil(np.nan_to_num(plane.astype(np.float64), posinf=0, neginf=0))
        plane = np.where(numbers > 0, (numbers - 1) % _COLOURS + 1, 0).astype(np.uint16)
    colour = _palette().take(plane, axis=0)
    return colour if alpha is None else np.dstack([colour, rescale(alpha, np.uint8)])
