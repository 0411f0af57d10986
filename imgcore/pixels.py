"""What pixels are: shapes, depths, alpha, grey, and the one rounding rule."""

import math
import sys
from collections.abc import Callable
from os import PathLike
from typing import Any, Protocol, TypeAlias

import cv2
import numpy as np
from numpy.typing import DTypeLike, NDArray

from imgcore.errors import ImageError
from imgcore.job import parallel, strips

Pixels: TypeAlias = NDArray[Any]
"""H×W or H×W×C: grey, grey+alpha, RGB or RGBA; uint8, uint16 or float32."""
Values: TypeAlias = NDArray[Any]
"""Numbers on their way to becoming pixels: any type, not yet rounded or clipped."""


class _HasArray(Protocol):
    def __array__(self) -> NDArray[Any]: ...


class _HasArrayInterface(Protocol):
    @property
    def __array_interface__(self) -> Any: ...


ImageLike: TypeAlias = _HasArray | _HasArrayInterface
"""What `checked` takes: an array of any real type, a Picture or a Pillow image."""

PEAKS: dict[np.dtype[Any], float] = {np.dtype(np.uint8): 255, np.dtype(np.uint16): 65535, np.dtype(np.float32): 1.0}
DEPTH_NAMES = {"uint8": "8-bit", "uint16": "16-bit", "float32": "float"}
LUMA = np.array([299.0, 587.0, 114.0])
"""Grey weights in thousandths: whole numbers keep the sum exact, so that ties are real ties."""


def checked(image: object) -> Pixels:
    """The image as pixels, or an error that says what is wrong with it. Pixels are returned as they are.

    No number is scaled. Other floats become float32, other integers take the first pixel type that holds them, and
    false and true become 0 and 255.
    """
    array = as_array(image)
    if array.ndim not in (2, 3) or array.size == 0 or channel_count(array) > 4:
        raise ImageError(
            f"An image must be H×W or H×W×C with 1 to 4 channels and not empty; got shape {array.shape}."
            + _shape_remedy(array.shape)
        )
    if (native := array.dtype.newbyteorder("=")) in PEAKS:
        return array.astype(native, copy=False)
    if array.dtype == bool:
        return np.where(array, np.uint8(255), np.uint8(0))
    if array.dtype.kind not in "iuf":
        remedy = " Pass its .real, or np.abs of it." if array.dtype.kind == "c" else ""
        raise ImageError(f"An image must hold real numbers, not {array.dtype}.{remedy}")
    try:
        with np.errstate(over="raise", under="ignore"):
            return array.astype(np.float32 if is_float(array) else smallest_type(array))
    except FloatingPointError:
        raise ImageError("The image has numbers beyond ±3.4e38, which float32 cannot hold. Scale it down.") from None


def is_image_like(value: object) -> bool:
    return hasattr(type(value), "__array__") or hasattr(type(value), "__array_interface__")


def as_array(image: object) -> Values:
    """The numbers of an array, a Picture or a Pillow image, in their own type and shape."""
    if not is_image_like(image):
        remedy = " To open a file, use imgcore.read(path)." if isinstance(image, str | PathLike) else ""
        remedy = " Pass np.array() of it." if isinstance(image, list | tuple) else remedy
        remedy = " Pass one of its pages, such as stack[0]." if hasattr(image, "layout") else remedy
        raise ImageError(
            f"An image must be a NumPy array, a Picture or a Pillow image, not {type(image).__name__}.{remedy}"
        )
    pillow = sys.modules.get("PIL.Image")  # it is slow to import, and whoever has such an image has imported it
    try:
        return _from_pillow(image) if pillow and isinstance(image, pillow.Image) else np.asarray(image)
    except (OSError, RuntimeError, TypeError, ValueError, AssertionError) as error:  # a closed file, a GPU's tensor
        raise ImageError(f"The pixels of this {type(image).__name__} cannot be read: {error}") from error


def _from_pillow(image: Any) -> Values:
    """Palette indices and the planes of CMYK or HSV would be taken for levels, so Pillow converts those first."""
    if image.mode in ("1", "L", "LA", "RGB", "RGBA", "F") or image.mode.startswith("I"):
        return np.array(image)
    mode = "LA" if image.mode == "La" else "RGBA" if image.has_transparency_data else "RGB"
    array = np.array(image.convert(mode))
    has_grey_palette = image.mode == "P" and mode == "RGB" and (array == array[..., :1]).all()
    return array[..., 0].copy() if has_grey_palette else array


