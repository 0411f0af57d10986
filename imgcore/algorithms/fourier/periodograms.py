"""Spectra of an image under a window, and its power spectral density, averaged over blocks (Bartlett 1948)."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from imgcore.algorithms.fourier import transforms
from imgcore.algorithms.fourier.spectral import Domain
from imgcore.algorithms.fourier.transforms import Shape
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values

Taper: TypeAlias = Literal["none", "hamming", "hann"]
_TAPERS: dict[Taper, Callable[[int], Values]] = {"none": np.ones, "hamming": np.hamming, "hann": np.hanning}


def tapered(pixels: Pixels, window: Taper) -> Domain:
    """The domain in which each channel is multiplied by the window along both axes."""
    if window == "none":
        return Domain.of(pixels, "none")
    shape = transforms.padded_shape(pixels, "none")
    down, across = (_TAPERS[window](side).astype(transforms.precision(pixels, shape)) for side in shape)
    return Domain(shape, lambda plane: plane * down[:, None] * across, ("window", window))


def power(half: Values, shape: Shape) -> Values:
    """|F|²/N on a half spectrum."""
    return np.asarray(np.square(np.abs(half)) / (shape[0] * shape[1]))


def block_power(plane: Pixels, side: int, window: Taper) -> Values:
    """The mean of |F|²/N over the whole blocks that fit from the top left corner, as a half spectrum."""
    from scipy import fft

    down, across = (length // side for length in plane.shape)
    blocks = plane[: down * side, : across * side].reshape(down, side, across, side).swapaxes(1, 2)
    weights = np.outer(_TAPERS[window](side), _TAPERS[window](side))

    def total(rows: slice) -> Values:
        return np.asarray(power(fft.rfft2(blocks[rows] * weights), (side, side)).sum(axis=(0, 1)))

    return np.asarray(sum(parallel(total, strips(blocks.shape))) / (down * across))


def log_power(powers: Values) -> Values:
    """The logarithm, with the transform's rounding error as the least power, because 0 has none."""
    limits = np.finfo(powers.dtype)
    least = max(float(powers.mean(dtype=np.float64)) * float(limits.eps) ** 2, float(limits.tiny))
    return np.asarray(np.log(np.maximum(powers, least)))
