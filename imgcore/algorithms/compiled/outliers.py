"""The posterior probability, pixel by pixel, that each channel was hit by an impulse."""

import numpy as np

from imgcore.algorithms.compiled import inline, jit
from imgcore.pixels import Values

_FREEDOM = 8
_PEAKS = (1.0, 0.386699, 0.159155, 0.069238)
"""The greatest density of Student's t with that many degrees of freedom, in 0 to 3 dimensions."""
_RUN = 256
"""Pixels that are weighed together."""


@inline
def _explained(
    clean: int, total: float, squares: float, own: float, shared: float, prior: float
) -> tuple[float, float]:
    """The odds that just `clean` channels were spared, and their common residual, from the sums of their residuals."""
    common = shared * total / (1 + clean * shared)
    base = 1 / (1 + max(squares - common * total, 0) / (own * _FREEDOM))
    square, factor = 1 / (1 + clean * shared), base / own
    square = square * (factor if clean > 0 else 1) * (factor if clean > 1 else 1) * (factor if clean > 2 else 1)
    return prior * _PEAKS[clean] * np.sqrt(square) * base ** (_FREEDOM // 2), common


@jit
def _weigh_grey(residuals: Values, scales: Values, priors: Values, run: Values) -> None:
    """One run. `run` gets _RUN probabilities of a hit, as many expected residuals, and the tally's terms likewise."""
    width, spared, hit = len(residuals), priors[0], priors[1]
    for x in range(width):
        own, v = scales[2 * x + 1] ** 2, residuals[x]
        shared = scales[2 * x] ** 2 / own
        none, _ = _explained(1, 0.0 + v, 0.0 + v * v, own, shared, spared)
        one, common = _explained(0, 0.0, 0.0, own, shared, hit)
        scale = 1 / (none + one)
        run[x], run[_RUN + x] = one * scale, (none * v + one * common) * scale
        run[2 * _RUN + x], run[3 * _RUN + x] = none * scale, one * scale


@jit
def _weigh_colour(residuals: Values, scales: Values, priors: Values, run: Values) -> None:
    """The same for three channels. The eight subsets are written out, so that many pixels are weighed at a time."""
    p0, p1, p2, p3 = priors[0], priors[1], priors[2], priors[3]
    for x in range(len(residuals) // 3):
        own, r, g, b = scales[2 * x + 1] ** 2, residuals[3 * x], residuals[3 * x + 1], residuals[3 * x + 2]
        shared = scales[2 * x] ** 2 / own
        # Each of the odds is named by the channels that it takes to be hit, and so is each common residual.
        none, _ = _explained(3, 0.0 + r + g + b, 0.0 + r * r + g * g + b * b, own, shared, p0)
        o_r, c_r = _explained(2, 0.0 + g + b, 0.0 + g * g + b * b, own, shared, p1)
        o_g, c_g = _explained(2, 0.0 + r + b, 0.0 + r * r + b * b, own, shared, p1)
        o_rg, c_rg = _explained(1, 0.0 + b, 0.0 + b * b, own, shared, p2)
        o_b, c_b = _explained(2, 0.0 + r + g, 0.0 + r * r + g * g, own, shared, p1)
        o_rb, c_rb = _explained(1, 0.0 + g, 0.0 + g * g, own, shared, p2)
        o_gb, c_gb = _explained(1, 0.0 + r, 0.0 + r * r, own, shared, p2)
        every, _ = _explained(0, 0.0, 0.0, own, shared, p3)
        one, two = o_r + o_g + o_b, o_rg + o_rb + o_gb
        scale = 1 / (none + one + two + every)
        run[x] = (o_r + o_rg + o_rb + every) * scale
        run[_RUN + x] = (o_g + o_rg + o_gb + every) * scale
        run[2 * _RUN + x] = (o_b + o_rb + o_gb + every) * scale
        red = none * r + o_r * c_r + o_g * r + o_rg * c_rg + o_b * r + o_rb * c_rb + o_gb * r
        green = none * g + o_r * g + o_g * c_g + o_rg * c_rg + o_b * g + o_rb * g + o_gb * c_gb
        blue = none * b + o_r * b + o_g * b + o_rg * b + o_b * c_b + o_rb * c_rb + o_gb * c_gb
        run[3 * _RUN + x], run[4 * _RUN + x], run[5 * _RUN + x] = red * scale, green * scale, blue * scale
        run[6 * _RUN + x], run[7 * _RUN + x] = none * scale, one * scale
        run[8 * _RUN + x], run[9 * _RUN + x] = two * scale, every * scale


@jit
def weigh(
    residuals: Values, scales: Values, priors: Values, probabilities: Values, kept: Values, tally: Values
) -> None:
    """Compare the subsets of each pixel's channels as explanations of its residuals, H×W×C.

    Residuals that were not hit follow Student's t, as a part common to the channels plus a part of their own, with the
    `scales`, H×W×2. `priors[k]` is the probability that a given k channels are hit, times the density of their values.
    It gives each sample's probability of being hit and its expected residual without the hit, and adds up in `tally`
    how often k channels were hit.
    """
    channels = residuals.shape[2]
    count, run = residuals.size // channels, np.empty(10 * _RUN)
    given, spread, chances, left = (
        residuals.reshape(-1),
        scales.reshape(-1),
        probabilities.reshape(-1),
        kept.reshape(-1),
    )
    for first in range(0, count, _RUN):
        stop = min(first + _RUN, count)
        if channels == 3:
            _weigh_colour(given[3 * first : 3 * stop], spread[2 * first : 2 * stop], priors, run)
        else:
            _weigh_grey(given[first:stop], spread[2 * first : 2 * stop], priors, run)
        for c in range(channels):
            for x in range(stop - first):
                at = np.uintp((first + x) * channels + c)
                chances[at], left[at] = run[np.uintp(c * _RUN + x)], run[np.uintp((channels + c) * _RUN + x)]
        for hits in range(0, channels + 1, 2):  # two sums at a time, which need not wait for each other
            terms, a, b = run[(2 * channels + hits) * _RUN :], tally[hits], tally[hits + 1]
            for x in range(stop - first):
                a, b = a + terms[x], b + terms[_RUN + x]
            tally[hits], tally[hits + 1] = a, b


@jit
def split_off(residuals: Values, probabilities: Values, shared: Values, gaps: Values, clean: Values) -> None:
    """Fill `gaps` with |residual − its pixel's shared part|, and `clean` with the probability that no channel was hit.

    All are flat, and a pixel has three channels.
    """
    one = np.float32(1)
    for x in range(len(shared)):
        common = shared[x]
        for c in range(3):
            gaps[3 * x + c] = abs(residuals[3 * x + c] - common)
    for x in range(len(clean)):
        clean[x] = (one - probabilities[3 * x]) * (one - probabilities[3 * x + 1]) * (one - probabilities[3 * x + 2])
