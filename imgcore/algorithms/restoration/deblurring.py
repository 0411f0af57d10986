"""Applying a known blur, and undoing it by the inverse, Wiener, least-squares and iterative methods.

A DFT takes an image to be periodic, but a photo's rim holds light from beyond the frame. With open edges the image
therefore lies in the top left corner of a larger plane, whose margin is estimated.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from imgcore.algorithms.fourier import transforms
from imgcore.algorithms.fourier.spectral import Domain
from imgcore.algorithms.fourier.transforms import Shape, convolved
from imgcore.algorithms.restoration import margins
from imgcore.algorithms.restoration.blurs import Blur, squared_distances
from imgcore.algorithms.restoration.collaborative import SIDE, Pass, filtered, from_planes, to_planes
from imgcore.framework.regions import Box
from imgcore.job import THREADS, parallel, part
from imgcore.limits import check_size
from imgcore.pixels import Pixels, Values, channel_count, each_plane, map_strips, quantize, settled

# Levels here are 255ths of the image's range.
_TYPICAL_GRADIENT = 12.0
"""The typical difference between neighbours in a sharp photo."""
_LEAST_NOISE = 0.4
"""The least standard deviation of the noise that is assumed, because no blur is known exactly."""
_ROUNDS = 10
_FIRST_SIGMA, _LAST_SIGMA = 40.0, 2.0
"""The standard deviation that the denoiser removes in the first and last round, unless the noise is stronger."""
_WEIGHT = 0.25
"""The weight of the denoiser's estimate against the data. With less, the rounds diverge."""
_FILL_STEPS, _REFILL_STEPS = 30, 4
"""The steps of conjugate gradients for the first margin, and for that of each round."""
_BAND = 192
"""Rows that are denoised together."""
_SKETCH_RIM = 16
"""In pixels, beyond twice the blur's radius: how much of its surroundings a sketch of a part is computed with."""
_LARGEST_SKETCH = 1 / 3
"""The greatest fraction of the image that is worth sketching first, for the whole must then be computed anyway."""
_SAFE_TRANSFER = 0.1
"""The inverse filter is safe while |H| is at least this, for it then amplifies noise at most tenfold."""
_LEAST_SEEN = 0.1
"""Richardson–Lucy divides by the fraction of a pixel's light that falls inside the frame, but by no less than this."""
_LEAST_LIGHT, _MOST_LIGHT, _MOST_FACTOR = 1e-3, 1e9, 10
"""Its limits on the blurred estimate, on the estimate, and on the factor of one iteration.

A blur with negative ripples could otherwise drive the estimate below zero, or without bound.
"""


def laplacian(shape: Shape) -> Values:
    """The magnitude of the 4-neighbour Laplacian's transform, on a half spectrum."""
    u, v = transforms.half_frequencies(shape)
    return np.asarray(4 - 2 * np.cos(2 * np.pi * u / shape[1]) - 2 * np.cos(2 * np.pi * v / shape[0]))


def _filter(pixels: Pixels, domain: Domain, transfer: Values) -> Pixels:
    with part(0, 0.7):
        halves = domain.spectra(pixels)
    transfer = transfer.astype(halves[0].dtype)
    with part(0.7, 1):
        return transforms.backward(
            lambda columns: [half[:, columns] * transfer[:, columns] for half in halves],
            domain.shape,
            np.empty_like(pixels),
            lambda values: quantize(settled(values, pixels), pixels.dtype),
        )


def blurred(pixels: Pixels, blur: Blur, wrap: bool) -> Pixels:
    """A true convolution. Unless it wraps, the scene goes on as its mirror image, c b | a b c."""

    domain = Domain.of(pixels, "none")
    if not wrap:
        rows, columns = map(margins.mirror_sources, pixels.shape[:2], blur.radius)
        check_size(len(columns), len(rows))
        domain = Domain((len(rows), len(columns)), lambda plane: plane[rows][:, columns], "reflected")
    return _filter(pixels, domain, blur.transfer_function(domain.shape))


