"""WebP, still or animated."""

import io
import struct
from typing import BinaryIO

from imgcore.files.encoding import Chunks, Encoding, Unwritable
from imgcore.files.formats.pillow import described, open_page, to_pixels
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page, file_size, read_exactly
from imgcore.files.samples import XMP, Decoded


def decode(file: BinaryIO, page: int) -> Decoded:
    from PIL.Image import DecompressionBombError
    from PIL.WebPImagePlugin import WebPImageFile

    head = read_exactly(file, 30)
    if head[12:16] == b"VP8X":  # the only kind that can pass the limit; the decoder allocates as it opens
        check_header(int.from_bytes(head[24:27], "little") + 1, int.from_bytes(head[27:30], "little") + 1, 8)
    if file_size(file) < 8 + int.from_bytes(head[4:8], "little"):
        raise Unreadable(CUT_SHORT)
    try:
        image, pages = open_page(WebPImageFile, file, page, resume=True)
    except DecompressionBombError:
        return _beyond_pillows_limit(file, page)
    return described(image, to_pixels(image), pages)


def _beyond_pillows_limit(file: BinaryIO, page: int) -> Decoded:
    import imagecodecs

    file.seek(0)
    data, chunks, at = file.read(), {}, 12
    while at + 8 <= len(data):
        kind, size = struct.unpack_from("<4sI", data, at)
        chunks[kind] = data[at + 8 : at + 8 + size] if kind in (b"ICCP", b"EXIF") else b""
        at += 8 + size + size % 2
    if b"ANMF" in chunks:
        raise Unreadable("its frames are above Pillow's limit for an animation. Export one as a still image")
    check_page(page, 1)
    extras = [XMP] * (b"XMP " in chunks)
    return Decoded(imagecodecs.webp_decode(data), 8, icc=chunks.get(b"ICCP"), exif=chunks.get(b"EXIF"), extras=extras)


def encode(encoding: Encoding) -> Chunks:
    from PIL import Image

    out = io.BytesIO()
    try:
        Image.fromarray(encoding.pixels).save(
            out,
            "WEBP",
            lossless=encoding.lossless,
            # For lossless files these two set the effort, and more of it gains little.
            quality=25 if encoding.lossless else encoding.quality,
            method=1 if encoding.lossless else 4,
            exact=True,  # keeps the colours under transparent pixels
            icc_profile=encoding.icc,
            exif=encoding.exif or b"",
        )
    except (OSError, ValueError) as error:
        raise Unwritable(f"the WebP encoder gave up ({error}). Use PNG or TIFF") from error
    return [out.getvalue()]
