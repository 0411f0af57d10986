"""The strength of noise, read in the high frequencies of those 8×8 blocks whose low frequencies are weakest.

The blocks are chosen on other coefficients than are measured, so white noise is read without bias (after Ponomarenko
et al. 2007).
"""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgcore.algorithms.restoration import clipping
from imgcore.algorithms.restoration.collaborative import DCT, SIDE
from imgcore.algorithms.restoration.gain_design import OPPONENT
from imgcore.measure.ranges import nominal_range
from imgcore.pixels import Pixels, Values, planes
from imgcore.text import rounded

_RADIUS = np.hypot(*np.mgrid[:SIDE, :SIDE]).ravel()
_BANDS = np.array([(low < _RADIUS) & (high >= _RADIUS) for low, high in ((0, 6), (6, 99))])
_AVERAGES = (_BANDS / _BANDS.sum(axis=1, keepdims=True)).T.astype(np.float32)
_TRANSFORM = np.kron(DCT, DCT).T.astype(np.float32)
_BLOCKS = 16_000
"""Of each plane. More would cost time and add little."""
_MILD_CAMERA = 4.5
"""In 255ths of the range. A camera that smooths and compresses leaves about this much noise."""
_NEAR_BLACK, _NEAR_WHITE = 8, 247
"""In the same. Beyond these, much of a camera's noise has been clipped."""
_FEWEST_FLAT_BLOCKS = 12
"""Even a small image is measured on this many blocks, so that no single one decides."""


class Blocks(NamedTuple):
    """Each block's mean, and its mean power per coefficient in two bands."""

    means: Values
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
        count = max(int(share * len(self.low)), _FEWEST_FLAT_BLOCKS)
        # Sorting all of them would take several times as long.
        limit = np.partition(self.low, count)[count] if count < len(self.low) else np.inf
        few = np.flatnonzero(~(self.low > limit))
        return self.where(few[np.argsort(self.low[few], kind="stable")[:count]])


def _rms(powers: Values) -> float:
    return math.sqrt(powers.mean()) if len(powers) else 0.0


def white_sigma(sample: Pixels) -> float:
    """The standard deviation that white noise had before it was clipped, in the image's levels."""
    if min(sample.shape[:2]) < SIDE:
        return 0
    levels = nominal_range(sample)
    low, high = levels.in_units(np.array(clipping.limits(sample))).tolist()
    with np.errstate(all="ignore"):
        return rounded(_unclipped(Blocks.of(planes(levels.in_units(sample)), (low, high)), (low, high)) * levels.unit)


def chroma_sigma(rgb: Values) -> float:
    """The same in the quieter of the two colour differences, where a scene has almost no fine detail of its own."""
    with np.errstate(all="ignore"):
        chroma = planes(cv2.transform(rgb, OPPONENT))[1:]
        return min(_rms(Blocks.of([each], (-math.inf, math.inf)).flattest(0.5).high) for each in chroma)


def camera_sigma(sample: Pixels) -> float:
    """The standard deviation of noise that neighbours share, read in the luminance of every second pixel.

    `camera_denoise` rests on it, so it must never change. More than mild noise is believed only of the flattest blocks.
    """
    levels = nominal_range(sample)
    channels = planes(levels.in_units(sample[::2, ::2]))
    if min(channels[0].shape) < SIDE:
        return 0
    scale = math.sqrt(len(channels))
    with np.errstate(all="ignore"):
        blocks = Blocks.of([np.asarray(sum(channels) / np.float32(scale))], (-math.inf, math.inf))
    unclipped = (blocks.means > _NEAR_BLACK * scale) & (blocks.means < _NEAR_WHITE * scale)
    blocks = blocks.where(unclipped & (blocks.low > 1e-6))
    typical, flattest = (_rms(blocks.flattest(share).high) for share in (0.5, 0.05))
    return rounded(min(typical, max(_MILD_CAMERA, 1.3 * flattest)) * levels.unit)


def _unclipped(blocks: Blocks, cut: clipping.Limits) -> float:
    usable = blocks.cut < 0.65
    if not usable.any() or np.mean(blocks.cut == 1) > 0.7:  # black lines on white
        return 0
    blocks = blocks.where(usable)
    # A frame or a caption has no noise, and must not speak for the photo. A drawing is mostly like that.
    blank = blocks.low + blocks.high < 1e-8
    if blank.mean() > 0.5:
        return 0
    blocks = blocks.where(~blank)
    sigma = _rms(blocks.flattest(0.05).high)
    for _ in range(4 if sigma and np.isfinite(cut).any() else 0):
        left, kurtosis = clipping.moments(blocks.means, sigma, cut)
        left, shared = np.maximum(left, 0.2), np.clip(kurtosis, -1.5, 0) / SIDE**2
        # Clipping evens out the blocks' total power: one that is weak in its low band is then strong in its high band.
        weakness = np.maximum(1 - blocks.low / (left * sigma**2), 0)
        expected = left * (1 - weakness * shared / (2 / _BANDS[0].sum() + shared))
        sigma = _rms(blocks._replace(low=blocks.low / left, high=blocks.high / expected).flattest(0.05).high) or sigma
    return sigma
