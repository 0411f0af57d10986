"""Finding the strips or tiles that hold too little, where the codec would fill in the rest without a word."""

import math
import random
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from imgcore.files.formats.jpeg_ending import END, FILLERS
from imgcore.job import checkpoint

if TYPE_CHECKING:
    from tifffile import TiffPage

_FAX_RUNS, _FAX3, _FAX4, _JPEG, _YCBCR = 2, 3, 4, 7, 6
_OF_BYTES = (5, 8, 32773, 32946, 34925, 50000)  # LZW, Deflate, PackBits, Deflate again, LZMA, Zstandard
_WITHOUT_CHECKSUM = 5, 32773
"""LZW and PackBits just end early. Newer releases of tifffile then fill in zeros, where older ones raise."""
_END_OF_FAX4 = np.unpackbits(np.array([0x00, 0x10, 0x01], np.uint8))
# The first is a row of one white and one black pixel, so that even a blank page changes.
_FAX_FILLERS = (b"\x23\xaf" + b"\xff" * 64, random.Random(0).randbytes(64))


def note_short_segments(file: BinaryIO, page: "TiffPage", notes: list[str], *, sparse: bool) -> None:
    """`sparse`: the file has a no-data value, so it may leave out segments that hold nothing else."""
    needed = math.prod(page.chunked)
    segments = list(zip(page.dataoffsets, page.databytecounts, strict=False))[:needed]
    if page.compression in (1, 6) and (page.is_contiguous or needed == 1 or page.compression == 6):
        return  # raw data was measured against the file; old JPEG's strips mean little
    short = needed - len(segments)
    for index, (offset, count) in enumerate(segments):
        checkpoint()
        if not offset or not count:
            short += bool(offset) or not sparse
        elif page.compression in (_FAX_RUNS, _FAX3, _FAX4, _JPEG, *_WITHOUT_CHECKSUM) or page.photometric == _YCBCR:
            file.seek(offset)
            short += _is_short(file.read(count), index, page)
    if short:
        kind = "tiles" if page.is_tiled else "strips"
        notes.append(f"The data runs short in {short} of {needed} {kind}: the missing pixels were filled in.")


def _is_short(data: bytes, index: int, page: "TiffPage") -> bool:
    import tifffile

    rows, width = page.tilelength, page.tilewidth
    if not page.is_tiled:
        top = index % -(-page.imagelength // page.rowsperstrip) * page.rowsperstrip
        rows, width = min(page.rowsperstrip, page.imagelength - top), page.imagewidth
    if page.compression == _JPEG:
        return END not in data and _depends_on_end([data + end for end in (END, *FILLERS)], index, page)
    if page.compression in _WITHOUT_CHECKSUM and page.photometric != _YCBCR:
        if not isinstance(depth := page.bitspersample, int) or page.fillorder != 1:  # too rare to judge
            return False
        size = -(-width * depth * (page.samplesperpixel if page.planarconfig == 1 else 1) // 8) * rows
        return len(tifffile.TIFF.DECOMPRESSORS[page.compression](data, out=size)) < size
    if page.compression in _OF_BYTES:
        across, down = page.subsampling or (2, 2)
        size = -(-width // across) * -(-rows // down) * (across * down + 2)
        together = page.planarconfig == 1 and page.samplesperpixel == 3
        return together and len(tifffile.TIFF.DECOMPRESSORS[page.compression](data, out=rows * width * 6)) < size
    if page.compression not in (_FAX_RUNS, _FAX3, _FAX4):
        return False
    reverse = page.fillorder == 2
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little" if reverse else "big")
    ones = np.flatnonzero(bits)
    if page.compression == _FAX3:  # each row starts with eleven zeros, which no other code has
        return bool(0 < np.count_nonzero(np.diff(ones, prepend=-1) > 11) < rows)
    if len(ones) and np.array_equal(bits[: ones[-1] + 1][-24:], _END_OF_FAX4):
        bits = bits[: ones[-1] - 23]
    tails = (np.unpackbits(np.frombuffer(filler, np.uint8)) for filler in _FAX_FILLERS)
    longer = [np.packbits(np.append(bits, tail), bitorder="little" if reverse else "big").tobytes() for tail in tails]
    return _depends_on_end([data, *longer], index, page)


def _depends_on_end(versions: list[bytes], index: int, page: "TiffPage") -> bool:
    """A decoder that has all its pixels never looks at what follows them."""
    try:
        first, *others = (np.asarray(page.decode(data, index, jpegtables=page.jpegtables)[0]) for data in versions)
    except (RuntimeError, ValueError):
        return True
    return not all(np.array_equal(first, other) for other in others)
