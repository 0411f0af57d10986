"""Removing JPEG's blocks and ringing from one tile of an image.

The quantisation error is filtered as noise, whose standard deviation follows from the table by the formula of Foi,
Katkovnik and Egiazarian (2007), "Pointwise shape-adaptive DCT for high-quality denoising and deblocking of grayscale
and color images". The filter is the sliding DCT and BM3D, not their shape-adaptive DCT. The file also says in which
interval each of its coefficients lay, so each estimate is pulled back inside those intervals. The values of the other
constants were found by trial.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from imgcore.algorithms.restoration.collaborative import SIDE, Pass, filtered
from imgcore.algorithms.restoration.denoisers import in_units
from imgcore.algorithms.restoration.quantisation import BLOCK_DCT, YCBCR, Grid, from_blocks, to_blocks
from imgcore.pixels import Pixels, Values

PERIOD = 2 * SIDE
"""Tiles must start at multiples of this many pixels, so that the grids lie alike in all."""
MARGIN = 2 * PERIOD
_SLIDING, _MATCHED = Pass(1), Pass(4, 16, 32)
"""The sliding DCT comes first, because matching would find the blocks' own edges alike."""
_SIGMA_FACTORS = 1.6, 1.8, 0.7
"""Each pass's σ as a multiple of Foi's. It may exceed 1, since the intervals restore what is smoothed too much."""
_COARSE_SIGMA = 43.0
"""In levels. At half the size, σ²/this is removed: the steps between flat blocks, which only a low quality has."""
_LUMINANCE_SLACK, _CHROMA_SLACK = 0.35, 0.3
"""How far a coefficient may move, as a fraction of its step. Up to 0.5 is possible, but the ends are unlikely."""
_CHROMA_ROUNDS = 3
_LIMITER_SLOPE = 1.2
"""At this slope of the soft limit, moves of up to two thirds of the limit pass about unchanged."""
_GUIDE_SIGMA = 2.5
"""In pixels: the Gaussian window within which chroma is taken to be a linear function of luminance."""
_GUIDE_VARIANCE = 30.0
"""In squared levels: luminance that varies less than this within the window has no edge for chroma to follow."""
_BATCH = 24
"""Blocks that are transformed together: so few that BLAS starts no threads of its own.

Those would take the cores from the other tiles, and make the rounding depend on the number of cores.
"""


def quantisation_sigma(table: Values) -> float:
    """In levels: the standard deviation of the noise that stands for a table's error, by Foi's empirical formula."""
    return math.sqrt(0.69 * float(table[:3, :3].mean()) ** 1.3)


@dataclass(frozen=True)
class Deblocking:
    luminance: Grid
    chroma: Grid
    unit: float
    """What one level of the file has become."""

    def mended(self, block: Pixels) -> Values:
        return in_units(block, self.unit, lambda levels: (self._grey if levels.ndim == 2 else self._colour)(levels))

    def _grey(self, decoded: Values) -> Values:
        sigma = quantisation_sigma(self.luminance.table)

        def settled(planes: Values) -> Values:
            return _constrained(_without_block_steps(planes[0], sigma), decoded, self.luminance, _LUMINANCE_SLACK)[None]

        first = settled(filtered(decoded[None], _SIGMA_FACTORS[0] * sigma, _SLIDING, inset=SIDE))
        second = settled(filtered(decoded[None], _SIGMA_FACTORS[1] * sigma, _MATCHED, first, MARGIN - 2 * SIDE))
        third = filtered(second, _SIGMA_FACTORS[2] * sigma, _MATCHED, second, MARGIN - SIDE)
        return _constrained(third[0], decoded, self.luminance, _LUMINANCE_SLACK)

    def _colour(self, decoded: Values) -> Values:
        """Chroma takes its lost edges from luminance, by the guided filter.

        He, Sun and Tang (2010), "Guided image filtering".
        """
        luminance, *chroma = cv2.split(cv2.transform(decoded, YCBCR))
        guide = self._grey(luminance)
        centre = _local_mean(guide)
        variance = np.maximum(_local_mean(guide * guide) - centre * centre, 0) + np.float32(_GUIDE_VARIANCE)

        def guided(given: Values) -> Values:
            plane = given
            for _ in range(_CHROMA_ROUNDS):
                level = _local_mean(plane)
                slope = (_local_mean(guide * plane) - centre * level) / variance
                plane = _local_mean(slope) * guide + _local_mean(level - slope * centre)
                plane = _constrained(plane, given, self.chroma, _CHROMA_SLACK)
            return plane

        return cv2.transform(cv2.merge([guide, *map(guided, chroma)]), np.linalg.inv(YCBCR))


def _without_block_steps(plane: Values, sigma: float) -> Values:
    """The plane less what the sliding DCT removes at half the size, where a patch spans two blocks."""
    height, width = plane.shape
    small = cv2.resize(plane, (width // 2, height // 2), interpolation=cv2.INTER_AREA)[None]
    change = filtered(small, sigma**2 / _COARSE_SIGMA, _SLIDING, small) - small
    return np.asarray(plane + cv2.resize(change[0], (width, height), interpolation=cv2.INTER_CUBIC))


def _local_mean(values: Values) -> Values:
    return cv2.GaussianBlur(values, (15, 15), _GUIDE_SIGMA)


def _product(blocks: Values, matrix: Values) -> Values:
    """blocks @ matrix, in batches. The last one also takes the blocks that are left over."""
    last = max(len(blocks) // _BATCH - 1, 0) * _BATCH
    batches = blocks[:last].reshape(-1, _BATCH, len(matrix)) @ matrix
    return np.concatenate([batches.reshape(-1, len(matrix)), blocks[last:] @ matrix])


def _constrained(estimate: Values, decoded: Values, grid: Grid, slack: float) -> Values:
    """The estimate, with each coefficient softly limited to within `slack` steps of the decoded image's."""
    change = grid.samples(estimate - decoded)
    moves, limits = _product(to_blocks(change), BLOCK_DCT), (slack * grid.table).astype(np.float32).ravel()
    excess = from_blocks(_product(moves - limits * np.tanh(_LIMITER_SLOPE * moves / limits), BLOCK_DCT.T), change.shape)
    (top, left), (down, across) = grid.origin, grid.subsampling
    excess = cv2.resize(excess, None, fx=across, fy=down)
    result = estimate.copy()
    result[top : top + excess.shape[0], left : left + excess.shape[1]] -= excess
    return result