@dataclass(frozen=True)
class Deblurring:
    pixels: Pixels
    blur: Blur
    wrap: bool
    unit: float
    """A 255th of the image's range."""
    sigma: float
    """The standard deviation of the noise, in the image's levels."""

    @functools.cached_property
    def shape(self) -> Shape:
        height, width = self.pixels.shape[:2]
        if not self.wrap:
            height, width = (
                margins.fast_length(side + 2 * min(radius, side) + 2 * SIDE)
                for side, radius in zip((height, width), self.blur.radius, strict=True)
            )
            check_size(width, height)
        return height, width

    def inverse(self, cutoff: float) -> Pixels:
        return self.regularised(np.where(np.sqrt(self._squared_distances) <= cutoff, 0, np.inf))

    def safe_cutoff(self) -> float:
        """The greatest radius within which the inverse filter amplifies no frequency more than tenfold."""
        distances = np.sqrt(self._squared_distances)
        return float(distances[np.abs(self._transfer) < _SAFE_TRANSFER].min(initial=distances.max() + 1)) - 1e-6

    def regularised(self, penalty: Values | float) -> Pixels:
        """The regularised inverse H̄·G/(|H|² + penalty), as in the Wiener and constrained least-squares filters."""
        with part(0, 0):
            variants = self.blur.transfer_variants(self.shape)
        total = np.zeros_like(variants[0])
        for transfer in variants:
            denominator = np.square(np.abs(transfer)) + penalty
            usable = denominator > self._vanishing**2
            total += transfer.conj() * np.divide(1, denominator, out=np.zeros_like(denominator), where=usable)
        return self._linear(total / len(variants))

    def richardson_lucy(self, iterations: int) -> Pixels:
        """Richardson–Lucy deconvolution, starting from the blurred image. Only pixels inside the frame count as data.

        Richardson (1972), "Bayesian-based iterative method of image restoration", and Lucy (1974), "An iterative
        technique for the rectification of observed distributions".
        """
        transforms.require_finite(self.pixels)
        dtype = transforms.precision(self.pixels, self.shape)
        transfer = self._transfer.astype(np.result_type(dtype, np.complex64))
        adjoint, errors = transfer.conj(), np.zeros(self.shape, dtype)
        errors[self._frame] = 1
        with part(0, 0):
            seen = np.maximum(convolved(errors, adjoint), _LEAST_SEEN)
        floor = min(float(self.pixels.min()), 0)
        turns, total = itertools.count(), iterations * channel_count(self.pixels)

        def restored(plane: Pixels) -> Values:
            light = ((plane.astype(np.float64) - floor) / self.unit).astype(dtype)
            estimate = margins.bridged(light, self.shape)
            for _ in range(iterations):
                done = next(turns) / total
                with part(done, done):
                    expected = np.maximum(convolved(estimate, transfer)[self._frame], _LEAST_LIGHT)
                    errors[self._frame] = light / expected - 1
                    estimate *= np.clip(1 + convolved(errors, adjoint) / seen, 0, _MOST_FACTOR)
                    np.minimum(estimate, _MOST_LIGHT, out=estimate)
            return np.asarray(estimate[self._frame] * self.unit + floor)

        return quantize(each_plane(restored, self.pixels), self.pixels.dtype)

    def with_denoiser(self) -> Pixels:
        """Plug-and-play deconvolution by half-quadratic splitting, with the sliding DCT denoiser as the image prior."""
        transforms.require_finite(self.pixels)
        if self.pixels.ndim == 3 and (self.pixels == self.pixels[..., :1]).all():  # its channels share their noise
            return np.dstack([replace(self, pixels=self.pixels[..., 0]).with_denoiser()] * 3)
        centre = float(np.median(self.pixels[::7, ::7]))
        levels = np.subtract(self.pixels, centre, dtype=np.float64)
        observed = to_planes(np.divide(levels, self.unit, out=levels))
        del levels
        transfer, power = self._transfer.astype(np.complex64), self._power.astype(np.float32)
        smooth = (transfer.conj() / (power + self._roughness + 1e-12)).astype(np.complex64)
        sigmas = np.geomspace(max(_FIRST_SIGMA, 2 * self._noise), max(1.5 * self._noise, _LAST_SIGMA), _ROUNDS).tolist()
        estimate = np.empty((len(observed), *self.shape), np.float32)

        def advance(step: tuple[float | None, int]) -> None:
            """One round on one channel, or without a σ, its first estimate."""
            sigma, channel = step
            if sigma is None:
                estimate[channel] = convolved(self._extended(observed[channel]), smooth)
            else:
                weight = np.float32(_WEIGHT * (self._noise / sigma) ** 2)
                self._fit(estimate[channel], observed[channel], transfer, power, weight)
                estimate[channel] = _denoised(estimate[channel], sigma)

        # Channels do not depend on each other, so a core that one round leaves over starts on the next.
        steps, together = list(itertools.product([None, *sigmas], range(len(observed)))), min(THREADS, len(observed))
        for first in range(0, len(steps), together):
            with part(first / len(steps), min((first + together) / len(steps), 1)):
                parallel(advance, steps[first : first + together])
        values = from_planes(np.ascontiguousarray(estimate[:, *self._frame]))
        with part(1, 1):
            return map_strips(
                lambda rows: values[rows].astype(np.float64) * self.unit + centre, values.shape, self.pixels.dtype
            )

    def _fit(self, estimate: Values, seen: Values, transfer: Values, power: Values, weight: np.float32) -> None:
        """Move an estimate of one plane, in place, towards one whose blur is the plane that was seen."""
        errors = convolved(estimate, transfer)
        np.subtract(seen, errors[self._frame], out=errors[self._frame])
        errors[len(seen) :] = errors[:, seen.shape[1] :] = 0
        errors = self._completed(errors, weight / (power + weight), _REFILL_STEPS)
        correction = transfer.conj() * (1 / (power + weight))  # as complex division rounds, in a third of its time
        estimate += convolved(errors, correction, errors)

    def sketch(self, box: Box, method: Callable[["Deblurring"], Pixels]) -> Pixels | None:
        """Nearly what `method` gives inside the box, from the box and its surroundings. None if that saves little."""
        around = tuple(
            slice(max(cut.start - rim, 0), cut.stop + rim)
            for cut, radius in zip(box, self.blur.radius, strict=True)
            for rim in [2 * radius + _SKETCH_RIM]
        )
        if self.pixels[around].size > _LARGEST_SKETCH * self.pixels.size:
            return None
        result = method(replace(self, pixels=self.pixels[around], wrap=False))
        return result[
            tuple(slice(cut.start - wide.start, cut.stop - wide.start) for cut, wide in zip(box, around, strict=True))
        ]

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
    def _transfer(self) -> Values:
        with part(0, 0):
            return self.blur.transfer_function(self.shape)

    @functools.cached_property
    def _power(self) -> Values:
        return np.asarray(np.square(np.abs(self._transfer)))

    @property
    def _squared_distances(self) -> Values:
        return squared_distances(self.shape, (self.pixels.shape[0], self.pixels.shape[1]))

    @functools.cached_property
    def _roughness(self) -> Values:
        """The noise's power over that of a typical photo, at each frequency."""
        return laplacian(self.shape) * (self._noise / _TYPICAL_GRADIENT) ** 2

    def _linear(self, transfer: Values) -> Pixels:
        def extended(plane: Pixels) -> Values:
            # Single precision will do for a guess, though not for what was seen.
            guess = self._extended((plane.astype(np.float64) / self.unit).astype(np.float32))
            whole = guess.astype(np.float64) * self.unit
            whole[self._frame] = plane
            return whole

        opened = Domain(self.shape, extended, (self.blur, self.sigma))
        return _filter(self.pixels, Domain.of(self.pixels, "none") if self.wrap else opened, transfer)

    def _extended(self, plane: Values) -> Values:
        """The plane with the margin that a photo, blurred in this way, would most likely have."""
        precision_weights = self._roughness / (self._power + self._roughness + 1e-30)
        return self._completed(margins.bridged(plane, self.shape), precision_weights.astype(np.float32), _FILL_STEPS)

    def _completed(self, whole: Values, precision_weights: Values, steps: int) -> Values:
        return whole if self.wrap else margins.completed(whole, self._frame, precision_weights, steps)


def _denoised(noisy: Values, sigma: float) -> Values:
    """Both passes of the sliding DCT on a periodic plane."""
    height, width = noisy.shape
    rim, count = 2 * SIDE, math.ceil(height / _BAND)
    out = np.empty_like(noisy)

    def band(index: int) -> None:
        top, bottom = height * index // count, height * (index + 1) // count
        rows = noisy.take(range(top - rim, bottom + rim), axis=0, mode="wrap") / np.float32(sigma)
        block = np.pad(rows, [(0, 0), (rim, rim)], "wrap")[None]
        clean = filtered(block, 1, Pass(2), filtered(block, 1, Pass(2)), SIDE + 1)
        out[top:bottom] = clean[0, rim:-rim, rim : rim + width] * sigma

    parallel(band, range(count))
    return out
