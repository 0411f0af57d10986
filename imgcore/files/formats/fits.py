"""FITS, through astropy. The planes of all its images are the pages, with the first row at the bottom."""

import math
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from imgcore.files.formats.libraries import not_installed, without_warnings
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page, file_size
from imgcore.files.picture import Axis, Calibration
from imgcore.files.samples import Decoded
from imgcore.job import checkpoint
from imgcore.pixels import Values

EXTENSIONS = (".fits", ".fit", ".fts", ".fz")
SIGNATURE = rb"SIMPLE  ="

_UNSIGNED = {(8, 1, 0): np.uint8, (16, 1, 32768): np.uint16}
"""By BITPIX, BSCALE and BZERO."""
_AXIS_NAMES = {"": "I", "TIME": "T", "UTC": "T", "TAI": "T", "TT": "T", "MJD": "T", "STOKES": "C", "RGB": "C"}
_LENGTHS = {"nm": "nm", "um": "µm", "mm": "mm", "cm": "cm", "m": "m", "km": "km"}
_DAMAGED = "its FITS header is damaged or cut short. Copy or download it again"


def decode(file: BinaryIO, page: int) -> Decoded:
    try:
        from astropy.io import fits
    except ImportError as error:
        advice = "It does not exist for Windows on ARM, where you can use the x64 build of Python instead"
        raise not_installed("FITS", "astropy", advice) from error

    with without_warnings("astropy"):
        try:
            units = fits.open(file, memmap=False, lazy_load_hdus=True, do_not_scale_image_data=True, uint=False)
        except (OSError, KeyError, TypeError) as error:
            raise Unreadable(_DAMAGED) from error
        try:
            return _decode(list(_images(units, file)), page)
        finally:
            units.close(closed=False)


def _images(units: Any, file: BinaryIO) -> Iterator[tuple[int, Any]]:
    """The header and data units that hold an image, each with its number, once it is seen to be complete."""
    from astropy.io import fits

    size, end = file_size(file), 0
    for number, unit in enumerate(units):
        checkpoint()
        if not hasattr(unit, "fileinfo") or (place := unit.fileinfo())["datSpan"] < 0:
            raise Unreadable(_DAMAGED)
        end = place["datLoc"] + place["datSpan"]
        if not unit.is_image or isinstance(unit, fits.GroupsHDU) or not unit.shape or 0 in unit.shape:
            continue
        height, width = (1, *unit.shape)[-2:]
        check_header(width, height, 8)
        if min(unit.shape) < 0 or unit.header["BITPIX"] not in (8, 16, 32, 64, -32, -64):
            raise Unreadable(_DAMAGED)
        is_compressed = isinstance(unit, fits.CompImageHDU)
        if is_compressed:
            check_header(math.prod(map(int, unit.tile_shape)), 1, 8)
        # Many programs leave out the padding after the last sample.
        if (end if is_compressed else place["datLoc"] + unit.size) > size:
            raise Unreadable(CUT_SHORT)
        yield number, unit
    file.seek(min(end, size))
    if file.read(8) == b"XTENSION":  # astropy stops at a header that it cannot parse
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
    header, notes = unit.header, []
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
