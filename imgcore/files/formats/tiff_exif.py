"""EXIF in TIFF, where it is no block of its own but is mixed with the tags that lay out the pixels."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any, BinaryIO

from imgcore.files.exif import PREFIX

if TYPE_CHECKING:
    from PIL.Image import Exif

_DESCRIPTION, _CAMERA, _GPS, _INTEROPERABILITY = 270, 34665, 34853, 40965
_TEXT = (_DESCRIPTION, 271, 272, 306, 315, 33432)  # also make, model, date, artist and copyright
_LAYOUT_DESCRIPTIONS = ("ImageJ=", '{"shape"', "<?xml", "<OME")


def exif_of_page(file: BinaryIO, offset: int) -> bytes | None:
    """An EXIF block made from the directory at `offset`; None if it has nothing to tell or is damaged."""
    from PIL import Image

    with suppress(Exception):  # flawed metadata must not keep the pixels from the user
        file.seek(0)
        source, block = Image.Exif(), Image.Exif()
        head = file.read(4)
        source.endian, source.bigtiff = "<" if head.startswith(b"II") else ">", b"+" in head
        source.load_from_fp(file, offset)
        block.update(_portable(source))
        if block:
            return block.tobytes().removeprefix(PREFIX)
    return None


def tags_of_exif(exif: bytes) -> dict[int, Any]:
    """The tags that carry an EXIF block into a TIFF directory; none if it is damaged."""
    from PIL import Image

    with suppress(Exception):
        source, trial = Image.Exif(), Image.Exif()
        source.load(exif)
        tags = _portable(source)
        trial.update(tags)
        trial.tobytes()  # a value of the wrong type should fail here and not in the middle of a save
        return tags
    return {}


def _portable(exif: "Exif") -> dict[int, Any]:
    """The tags that stay true whatever becomes of the pixels."""
    tags = {tag: exif[tag] for tag in _TEXT if exif.get(tag)}
    # Scientific programs describe their stacks here, and would misread a file that no longer matches.
    if str(tags.get(_DESCRIPTION)).startswith(_LAYOUT_DESCRIPTIONS):
        del tags[_DESCRIPTION]
    for pointer in (_CAMERA, _GPS):
        if pointer in exif and (directory := dict(exif.get_ifd(pointer))):
            directory.pop(_INTEROPERABILITY, None)  # an offset into the old file
            tags[pointer] = directory
    return tags
