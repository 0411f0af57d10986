"""JPEG 2000. Pillow gives 8-bit pixels; it would cut deeper colour, so imagecodecs gives other depths."""

import struct
from typing import BinaryIO

from imgcore.files.formats.pillow import open_page, to_pixels
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page
from imgcore.files.samples import PALETTE_NOTE, XMP, Decoded, as_pixels, from_cmyk, grey_if_neutral, widen

CODESTREAM = b"\xff\x4f\xff\x51"
_SIGNED = 0x80
_EXTRAS = {"georeferencing": (b"\xb1\x4b\xf8\xbd\x08\x3d\x4b\x43", b"gml.root-instance"), XMP: (b"<x:xmpmeta",)}


def decode(file: BinaryIO, page: int) -> Decoded:
    check_page(page, 1)
    data = file.read()
    start = 0 if data.startswith(CODESTREAM) else data.find(CODESTREAM, max(0, data.find(b"jp2c")))
    if start < 0 or len(data) < start + 45:
        raise Unreadable(CUT_SHORT)
    right, bottom, left, top, channels = struct.unpack_from(">8x4I16xH", data, start)
    if not 1 <= channels <= 4:
        raise Unreadable(f"it has {channels} channels, and at most 4 are supported in JPEG 2000 files")
    check_header(right - left, bottom - top, 4 * channels)  # the decoder works in 32 bits
    depths, boxes = set(data[start + 42 :: 3][:channels]), data[:start]
    bits = max(depth & ~_SIGNED for depth in depths) + 1
    decoded = _through_pillow(file) if depths == {7} or (b"pclr" in boxes and bits <= 8) else _deep(data, bits)
    if (at := boxes.find(b"colr\x02")) >= 4:
        decoded.icc = boxes[at + 7 : at - 4 + int.from_bytes(boxes[at - 4 : at])]
    decoded.extras = [name for name, marks in _EXTRAS.items() if any(mark in boxes for mark in marks)]
    return decoded


def _through_pillow(file: BinaryIO) -> Decoded:
    from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile

    image, _ = open_page(Jpeg2KImageFile, file, 0)
    notes: list[str] = []
    if image.mode in ("P", "PA"):
        pixels = grey_if_neutral(to_pixels(image, "RGBA" if image.has_transparency_data else "RGB"))
        notes.append(PALETTE_NOTE)
    else:
        pixels = from_cmyk(to_pixels(image), notes) if image.mode == "CMYK" else to_pixels(image)
    return Decoded(pixels, 8, notes, dpi=image.info.get("dpi"))


def _deep(data: bytes, bits: int) -> Decoded:
    import imagecodecs

    samples = imagecodecs.jpeg2k_decode(data)
    notes: list[str] = []
    levels = samples.dtype.kind == "u" and bits <= 16
    return Decoded(widen(samples, 2**bits - 1, notes) if levels else as_pixels(samples, notes), bits, notes)
