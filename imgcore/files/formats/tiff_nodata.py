"""GDAL's no-data value: a number that stands for a missing sample in the file, where pixels have NaN."""

import math
import sys
from typing import TYPE_CHECKING

import numpy as np

from imgcore.job import strips
from imgcore.pixels import Pixels, Values, colours, is_float

if TYPE_CHECKING:
    from tifffile import TiffPage

TAG = 42113
_LARGEST = float(np.finfo(np.float32).max)


def declared(page: "TiffPage") -> str | None:
    text = str(page.tags.valueof(TAG)).strip().replace(",", ".")
    try:
        float(text)
    except ValueError:
        return None
    return text


def _value(nodata: str) -> float:
    """GDAL rounds the end of float64's range to 15 digits, which lies just beyond it."""
    value = float(nodata)
    return math.copysign(sys.float_info.max, value) if math.isinf(value) and "inf" not in nodata.lower() else value


def matching(samples: Values, nodata: str) -> Values:
    value = _value(nodata)
    if not is_float(samples):
        return np.asarray(samples == int(value)) if value.is_integer() else np.zeros(samples.shape, bool)
    with np.errstate(over="ignore", invalid="ignore"):
        # The end of a type's range is often written with too few digits to name it exactly.
        if 1e38 < abs(value) < math.inf:
            return np.asarray(np.abs(samples / np.float64(value) - 1) < 1e-5)
        return np.asarray(samples == samples.dtype.type(value))


def to_declare(pixels: Pixels, nodata: str | None) -> str | None:
    """The value to write: the old one, unless the type cannot hold it or real samples have come to equal it."""
    if nodata is None:
        return None
    value, colour = _value(nodata), colours(pixels)
    if is_float(pixels):
        held = not _LARGEST * (1 + 1e-7) < abs(value) < math.inf
    else:
        held = value.is_integer() and 0 <= value <= np.iinfo(pixels.dtype).max
    if held and not any(matching(colour[rows], nodata).any() for rows in strips(colour.shape)):
        return nodata
    return "nan" if is_float(pixels) else None
