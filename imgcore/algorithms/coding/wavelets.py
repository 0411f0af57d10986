"""The discrete wavelet transform with periodic borders (Mallat 1989), by PyWavelets, strip by strip."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import cv2
import numpy as np

from imgcore.framework.regions import Box
from imgcore.job import parallel, part, strips
from imgcore.pixels import Pixels, Values, extremes, mid, peak, quantize, settled

Wavelet: TypeAlias = Literal[
    "haar", "db1", "db2", "db3", "db4", "db5", "db6", "db8", "db10", "sym4", "sym5", "sym6", "sym8",
    "coif1", "coif2", "coif3", "bior1.3", "bior2.2", "bior4.4", "bior6.8",
]  # fmt: skip
Shape: TypeAlias = tuple[int, ...]
Edit: TypeAlias = Callable[[str, Values], Values]
"""From a band's name and some of its coefficients to those that take their place."""

APPROXIMATION = "approximation"
BANDS = {"aa": APPROXIMATION, "da": "horizontal", "ad": "vertical", "dd": "diagonal"}
"""By PyWavelets' keys, which say for y and then for x whether the band is an approximation or a detail."""
_MEDIAN_OF_UNIT_NOISE = 0.6745
"""The median of |n|, for Gaussian noise n whose standard deviation is 1."""
_LEAST_ROWS = 32
"""The least height of a strip of coefficients. Its margins are transformed twice, so they should be a small part."""
_FILTER_PRECISION = 1e-10
"""PyWavelets stores some wavelets' filters only to about this relative error."""


class Place(NamedTuple):
    """Where a band lies in the mosaic."""

    level: int
    """1 is the finest."""
    key: str
    box: Box


