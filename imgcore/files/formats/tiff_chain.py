"""Finding a TIFF's pages by following its chain of directories.

tifffile would parse every tag of every directory to tell pages from previews, which takes fifty times as long.
"""

import functools
import struct
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO

from imgcore.files.guards import file_size

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

_NEW_SUBFILE_TYPE, _SUBFILE_TYPE, _SHORT = 254, 255, 3
_PREVIEW_OR_MASK, _REDUCED = 0b101, 2
_MOST_TAGS = 4096
"""A directory that claims more is damaged. tifffile has the same limit."""
_USUAL_BYTES = 256
"""Most directories fit in this, so that one read is enough."""


@dataclass(frozen=True)
class Chain:
    offsets: list[int]
    pages: list[int]
    """The indices of the directories that are no previews."""
    ends: bool
    """Whether the last directory that could be found points to no other."""


def walk(file: BinaryIO, tiff: "TiffFile") -> Chain:
    size, entry = file_size(file), tiff.tiff.tagsize
    count, pointer = struct.Struct(tiff.tiff.tagnoformat), struct.Struct(tiff.tiff.offsetformat)
    start, is_preview = count.size, functools.cache(lambda entries: _is_preview(entries, tiff))
    found: dict[int, bool] = {}
    offset = tiff.pages.first.offset
    while 0 < offset <= size - start and offset not in found:
        file.seek(offset)
        block = file.read(_USUAL_BYTES)
        (tags,) = count.unpack_from(block)
        end = start + tags * entry
        if tags > _MOST_TAGS or offset + end > size:
            break
        if end + pointer.size > len(block):  # a file may end without the last pointer
            block = (block + file.read(end + pointer.size - len(block))).ljust(end + pointer.size, b"\0")
        found[offset] = tags > 1 and is_preview(block[start : start + 2 * entry])
        (offset,) = pointer.unpack_from(block, end)
    pages = [index for index, is_preview in enumerate(found.values()) if not is_preview]
    return Chain(list(found), pages or list(range(len(found))), offset == 0)


def directory(tiff: "TiffFile", chain: Chain, page: int) -> "TiffPage":
    from tifffile import TiffPage

    index = chain.pages[page]
    if index == 0 or tiff.is_lsm or tiff.is_ndpi:  # tifffile mends the directories of these two formats
        return tiff.pages[index].aspage()
    tiff.filehandle.seek(chain.offsets[index])
    return TiffPage(tiff, index=index)


def _is_preview(entries: bytes, tiff: "TiffFile") -> bool:
    """From a directory's first two entries. Tags are sorted, and none is lower than the two that mark a preview."""
    order, form = tiff.byteorder, tiff.tiff
    for start in range(0, len(entries), form.tagsize):
        tag, kind = struct.unpack_from(order + "HH", entries, start)
        if tag > _SUBFILE_TYPE:
            break
        at = start + form.tagsize - form.tagoffsetthreshold
        (value,) = struct.unpack_from(order + ("H" if kind == _SHORT else "I"), entries, at)
        if (tag == _NEW_SUBFILE_TYPE and value & _PREVIEW_OR_MASK) or (tag, value) == (_SUBFILE_TYPE, _REDUCED):
            return True
    return False
