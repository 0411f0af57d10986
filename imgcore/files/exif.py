"""EXIF orientation. The block is patched in place: rebuilding it would break the offsets in maker notes."""

import struct

import numpy as np

from imgcore.job import parallel, strips
from imgcore.pixels import Pixels

PREFIX = b"Exif\0\0"
ORIENTATION = 274
_INTEGER_TYPES = {1: "B", 3: "H", 4: "I", 8: "h", 9: "i"}


def reset_orientation(exif: bytes | None) -> tuple[bytes | None, int]:
    """The block as it should be for upright pixels (None if it is damaged), and the orientation that it gave."""
    block, orientation = bytearray((exif or b"").removeprefix(PREFIX)), 1
    if not block.startswith((b"II", b"MM")):
        return None, orientation
    order = "<" if block.startswith(b"II") else ">"
    try:
        (start,) = struct.unpack_from(order + "I", block, 4)
        (count,) = struct.unpack_from(order + "H", block, start)
        end = start + 2 + 12 * count
        for entry in range(start + 2, end, 12):
            tag, kind = struct.unpack_from(order + "HH", block, entry)
            if tag == ORIENTATION and kind in _INTEGER_TYPES:
                (orientation,) = struct.unpack_from(order + _INTEGER_TYPES[kind], block, entry + 8)
                struct.pack_into(order + _INTEGER_TYPES[kind], block, entry + 8, 1)
    except struct.error:
        return None, orientation
    block[end : end + 4] = bytes(4)  # unlinks the thumbnail, which would show the picture unturned and unedited
    return bytes(block), orientation


def upright(pixels: Pixels, orientation: int) -> Pixels:
    """A copy of stored pixels as they are meant to be seen, for an orientation from 1 to 8."""
    view = pixels.swapaxes(0, 1) if orientation >= 5 else pixels
    view = view[:: -1 if orientation in (3, 4, 7, 8) else 1, :: -1 if orientation in (2, 3, 6, 7) else 1]
    out = np.empty(view.shape, view.dtype)
    parallel(lambda rows: np.copyto(out[rows], view[rows]), strips(out.shape))
    return out
