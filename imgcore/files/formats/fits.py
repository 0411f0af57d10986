"""FITS, through astropy. The planes of all its images are the pages, with the first row at the bottom."""

import io
import math
import re
from typing import Any, BinaryIO

import numpy as np

from imgcore.files.formats.libraries import not_installed, without_warnings
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page, file_size, read_exactly
from imgcore.files.picture import Axis, Calibration
from imgcore.files.samples import Decoded
from imgcore.job import checkpoint
from imgcore.pixels import Values

EXTENSIONS = (".fits", ".fit", ".fts", ".fz")
SIGNATURE = rb"SIMPLE  ="

_BLOCK, _CARD, _MOST_AXES = 2880, 80, 999
_LONGEST_HEADER = 3000
"""In blocks, which is over 100,000 cards. Without a limit, a header that lacks its END would take in all the data."""
_UNSIGNED: dict[tuple[int, float, float], type[np.generic]] = {(8, 1, 0): np.uint8, (16, 1, 32768): np.uint16}
"""By BITPIX, BSCALE and BZERO."""
_AXIS_NAMES = {"": "I", "TIME": "T", "UTC": "T", "TAI": "T", "TT": "T", "MJD": "T", "STOKES": "C", "RGB": "C"}
_LENGTHS = {"nm": "nm", "um": "µm", "mm": "mm", "cm": "cm", "m": "m", "km": "km"}
_DAMAGED = "its FITS header is damaged. Copy or download it again"


def decode(file: BinaryIO, page: int) -> Decoded:
    try:
        from astropy.io import fits
    except ImportError as error:
        advice = "It does not exist for Windows on ARM, where you can use the x64 build of Python instead"
        raise not_installed("FITS", "astropy", advice) from error

    count = _count_units(file)
    file.seek(0)
    with without_warnings("astropy"):
        units = fits.open(file, memmap=False, lazy_load_hdus=True, do_not_scale_image_data=True, uint=False)
        try:
            every = [(number, units[number]) for number in range(count)]
            images = [each for each in every if each[1].is_image and not isinstance(each[1], fits.GroupsHDU)]
            return _decode([each for each in images if min(each[1].shape, default=0) > 0], page)
        finally:
            units.close(closed=False)


def _count_units(file: BinaryIO) -> int:
    """Check the sizes in each header and data unit. astropy believes them, and would loop for ever on some."""
    count, size = 0, file_size(file)
    while True:
        cards = _whole_numbers(file)
        if not all(0 <= cards.get(key, 0) <= _MOST_AXES for key in ("NAXIS", "ZNAXIS", "TFIELDS")):
            raise Unreadable(_DAMAGED)
        sides = [cards.get(f"NAXIS{axis + 1}", -1) for axis in range(cards.get("NAXIS", 0))]
        groups, parameters = cards.get("GCOUNT", 1), cards.get("PCOUNT", 0)
        if min(groups, parameters, *sides) < 0 or cards.get("BITPIX") not in (8, 16, 32, 64, -32, -64):
            raise Unreadable(_DAMAGED)
        for key in ("ZNAXIS", "ZTILE") if "TFIELDS" in cards else ("NAXIS",):
            check_header(cards.get(f"{key}1") or 1, cards.get(f"{key}2") or 1, 8)
        has_groups = not count and "GCOUNT" in cards and sides[:1] == [0]  # interferometers' "random groups"
        samples = groups * (parameters + math.prod(sides[has_groups:])) if sides else 0
        end = file.tell() + samples * abs(cards["BITPIX"]) // 8
        if end > size:  # many programs leave out the padding after the last sample
            raise Unreadable(CUT_SHORT)
        count += 1
        file.seek(end + -end % _BLOCK)
        if file.read(8) != b"XTENSION":
            return count
        file.seek(-8, io.SEEK_CUR)


def _whole_numbers(file: BinaryIO) -> dict[str, int]:
    """The cards with such a value, from the header at which the file stands."""
    found: dict[str, int] = {}
    for _ in range(_LONGEST_HEADER):
        checkpoint()
        block = read_exactly(file, _BLOCK).decode("latin-1").upper()
        for card in (block[at : at + _CARD] for at in range(0, _BLOCK, _CARD)):
            if card[:8].rstrip(" \0") == "END":
                return found
            if match := re.match(r"(\w+) *= *([-+]?\d+) *(/|$)", card):
                found.setdefault(match[1], int(match[2]))
    raise Unreadable(_DAMAGED)


