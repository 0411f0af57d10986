"""The little that is read from an ICC profile: its name and what kind of pixels it describes."""

import struct
from contextlib import suppress

from imgcore.pixels import Pixels, colours


def fits(icc: bytes, pixels: Pixels) -> bool:
    """Whether this is a grey profile on grey pixels or an RGB profile on colour."""
    return icc[36:40] == b"acsp" and icc[16:20] == (b"GRAY" if colours(pixels).ndim == 2 else b"RGB ")


def profile_name(icc: bytes) -> str:
    """The profile's own description, such as "Adobe RGB (1998)"."""
    with suppress(struct.error):
        (count,) = struct.unpack_from(">I", icc, 128)
        for index in range(count):
            signature, start, size = struct.unpack_from(">4sII", icc, 132 + 12 * index)
            if signature == b"desc" and (name := _text(icc[start : start + size]).partition("\0")[0].strip()):
                return name
    return "Unnamed profile"


def _text(tag: bytes) -> str:
    if tag.startswith(b"mluc"):  # version 4: a list of translations, of which the first is the default
        size, start = struct.unpack_from(">II", tag, 20)
        return tag[start : start + size].decode("utf-16-be", "replace")
    (size,) = struct.unpack_from(">I", tag, 8)
    return tag[12 : 12 + size].decode("latin-1")
