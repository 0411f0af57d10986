"""Removing impulse noise from one block of an image: finding the samples that were hit, and inpainting them.

Salt and pepper are known by their levels. Random-valued impulses are found by expectation maximisation. The combination
is RasterLab's own, and the values of its thresholds were found by trial.
"""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import cv2
import numpy as np

from imgcore.algorithms.restoration.alignment import aligned
from imgcore.algorithms.restoration.collaborative import Pass, filtered, from_planes, to_planes
from imgcore.algorithms.restoration.conjugate_gradients import conjugate_gradients
from imgcore.algorithms.restoration.denoisers import in_units, nearby_mean
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values, planes

MARGIN = 16
SPECK_CONTRAST = 32
"""In 255ths of the range. A lone sample that differs less from its surroundings is no speck."""
RING = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)
_AREA_SIDES = 3, 5, 9, 17
"""In pixels: the windows in which a level is tested for being too common to be impulses."""
_FALSE_ALARM = 1e-6
"""The probability with which impulses alone may fill such a window."""
_SUSPECT = 0.1
"""A sample is replaced if its probability of having been hit is above this. The others keep their exact values."""
_MOST_HIT_FOR_TEXTURE = 0.8
"""With this fraction of the samples hit, too little texture is left to restore, and the smooth fill is final."""
_TEXTURE_SIGMAS = np.geomspace(20, 2, 10)
"""In 255ths of the range: the noise that the denoiser assumes in each round of inpainting."""
_SLIDING_ROUNDS = 7
"""This many of those rounds use the sliding DCT, and the rest the slower block matching."""
_DETECTION_SIGMAS = np.geomspace(30, 4, 12)
"""The same as `_TEXTURE_SIGMAS`, for each round of the search for random-valued impulses."""
_REGRESSION_ROUNDS = 2
"""A second round learns from better guesses at the hits. A third gains only about 0.1 dB."""
_FILL_STEPS, _FLAT = 30, 1e-6
"""The smooth fill takes this many steps of conjugate gradients, or ends when a step's curvature is this small."""


def is_lone(values: Values, gaps: Values, chosen: Values) -> Values:
    """For each chosen sample, whether at most one of its eight neighbours lies within half its gap of it."""
    rim, where = cv2.copyMakeBorder(values, 1, 1, 1, 1, cv2.BORDER_REFLECT_101), np.nonzero(chosen)
    own, tolerance = values[where], np.abs(gaps[where]) / 2
    alike = [np.abs(rim[where[0] + y, where[1] + x, *where[2:]] - own) < tolerance for y, x in np.argwhere(RING)]
    return np.asarray(np.sum(alike, axis=0) < 2)


@dataclass(frozen=True)
class Impulses:
    unit: float
    """A 255th of the image's range."""
    extremes: Mapping[float, float] | None
    """The levels of pepper and salt, with the fraction of samples that each hit. None if a hit may have any value."""
    by_regression: bool = False
    """Whether pepper and salt are filled in by `_predicted`, rather than by `_inpainted`."""

    def mended(self, block: Pixels) -> Values:
        if self.extremes is None:
            return self._random_valued(block)
        hit = self._at_extremes(block, self.extremes)
        if not hit.any():
            return block
        # Hits are left out of the centring too: a 12-bit image's salt may lie at 65535.
        known = np.where(hit, block.ravel()[np.argmin(hit)], block)
        fill = _predicted if self.by_regression else _inpainted
        return np.where(hit, in_units(known, self.unit, lambda values: fill(values, _in_shape_of(hit, values))), block)

    def without_specks(self, block: Pixels) -> Values:
        values = block.astype(np.float32)
        medians = cv2.medianBlur(values, 3)
        gaps = values - medians
        specks = np.isfinite(gaps) & (np.abs(gaps) > SPECK_CONTRAST * self.unit)
        specks[specks] = is_lone(values, gaps, specks)
        return np.where(specks, medians, values)

    def _at_extremes(self, block: Pixels, extremes: Mapping[float, float]) -> Values:
        """Samples at those levels, but for areas that really are black or white."""
        hit = np.zeros(block.shape, bool)
        for level, fraction in extremes.items():
            here = block == level
            # In such an area, all samples but the other level's hits are at this one.
            midway = (fraction + 1 - (sum(extremes.values()) - fraction)) / 2
            counted = here.astype(np.float32)
            for side in _AREA_SIDES:
                beyond_chance = (_too_many(side * side, fraction) - 0.5) / side**2
                here &= cv2.blur(counted, (side, side)) < max(midway, beyond_chance)
            hit |= here
        return hit

    def _random_valued(self, block: Pixels) -> Values:
        suspects: list[Values] = []

        def work(values: Values) -> Values:
            mended, probabilities = _without_random_impulses(values)
            suspects.append(np.atleast_3d(probabilities > _SUSPECT))
            return mended

        mended = in_units(block, self.unit, work)
        return np.where(suspects[0][..., 0] if block.ndim == 2 else suspects[0], mended, block) if suspects else block


def _in_shape_of(hit: Values, values: Values) -> Values:
    return hit if hit.ndim == values.ndim else np.asarray(hit.any(axis=2))


