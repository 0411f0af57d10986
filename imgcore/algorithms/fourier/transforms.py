"""Discrete Fourier transforms of real planes, in pieces that report progress and can be cancelled.

A real plane's spectrum has F(−u, −v) as the conjugate of F(u, v). The code calls those two frequencies twins, and keeps
only the half with u ≥ 0. A shape is that of the padded plane, whose top left corner holds the image.
"""

import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np

from imgcore.errors import ImageError
from imgcore.job import checkpoint, parallel, part
from imgcore.limits import check_size
from imgcore.pixels import Pixels, Values, is_float

Shape: TypeAlias = tuple[int, int]
Padding: TypeAlias = Literal["none", "zero", "mirror"]
SYMMETRIC: Padding = "mirror"
"""The padding that repeats the edge sample: c b a | a b c.

Users know it as "mirror", but it differs from the border rule of that name, c b | a b c, which does not repeat it.
"""

DOUBLE_UP_TO = 2**21
"""In samples. Larger planes are transformed in single precision, which takes half the time and memory."""
_SINGLE_RANGE = 1e-6, 1e9
"""Floats whose greatest magnitude lies outside this range need double precision. Their powers could overflow or vanish.
"""
_PIECE = 200_000
"""Samples in a piece. Pieces follow from the shape alone, so the result is the same on any number of threads."""


def require_finite(pixels: Pixels, what: str = "This image") -> None:
    if is_float(pixels) and not (np.isfinite(pixels.min()) and np.isfinite(pixels.max())):
        bad = ~np.isfinite(pixels)
        y, x = np.unravel_index(bad.argmax(), bad.shape)[:2]
        raise ImageError(
            f"{what} has NaN or infinity in {np.count_nonzero(bad):,} of its samples, first at ({x}, {y}). "
            "A Fourier transform would spread that over every pixel. Crop those samples away, or convert the depth to "
            "16 bits, which makes them black."
        )


def padded_shape(pixels: Pixels, padding: Padding) -> Shape:
    height, width = (side if padding == "none" else 2 * side for side in pixels.shape[:2])
    check_size(width, height)
    return height, width


def padded(plane: Values, padding: Padding) -> Values:
    """The plane with its symmetric extension, if any. Zeros need not be stored, since `forward` supplies them."""
    return np.pad(plane, [(0, side) for side in plane.shape], "symmetric") if padding == SYMMETRIC else plane


def precision(pixels: Values, shape: Shape) -> np.dtype[Any]:
    """The floating-point type in which to transform."""
    single = shape[0] * shape[1] > DOUBLE_UP_TO
    if single and is_float(pixels):
        single = _SINGLE_RANGE[0] < max(-float(pixels.min()), float(pixels.max())) < _SINGLE_RANGE[1]
    return np.dtype(np.float32 if single else np.float64)