def level_shapes(shape: Shape, levels: int) -> list[Shape]:
    """The image's shape, then that of each level's bands. The transform ends early at a single coefficient."""
    shapes = [shape[:2]]
    while len(shapes) <= levels and max(shapes[-1]) > 1:
        shapes.append(tuple((side + 1) // 2 for side in shapes[-1]))
    return shapes


def _keys(shape: Shape) -> dict[str, str]:
    """The bands that a plane splits into, each with the key that PyWavelets gives it.

    A side of one sample is not transformed, so that a single row gets the one-dimensional transform.
    """
    wanted = [key for key in BANDS if all(side > 1 or letter == "a" for letter, side in zip(key, shape, strict=True))]
    return {key: "".join(key[axis] for axis in _axes(shape)) for key in wanted}


def _axes(shape: Shape) -> list[int]:
    return [axis for axis in (0, 1) if shape[axis] > 1]


def layout(shape: Shape, levels: int) -> tuple[Shape, list[Place]]:
    """The mosaic's shape and its bands, coarsest first, as `pywt.coeffs_to_array` arranges them."""
    shapes = level_shapes(shape, levels)
    extent = shapes[-1]
    places = [Place(len(shapes) - 1, "aa", (slice(0, extent[0]), slice(0, extent[1])))]
    for level in range(len(shapes) - 1, 0, -1):
        for key in list(_keys(shapes[level - 1]))[1:]:
            top, left = (offset * (letter == "d") for offset, letter in zip(extent, key, strict=True))
            places.append(Place(level, key, (slice(top, top + shapes[level][0]), slice(left, left + shapes[level][1]))))
        extent = tuple(cut.stop for cut in places[-1].box)
    return extent, places


def _margin(wavelet: str, shape: Shape) -> int:
    """How many rows of coefficients at each end of a strip are spoilt by the strip's own periodic border."""
    import pywt

    return int(pywt.Wavelet(wavelet).dec_len) // 4 if shape[0] > 1 else 0


def _band_strips(shape: Shape) -> list[slice]:
    return strips((shape[0], 4 * shape[1]), _LEAST_ROWS)


def _split(plane: Values, wavelet: str, shape: Shape, dtype: np.dtype[Any]) -> dict[str, Values]:
    """One level of the transform, into bands of this shape. An odd side first repeats its last sample."""
    import pywt

    keys, margin = _keys(plane.shape), _margin(wavelet, plane.shape)
    bands = {key: np.empty(shape, dtype) for key in keys}

    def strip(rows: slice) -> None:
        wanted = np.arange(2 * (rows.start - margin), 2 * (rows.stop + margin)) % (2 * shape[0])
        block = plane[np.minimum(wanted, len(plane) - 1)].astype(dtype, copy=False)
        found = pywt.dwtn(block, wavelet, "periodization", _axes(plane.shape))
        for key, theirs in keys.items():
            bands[key][rows] = found[theirs][margin : margin + rows.stop - rows.start]

    parallel(strip, _band_strips(shape))
    return bands


def _join(bands: dict[str, Values], wavelet: str, edit: Edit, out: Values, finish: Callable[[Values], Values]) -> None:
    """One level undone, into `out`. The details pass through `edit` on their way."""
    import pywt

    keys, margin, shape = _keys(out.shape), _margin(wavelet, out.shape), bands["aa"].shape

    def strip(rows: slice) -> None:
        wanted = np.arange(rows.start - margin, rows.stop + margin) % shape[0]
        blocks = {
            theirs: bands[key][wanted] if key == "aa" else edit(BANDS[key], bands[key][wanted])
            for key, theirs in keys.items()
        }
        values, target = pywt.idwtn(blocks, wavelet, "periodization", _axes(out.shape)), out[2 * rows.start :]
        count = min(2 * (rows.stop - rows.start), len(target))
        target[:count] = finish(values[2 * margin : 2 * margin + count, : out.shape[1]])

    parallel(strip, _band_strips(shape))


@dataclass(frozen=True)
class Decomposition:
    """One channel's coefficients."""

    wavelet: str
    shapes: list[Shape]
    approximation: Values
    details: list[dict[str, Values]]
    """By level, the finest first, and by key."""

    @classmethod
    def of(cls, plane: Pixels, wavelet: str, levels: int, dtype: np.dtype[Any]) -> "Decomposition":
        shapes, details = level_shapes(plane.shape, levels), []
        for level, shape in enumerate(shapes[1:]):
            with part(1 - 0.25**level, 1 - 0.25 ** (level + 1)):
                details.append(_split(plane, wavelet, shape, dtype))
            plane = details[-1].pop("aa")
        return cls(wavelet, shapes, plane.astype(dtype, copy=False), details)

    def band(self, place: Place) -> Values:
        return self.approximation if place.key == "aa" else self.details[place.level - 1][place.key]

    def universal_threshold(self) -> float:
        """σ·√(2 ln N), with σ from the finest diagonal band (Donoho and Johnstone 1994), or a single row's details."""
        if not self.details:
            return 0.0
        finest = np.abs(list(self.details[0].values())[-1])
        sigma = float(np.median(finest, overwrite_input=True)) / _MEDIAN_OF_UNIT_NOISE
        return sigma * math.sqrt(2 * math.log(math.prod(self.shapes[0])))

    def invert(self, edit: Edit, out: Values, finish: Callable[[Values], Values]) -> None:
        """Fill `out` with the inverse transform of the edited coefficients, passed through `finish`."""
        plane = edit(APPROXIMATION, self.approximation)
        if not self.details:
            out[:] = finish(plane)
        for level in reversed(range(len(self.details))):
            finer = np.empty(self.shapes[level], plane.dtype) if level else out
            with part(0.25 ** (level + 1), 0.25**level):
                _join({"aa": plane, **self.details[level]}, self.wavelet, edit, finer, np.asarray if level else finish)
            plane = finer


def rounding_error(pixels: Pixels, dtype: np.dtype[Any]) -> float:
    """Coefficients of the finest level that are smaller than this are 0 but for rounding. It doubles at each level."""
    largest = max((abs(end) for end in extremes(pixels) if math.isfinite(end)), default=0)
    return max(8 * float(np.finfo(dtype).eps), _FILTER_PRECISION) * largest


def mosaic(channels: Sequence[Decomposition], like: Pixels, stretch: bool) -> Pixels:
    """The bands in one image at the depth of `like`. Stretched, each fills the range, a detail's 0 being mid-grey."""
    shape, places = layout(like.shape, len(channels[0].details))
    out = np.full((*shape, len(channels)), mid(like) if stretch else 0, like.dtype)
    error = rounding_error(like, channels[0].approximation.dtype) if stretch else 0
    depth = {"uint8": cv2.CV_8U, "uint16": cv2.CV_16U, "float32": cv2.CV_32F}[like.dtype.name]

    def draw(place: Place) -> None:
        bands, target = [each.band(place) for each in channels], out[place.box]
        gain, offset = _stretching(bands, place.key == "aa", like, error * 2**place.level) if stretch else (1, 0)

        def strip(rows: slice) -> None:
            for channel, band in enumerate(bands):
                if stretch:
                    target[rows, :, channel] = cv2.addWeighted(band[rows], gain, band[rows], 0, offset, dtype=depth)
                else:
                    target[rows, :, channel] = quantize(settled(band[rows], like), like.dtype)

        parallel(strip, strips(target.shape))

    for place in places:
        draw(place)
    return out if like.ndim == 3 else out[..., 0]


def _stretching(bands: Sequence[Values], is_approximation: bool, like: Pixels, error: float) -> tuple[float, float]:
    """The gain and offset that bring one band of every channel into range. A band that is flat becomes mid-grey."""
    lows, highs = zip(*map(extremes, bands), strict=True)
    low, high = min(lows), max(highs)
    if not (reach := high - low if is_approximation else max(-low, high)) > error:
        return 0, mid(like)
    if is_approximation:
        return peak(like) / reach, -low * peak(like) / reach
    return (peak(like) - mid(like)) / reach, mid(like)
