"""Pixels together with what their file said about them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import cv2
import numpy as np
from numpy.typing import DTypeLike

from imgcore.errors import ImageError
from imgcore.pixels import (
    ImageLike,
    Pixels,
    Values,
    as_array,
    checked,
    describe,
    quantize,
    rescale,
    split_alpha,
    used_range,
)

FilePath: TypeAlias = str | os.PathLike[str]
Calibration: TypeAlias = tuple[float, float, str]

AXIS_TITLES = {"C": "Channel", "Z": "Depth", "T": "Time"}
UNNAMED_AXES = "IJKLMNOPQ"
"""The names of a stack's axes whose meaning the file does not give."""
_LONGEST_SIDE_SHOWN = 1024
"""In pixels. A notebook stores every image that it shows, so a larger one is reduced."""


class Axis(NamedTuple):
    """One direction in which the pages of a stack are counted."""

    name: str
    """A letter of `AXIS_TITLES` or `UNNAMED_AXES`."""
    size: int
    spacing: float | None = None
    """The distance or time from one page to the next."""
    unit: str = ""


def named_axes(sizes: Sequence[int], names: str = "") -> tuple[Axis, ...]:
    """Axes of these sizes. One that `names` does not call C, Z or T gets the next of the letters for unknown axes."""
    spare, axes = iter(UNNAMED_AXES), list[Axis]()
    for size, name in zip(sizes, names.upper().ljust(len(sizes)), strict=False):
        if size > 1:
            is_known = name in AXIS_TITLES and all(axis.name != name for axis in axes)
            axes.append(Axis(name if is_known else next(spare, "?"), size))
    return tuple(axes) if len(axes) <= len(UNNAMED_AXES) else ()


def axes_from_data(data: Any) -> tuple[Axis, ...]:
    """From lists as JSON gives them. Damaged ones raise ValueError or TypeError."""
    axes = tuple(Axis(name, size, spacing and float(spacing), str(unit)) for name, size, spacing, unit in data)
    names = {axis.name for axis in axes}
    if len(names) < len(axes) or not names <= {*AXIS_TITLES, *UNNAMED_AXES}:
        raise ValueError("its axes have wrong names")
    if not all(type(axis.size) is int and axis.size > 0 for axis in axes):
        raise ValueError("its axes have wrong sizes")
    return axes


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
    axes: tuple[Axis, ...] = field(default=(), compare=False)
    """How the pages are counted, the slowest axis first, if the file says."""
    narrowed: bool = field(default=False, compare=False, repr=False)
    """The depth is the least that holds this page's numbers, so another page of the file may have another."""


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


def as_picture(image: ImageLike) -> Picture:
    return replace(image, pixels=checked(image.pixels)) if isinstance(image, Picture) else Picture(checked(image))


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
