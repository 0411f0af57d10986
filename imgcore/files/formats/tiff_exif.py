"""EXIF in TIFF, where it is no block of its own but is mixed with the tags that lay out the pixels."""

import io
import struct
from contextlib import suppress
from typing import Any, BinaryIO

from imgcore.files.directories import LONG, Directories, Entry, packed
from imgcore.files.exif import CAMERA

DESCRIPTION, _GPS, _INTEROPERABILITY = 270, 34853, 40965
_TEXT = (DESCRIPTION, 271, 272, 306, 315, 33432)  # also make, model, date, artist and copyright
_LAYOUT_DESCRIPTIONS = (b"ImageJ=", b'{"shape"', b"<?xml", b"<OME")
_STRINGS = (1, 2, 7)  # the types whose values count as one


def exif_of_page(file: BinaryIO, offset: int | None = None) -> bytes | None:
    """An EXIF block of the tags that stay true whatever becomes of the pixels; None if there are none."""
    with suppress(struct.error):  # flawed metadata must not keep the pixels from the user
        source = Directories(file)
        found = source.entries(offset or source.start, (*_TEXT, CAMERA, _GPS))
        tags = {tag: entry for tag, entry in found.items() if tag in _TEXT and entry.data.strip(b"\0")}
        # Scientific programs describe their stacks here, and would misread a file that no longer matches.
        if DESCRIPTION in tags and tags[DESCRIPTION].data.startswith(_LAYOUT_DESCRIPTIONS):
            del tags[DESCRIPTION]
        body = b""
        for pointer in sorted(found.keys() & {CAMERA, _GPS}):
            if directory := _inner(source, pointer, source.whole(found[pointer].data)):
                tags[pointer] = Entry(LONG, 1, struct.pack(source.order + "I", 8 + len(body)))
                body += packed(directory, source.order, 8 + len(body))
        if tags:
            head = (b"II" if source.order == "<" else b"MM") + struct.pack(source.order + "HI", 42, 8 + len(body))
            return head + body + packed(tags, source.order, 8 + len(body))
    return None


def _inner(source: Directories, pointer: int, offset: int) -> dict[int, Entry]:
    from PIL import TiffTags

    with suppress(struct.error):
        return {
            tag: entry.first() if entry.kind not in _STRINGS and TiffTags.lookup(tag, pointer).length == 1 else entry
            for tag, entry in source.entries(offset).items()
            if tag != _INTEROPERABILITY  # an offset into the old file
        }
    return {}


def tags_of_exif(exif: bytes) -> dict[int, Any]:
    """The tags that carry an EXIF block into a TIFF directory; none if it is damaged."""
    from PIL import Image

    with suppress(Exception):
        source, trial = Image.Exif(), Image.Exif()
        source.load(exif_of_page(io.BytesIO(exif)) or b"")
        tags = {tag: source[tag] if tag in _TEXT else dict(source.get_ifd(tag)) for tag in source}
        trial.update(tags)
        trial.tobytes()  # a value of the wrong type should fail here and not in the middle of a save
        return tags
    return {}
