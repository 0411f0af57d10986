"""Impulse, uniform and Gaussian noise, which a seed makes repeatable."""

from collections.abc import Callable
from typing import Annotated, TypeAlias

import cv2
import numpy as np

from imgcore.framework.parameters import Level, Range, StoredAs
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import Trait
from imgcore.job import parallel
from imgcore.pixels import Pixels, Values, peak, quantize

Probability: TypeAlias = Annotated[float, Range(0, 1), StoredAs("share"), "The probability that a sample is hit."]
Seed: TypeAlias = Annotated[int, Range(0, 2**32 - 1, slider=(0, 100)), "The same seed gives the same noise."]

_BAND = 64
"""Rows that share a random stream. Changing this would change the pixels of saved recipes."""


def seeded(pixels: Pixels, fraction: float, seed: int, hit: Callable[[Pixels, "np.random.Generator"], Values]) -> Whole:
    def compute() -> Pixels:
        out = np.empty_like(pixels)

        def band(top: int) -> None:
            random, v = np.random.Generator(np.random.PCG64([seed, top])), pixels[top : top + _BAND]
            noisy = quantize(hit(v, random), pixels.dtype)
            if fraction < 1:
                noisy = cv2.copyTo(noisy, (random.random(v.shape) < fraction).view(np.uint8), v.copy())
            out[top : top + _BAND] = noisy

        parallel(band, range(0, len(pixels), _BAND))
        return out

    return Whole(compute)


@operation(
    "Impulse noise",
    Menu.NOISE,
    "0 or P in a fraction of the samples",
    synonyms="salt and pepper, imnoise, random_noise",
    by_peak=True,
    traits=Trait.ADDS_CONTENT,
)
def impulse_noise(
    pixels: Pixels,
    *,
    fraction: Probability = 0.05,
    salt: Annotated[float, Range(0, 1), "The fraction of the hits that become white."] = 0.5,
    seed: Seed = 0,
) -> Whole:
    """Turn scattered samples black or white."""
    top = pixels.dtype.type(peak(pixels))

    def hit(v: Pixels, random: "np.random.Generator") -> Values:
        if salt == 0.5:  # saved recipes rest on this way of drawing
            return np.asarray(random.integers(2, size=v.shape, dtype=np.uint8) * top)
        return np.asarray((random.random(v.shape) < salt) * top)

    return seeded(pixels, fraction, seed, hit)


@operation("Uniform noise", Menu.NOISE, "v + U(−amplitude, amplitude)", synonyms="grain", traits=Trait.ADDS_CONTENT)
def uniform_noise(
    pixels: Pixels,
    *,
    amplitude: Annotated[float, Level(0, slider=(0, 128)), "The largest change."] = 25,
    fraction: Probability = 1,
    seed: Seed = 0,
) -> Whole:
    """Add noise in which every change up to the amplitude is equally likely."""
    return seeded(pixels, fraction, seed, lambda v, random: v + random.uniform(-amplitude, amplitude, v.shape))


@operation(
    "Gaussian noise",
    Menu.NOISE,
    "v + N(0, σ²)",
    synonyms="AWGN, white noise, grain, imnoise, random_noise, Add Specified Noise",
    stored_as="normal_noise",
    traits=Trait.ADDS_CONTENT,
)
def gaussian_noise(
    pixels: Pixels,
    *,
    sigma: Annotated[float, Level(0, slider=(0, 100)), "The noise's standard deviation."] = 25,
    fraction: Probability = 1,
    seed: Seed = 0,
) -> Whole:
    """Add Gaussian noise, like that of a camera's sensor."""
    return seeded(pixels, fraction, seed, lambda v, random: v + random.normal(0, sigma, v.shape))
