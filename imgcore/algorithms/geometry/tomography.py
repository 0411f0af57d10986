"""Parallel projections and filtered back-projection, after Kak and Slaney (1988), chapter 3.

The geometry is that of scikit-image with `circle=False`. The axis of rotation is the pixel (W // 2, H // 2), and the
ray at angle θ and distance s is x·cos θ − y·sin θ = s, with x and y counted from there, and y downward.
"""

import math
from collections.abc import Callable

import cv2
import numpy as np

from imgcore.algorithms.geometry.maps import Shape
from imgcore.job import checkpoint, parallel, part, strips
from imgcore.pixels import Pixels, Values, is_float, peak, planes, split_alpha

_BAND = 64
"""How many steps along the rays are sampled at once. A narrow band fits the cache, and the image's outline closely."""
_SHORTEST_TRANSFORM = 64
"""In samples, as in scikit-image and MATLAB. The length decides where the ramp's kernel is cut off."""


def ray_count(shape: tuple[int, ...]) -> int:
    """The diagonal of the square that holds the image."""
    return math.ceil(math.sqrt(2) * max(shape[:2]))


def covered_side(rays: int) -> int:
    """The inverse of `ray_count`."""
    return max(1, math.floor(rays / math.sqrt(2)))


def on_densities(work: Callable[[Values], Values], pixels: Pixels) -> Pixels:
    """`work` on each colour as float32 on 0..1. NaN and transparent pixels count as 0, and the result is opaque."""
    colour, alpha = split_alpha(pixels)
    channels, results = planes(colour), []
    for index, plane in enumerate(channels):
        with part(index / len(channels), (index + 1) / len(channels)), np.errstate(all="ignore"):
            density = np.divide(plane, np.float32(peak(pixels)), dtype=np.float32, order="C")
            if alpha is not None:
                density *= alpha / np.float32(peak(pixels))
            if is_float(pixels):
                density[~np.isfinite(density)] = 0
            results.append(work(density))
    if alpha is not None:
        results.append(np.ones_like(results[0]))
    return results[0] if len(results) == 1 else np.dstack(results)


def projected(density: Values, angles: int) -> Values:
    """The sinogram: sums of bilinear samples one pixel apart along each ray."""
    rays, (height, width) = ray_count(density.shape), density.shape
    firsts = np.arange(0, rays, _BAND) - rays // 2
    lasts = np.minimum(firsts + _BAND, rays - rays // 2) - 1

    def projection(angle: float) -> Values:
        cos, sin = math.cos(angle), math.sin(angle)
        # A step t along the ray s lies at x = s·cos + t·sin, y = t·cos − s·sin. Bound the rays that meet the image.
        low, high = np.full(len(firsts), -(rays // 2), float), np.full(len(firsts), rays - rays // 2, float)
        for per_ray, per_step, length in (cos, sin, width), (-sin, cos, height):
            if per_ray:
                edges = -1 - length // 2, length - length // 2
                ends = [(edge - steps * per_step) / per_ray for edge in edges for steps in (firsts, lasts)]
                low, high = np.maximum(low, np.floor(np.min(ends, 0))), np.minimum(high, np.ceil(np.max(ends, 0)) + 1)
        sums, flags = np.zeros(rays), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        for first, last, start, stop in zip(firsts.tolist(), lasts.tolist(), low.tolist(), high.tolist(), strict=True):
            if start < stop:
                checkpoint()
                x, y = width // 2 + start * cos + first * sin, height // 2 + first * cos - start * sin
                size = int(stop - start), last - first + 1
                band = cv2.warpAffine(density, np.array([[cos, sin, x], [-sin, cos, y]]), size, flags=flags)
                sums[int(start) + rays // 2 : int(stop) + rays // 2] += band.sum(axis=0)
        return sums.astype(np.float32)

    return np.column_stack(parallel(projection, _angles(angles).tolist()))


def filtered(sinogram: Values, window: str) -> Values:
    """Each column convolved with the band-limited ramp, whose response rises to 1 at half a cycle per pixel."""
    if window == "none":
        return sinogram
    rays = len(sinogram)
    length = max(_SHORTEST_TRANSFORM, 1 << (2 * rays - 1).bit_length())
    # Sampling the kernel, and not |f| itself, keeps the image's mean level.
    distance = np.minimum(np.arange(length), length - np.arange(length))
    kernel = np.where(distance % 2, -2 / (np.pi * np.maximum(distance, 1)) ** 2, 0)
    kernel[0] = 0.5
    response = np.fft.rfft(kernel).real
    if window == "hamming":
        response *= 0.54 + 0.46 * np.cos(math.tau * np.fft.rfftfreq(length))
    out = np.empty_like(sinogram.T, order="C")

    def convolve(columns: slice) -> None:
        spectra = np.fft.rfft(sinogram.T[columns].astype(np.float64, order="C"), length)
        out[columns] = np.fft.irfft(spectra * response, length)[:, :rays]

    parallel(convolve, strips((len(out), length)))
    return out.T


def back_projected(sinogram: Values, shape: Shape, window: str) -> Values:
    """π/2 times the mean, over the angles, of the filtered projection at each pixel's distance."""
    from imgcore.algorithms.compiled import projections

    with part(0, 0.1):
        lines = filtered(sinogram, window).T * np.float32(math.pi / 2 / sinogram.shape[1])
    table = np.stack([lines, np.diff(lines, append=lines[:, -1:])], axis=2)
    table, angles, out = np.ascontiguousarray(table), _angles(len(lines)), np.zeros(shape, np.float32)
    cos, sin, pieces = np.cos(angles), np.sin(angles), strips((shape[0], shape[1] * max(1, len(lines) // 16)))
    with part(0.1, 1):
        parallel(lambda rows: projections.smear(table, cos, sin, rows.start - shape[0] // 2, out[rows]), pieces)
    return out


def _angles(count: int) -> Values:
    return np.arange(count) * (math.pi / count)
