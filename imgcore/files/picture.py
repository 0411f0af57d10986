"""Pixels together with what their file said about them."""

import os
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from imgcore.pixels import Pixels

FilePath: TypeAlias = str | os.PathLike[str]
Calibration: TypeAlias = tuple[float, float, str]


@dataclass(frozen=True)
class Metadata:
    """What a file holds besides pixels. Plain values only, so that it can be stored and restored."""

    format: str = ""
    bits: int = 0
    """Per sample in the file; per index for a palette."""
    icc: bytes | None = None
    """Only a profile that describes the pixels as they were returned."""
    dpi: tuple[float, float] | None = None
    exif: bytes | None = None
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