def _shape_remedy(shape: tuple[int, ...]) -> str:
    if len(shape) < 3 or 0 in shape:
        return ""
    if len(shape) == 3 and shape[0] in (3, 4):
        return " If its channels come first, move them last with np.moveaxis(array, 0, -1)."
    if shape[0] == 1:
        return " Drop its first axis with array[0]."
    return " If it is a stack, or its channels come first, pass one image at a time, such as array[0]."


def smallest_type(whole: Values) -> np.dtype[np.generic]:
    """The first pixel type that holds these whole numbers."""
    low, high = whole.min(), whole.max()
    return np.dtype(np.float32 if low < 0 or high > 65535 else np.uint16 if high > 255 else np.uint8)


def peak(pixels: Pixels) -> float:
    """P: 255, 65535 or 1.0."""
    return PEAKS[pixels.dtype]


def mid(pixels: Pixels) -> float:
    """The level that stands for zero in a signed result: 128, 32768 or 0.5."""
    return 0.5 if is_float(pixels) else (peak(pixels) + 1) / 2


def is_float(pixels: Pixels) -> bool:
    return pixels.dtype.kind == "f"


def channel_count(pixels: Pixels) -> int:
    return 1 if pixels.ndim == 2 else int(pixels.shape[2])


def size_text(pixels: Pixels) -> str:
    return f"{pixels.shape[1]}×{pixels.shape[0]}"


def describe(pixels: Pixels) -> str:
    """For example "512×512 RGB, 8-bit"."""
    layout = ("grey", "grey+alpha", "RGB", "RGBA")[channel_count(pixels) - 1]
    return f"{size_text(pixels)} {layout}, {depth_text(pixels)}"


def depth_text(pixels: Pixels) -> str:
    return DEPTH_NAMES.get(pixels.dtype.name, pixels.dtype.name)


def split_alpha(pixels: Pixels) -> tuple[Pixels, Pixels | None]:
    """Views of the colours (H×W or H×W×3) and of alpha."""
    count = channel_count(pixels)
    if pixels.ndim == 2 or count == 3:
        return pixels, None
    return pixels[..., :3] if count == 4 else pixels[..., 0], pixels[..., -1] if count > 1 else None


def with_alpha_of(pixels: Pixels, colour: Pixels) -> Pixels:
    """The colours with the alpha of `pixels`, if that has any. Where the two differ in size, the result is opaque."""
    if (alpha := split_alpha(pixels)[1]) is None:
        return colour
    fits = alpha.shape == colour.shape[:2]
    return np.dstack([colour, alpha if fits else np.full(colour.shape[:2], peak(pixels), pixels.dtype)])


def has_transparency(pixels: Pixels) -> bool:
    alpha = split_alpha(pixels)[1]
    if alpha is None:
        return False
    return any(parallel(lambda rows: bool(alpha[rows].min() < peak(pixels)), strips(pixels.shape)))


def colours(pixels: Pixels) -> Pixels:
    return split_alpha(pixels)[0]


def planes(pixels: Pixels) -> list[Pixels]:
    """A view of each channel."""
    return [pixels] if pixels.ndim == 2 else [pixels[..., c] for c in range(pixels.shape[2])]


def each_plane(work: Callable[[Pixels], Values], pixels: Pixels) -> Values:
    """`work` on a contiguous copy of each channel, put together again."""
    done = [work(np.ascontiguousarray(plane)) for plane in planes(pixels)]
    return done[0] if pixels.ndim == 2 else np.stack(done, axis=2)


def has_equal_channels(colour: Pixels) -> bool:
    """Whether it is a grey image that is stored as R = G = B."""
    return colour.ndim == 3 and all(np.array_equal(colour[..., 0], colour[..., c], equal_nan=True) for c in (1, 2))


def as_rgb(colour: Pixels) -> Pixels:
    """Grey as R = G = B, without copying; colour as it is."""
    return colour if colour.ndim == 3 else np.broadcast_to(colour[..., None], (*colour.shape, 3))


def quantize(values: Values, dtype: DTypeLike) -> Pixels:
    """Round to nearest, ties to even, then clip to 0..P. Floats are neither rounded nor clipped."""
    dtype = np.dtype(dtype)
    if values.dtype == dtype or dtype.kind == "f":
        return values.astype(dtype, copy=False)
    if values.dtype.kind != "f":
        return np.asarray(np.clip(values, 0, min(int(PEAKS[dtype]), np.iinfo(values.dtype).max)).astype(dtype))
    clipped = np.clip(values, 0, PEAKS[dtype])
    with np.errstate(invalid="ignore"):  # the cast makes 0 of NaN, on x86 and ARM alike
        return np.asarray(np.rint(clipped, out=clipped).astype(dtype))


