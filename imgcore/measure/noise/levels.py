"""The strength of noise, read in the high frequencies of those 8×8 blocks whose low frequencies are weakest.

The blocks are chosen on other coefficients than are measured, so white noise is read without bias (after Ponomarenko
et al. 2007).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgcore.algorithms.restoration import clipping
from imgcore.algorithms.restoration.collaborative import DCT, SIDE
from imgcore.pixels import Values

_RADIUS = np.hypot(*np.mgrid[:SIDE, :SIDE]).ravel()
_BANDS = np.array([(low < _RADIUS) & (high >= _RADIUS) for low, high in ((0, 3), (0, 6), (6, 99))])
_AVERAGES = (_BANDS / _BANDS.sum(axis=1, keepdims=True)).T.astype(np.float32)
_TRANSFORM = np.kron(DCT, DCT).T.astype(np.float32)
_BLOCKS = 16_000
"""Of each plane. More would cost time and add little."""


class Blocks(NamedTuple):
    """Each block's mean, and its mean power per coefficient in three bands."""

    means: Values
    lowest: Values
    low: Values
    high: Values
    cut: Values
    """The share of its samples that lie on a limit."""

    @classmethod
    def of(cls, planes: list[Values], cut: clipping.Limits) -> "Blocks":
        """Blocks that hold a sample that is no number are left out."""
        stride = min(max(round(math.sqrt(planes[0].size / _BLOCKS)), 1), SIDE)
        windows = [sliding_window_view(plane, (SIDE, SIDE))[::stride, ::stride] for plane in planes]
        samples = np.reshape(windows, (-1, SIDE * SIDE))
        means = samples.mean(axis=1)
        powers = np.square((samples - means[:, None]) @ _TRANSFORM) @ _AVERAGES
        found = np.column_stack([means, powers, ((samples <= cut[0]) | (samples >= cut[1])).mean(axis=1)])
        return cls(*found[np.isfinite(found).all(axis=1)].T)

    def where(self, chosen: Values) -> "Blocks":
        return Blocks(*(each[chosen] for each in self))

    def flattest(self, share: float) -> "Blocks":
        return self.where(np.argsort(self.low, kind="stable")[: max(int(share * len(self.low)), 12)])


def rms(powers: Values) -> float:
    return math.sqrt(powers.mean()) if len(powers) else 0.0


def white_sigma(blocks: Blocks, cut: clipping.Limits) -> float:
    """σ of white noise as it was before clipping."""
    usable = blocks.cut < 0.65
    if not usable.any() or np.mean(blocks.cut == 1) > 0.7:  # black lines on white
        return 0
    blocks = blocks.where(usable)
    # A frame or a caption has no noise, and must not speak for the photo. A drawing is mostly like that.
    blank = blocks.low + blocks.high < 1e-8
    if blank.mean() > 0.5:
        return 0
    blocks = blocks.where(~blank)
    sigma = rms(blocks.flattest(0.05).high)
    for _ in range(4 if sigma and np.isfinite(cut).any() else 0):
        left, kurtosis = clipping.moments(blocks.means, sigma, cut)
        left, shared = np.maximum(left, 0.2), np.clip(kurtosis, -1.5, 0) / SIDE**2
        # Clipping evens out the blocks' total power: one that is weak in its low band is then strong in its high band.
        weakness = np.maximum(1 - blocks.low / (left * sigma**2), 0)
        expected = left * (1 - weakness * shared / (2 / _BANDS[1].sum() + shared))
        sigma = rms(blocks._replace(low=blocks.low / left, high=blocks.high / expected).flattest(0.05).high) or sigma
    return sigma
