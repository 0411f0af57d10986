"""Cameras' raw files, developed by LibRaw through rawpy: demosaiced and white-balanced, but not denoised."""

import io
import struct
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np

from imgcore.files.directories import Directories, Entry
from imgcore.files.formats.libraries import not_installed
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page, file_size
from imgcore.files.samples import UPRIGHT_NOTE, Decoded

EXTENSIONS = (
    *(".dng", ".cr2", ".cr3", ".crw", ".nef", ".nrw", ".arw", ".sr2", ".srf", ".raf", ".orf", ".rw2", ".rwl"),
    *(".pef", ".srw", ".mrw", ".3fr", ".iiq", ".erf", ".kdc", ".dcr", ".mef", ".mos"),
)
SIGNATURE = b"|".join(
    (
        rb"II\*\0.{4}CR\x02",  # Canon's CR2
        rb"....ftypcrx ",  # Canon's CR3
        rb"II.{4}HEAPCCDR",  # Canon's CRW
        rb"FUJIFILMCCD-RAW",
        rb"IIR[OS]\x08\0|MMOR\0\0",  # Olympus
        rb"IIU\0[\x08\x18]\0\0\0",  # Panasonic and Leica
        rb"\0MRM\0",  # Minolta
        rb"(II\*\0.{4})?IIII.waR",  # Phase One
    )
)
"""The other makers' files, and DNG, begin like any TIFF."""

_SUBFILE_TYPE, _WIDTH, _HEIGHT, _COMPRESSION, _PHOTOMETRIC = 254, 256, 257, 259, 262
_MAKE, _CHILDREN, _DNG = 271, 330, 50706
_OFFSETS_AND_COUNTS = (273, 279), (324, 325)
"""Of strips, and of tiles."""
_SENSOR_DATA = (32803, 34892)
"""The photometric interpretations of a colour filter array and of linear raw data."""
_MAKERS_COMPRESSIONS = (32767, 32769, 32770, 32772, 34713, 65000, 65535)
_LOSSLESS = (1, 7)
"""No compression and lossless JPEG, which takes at least one bit for each sample."""
_PANASONIC, _PANASONIC_BLOCK = b"IIU\0", 2**14
_MOST_CHILDREN = 8
"""A raw file has a directory for the sensor's data, and a few for previews."""
_SRGB_CURVE = (2.4, 12.92)
"""The exponent, and the slope near black."""
_WORKING_BYTES = 10
"""For each pixel, LibRaw holds the sensor's sample and four 16-bit channels."""


def is_raw_tiff(file: BinaryIO, suffix: str) -> bool:
    """Whether a file with a TIFF header holds a sensor's data. A camera's name in its tags is no sign of that."""
    with suppress(struct.error):
        source = Directories(file)
        first = source.entries(source.start, (_SUBFILE_TYPE, _WIDTH, _MAKE, _DNG))
        if _sensor_directories(source):
            return True
        # The directory of the data may be cut off, or be known only to the maker.
        only_previews = _WIDTH not in first or _first(source, first, _SUBFILE_TYPE) & 1 == 1
        return only_previews and (_DNG in first or (_MAKE in first and suffix in EXTENSIONS))
    return False


def decode(file: BinaryIO, page: int) -> Decoded:
    try:
        import rawpy
    except ImportError as error:
        raise not_installed("camera raw", "rawpy") from error

    check_page(page, 1)
    _check_directories(file)
    file.seek(0)
    data = file.read()
    try:
        with rawpy.imread(io.BytesIO(data)) as raw:
            check_header(raw.sizes.raw_width, raw.sizes.raw_height, _WORKING_BYTES)
            if data.startswith(_PANASONIC):
                _check_ending(data, raw)
            # Without the camera's white balance, LibRaw would guess one from the image. Daylight is reproducible.
            has_balance, is_turned = min(raw.camera_whitebalance[:3]) > 0, raw.sizes.flip != 0
            bits = int(raw.white_level).bit_length()
            pixels = raw.postprocess(use_camera_wb=has_balance, output_bps=16, no_auto_bright=True, gamma=_SRGB_CURVE)
    except rawpy.LibRawFileUnsupportedError as error:
        raise Unreadable(
            "this camera raw file is damaged or cut short, or LibRaw does not know its camera or compression. "
            "If other programs open it, export it from there as a 16-bit TIFF"
        ) from error
    except rawpy.LibRawUnsufficientMemoryError as error:
        raise MemoryError from error
    except rawpy.LibRawError as error:
        raise Unreadable("this camera raw file is damaged or cut short. Copy or download it again") from error
    balance = "the camera's white balance" if has_balance else "daylight white balance, since the file gives none"
    how = f"sRGB with {balance}" if pixels.shape[2] == 3 else "grey with the sRGB curve"
    notes = [f"The raw data was developed to 16-bit {how}. It was not denoised, sharpened or brightened."]
    return Decoded(pixels, bits, notes + [UPRIGHT_NOTE] * is_turned, extras=["camera settings"])


def _numbers(source: Directories, directory: dict[int, Entry], tag: int) -> list[int]:
    if tag not in directory:
        return []
    data, size = directory[tag].data, len(directory[tag].first().data)
    return [source.whole(data[at : at + size]) for at in range(0, len(data), size)]


def _first(source: Directories, directory: dict[int, Entry], tag: int) -> int:
    return source.whole(directory[tag].first().data) if tag in directory else 0


def _sensor_directories(source: Directories) -> list[dict[int, Entry]]:
    """Among the first directory and its children."""
    first = source.entries(source.start, (_MAKE, _CHILDREN))
    found = []
    for offset in source.start, *_numbers(source, first, _CHILDREN)[:_MOST_CHILDREN]:
        with suppress(struct.error):
            kind = source.entries(offset, (_COMPRESSION, _PHOTOMETRIC))
            is_makers = _MAKE in first and _first(source, kind, _COMPRESSION) in _MAKERS_COMPRESSIONS
            if is_makers or _first(source, kind, _PHOTOMETRIC) in _SENSOR_DATA:
                found.append(source.entries(offset))
    return found


def _check_directories(file: BinaryIO) -> None:
    """Where the file is laid out as a TIFF, find the faults that LibRaw would overlook or leave unexplained."""
    file.seek(0)
    if file.read(4) not in (b"II*\0", b"MM\0*"):
        return
    with suppress(struct.error):
        source = Directories(file)
        for directory in _sensor_directories(source):
            width, height = _first(source, directory, _WIDTH), _first(source, directory, _HEIGHT)
            if width and height:
                check_header(width, height, _WORKING_BYTES)
            for tags in _OFFSETS_AND_COUNTS:
                offsets, counts = (_numbers(source, directory, tag) for tag in tags)
                if max(map(sum, zip(offsets, counts, strict=False)), default=0) > file_size(file):
                    raise Unreadable(CUT_SHORT)
                is_mosaic = _first(source, directory, _PHOTOMETRIC) == _SENSOR_DATA[0]
                is_lossless = _first(source, directory, _COMPRESSION) in _LOSSLESS
                if is_mosaic and is_lossless and 0 < 8 * sum(counts) < width * height:
                    raise Unreadable("it is damaged: it holds too little raw data for its size")


def _check_ending(data: bytes, raw: Any) -> None:
    """Panasonic's decoder reads past the end without complaint. A whole image does not depend on what follows it."""
    import rawpy

    with rawpy.imread(io.BytesIO(data + b"\x55" * _PANASONIC_BLOCK)) as padded:
        if not np.array_equal(raw.raw_image_visible, padded.raw_image_visible):
            raise Unreadable(CUT_SHORT)
