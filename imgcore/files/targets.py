"""What each format that can be written is able to hold."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from imgcore.files.encoding import Chunks, Encoding
from imgcore.files.formats import bmp, jpeg, npy, png, pnm, table, tiff_writer, webp

_ANY = 2**31 - 1


@dataclass(frozen=True)
class Target:
    name: str
    encode: Callable[[Encoding], Chunks]
    bits: int
    """The deepest sample; 32 is float."""
    alpha: bool = True
    colour: bool = True
    grey: bool = True
    one_bit: bool = True
    icc: bool = True
    exif_bytes: int = _ANY
    longest_side: int = _ANY
    measurements: bool = False
    """Calibration and a no-data value."""


_JPEG = Target("JPEG", jpeg.encode, 8, alpha=False, one_bit=False, exif_bytes=65527, longest_side=65500)
_TIFF = Target("TIFF", tiff_writer.encode, 32, measurements=True)
_PNM = Target("PNM", pnm.encode, 16, alpha=False, icc=False, exif_bytes=0)
_NUMPY = Target("NumPy", npy.encode, 32, one_bit=False, icc=False, exif_bytes=0)
_TEXT = replace(_NUMPY, name="Text", alpha=False, colour=False)

TARGETS = {
    ".png": Target("PNG", png.encode, 16),
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": Target("WebP", webp.encode, 8, grey=False, one_bit=False, longest_side=16383),
    ".bmp": Target("BMP", bmp.encode, 8, exif_bytes=0),
    ".pnm": _PNM,
    ".ppm": replace(_PNM, one_bit=False),
    ".pgm": replace(_PNM, one_bit=False, colour=False),
    ".pbm": replace(_PNM, bits=1, colour=False),
    ".npy": _NUMPY,
    ".csv": replace(_TEXT, encode=partial(table.encode, separator=",")),
    ".txt": replace(_TEXT, encode=partial(table.encode, separator="\t")),
}

WRITE_FORMATS: dict[str, tuple[str, ...]] = {
    target.name: tuple(extension for extension, other in TARGETS.items() if other.name == target.name)
    for target in TARGETS.values()
}
STACK_EXTENSIONS = (*WRITE_FORMATS["TIFF"], *WRITE_FORMATS["NumPy"])
"""Those of the formats that are written with more than one page."""