def map_strips(work: Callable[[slice], Values], shape: tuple[int, ...], dtype: DTypeLike) -> Pixels:
    """A new image, made strip by strip from the values that `work` gives for each range of rows."""
    out = np.empty(shape, dtype)

    def fill(rows: slice) -> None:
        out[rows] = quantize(work(rows), dtype)

    parallel(fill, strips(shape))
    return out


def luma(colour: Pixels) -> Values:
    """Y = 0.299 R + 0.587 G + 0.114 B, not rounded."""
    if colour.ndim == 2:
        return colour.astype(np.float64)
    return np.asarray(cv2.transform(colour.astype(np.float64), LUMA[None]) / 1000)


def grey(pixels: Pixels) -> Pixels:
    """Y as pixels of the same depth, without alpha. A grey image is returned as it is."""
    colour = colours(pixels)
    if colour.ndim == 2:
        return colour

    def strip(rows: slice) -> Values:
        if colour.dtype != np.uint8:
            return luma(colour[rows])
        # Sums up to 255000 are exact in float32, and convertScaleAbs rounds ties to even.
        total = cv2.transform(colour[rows].astype(np.float32), LUMA[None])
        return cv2.convertScaleAbs(np.divide(total, np.float32(1000), out=total))

    return map_strips(strip, colour.shape[:2], colour.dtype)


def rescale(pixels: Pixels, dtype: DTypeLike) -> Pixels:
    """The same image at another depth: v·P_new/P_old. Pixels already at that depth are returned as they are."""
    if pixels.dtype == dtype:
        return pixels
    out = np.empty(pixels.shape, dtype)
    new, old = peak(out), peak(pixels)

    def strip(rows: slice) -> None:
        if is_float(out):  # a quotient in float32 is the exact one, rounded
            np.divide(pixels[rows], old, out=out[rows], dtype=np.float32)
        elif is_float(pixels):  # a product in float32 could round to a tie that it is not
            levels = np.clip(pixels[rows], 0, 1).astype(np.float64)
            out[rows] = np.rint(np.multiply(levels, new, out=levels), out=levels)
        elif new > old:
            np.multiply(pixels[rows], new // old, out=out[rows], dtype=out.dtype)
        else:  # v/257 is never within 1/514 of a tie
            cv2.convertScaleAbs(pixels[rows].ravel()[None], out[rows].reshape(1, -1), alpha=new / old)

    parallel(strip, strips(pixels.shape))
    return out


def extremes(values: Values) -> tuple[float, float]:
    """The least and greatest finite value; (inf, −inf) where there is none."""
    if values.size and np.isfinite(low := float(values.min())) and np.isfinite(high := float(values.max())):
        return low, high
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if finite.size else (np.inf, -np.inf)


def thinned(pixels: Pixels, most: int) -> Pixels:
    """A view of evenly spaced pixels, about this many at most."""
    step = math.ceil(math.sqrt(pixels.shape[0] * pixels.shape[1] / most))
    return pixels[::step, ::step]


def left_out_text(count: int, fate: str = "left out") -> str:
    return f"{count:,} {'sample is' if count == 1 else 'samples are'} NaN or infinite, and {fate}." if count else ""


def missing_text(pixels: Pixels, fate: str = "left out") -> str:
    return left_out_text(pixels.size - int(np.count_nonzero(np.isfinite(pixels))), fate) if is_float(pixels) else ""


def used_range(pixels: Pixels) -> tuple[float, float]:
    """The levels that stand for black and white: 0 and P, unless the samples evidently do not fill their type.

    Counts of up to 14 bits end at their own peak, such as 4095. Floats far from 0..1 span their extremes, or 0..255.
    """
    if pixels.dtype == np.uint8:
        return 0, 255
    low, high = extremes(colours(pixels))
    if not is_float(pixels):
        return 0, 65535 if not 0 < high < 2**14 else max(255, 2 ** int(high).bit_length() - 1)
    if not low < high or (low >= -1 and high <= 2 and max(high, -low) > 0.05):
        return 0, 1
    return (0, 255) if 0 <= low < 100 and 127 < high <= 255 else (low, high)


def settled(values: Values, pixels: Pixels) -> Values:
    """Values freed of float64's last-digit noise, so that a true tie such as 1.1·5 = 5.5 rounds as a tie."""
    if is_float(pixels) or values.dtype != np.float64:
        return values
    grain = 2.0**38 / (peak(pixels) + 1)
    return np.asarray(np.rint(values * grain) / grain)
