"""Applying a known blur and undoing it.

A DFT takes a picture to repeat, but a photo's rim holds light from beyond the frame. With open edges the picture
therefore lies in the top left corner of a larger plane, whose margin is unknown and is estimated.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from imgcore.algorithms.fourier import transforms
from imgcore.algorithms.fourier.spectral import Domain
from imgcore.algorithms.fourier.transforms import Shape, convolved
from imgcore.algorithms.restoration.blurs import Blur, squared_distances
from imgcore.algorithms.restoration.collaborative import SIDE, Pass, filtered, from_planes, to_planes
from imgcore.job import checkpoint, parallel, part
from imgcore.limits import check_size
from imgcore.pixels import Pixels, Values, each_plane, planes, quantize, settled

# Levels here are 255ths of the picture's range.
_SLOPE = 12.0
"""The typical difference between neighbours in a sharp photo."""
_LEAST_NOISE = 0.4
"""No blur is known so well that less could be assumed."""
_ROUNDS = 10
_FIRST_SIGMA = 40.0
_WEIGHT = 0.25
_FILL_STEPS = 40
_BAND = 192
"""Rows that are denoised together."""


def laplacian(shape: Shape) -> Values:
    """The magnitude of the 4-neighbour Laplacian's transform, on a half spectrum."""
    u, v = transforms.half_frequencies(shape)
    return np.asarray(4 - 2 * np.cos(2 * np.pi * u / shape[1]) - 2 * np.cos(2 * np.pi * v / shape[0]))


def _fast_length(least: int) -> int:
    from scipy import fft

    return int(fft.next_fast_len(least, real=True))


def _filter(pixels: Pixels, domain: Domain, gains: Values) -> Pixels:
    with part(0, 0.7):
        halves = domain.spectra(pixels)
    gains = gains.astype(halves[0].dtype)
    with part(0.7, 1):
        return transforms.backward(
            lambda columns: [half[:, columns] * gains[:, columns] for half in halves],
            domain.shape,
            np.empty_like(pixels),
            lambda values: quantize(settled(values, pixels), pixels.dtype),
        )


