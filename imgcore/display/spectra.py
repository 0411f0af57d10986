"""What the Spectrum panel and the filters' dialogs draw: an image's spectrum, and a kernel's frequency response."""

import math
from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.fourier import transforms
from imgcore.algorithms.fourier.spectrum_images import Part, as_picture, cell_centres, cell_starts
from imgcore.algorithms.fourier.transforms import Padding, Shape
from imgcore.job import parallel, part
from imgcore.pixels import Pixels, Values, checked, extremes, grey


@dataclass(frozen=True)
class SpectrumView:
    """The spectrum of an image's grey levels. Its cells cover the whole centred spectrum evenly."""

    values: Values
    """ln(1 + |F|) of each cell's strongest frequency, so that no peak is lost; or the angle at its middle."""
    span: tuple[float, float]
    """The values to show as black and white."""
    shape: Shape
    """Of the spectrum: u runs from −(shape[1] // 2), and v from −(shape[0] // 2)."""
    power: Values
    """The mean of |F|² at each whole-number distance D, from 0."""
    enclosed: Values
    """The fraction of all power up to that distance."""
    half: Values | None = None
    """F itself, for u ≥ 0, if it was asked for."""

    def at(self, u: int, v: int) -> complex | None:
        """F(u, v), if it was kept."""
        if self.half is None:
            return None
        return complex(transforms.at(self.half, self.shape[1], np.asarray(u), np.asarray(v)))

    def picture(self, span: tuple[float, float] | None = None) -> Pixels:
        """8-bit grey. Give two views the same span to compare them."""
        return as_picture([self.values], np.empty(0, np.uint8), span or self.span)


def view_spectrum(
    pixels: Pixels, shown: Part = "magnitude", padding: Padding = "none", side: int = 1024, keep: bool = False
) -> SpectrumView:
    """The spectrum on at most `side` cells each way. It does not replace the spectrum that the filters have cached.

    With `keep`, the view holds F too, which takes up to 8 bytes for each pixel.
    """
    plane = grey(checked(pixels))
    transforms.require_finite(plane)
    shape = transforms.padded_shape(plane, padding)
    with part(0, 0.7):
        half = transforms.forward(transforms.padded(plane, padding), shape, transforms.precision(plane, shape))
    magnitude = np.abs(half)
    if shown == "phase":
        values = np.angle(transforms.at(half, shape[1], *cell_centres(shape, side)))
        span = -math.pi, math.pi
    else:
        values = np.log1p(_greatest(_greatest(transforms.centred(magnitude, shape[1]), side).T, side).T)
        span = extremes(values)
    with part(0.7, 1):
        sums, counts = _rings(magnitude, shape)
    enclosed = np.cumsum(sums) / sums.sum() if sums.any() else np.ones(len(sums))
    cells, power = np.ascontiguousarray(values, np.float32), sums / np.maximum(counts, 1)
    return SpectrumView(cells, span, shape, power, enclosed, half if keep else None)


def _greatest(values: Values, side: int) -> Values:
    """The maximum over the rows of each cell. NumPy's reduceat takes several times as long."""
    starts = cell_starts(len(values), side)
    lasts = np.append(starts[1:], len(values)) - 1
    greatest: Values = values[starts]
    for step in range(1, int((lasts - starts).max()) + 1):
        np.maximum(greatest, values[np.minimum(starts + step, lasts)], out=greatest)
    return greatest


def _rings(magnitude: Values, shape: Shape) -> Values:
    """For each D, rounded up: the sum of |F|², and the number of frequencies."""
    u, v = (each.astype(np.float32) for each in transforms.half_frequencies(shape))
    twins = transforms.twins(shape[1]).astype(np.float64)
    count = int(np.ceil(np.sqrt(np.square(u).max() + np.square(v).max()))) + 1

    def sums(rows: slice) -> list[Values]:
        rings = np.ceil(np.sqrt(u * u + np.square(v[rows]))).astype(np.intp)
        weights = np.square(magnitude[rows]) * twins, np.broadcast_to(twins, rings.shape)
        return [np.bincount(rings.ravel(), each.ravel(), count) for each in weights]

    return np.asarray(np.sum(parallel(sums, transforms.pieces(*magnitude.shape)), axis=0))


def kernel_response(weights: Values, side: int = 129) -> Values:
    """|H| of a kernel, side×side, with zero frequency in the middle and half a cycle per pixel at the rim."""
    cycles = (np.arange(side) - side // 2) / max(side // 2 * 2, 1)
    down, across = (np.exp(-2j * np.pi * np.outer(cycles, np.arange(length))) for length in weights.shape)
    return np.asarray(np.abs(down @ weights @ across.T), np.float32)
