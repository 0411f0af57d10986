"""What an encoder is given and what it returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from imgcore.files.picture import Calibration
from imgcore.pixels import Pixels

Chunks: TypeAlias = Iterable[bytes]
"""A file in pieces: joining them would copy it all while holding the interpreter lock."""


class Unwritable(Exception):
    """Why an image cannot be saved, as a clause that follows the file's name."""


@dataclass(frozen=True)
class Encoding:
    """Pixels and metadata already reduced to what the format holds."""

    pixels: Pixels
    one_bit: bool
    icc: bytes | None
    dpi: tuple[float, float] | None
    exif: bytes | None
    quality: int = 95
    subsampling: str = "4:4:4"
    lossless: bool = True
    calibration: Calibration | None = None
    nodata: str | None = None
