"""Which kind of noise a picture has, and how much."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from imgcore.algorithms.mosaics import Sample
from imgcore.algorithms.restoration import clipping
from imgcore.algorithms.restoration.collaborative import SIDE
from imgcore.measure.noise.levels import Blocks, rms, white_sigma
from imgcore.measure.noise.outliers import extreme_shares, outlier_shares
from imgcore.pixels import Pixels, Values, checked, colours, extremes, peak, planes, used_range
from imgcore.text import number_text

# Levels here are 255ths of the picture's range.
_VISIBLE = 3.0
"""White noise below this is what any good photo has."""
_FAINTEST_CAMERA = 1.2
_MILD_CAMERA = 4.5
"""A camera that smooths and compresses leaves about this much. More is believed only of the flattest blocks."""
_FINE_DETAIL = 2.8
"""A photo with more than this in its highest frequencies is crisp, and its grain is texture."""
_MIMICKED = 0.008
"""The share of outliers that fine texture can reach."""


@dataclass(frozen=True)
class Noise:
    kind: Literal["none", "normal", "impulse", "camera"]
    sigma: float
    """The standard deviation, in the picture's levels. 0 for impulses."""
    share: float = 0
    """Of the samples, those that impulses hit."""

    @property
    def amount(self) -> str:
        if self.kind == "impulse":
            return f"{number_text(100 * self.share, 2)}% hit"
        return f"σ {number_text(rounded(self.sigma, 2))}"

    def __str__(self) -> str:
        return f"{'none to speak of' if self.kind == 'none' else self.kind}, {self.amount}"


def estimate_noise(pixels: Pixels) -> Noise:
    """Judge a picture's noise from the picture alone. A large one is judged on sample tiles."""
    return Survey(checked(pixels)).noise


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


class Survey:
    """The measurements behind an estimate, each made when it is first asked for."""

    def __init__(self, pixels: Pixels) -> None:
        self.sample = Sample.of(pixels.shape, 420_000, 96).mosaic(colours(pixels))
        self._ends = _likely_extremes(self.sample)
        between = self.sample[(self.sample != self._ends[0]) & (self.sample != self._ends[1])]
        self._two_tone = between.size < 0.01 * self.sample.size
        """The specks of a dithered or thresholded picture are the picture."""
        self._black, white = used_range(between[None] if between.size else self.sample)
        self.unit = (white - self._black) / 255
        """A 255th of the range that the picture uses, pepper and salt aside."""

    @cached_property
    def noise(self) -> Noise:
        if self.is_salt_and_pepper:
            return Noise("impulse", 0, rounded(sum(self.extremes.values())))
        if self._two_tone or min(self.sample.shape[:2]) < SIDE:
            return Noise("none", 0)
        with np.errstate(all="ignore"):
            alone, share = outlier_shares(self._values, self._scaled(self._ends))
        if alone > _MIMICKED:
            return Noise("impulse", 0, rounded(share, 2))
        return self.steady

    @cached_property
    def steady(self) -> Noise:
        """The noise that all samples have, if impulses are not considered."""
        if self._is_camera():
            return Noise("camera", self.camera_sigma)
        white = (
            rms(self._coarse.flattest(0.05).high) < 2 * rms(self._fine.flattest(0.05).high) or not self._fine.low.size
        )
        return Noise("normal" if white and self.sigma >= _VISIBLE * self.unit else "none", self.sigma)

    @cached_property
    def sigma(self) -> float:
        """Of white noise."""
        if min(self.sample.shape[:2]) < SIDE:
            return 0
        cut = self._scaled(clipping.limits(self.sample))
        with np.errstate(all="ignore"):
            return rounded(white_sigma(Blocks.of(planes(self._values), cut), cut) * self.unit)

    @cached_property
    def camera_sigma(self) -> float:
        """Of noise that neighbours share, read on every second pixel."""
        typical, flattest = (rms(self._coarse.flattest(share).high) for share in (0.5, 0.05))
        return rounded(min(typical, max(_MILD_CAMERA, 1.3 * flattest)) * self.unit)

    @property
    def extremes(self) -> dict[float, float]:
        """The levels that may be pepper and salt, with the share of samples that each hit."""
        nominal = 0, peak(self.sample)
        pairs = zip(self._ends, self._extremes, strict=True)
        return {level: share for level, (share, evident) in pairs if evident or level in nominal}

    @property
    def is_salt_and_pepper(self) -> bool:
        return any(evident for _, evident in self._extremes)

    @cached_property
    def _extremes(self) -> list[tuple[float, bool]]:
        if self._two_tone:
            return [(0, False)] * 2
        with np.errstate(all="ignore"):
            return extreme_shares(self._values, self._scaled(self._ends))

    @cached_property
    def _values(self) -> Values:
        with np.errstate(all="ignore"):
            return np.asarray((self.sample.astype(np.float32) - np.float32(self._black)) / np.float32(self.unit))

    def _scaled(self, levels: tuple[float, float]) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            low, high = (np.array(levels, np.float32) - np.float32(self._black)) / np.float32(self.unit)
        return float(low), float(high)

    @cached_property
    def _fine(self) -> Blocks:
        return self._luminance(1)

    @cached_property
    def _coarse(self) -> Blocks:
        return self._luminance(2)

    def _luminance(self, step: int) -> Blocks:
        """Blocks of every `step`th pixel, but for nearly black, nearly white and blank ones."""
        values = planes(self._values[::step, ::step])
        if min(values[0].shape) < SIDE:
            return Blocks(*np.zeros((5, 0)))
        scale = math.sqrt(len(values))
        with np.errstate(all="ignore"):
            blocks = Blocks.of([np.asarray(sum(values) / np.float32(scale))], (-math.inf, math.inf))
        return blocks.where((blocks.means > 8 * scale) & (blocks.means < 247 * scale) & (blocks.low > 1e-6))

    def _is_camera(self) -> bool:
        """Such noise is weak between neighbours, and about white on every second pixel. Texture keeps growing."""
        fine, coarse = rms(self._fine.flattest(0.5).high), rms(self._coarse.flattest(0.5).high)
        if coarse < max(2.1 * fine, _FAINTEST_CAMERA):
            return False
        flat = self._coarse.flattest(0.2)
        growth = rms(flat.lowest) / (rms(flat.high) or 1e-9)
        everywhere = growth < 1.8 and rms(self._coarse.flattest(0.05).high) > 0.7 * coarse > 2
        return everywhere or (self.sample.ndim == 3 and fine < _FINE_DETAIL and growth < 3.5)


def _likely_extremes(sample: Pixels) -> tuple[float, float]:
    """0 and P; or the least and greatest sample, where those are more common."""
    low, high = (
        max(nominal, found, key=lambda level: np.count_nonzero(sample == level)) if math.isfinite(found) else nominal
        for nominal, found in zip((0, peak(sample)), extremes(sample), strict=True)
    )
    return (low, high) if low < high else (0, peak(sample))