def blurred(pixels: Pixels, blur: Blur, wrap: bool) -> Pixels:
    """A true convolution. Unless it wraps, the scene goes on as its mirror image, c b | a b c."""

    def sources(length: int, reach: int) -> Values:
        period = max(2 * length - 2, 1)  # of the mirrored picture: no blur needs more
        total = min(_fast_length(length + 2 * reach), period)
        index = np.arange(total)
        index = np.where(index < (total + length + 1) // 2, index, index - total) % period
        return np.asarray(np.minimum(index, period - index))

    domain = Domain.of(pixels, "none")
    if not wrap:
        rows, columns = map(sources, pixels.shape[:2], blur.reach)
        check_size(len(columns), len(rows))
        domain = Domain((len(rows), len(columns)), lambda plane: plane[rows][:, columns], "reflected")
    return _filter(pixels, domain, blur.gains(domain.shape))


@dataclass(frozen=True)
class Deblurring:
    pixels: Pixels
    blur: Blur
    wrap: bool
    unit: float
    """A 255th of the picture's range."""
    sigma: float
    """Of the noise, in the picture's levels."""

    @functools.cached_property
    def shape(self) -> Shape:
        height, width = self.pixels.shape[:2]
        if not self.wrap:
            height, width = (
                _fast_length(side + 2 * min(reach, side) + 2 * SIDE)
                for side, reach in zip((height, width), self.blur.reach, strict=True)
            )
            check_size(width, height)
        return height, width

    def inverse(self, cutoff: float) -> Pixels:
        return self.regularised(np.where(np.sqrt(self._squared_distances) <= cutoff, 0, np.inf))

    def safe_cutoff(self) -> float:
        """Up to where the inverse strengthens nothing more than tenfold."""
        distances = np.sqrt(self._squared_distances)
        return float(distances[np.abs(self._gains) < 0.1].min(initial=distances.max() + 1)) - 1e-6

    def regularised(self, penalty: Values | float) -> Pixels:
        """H̄·G/(|H|² + penalty)."""
        with part(0, 0):
            readings = self.blur.readings(self.shape)
        total = np.zeros_like(readings[0])
        for gains in readings:
            below = np.square(np.abs(gains)) + penalty
            total += gains.conj() * np.divide(1, below, out=np.zeros_like(below), where=below > self._vanishing**2)
        return self._linear(total / len(readings))

    def richardson_lucy(self, iterations: int) -> Pixels:
        """From the blurred picture itself. Only what the frame saw is compared with the estimate's blur."""
        transforms.require_finite(self.pixels)
        dtype = transforms.precision(self.pixels, self.shape)
        gains = self._gains.astype(np.result_type(dtype, np.complex64))
        back, errors = gains.conj(), np.zeros(self.shape, dtype)
        errors[self._frame] = 1
        with part(0, 0):
            seen = np.maximum(convolved(errors, back), 0.1)
        floor, turns = min(float(self.pixels.min()), 0), iter(range(iterations * len(planes(self.pixels))))
        total = iterations * len(planes(self.pixels))

        def restored(plane: Pixels) -> Values:
            light = ((plane.astype(np.float64) - floor) / self.unit).astype(dtype)
            estimate = self._bridged(light)
            for _ in range(iterations):
                done = next(turns) / total
                with part(done, done):
                    errors[self._frame] = light / np.maximum(convolved(estimate, gains)[self._frame], 1e-3) - 1
                    # A blur with negative ripples could otherwise drive the estimate below zero, or without bound.
                    estimate *= np.clip(1 + convolved(errors, back) / seen, 0, 10)
                    np.minimum(estimate, 1e9, out=estimate)
            return np.asarray(estimate[self._frame] * self.unit + floor)

        return quantize(each_plane(restored, self.pixels), self.pixels.dtype)

    def with_denoiser(self) -> Pixels:
        """Half-quadratic splitting (Zoran and Weiss 2011), with the sliding DCT for what photos look like."""
        transforms.require_finite(self.pixels)
        if self.pixels.ndim == 3 and (self.pixels == self.pixels[..., :1]).all():  # its channels share their noise
            return np.dstack([replace(self, pixels=self.pixels[..., 0]).with_denoiser()] * 3)
        centre = float(np.median(self.pixels[::7, ::7]))
        observed = to_planes((self.pixels.astype(np.float64) - centre) / self.unit)
        with part(0, 0.15):
            data = np.stack(parallel(self._extended, list(observed)))
        gains, power = self._gains.astype(np.complex64), self._power.astype(np.float32)
        smooth = (gains.conj() / (power + self._roughness + 1e-12)).astype(np.complex64)
        with part(0.15, 0.15):
            estimate = np.stack([convolved(plane, smooth) for plane in data])
        first = max(_FIRST_SIGMA, 2 * self._noise)
        for index, sigma in enumerate(np.geomspace(first, max(LAST * self._noise, LEAST), _ROUNDS).tolist()):
            start, stop = (0.15 + 0.85 * each / _ROUNDS for each in (index, index + 1))
            correction = gains.conj() / (power + np.float32(_WEIGHT * (self._noise / sigma) ** 2))
            with part(start, start):
                for plane, seen, whole in zip(estimate, observed, data, strict=True):
                    expected = convolved(plane, gains)
                    if index:
                        whole[:] = expected
                        whole[self._frame] = seen
                    plane += convolved(whole - expected, correction)
            with part(start, stop):
                estimate = _denoised(estimate, sigma)
        values = from_planes(np.ascontiguousarray(estimate[:, *self._frame]))
        return quantize(values.astype(np.float64) * self.unit + centre, self.pixels.dtype)

    @property
    def _frame(self) -> tuple[slice, slice]:
        return slice(self.pixels.shape[0]), slice(self.pixels.shape[1])

    @property
    def _noise(self) -> float:
        return min(max(self.sigma / self.unit, _LEAST_NOISE), 1e3)

    @property
    def _vanishing(self) -> float:
        """An H below this is a zero, but for rounding."""
        return 8 * float(np.finfo(transforms.precision(self.pixels, self.shape)).eps)

    @functools.cached_property
    def _gains(self) -> Values:
        with part(0, 0):
            return self.blur.gains(self.shape)

    @functools.cached_property
    def _power(self) -> Values:
        return np.asarray(np.square(np.abs(self._gains)))

    @property
    def _squared_distances(self) -> Values:
        return squared_distances(self.shape, (self.pixels.shape[0], self.pixels.shape[1]))

    @property
    def _roughness(self) -> Values:
        """The noise's power over that of a typical photo, at each frequency."""
        return laplacian(self.shape) * (self._noise / _SLOPE) ** 2

    def _linear(self, gains: Values) -> Pixels:
        def extended(plane: Pixels) -> Values:
            levels = (plane.astype(np.float64) / self.unit).astype(transforms.precision(plane, self.shape))
            return self._extended(levels) * self.unit

        opened = Domain(self.shape, extended, (self.blur, self.sigma))
        return _filter(self.pixels, Domain.of(self.pixels, "none") if self.wrap else opened, gains)

    def _bridged(self, plane: Values) -> Values:
        """The plane with a margin that leads straight from each edge to the opposite one."""
        for length in self.shape:
            share = np.linspace(0, 1, length - len(plane) + 2, dtype=plane.dtype)[1:-1, None]
            plane = np.vstack([plane, plane[-1] * (1 - share) + plane[0] * share]).T
        return np.ascontiguousarray(plane)

    def _extended(self, plane: Values) -> Values:
        """The plane with the margin that a photo, blurred in this way, would most likely have (after Reeves 2005)."""
        whole = self._bridged(plane)
        if self.wrap:
            return whole
        surprise = (self._roughness / (self._power + self._roughness + 1e-30)).astype(plane.dtype)

        def on_margin(values: Values) -> Values:
            with part(0, 0):
                values = convolved(values, surprise)
            values[self._frame] = 0
            return values

        return whole + _solved(on_margin, -on_margin(whole))


LAST, LEAST = 1.5, 2.0
def _solved(operator: Callable[[Values], Values], target: Values) -> Values:
    """Conjugate gradients. SciPy's sums through BLAS, whose rounding depends on the number of threads."""

    def dot(a: Values, b: Values) -> float:
        return float(np.sum(a * b, dtype=np.float64))

    solution, rest, direction = np.zeros_like(target), target.copy(), target.copy()
    size = first = dot(rest, rest)
    for turn in range(_FILL_STEPS):
        checkpoint(turn / _FILL_STEPS)
        if not size > 1e-6 * first:
            break
        image = operator(direction)
        if not (curvature := dot(direction, image)) > 0:
            break
        solution += size / curvature * direction
        rest -= size / curvature * image
        size, previous = dot(rest, rest), size
        direction = rest + size / previous * direction
    return solution


def _denoised(noisy: Values, sigma: float) -> Values:
    """Both passes of the sliding DCT on planes that repeat."""
    height, width = noisy.shape[1:]
    rim, count = 2 * SIDE, math.ceil(height / _BAND)
    framed, out = np.pad(noisy / np.float32(sigma), [(0, 0), (rim, rim), (rim, rim)], "wrap"), np.empty_like(noisy)

    def band(index: int) -> None:
        top, bottom = height * index // count, height * (index + 1) // count
        block = np.ascontiguousarray(framed[:, top : bottom + 2 * rim])
        clean = filtered(block, 1, Pass(2), filtered(block, 1, Pass(2)), SIDE + 1)
        out[:, top:bottom] = clean[:, rim:-rim, rim : rim + width] * sigma

    parallel(band, range(count))
    return out
