"""JPEG. Previews and gain maps that cameras append are not pages."""

import io
from typing import BinaryIO

from imgcore.files.exif import PREFIX
from imgcore.files.formats.pillow import described, open_page, to_pixels
from imgcore.files.request import Chunks, Request
from imgcore.files.samples import Decoded, from_cmyk


def decode(file: BinaryIO, page: int) -> Decoded:
    from PIL.JpegImagePlugin import JpegImageFile

    image, pages = open_page(JpegImageFile, file, page)
    decoded = described(image, to_pixels(image), pages)
    if image.mode == "CMYK":
        decoded.pixels = from_cmyk(decoded.pixels, decoded.notes)
    if dpi := image.info.get("dpi"):
        decoded.dpi = float(dpi[0]), float(dpi[1])
    return decoded


def encode(request: Request) -> Chunks:
    from PIL import Image

    # Given a real file, Pillow writes past Python's checks for a short write.
    out = io.BytesIO()
    Image.fromarray(request.pixels).save(
        out,
        "JPEG",
        quality=request.quality,
        subsampling=request.subsampling if request.pixels.ndim == 3 else "4:4:4",
        icc_profile=request.icc,
        dpi=request.dpi if request.dpi and max(request.dpi) <= 65535 else (0, 0),
        exif=PREFIX + request.exif if request.exif else b"",
    )
    return [out.getvalue()]
