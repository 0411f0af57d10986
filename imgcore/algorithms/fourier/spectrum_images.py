"""Spectra and transfer functions as images, for the Spectrum operation and the stages of the filters."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from imgcore.algorithms.fourier import transforms
from imgcore.algorithms.fourier.transforms import Shape
from imgcore.framework.neighbourhoods import stretched
from imgcore.job import parallel
from imgcore.pixels import Pixels, Values, extremes, map_strips

Part: TypeAlias = Literal["magnitude", "phase"]


def as_picture(planes: Sequence[Values], like: Pixels, span: tuple[float, float] | None = None) -> Pixels:
    """Planes as channels at the depth of `like`, with the span, or else their extremes, from black to white."""
    values = planes[0] if len(planes) == 1 else np.dstack(planes)
    ends = span or extremes(values)
    return map_strips(lambda rows: stretched(values[rows], ends, like), values.shape, like.dtype)


def whole_spectrum(half: Values, width: int, shown: Part) -> Values:
    """ln(1 + |F|) or the angle of F, centred."""
    if shown == "phase":
        return transforms.centred(np.angle(half), width, odd=True)
    return transforms.centred(np.log1p(np.abs(half)), width)


def spectrum_picture(halves: Sequence[Values], width: int, shown: Part, like: Pixels) -> Pixels:
    """Each channel's `whole_spectrum`, stretched."""
    return as_picture(parallel(lambda half: whole_spectrum(half, width, shown), halves), like)


def cell_starts(length: int, side: int) -> Values:
    """A centred axis, cut evenly into at most `side` cells: the index at which each begins."""
    count = min(length, side)
    return np.arange(count) * length // count


def cell_centres(shape: Shape, side: int) -> tuple[Values, Values]:
    """The whole-number frequency in the middle of each cell: u as a row, and v as a column."""
    v, u = ((starts + np.append(starts[1:], n)) // 2 - n // 2 for n in shape for starts in [cell_starts(n, side)])
    return u[None], v[:, None]
