"""The derivatives of an image that is smoothed by a Gaussian."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.filters.convolution import gaussian_taps
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values, channel_count, is_float


def working_type(pixels: Pixels) -> type[np.floating]:
    """float32 is accurate to within one level of an integer image. The squares of float samples could overflow it."""
    return np.float64 if is_float(pixels) else np.float32


@dataclass(frozen=True)
class Gaussian:
    """A sampled Gaussian whose taps sum to 1, and its derivatives."""

    sigma: float
    extent: float = 3
    """In standard deviations: where the kernels end."""

    @property
    def radius(self) -> int:
        return math.ceil(self.extent * self.sigma)

    def taps(self, order: int) -> Values:
        """The weights of a correlation, from −radius to radius. Those of a derivative sum to 0."""
        x, variance = np.arange(-self.radius, self.radius + 1.0), self.sigma**2
        taps = gaussian_taps(self.sigma, len(x)) * (1, x / variance, (x * x - variance) / variance**2)[order]
        if order == 2:
            taps[self.radius] -= taps.sum()
        return np.asarray(taps)

    def derivative(self, block: Values, across: int, down: int) -> Values:
        """The derivative of these orders along x and y of a contiguous float block.

        The result has two axes, with the channels side by side. It starts at the block's first inner pixel, and
        keeps the block's width so that it is contiguous: the last 2·radius pixels of each row mean nothing.
        """
        from imgcore.algorithms.compiled.derivatives import fold

        radius, channels, line = self.radius, channel_count(block), block[0].size
        passes = [(across, channels), (down, line)]
        flat = block.reshape(-1)
        # Differences of samples are exact, so the higher derivative comes first. The flat passes run on across the
        # ends of the rows, which spoils only the margin.
        out = np.empty((len(block) - 2 * radius, line), block.dtype)
        for index, (order, step) in enumerate(passes if across > down else passes[::-1]):
            checkpoint()
            size = len(flat) - 2 * radius * step
            result = out.reshape(-1)[:size] if index else np.empty(size, block.dtype)
            fold(flat, step, _outer_half(self, order, block.dtype), order, result)
            flat = result
        out.reshape(-1)[len(flat) :] = 0
        return out


@functools.lru_cache(8)
def _outer_half(gaussian: Gaussian, order: int, dtype: np.dtype[np.floating]) -> Values:
    return gaussian.taps(order)[gaussian.radius :].astype(dtype)
