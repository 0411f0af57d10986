"""Pixels together with what their file said about them."""

import os
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import DTypeLike

from imgcore.errors import ImageError
from imgcore.pixels import Pixels, Values, as_array, checked, describe, quantize, rescale, split_alpha, used_range

FilePath: TypeAlias = str | os.PathLike[str]
Calibration: TypeAlias = tuple[float, float, str]

_LONGEST_SIDE_SHOWN = 1024
"""In pixels. A notebook stores every image that it shows, so a larger one is reduced."""


class Axis(NamedTuple):
    """One direction in which the pages of a stack are counted."""

    name: str
    """The letter "C" for channel, "Z" for depth, "T" for time, or "I" for pages that the file says nothing about."""
    size: int
    spacing: float | None = None
    """The distance or time from one page to the next."""
    unit: str = ""


@dataclass(frozen=True)
class Metadata:
    """What a file holds besides pixels. Plain values only, so that it can be stored and restored."""

    format: str = ""
    bits: int = 0
    """Per sample in the file; per index for a palette."""
    icc: bytes | None = field(default=None, repr=False)
    """Only a profile that describes the pixels as they were returned."""
    dpi: tuple[float, float] | None = None
    exif: bytes | None = field(default=None, repr=False)
    """A TIFF structure, without JPEG's "Exif" prefix, whose orientation is already reset."""
    page: int = 0
    pages: int = 1
    calibration: Calibration | None = None
    """Pixels per unit in x and in y, and the unit."""
    nodata: str | None = None
    """The number that stands for a missing sample in the file, as text because it may be "nan"."""
    extras: tuple[str, ...] = ()
    """The names of what else the file holds, which no save keeps."""


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels, their metadata, and a sentence for each thing that loading changed or left out."""

    pixels: Pixels
    metadata: Metadata = field(default=Metadata())
    notes: tuple[str, ...] = ()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Values:
        return np.array(as_array(self.pixels), dtype, copy=copy)

    def __repr__(self) -> str:
        try:
            what = describe(checked(self.pixels))
        except ImageError:
            what = "without valid pixels"
        source = f", from {self.metadata.format}" if self.metadata.format else ""
        return f"<Picture {what}{source}{''.join(f'. {note}'.rstrip('.') for note in self.notes)}>"

    def _repr_png_(self) -> bytes:
        """What Jupyter shows: 8 bits over the range that the samples use, as in the editor."""
        pixels = checked(self.pixels)
        (black, white), factor = used_range(pixels), _LONGEST_SIDE_SHOWN / max(pixels.shape[:2])
        if factor < 1:
            size = [max(1, round(side * factor)) for side in pixels.shape[1::-1]]
            pixels = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
        colour, alpha = split_alpha(pixels)
        shown = quantize((colour.astype(np.float64) - black) * 255 / (white - black), np.uint8)
        bgr = shown[..., ::-1] if shown.ndim == 3 else np.dstack([shown] * 3)
        return cv2.imencode(".png", bgr if alpha is None else np.dstack([bgr, rescale(alpha, np.uint8)]))[1].tobytes()


def resized(metadata: Metadata, x_factor: float, y_factor: float, swapped: bool = False) -> Metadata:
    """The metadata once the width and height are multiplied by these factors, and then, if `swapped`, exchanged."""
    if metadata.calibration is None:
        return metadata
    x, y, unit = metadata.calibration
    x, y = x * x_factor, y * y_factor
    return replace(metadata, calibration=(y, x, unit) if swapped else (x, y, unit))


def calibration_text(calibration: Calibration) -> str:
    x, y, unit = calibration
    return f"{x:.6g}{'' if f'{x:.6g}' == f'{y:.6g}' else f' × {y:.6g}'} pixels per {unit}"