def _decode(images: list[tuple[int, Any]], page: int) -> Decoded:
    # An array with one axis is a spectrum or a list, and counts only if there is nothing else.
    images = [each for each in images if len(each[1].shape) > 1] or images
    if not images:
        raise Unreadable("it is a FITS file that holds only tables or headers, and no image")
    counts = [math.prod(unit.shape[:-2]) for _, unit in images]
    check_page(page, sum(counts))
    index = 0
    while page >= counts[index]:
        page, index = page - counts[index], index + 1
    number, unit = images[index]
    header = unit.header
    notes: list[str] = []
    plane = tuple(map(int, np.unravel_index(page, unit.shape[:-2])))
    stored = np.atleast_2d(unit.section[(*plane, ...)])
    depths = {_depth(each.header) for _, each in images}
    pixels = _physical(stored, header, np.result_type(*depths), notes)
    if str(header.get("ROWORDER", "")).upper() != "TOP-DOWN":
        pixels = pixels[::-1]
        notes.append("The file's first row is at the bottom, as astronomers' viewers show it.")
    if number:
        name = f" ({unit.name})" if unit.name and unit.name != "COMPRESSED_IMAGE" else ""
        notes.append(f"This is from extension {number}{name}.")
    pages = sum(counts)
    axes = _axes(unit) if len(images) == 1 else (Axis("I", pages),)
    bits = abs(header["BITPIX"])
    return Decoded(pixels, bits, notes, pages, calibration=_calibration(header), extras=["FITS header"], axes=axes)


def _blank(header: Any) -> int | None:
    """The stored integer that marks a missing sample. Floats use NaN."""
    blank = header.get("BLANK")
    return blank if header["BITPIX"] > 0 and isinstance(blank, int) else None


def _depth(header: Any) -> type[np.generic]:
    key = header["BITPIX"], header.get("BSCALE", 1), header.get("BZERO", 0)
    return _UNSIGNED.get(key, np.float32) if _blank(header) is None else np.float32


def _physical(stored: Values, header: Any, depth: np.dtype[Any], notes: list[str]) -> Values:
    """BSCALE × stored + BZERO, with NaN for BLANK."""
    scale, zero, blank = header.get("BSCALE", 1), header.get("BZERO", 0), _blank(header)
    values = stored
    if stored.dtype.kind == "i" and (scale, zero) == (1, 2 ** (8 * stored.itemsize - 1)):
        # This is how FITS stores unsigned integers. In 64 bits, adding floats would lose the small ones.
        values = stored.astype(f"u{stored.itemsize}") ^ np.array(zero, f"u{stored.itemsize}")
    elif (scale, zero) != (1, 0):
        values = stored * np.float64(scale) + float(zero)
        notes.append(f"The values are BSCALE × stored number + BZERO, with BSCALE {scale:g} and BZERO {zero:g}.")
    if (scale, zero) == (1, 0) and values.dtype.name != depth.name:
        notes.append(f"The {values.dtype.name} numbers were converted to {depth.name}, unscaled.")
    pixels = values.astype(depth)
    if blank is not None and (missing := stored == blank).any():
        pixels[missing] = np.nan
        notes.append(f"Samples with the BLANK value {blank} became NaN.")
    return pixels


def _step(header: Any, axis: int) -> tuple[float | None, str]:
    """The distance between samples along an axis, which FITS counts from 1, and its unit."""
    step, unit = header.get(f"CDELT{axis}"), str(header.get(f"CUNIT{axis}", "")).strip()
    return (abs(float(step)), _LENGTHS.get(unit, unit)) if isinstance(step, int | float) and step else (None, "")


def _calibration(header: Any) -> Calibration | None:
    """Only for lengths. A step in degrees is a coordinate on the sky."""
    (x, x_unit), (y, y_unit) = _step(header, 1), _step(header, 2)
    return (1 / x, 1 / y, x_unit) if x and y and x_unit == y_unit and x_unit in _LENGTHS.values() else None


def _axes(unit: Any) -> tuple[Axis, ...]:
    """Frequency, wavelength and velocity count as depth."""
    axes = []
    for number, size in zip(range(len(unit.shape), 2, -1), unit.shape, strict=False):
        if size > 1:
            name = _AXIS_NAMES.get(str(unit.header.get(f"CTYPE{number}", "")).strip().upper(), "Z")
            axes.append(Axis(name, size, *_step(unit.header, number)) if name in "ZT" else Axis(name, size))
    are_distinct = len({axis.name for axis in axes}) == len(axes)
    return tuple(axes) if are_distinct else (Axis("I", math.prod(unit.shape[:-2])),)
