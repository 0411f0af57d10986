"""The bias and the variance of Gaussian noise that was clipped at black or white."""

import math

import numpy as np

from imgcore.pixels import Pixels, Values, extremes

Limits = tuple[float, float]

Z = np.linspace(-6, 6, 1201)
"""How far a true level lies inside a limit, in σ. The other tables follow it."""
CUT = np.array([math.erfc(z / math.sqrt(2)) / 2 for z in Z])
"""The fraction of samples that end on the limit."""
_DENSITY = np.exp(-(Z**2) / 2) / math.sqrt(2 * math.pi)
LIFT = _DENSITY - Z * CUT
"""How far their mean moves inwards, in σ."""
POWER = 1 - CUT - Z * _DENSITY + Z**2 * CUT
"""Their mean squared distance from the true level, in σ²."""
_MEANS, _LEVELS = (Z + LIFT)[Z > -0.015], np.maximum(Z, 0)[Z > -0.015]
"""Means of clipped samples, and their true levels. Any lower mean belongs to the limit itself."""
_STARTS = np.maximum(np.searchsorted(_MEANS, np.linspace(0, _MEANS[-1], 8192)) - 1, 0)
_NEAR_FULL_SCALE = 0.995
"""A maximum above this fraction of the next power of two is taken for full scale. 255 is 0.996 of 256."""
_BIASED_WITHIN = 3.5
"""In standard deviations. Further from a limit, clipping moves the mean by less than 0.0001 of one."""


def limits(pixels: Pixels) -> Limits:
    """Where samples were cut off: at 0, and at a full scale such as 1, 255 or 4095. Infinite where they were not."""
    low, high = extremes(pixels)
    full = 0 < high < math.inf and high > _NEAR_FULL_SCALE * 2 ** math.ceil(math.log2(high))
    return 0 if low == 0 else -math.inf, high if full and low >= 0 else math.inf


def unbiased(values: Values, sigma: float, cut: Limits) -> Values:
    """Turn means of clipped noisy samples, in place, into the true levels that give those means."""
    from imgcore.algorithms.compiled.clipped import unbias

    values = np.ascontiguousarray(values)
    for limit, inwards in zip(map(float, cut), (float(sigma), -float(sigma)), strict=True):
        if math.isfinite(limit):
            unbias(values.reshape(-1), limit, limit + _BIASED_WITHIN * inwards, inwards, _MEANS, _LEVELS, _STARTS)
    return values


def moments(means: Values, sigma: float, cut: Limits) -> tuple[Values, Values]:
    """For clipped samples with these means: the fraction of σ² that remains, and the excess kurtosis less skewness²."""
    levels = np.linspace(means.min() - 2 * sigma, means.max() + 2 * sigma, 256)
    for limit in filter(math.isfinite, cut):
        levels = np.union1d(levels, limit + sigma * Z[::20])
    samples, weights = np.clip(levels[:, None] + sigma * Z[::10], *cut), _DENSITY[::10] / _DENSITY[::10].sum()
    centres = samples @ weights
    gaps = (samples - centres[:, None]) / sigma
    squares = np.square(gaps)
    second, third, fourth = (each @ weights for each in (squares, squares * gaps, np.square(squares)))
    second = np.maximum(second, 1e-9)
    return np.interp(means, centres, second), np.interp(means, centres, fourth / second**2 - 3 - third**2 / second**3)
