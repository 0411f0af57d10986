"""What the formats decoded by Pillow share."""

import functools
import weakref
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from imgcore.files.guards import check_header, check_page, remembered
from imgcore.files.samples import XMP, Decoded
from imgcore.job import checkpoint, strips
from imgcore.pixels import Pixels

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageFile import ImageFile


def open_page(plugin: "type[ImageFile]", file: BinaryIO, page: int, resume: bool = False) -> "tuple[Image, int]":
    """The page, checked but not yet decoded, and the number of pages.

    With `resume`, an animation goes on from the frame last read in this open file. Otherwise every frame before the
    page is decoded again.
    """
    file.seek(0)
    opened = _adapted(plugin)
    # What is remembered of a file must not keep that file alive.
    image = remembered(file, "animation", lambda: opened(weakref.proxy(file))) if resume else opened(file)
    pages = getattr(image, "n_frames", 1)
    check_page(page, pages)
    check_header(*image.size, 1 if image.mode == "L" else 4)
    image.seek(page)
    return image, pages


@functools.cache
def _adapted(plugin: "type[ImageFile]") -> "type[ImageFile]":
    """A subclass that needs no change to Pillow's limit or to the warning filters, which belong to the host."""
    from PIL import Image

    def crop(self: object, core: Any, box: tuple[int, int, int, int]) -> Any:
        return core.crop(box)  # without Pillow's limit, for which check_header stands in

    # Pillow would parse EXIF as it opens a JPEG, and warn of every flaw. The block is still in `info`.
    return type(plugin.__name__, (plugin,), {"_crop": crop, "getexif": lambda self: Image.Exif()})


def to_pixels(image: "Image", mode: str | None = None) -> Pixels:
    """Copied in strips: the whole at once takes two more copies, and holds the interpreter lock for one."""
    from PIL import Image

    mode = mode or image.mode
    out = np.empty((image.height, image.width, Image.getmodebands(mode)), np.uint8)
    for rows in strips(out.shape):
        checkpoint()
        strip = image.crop((0, rows.start, image.width, rows.stop))
        out[rows] = np.atleast_3d(np.asarray(strip.convert(mode)))
    return out


def described(image: "Image", pixels: Pixels, pages: int) -> Decoded:
    """8-bit pixels with the metadata that Pillow found."""
    info = image.info
    extras = [XMP] if info.get("xmp") else []
    return Decoded(pixels, 8, pages=pages, icc=info.get("icc_profile"), exif=info.get("exif"), extras=extras)
