"""Writing a stack as TIFF, page by page, in the layout that ImageJ itself uses.

The first directory is followed by all pixels, uncompressed and without a gap, and then by the other directories. Those
are left out above 4 GB, where no offset could reach them: the first then speaks for all pages.
"""

import struct
from collections.abc import Iterable
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from imgcore.files.encoding import Encoding, Unwritable
from imgcore.files.formats.tiff_axes import IMAGEJ_AXES, imagej_settings_of
from imgcore.files.formats.tiff_science import imagej_description
from imgcore.files.formats.tiff_writer import CLASSIC_HEADER, CLASSIC_LIMIT, directory, stored_samples
from imgcore.files.picture import Axis
from imgcore.pixels import channel_count

if TYPE_CHECKING:
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

_DESCRIPTION, _COMPRESSION, _STRIP_OFFSETS, _ROWS_PER_STRIP, _STRIP_BYTES, _LONG = 270, 259, 273, 278, 279, 4
_ENTRY = struct.Struct("<HHII")
_ROOM_FOR_DESCRIPTION = 1024
"""In bytes. The description is known only at the end, when the pages have been counted and compared."""


def write(file: BinaryIO, pages: Iterable[Encoding], axes: tuple[Axis, ...]) -> None:
    """`axes` must be ImageJ's own, in its order. They are left out unless they fit the number of pages."""
    found: list[tuple[ImageFileDirectory_v2, int]] = []
    kinds, unit, is_imagej_type = set(), "", True
    for page in pages:
        samples = np.ascontiguousarray(stored_samples(page, slice(None)))
        if samples.nbytes > CLASSIC_LIMIT:
            raise Unwritable("a page is larger than 4 GB. Use .npy, or save the pages one by one")
        tags = directory(page, CLASSIC_HEADER)
        tags.tagtype.update(dict.fromkeys((_STRIP_OFFSETS, _ROWS_PER_STRIP, _STRIP_BYTES), _LONG))
        tags.update({_COMPRESSION: 1, _STRIP_OFFSETS: 0, _ROWS_PER_STRIP: len(samples), _STRIP_BYTES: samples.nbytes})
        if not found:
            unit = page.calibration[2] if page.calibration else ""
            file.write(CLASSIC_HEADER + bytes(len(tags.tobytes(len(CLASSIC_HEADER))) + _ROOM_FOR_DESCRIPTION))
        found.append((tags, file.tell()))
        file.write(samples.data)
        kinds.add((page.pixels.shape, page.pixels.dtype, page.one_bit))
        is_imagej_type &= channel_count(page.pixels) == 1 or page.pixels.dtype == np.uint8
    settings: dict[str, object] = {"unit": unit} if unit else {}
    is_large = file.tell() > CLASSIC_LIMIT
    if len(kinds) == 1:
        # Given the number of pages, ImageJ reads them in one go, which it cannot do for deep colour.
        settings |= {"images": len(found)} if is_imagej_type or is_large else {}
        settings |= imagej_settings_of(axes, unit) if np.prod([axis.size for axis in axes]) == len(found) else {}
    elif is_large:
        raise Unwritable("above 4 GB, the pages of a TIFF must have one size and depth")
    if settings:
        found[0][0][_DESCRIPTION] = imagej_description(settings)
    _write_directories(file, found[:1] if is_large else found)


def imagej_axes(axes: tuple[Axis, ...]) -> dict[str, str] | None:
    """ImageJ's name for each axis, in its order; None if there are more axes than it has.

    One of unknown meaning takes a name that is free, unless it is the only axis: ImageJ needs no name for that.
    """
    names = [axis.name for axis in axes]
    free = [name for name in IMAGEJ_AXES if name not in names]
    unknown = [name for name in names if name not in IMAGEJ_AXES]
    if len(unknown) > len(free) or names == unknown[:1]:
        return None
    renamed = {name: name for name in names} | dict(zip(unknown, free, strict=False))
    return dict(sorted(renamed.items(), key=lambda pair: list(IMAGEJ_AXES).index(pair[1])))


def _write_directories(file: BinaryIO, found: list[tuple["ImageFileDirectory_v2", int]]) -> None:
    place, following = len(CLASSIC_HEADER), file.tell()
    for number, (tags, pixels_at) in enumerate(found, 1):
        block = bytearray(tags.tobytes(place))
        if number == 1 and place + len(block) > pixels_at:
            raise Unwritable("the names of its units are too long")
        following = following if number == 1 else place + len(block)
        following += following % 2  # a directory starts on a word
        # Pillow takes the pixels to follow the directory, and ends the chain there.
        entries = range(2, 2 + _ENTRY.size * int.from_bytes(block[:2], "little"), _ENTRY.size)
        strips = next(start for start in entries if _ENTRY.unpack_from(block, start)[0] == _STRIP_OFFSETS)
        _ENTRY.pack_into(block, strips, _STRIP_OFFSETS, _LONG, 1, pixels_at)
        struct.pack_into("<I", block, entries.stop, following if number < len(found) else 0)
        file.seek(place)
        file.write(block)
        place = following