def wrapped(frequency: Values, length: int) -> Values:
    """The equivalent frequency from −floor(length/2) on."""
    return np.asarray((frequency + length // 2) % length - length // 2)


def frequencies(length: int) -> Values:
    """Whole-number frequencies in the order of the transform."""
    return wrapped(np.arange(length), length)


def half_frequencies(shape: Shape) -> tuple[Values, Values]:
    """u as a row and v as a column, for a half spectrum."""
    return frequencies(shape[1])[None, : shape[1] // 2 + 1], frequencies(shape[0])[:, None]


def twins(width: int) -> Values:
    """For each column of a half spectrum, how many columns of the whole it stands for."""
    return np.where(2 * np.arange(width // 2 + 1) % width == 0, 1, 2)


def pieces(count: int, length: int) -> list[slice]:
    """Ranges that cover `count` lines of this length."""
    lines = max(8, _PIECE // length // 8 * 8)
    return [slice(first, min(first + lines, count)) for first in range(0, count, lines)]


def forward(plane: Values, shape: Shape, dtype: np.dtype[Any]) -> Values:
    """The half spectrum of a plane, which zeros fill up to `shape`."""
    from scipy import fft

    half = np.zeros((shape[0], shape[1] // 2 + 1), np.result_type(dtype, np.complex64))

    def across(rows: slice) -> None:
        half[rows] = fft.rfft(plane[rows].astype(dtype, copy=False), shape[1])

    def down(columns: slice) -> None:
        half[:, columns] = fft.fft(half[:, columns], axis=0)

    with part(0, 0.5):
        parallel(across, pieces(len(plane), shape[1]))
    with part(0.5, 1):
        parallel(down, pieces(half.shape[1], shape[0]))
    return half


def backward(
    spectra: Callable[[slice], list[Values]], shape: Shape, out: Values, finish: Callable[[Values], Values] = np.asarray
) -> Values:
    """Fill `out`, H×W or H×W×C, with the top left corner of the inverse transforms, passed through `finish`.

    `spectra` gives some columns of each channel's half spectrum, as new arrays. They are filtered while they are in
    the processor's cache, and no filtered spectrum is ever stored.
    """
    from scipy import fft

    target = np.atleast_3d(out)
    height, width, count = target.shape
    halfway = np.empty((count, height, shape[1] // 2 + 1), spectra(slice(0, 1))[0].dtype)

    def down(columns: slice) -> None:
        for channel, block in enumerate(spectra(columns)):
            halfway[channel, :, columns] = fft.ifft(block, axis=0, overwrite_x=True)[:height]

    def across(rows: slice) -> None:
        for channel in range(count):
            target[rows, :, channel] = finish(fft.irfft(halfway[channel, rows], shape[1])[:, :width])

    with part(0, 0.6):
        parallel(down, pieces(halfway.shape[2], shape[0]))
    with part(0.6, 1):
        parallel(across, pieces(height, shape[1]))
    return out


def inverse(half: Values, shape: Shape) -> Values:
    return backward(lambda columns: [half[:, columns].copy()], shape, np.empty(shape, half.real.dtype))


def convolved(plane: Values, transfer_function: Values, room: Values | None = None) -> Values:
    """The circular convolution of a floating-point plane, by a transfer function on its half spectrum.

    The result may be put in `room`, an array like the plane or the plane itself, which saves fetching new memory.
    """
    from scipy import fft

    shape = plane.shape[0], plane.shape[1]
    if plane.size <= _PIECE:  # iterative methods come here hundreds of times
        checkpoint()
        return np.asarray(fft.irfft2(fft.rfft2(plane) * transfer_function, shape), plane.dtype)
    half = np.empty((shape[0], shape[1] // 2 + 1), np.result_type(plane.dtype, np.complex64))
    out = np.empty(shape, plane.dtype) if room is None else room

    def across(rows: slice) -> None:
        half[rows] = fft.rfft(plane[rows])

    def down_and_up(columns: slice) -> None:
        block = fft.fft(half[:, columns].copy(), axis=0, overwrite_x=True)
        block *= transfer_function[:, columns]
        checkpoint()
        half[:, columns] = fft.ifft(block, axis=0, overwrite_x=True)

    def back(rows: slice) -> None:
        out[rows] = fft.irfft(half[rows], shape[1])

    with part(0, 0):
        for work, (count, length) in (across, shape), (down_and_up, half.shape[::-1]), (back, shape):
            # Smaller pieces stay in the cache from one transform to the next.
            parallel(work, pieces(count, 3 * length // 2))
    return out


def centred(half: Values, width: int, odd: bool = False) -> Values:
    """Real values on a half spectrum as the whole, centred. Where they are `odd`, a twin has the other sign."""
    height = len(half)
    rows = np.arange(height) - height // 2
    left = half[-rows % height, width // 2 : 0 : -1]
    return np.hstack([-left if odd else left, half[rows % height, : (width + 1) // 2]])


def at(half: Values, width: int, u: Values, v: Values) -> Values:
    """The whole spectrum at any whole-number frequencies."""
    u = u % width
    stored = u <= width // 2
    values = half[np.where(stored, v, -v) % len(half), np.where(stored, u, width - u)]
    return np.asarray(np.where(stored, values, values.conj()))


def period_and_direction(u: float, v: float, shape: Shape) -> tuple[float, float]:
    """The wave's length in pixels, and the way that it runs, across its stripes: 0 to 180°, clockwise from x."""
    across, down = u / shape[1], v / shape[0]
    return 1 / math.hypot(across, down) if u or v else math.inf, math.degrees(math.atan2(down, across)) % 180