@functools.lru_cache(maxsize=64)
def _too_many(count: int, fraction: float) -> int:
    """The least number of hits among `count` samples whose binomial tail probability is at most `_FALSE_ALARM`."""
    tail = 0.0
    for hits in range(count, 0, -1):
        tail += math.comb(count, hits) * fraction**hits * (1 - fraction) ** (count - hits)
        if tail > _FALSE_ALARM:
            return hits + 1
    return 1


def _denoised(values: Values, sigma: float, how: Pass) -> Values:
    return from_planes(filtered(to_planes(values), sigma, how))


def _inpainted(values: Values, hit: Values) -> Values:
    """Fill the hits smoothly, then restore texture by replacing them from an ever weaker denoiser's result."""
    filled = _biharmonic_fill(nearby_mean(values, ~hit), hit.astype(np.float32))
    if hit.mean() < _MOST_HIT_FOR_TEXTURE:
        for turn, sigma in enumerate(_TEXTURE_SIGMAS):
            filled = np.where(
                hit, _denoised(filled, sigma, Pass(2) if turn < _SLIDING_ROUNDS else Pass(4, 16, 16)), values
            )
    return filled


def _predicted(values: Values, hit: Values) -> Values:
    """Fill the hits with local means, then with what a local regression predicts from their neighbours."""
    from imgcore.algorithms.compiled import prediction

    filled, hits = (np.ascontiguousarray(np.atleast_3d(each)) for each in (values, hit))
    is_hit = functools.reduce(np.logical_or, planes(hit))
    shapes = (6, values.shape[1] // prediction.CELL + 1, prediction.SIZE**2), (3, prediction.SIZE**2)
    ring, scratch = (aligned(np.zeros(shape, np.float32)) for shape in shapes)
    prediction.fill_with_means(filled, hits)
    for _ in range(_REGRESSION_ROUNDS):
        checkpoint()
        prediction.predict(filled, hits, is_hit, ring, scratch)
    return filled.reshape(values.shape)


def _biharmonic_fill(values: Values, free: Values) -> Values:
    """In place: move the free samples so that Σ (Laplacian)² is least, by conjugate gradients."""

    def bending(each: Values) -> Values:
        for _ in range(2):
            each = cv2.Laplacian(each, -1, borderType=cv2.BORDER_REPLICATE)
        return np.asarray(each * free)

    # The way in which these two sums round is part of a released result.
    return conjugate_gradients(
        bending,
        values,
        -bending(values),
        _FILL_STEPS,
        least_curvature=_FLAT,
        dot=lambda a, b: float((a * b).sum()),
        squared_norm=lambda each: cv2.norm(each, cv2.NORM_L2SQR),
    )


def _without_random_impulses(values: Values) -> tuple[Values, Values]:
    """The expected clean samples, and each one's probability of having been hit.

    Two steps alternate. The first estimates the probabilities from how far the samples lie from a prediction, relative
    to the local scale of that distance. The second predicts anew by denoising the image without the hits. How often
    channels are hit together is estimated on the way.
    """
    from imgcore.algorithms.compiled.outliers import weigh

    channels = values.size // (values.shape[0] * values.shape[1])
    subsets = np.array([math.comb(channels, hits) for hits in range(channels + 1)])
    priors = np.array([0.5, 0.03, 0.03, 0.2] if channels == 3 else [0.8, 0.2])
    probabilities, kept = np.empty((2, *values.shape), np.float32)
    predicted = cv2.medianBlur(values, 5)
    typical = np.atleast_3d(cv2.medianBlur(np.abs(values - predicted), 5)).mean(axis=2, keepdims=True)
    scales = typical * np.array([1.2, 0.6] if channels == 3 else [0, 1.3], np.float32)
    residuals = values - predicted
    for sigma in [*_DETECTION_SIGMAS, None]:
        tally, densities = np.zeros(channels + 1), 255.0 ** -np.arange(channels + 1)
        residuals_3d, probabilities_3d, kept_3d = np.atleast_3d(residuals, probabilities, kept)
        scales += np.float32(0.5)
        weigh(residuals_3d, scales, priors * densities, probabilities_3d, kept_3d, tally)
        predicted += kept
        if sigma is not None:
            priors = tally / tally.sum() / subsets + 1e-6
            predicted = _denoised(predicted, sigma, Pass(2))
            scales = _local_scales(np.subtract(values, predicted, out=residuals), probabilities)
    return predicted, probabilities


def _local_scales(residuals: Values, probabilities: Values) -> Values:
    """Around each pixel, the mean magnitude of the residual that clean channels have in common, and of their own."""
    from imgcore.algorithms.compiled.outliers import split_off

    if residuals.ndim == 2:
        clean, shared, own = 1 - probabilities, np.zeros_like(residuals), np.abs(residuals)
    else:
        clean, shared = np.empty(residuals.shape[:2], np.float32), cv2.transform(residuals, np.full((1, 3), 1 / 3))
        gaps = np.empty_like(residuals)
        split_off(
            residuals.reshape(-1), probabilities.reshape(-1), shared.reshape(-1), gaps.reshape(-1), clean.reshape(-1)
        )
        own = cv2.transform(gaps, np.full((1, 3), 0.4))
    clean += 1e-9
    np.abs(shared, out=shared)
    shared *= clean
    own *= clean
    weight, *sums = (cv2.GaussianBlur(each, (0, 0), 2.5) for each in (clean, shared, own))
    return cv2.merge([np.divide(each, weight, out=each) for each in sums])
