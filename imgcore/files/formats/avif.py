"""AVIF. Pillow gives the metadata and 8-bit pixels; it would cut deeper ones, so imagecodecs gives those."""

import re
from typing import BinaryIO

from imgcore.files.formats.pillow import described, open_page, to_pixels
from imgcore.files.guards import check_header
from imgcore.files.samples import GAIN_MAP, Decoded, widen


def decode(file: BinaryIO, page: int) -> Decoded:
    from PIL.AvifImagePlugin import AvifImageFile

    # Pillow restates the container's rotation and mirroring as the EXIF orientation.
    image, pages = open_page(AvifImageFile, file, page)
    file.seek(0)
    data = file.read()
    bits = _depth(data)
    extras = [GAIN_MAP] * (b"tmap" in data[: int.from_bytes(data[:4])])  # among the file's brands
    if bits == 8:
        decoded = described(image, to_pixels(image), pages)
        decoded.extras += extras
        return decoded

    import imagecodecs

    # Asked for one frame of several, imagecodecs 2026.3 writes past its buffer. So all are decoded.
    check_header(*image.size, 4 * (pages + 1))
    frames = imagecodecs.avif_decode(data)
    decoded = described(image, frames[page].copy() if pages > 1 else frames, pages)
    decoded.extras += extras
    if decoded.pixels.itemsize > 1:
        decoded.bits = bits
        decoded.pixels = widen(decoded.pixels, 2**bits - 1, decoded.notes)
    return decoded


def _depth(data: bytes) -> int:
    """The greatest depth that a codec configuration box states: neither library reports it."""
    flags = [found[0] for found in re.findall(rb"\0\0\0.av1C\x81.(.)", data, re.DOTALL)]
    return max((12 if flag & 0x20 else 10 for flag in flags if flag & 0x40), default=8)
