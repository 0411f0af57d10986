"""JPEG. Previews and gain maps that cameras append are not pages."""

import io
from typing import BinaryIO

from imgcore.files.encoding import Chunks, Encoding
from imgcore.files.exif import PREFIX
from imgcore.files.formats.pillow import described, open_page, to_pixels
from imgcore.files.guards import CUT_SHORT, Unreadable
from imgcore.files.samples import Decoded, from_cmyk, widen

_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_END = b"\xff\xd9"


def decode(file: BinaryIO, page: int) -> Decoded:
    from PIL.JpegImagePlugin import JpegImageFile

    position, bits = _precision(file)
    if bits == 8:
        image, pages = open_page(JpegImageFile, file, page)
        decoded = described(image, to_pixels(image), pages)
    else:
        import imagecodecs

        file.seek(0)
        data = file.read()
        # Pillow decodes only 8 bits, but it reads the metadata if the header is made to say so.
        image, pages = open_page(JpegImageFile, io.BytesIO(data[:position] + b"\x08" + data[position + 1 :]), page)
        if data.find(_END, position) < 0:  # this decoder would fill the rest with grey
            raise Unreadable(CUT_SHORT)
        if image.mode == "CMYK":
            raise Unreadable(f"{bits}-bit CMYK is not supported in JPEG files")
        decoded = described(image, imagecodecs.jpeg8_decode(data), pages)
        decoded.pixels, decoded.bits = widen(decoded.pixels, 2**bits - 1, decoded.notes), bits
    if image.mode == "CMYK":
        decoded.pixels = from_cmyk(decoded.pixels, decoded.notes)
    if dpi := image.info.get("dpi"):
        decoded.dpi = float(dpi[0]), float(dpi[1])
    return decoded


def _precision(file: BinaryIO) -> tuple[int, int]:
    """Where the frame header states the bits per sample, and their number. A flawed file is left to Pillow as 8."""
    file.seek(2)
    while len(head := file.read(5)) == 5 and head[0] == 0xFF:
        if head[1] in _FRAME_MARKERS:
            return file.tell() - 1, head[4]
        file.seek(int.from_bytes(head[2:4]) - 3, io.SEEK_CUR)
    return 0, 8


def encode(encoding: Encoding) -> Chunks:
    from PIL import Image

    # Given a real file, Pillow writes past Python's checks for a short write.
    out = io.BytesIO()
    Image.fromarray(encoding.pixels).save(
        out,
        "JPEG",
        quality=encoding.quality,
        subsampling=encoding.subsampling if encoding.pixels.ndim == 3 else "4:4:4",
        icc_profile=encoding.icc,
        dpi=encoding.dpi if encoding.dpi and max(encoding.dpi) <= 65535 else (0, 0),
        exif=PREFIX + encoding.exif if encoding.exif else b"",
    )
    return [out.getvalue()]
