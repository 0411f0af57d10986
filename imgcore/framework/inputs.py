"""Images that a Python program passes in: warnings where they may be misread, and pairs that share one scale."""

import inspect
import warnings

import numpy as np

from imgcore.errors import ImageError
from imgcore.framework.masks import mask_level
from imgcore.pixels import (
    PEAKS,
    Pixels,
    as_array,
    channel_count,
    checked,
    is_float,
    is_image_like,
    peak,
    thinned,
    used_range,
)
from imgcore.text import number_text

EXACT_IN_FLOAT32 = 2**24
"""The magnitude up to which float32 holds every whole number."""
_LEAST_PLAIN_ALPHA = 0.5
"""The least fraction of a real alpha channel that is fully opaque or transparent. Measurements rarely reach it."""
_SAMPLED_PIXELS = 65_536
"""Enough to estimate that fraction, and few enough to take no noticeable time."""


class InputWarning(UserWarning):
    """An array may have been read otherwise than its owner means."""


def ignore_warnings() -> None:
    """For the editor and the command line, whose arrays come from files that say what their channels are."""
    warnings.simplefilter("ignore", InputWarning)


def accepted(image: object, uses_peak: bool = False, reads_mask: bool = False) -> Pixels:
    """As `checked`, with a warning for each way in which the image may be read otherwise than its owner means.

    `uses_peak` says that the result depends on which level is white, and `reads_mask` that 0 and 1 count as a mask.
    """
    array = as_array(image)
    pixels = checked(array)
    # A Picture and a Pillow image say themselves that their second channel is alpha.
    if isinstance(image, np.ndarray) and channel_count(pixels) == 2 and not _looks_like_alpha(pixels):
        _warn(
            "An H×W×2 array is read as grey and alpha, so its second channel is not filtered or measured. For two "
            "channels of data, pass array[..., 0] and array[..., 1] in turn. If it is alpha, pass a Picture of it."
        )
    if array.dtype.newbyteorder("=") in PEAKS or array.dtype == bool:
        return pixels
    if has_no_depth(array):
        low, high = int(array.min()), int(array.max())
        if (low, high) == (0, 1) and not reads_mask:
            _warn(
                f"This {array.dtype} array of 0 and 1 is read as an 8-bit image that is nearly black. "
                "If it is a binary mask, pass array > 0."
            )
        if max(-low, high) > EXACT_IN_FLOAT32:
            _warn(f"This {array.dtype} array is read as float32, which rounds numbers beyond {EXACT_IN_FLOAT32:,}.")
    if uses_peak and is_float(pixels) and (span := used_range(pixels)) != (0, 1):
        if reads_mask and mask_level(pixels) is not None:
            return pixels
        _warn(
            f"This {array.dtype} array is read as float32, in which white is 1.0, but its levels span "
            f"{number_text(span[0], 4)}..{number_text(span[1], 4)}. Scale it to 0..1, or convert it to uint8 or uint16."
        )
    return pixels


def has_no_depth(image: object) -> bool:
    """Whether it holds integers of a type such as int64, which does not say what level is white."""
    dtype = as_array(image).dtype
    return dtype.kind in "iu" and dtype.newbyteorder("=") not in PEAKS


def share_a_scale(first: object, second: object) -> bool:
    """Whether equal numbers in these images mean equal levels, whatever depths they are given.

    The depth of an int64 array follows its values, so scaling by it would make 250 differ from 250. Only floats on
    0..1 are evidently on another scale.
    """
    if not (is_image_like(first) and is_image_like(second) and (has_no_depth(first) or has_no_depth(second))):
        return False
    arrays = [as_array(each) for each in (first, second)]
    return not any(is_float(each) and used_range(checked(each)) == (0, 1) for each in arrays)


def at_one_depth(image: object, second: object) -> tuple[Pixels, Pixels]:
    """Two images that `share_a_scale`, in one pixel type and with their numbers unchanged."""
    pixels, other = checked(image), checked(second)
    dtype = np.promote_types(pixels.dtype, other.dtype)
    if dtype != pixels.dtype and not has_no_depth(image):
        raise ImageError(
            f"other has numbers that the {pixels.dtype} image cannot hold. Convert both to one type with astype()."
        )
    return pixels.astype(dtype, copy=False), other.astype(dtype, copy=False)


def _looks_like_alpha(pixels: Pixels) -> bool:
    alpha = thinned(pixels, _SAMPLED_PIXELS)[..., 1]
    opaque, clear = np.mean(alpha == peak(pixels)), np.mean(alpha == 0)
    return bool(opaque > 0 and opaque + clear >= _LEAST_PLAIN_ALPHA)


def _warn(message: str) -> None:
    """Attributed to the caller's own line, so that Python shows it once for each such line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "imgcore":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, InputWarning, stacklevel=level)
