"""What the formats decoded by Pillow share."""

from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from imgcore.files.guards import check_header, check_page
from imgcore.files.samples import Decoded
from imgcore.job import checkpoint, strips
from imgcore.limits import MAX_PIXELS
from imgcore.pixels import Pixels

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageFile import ImageFile


def open_page(plugin: "type[ImageFile]", file: BinaryIO, page: int) -> "tuple[Image, int]":
    """The page, checked but not yet decoded, and the number of pages."""
    from PIL import Image

    # Pillow's guard can only be set for the whole process; check_header stands in for it.
    if Image.MAX_IMAGE_PIXELS is not None:
        Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, MAX_PIXELS)
    file.seek(0)
    image = plugin(file)
    pages = getattr(image, "n_frames", 1)
    check_page(page, pages)
    check_header(*image.size, 1 if image.mode == "L" else 4)
    image.seek(page)
    return image, pages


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
    return Decoded(pixels, 8, pages=pages, icc=image.info.get("icc_profile"), exif=image.info.get("exif"))
