"""Pixels together with what their file said about them."""

import os
from dataclasses import dataclass, field
from typing import TypeAlias

from imgcore.pixels import Pixels

FilePath: TypeAlias = str | os.PathLike[str]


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


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels, their metadata, and a sentence for each thing that loading changed or left out."""

    pixels: Pixels
    metadata: Metadata = field(default=Metadata())
    notes: tuple[str, ...] = ()
