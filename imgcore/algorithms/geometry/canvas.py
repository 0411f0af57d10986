"""Enlarging an image's canvas, and laying one image over another."""

import math
from itertools import pairwise

import cv2
import numpy as np

from imgcore.algorithms.geometry.warping import background
from imgcore.framework.neighbourhoods import CV_BORDERS, Border, Radius, padded
from imgcore.framework.regions import Box
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, as_rgb, colours, peak, quantize, rescale, settled, split_alpha

_COPIED_AT_ONCE = 8
"""Copying needs no temporaries, so its strips are this many times as tall as others, which saves calls."""


def enlarged(pixels: Pixels, margins: Radius, border: Border, fill: float) -> Pixels:
    if border == "constant":
        return cv2.copyMakeBorder(pixels, *margins, cv2.BORDER_CONSTANT, value=tuple(background(pixels, fill)))
    height, width = pixels.shape[:2]
    shape = margins.top + height + margins.bottom, margins.left + width + margins.right, *pixels.shape[2:]
    out, sides = np.empty(shape, pixels.dtype), Radius(0, 0, margins.left, margins.right)

    def strip(rows: slice) -> None:
        top, bottom = rows.start - margins.top, rows.stop - margins.top
        if 0 <= top < height:
            cv2.copyMakeBorder(pixels[top:bottom], *sides, CV_BORDERS[border], out[rows])
        else:
            out[rows] = padded(pixels, slice(top, bottom), sides, border)

    cuts = {margins.top, margins.top + height, shape[0], *(rows.start for rows in _copying_strips(shape))}
    parallel(strip, [slice(*ends) for ends in pairwise(sorted(cuts))])
    return out


def _copying_strips(shape: tuple[int, ...]) -> list[slice]:
    return strips((shape[0], math.prod(shape[1:]) // _COPIED_AT_ONCE))


def overlap(pixels: Pixels, other: Pixels, x: int, y: int) -> tuple[Box, Box] | None:
    """The part of the image that `other` covers with its corner at (x, y), and the part of `other` that does so."""
    top, bottom = max(y, 0), min(y + other.shape[0], pixels.shape[0])
    left, right = max(x, 0), min(x + other.shape[1], pixels.shape[1])
    if top >= bottom or left >= right:
        return None
    return (slice(top, bottom), slice(left, right)), (slice(top - y, bottom - y), slice(left - x, right - x))


def pasted(pixels: Pixels, other: Pixels, x: int, y: int) -> Pixels:
    """`other` over the image, at the image's depth. A grey image becomes RGB if `other` is in colour."""
    colour, alpha = split_alpha(pixels)
    if colour.ndim < colours(other).ndim:
        out = np.dstack([as_rgb(colour), *([] if alpha is None else [alpha])])
    else:
        out = np.empty_like(pixels)
        parallel(lambda rows: np.copyto(out[rows], pixels[rows]), _copying_strips(out.shape))
    if not (boxes := overlap(pixels, other, x, y)):
        return out
    under, under_alpha = split_alpha(out[boxes[0]])
    over, over_alpha = split_alpha(other[boxes[1]])
    over = rescale(over if under.ndim == 2 else as_rgb(over), pixels.dtype)
    if over_alpha is None:
        under[...] = over
        if under_alpha is not None:
            under_alpha[...] = peak(pixels)
        return out

    def opacity(values: Pixels) -> Values:
        return np.atleast_3d(np.clip(values.astype(np.float64) / peak(values), 0, 1))

    def blend(rows: slice) -> None:
        # Porter and Duff's "over". Each side is left out where it has no weight, so that a hidden NaN stays hidden.
        cover = opacity(over_alpha[rows])
        rest = (1 - cover) * (1 if under_alpha is None else opacity(under_alpha[rows]))
        below, above = np.atleast_3d(under[rows]), np.atleast_3d(over[rows])
        mixed = np.where(rest > 0, (cover * above + rest * below) / (cover + rest), above)
        below[...] = quantize(settled(np.where(cover > 0, mixed, below), pixels), pixels.dtype)
        if under_alpha is not None:
            under_alpha[rows] = quantize(settled((cover + rest)[..., 0] * peak(pixels), pixels), pixels.dtype)

    parallel(blend, strips(under.shape))
    return out
