"""Whether an image has been a JPEG, and with which grid and tables, from its pixels alone.

On the encoder's grid, and on no other, many DCT coefficients are 0 and the rest lie on multiples of their quantisation
steps. Choosing each step by its likelihood follows Fan and de Queiroz (2003), "Identification of bitmap compression
history: JPEG detection and quantizer estimation". Levels here are those of the 8-bit file. The values of the thresholds
were found by trial.
"""

import functools
import itertools
import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgcore.algorithms.restoration.collaborative import SIDE
from imgcore.algorithms.restoration.quantisation import (
    BLOCK_DCT,
    CHROMA_TABLE,
    LUMINANCE_TABLE,
    YCBCR,
    Grid,
    scaled_table,
    to_blocks,
)
from imgcore.measure.ranges import nominal_range, sample_of
from imgcore.pixels import Pixels, Values, planes

GOOD_QUALITY = 85
"""From this quality on, a JPEG shows no damage."""
_TILE, _TILES, _TRIED_TILES = 64, 96, 600
"""The tiles' side, and how many are read: those with the most detail among so many from all over the image."""
_GRID_BLOCKS = 400
"""This many blocks are tried at each of the 64 positions of the grid."""
_ERRORS = 0.45, 1.2, 2.5, 5.0
"""Standard deviations of a coefficient about its multiple: from rounding alone, then from clipping or a second save."""
_STRAYS = 0.1
"""The fraction of coefficients that may lie anywhere."""
_CLEARLY_NOT_ZERO = 3.0
"""In levels: more than rounding can make of a 0."""
_BINS_PER_LEVEL, _BINS = 4, 2048
"""Of the histograms of the coefficients' magnitudes."""
_SURE_STEP = 8.0
"""The log likelihood ratio from which one step is believed."""
_SURE_TABLE, _LEAST_STEPS = 60.0, 4
"""A JPEG has at least this log likelihood ratio in all, and this many steps that are believed."""
_LEAST_FITTING = 0.5
"""And this fraction of its coefficients that are not 0 lie on their multiples. In a drawing, a few do by chance."""
_OFF_GRID = 0.25
"""A grid in the wrong place has less than this fraction of the evidence. An image of few levels has as much on any."""
_STANDARD = 0.9
"""A table of libjpeg's is taken if it has this fraction of the evidence that freely chosen steps have."""
_LARGEST_LEVEL = 1e4
"""A tile with a sample of this magnitude cannot have come from an 8-bit file."""
_ZERO_WITHIN, _LEAST_STEP = 3, 4
"""In standard deviations of the error: a coefficient this small may be a 0, and a smaller step cannot be detected."""


@dataclass(frozen=True, eq=False)
class Compression:
    quality: int
    """On libjpeg's scale of 1 to 100. For another encoder's table, the quality whose steps are about as coarse."""
    luminance: Grid
    chroma: Grid | None
    """None for a grey image, and where the colours are too plain to tell."""


def find_jpeg_damage(pixels: Pixels, unit: float | None = None) -> Compression | None:
    """As `read_compression`, but None also for a good JPEG, which needs nothing."""
    found = read_compression(pixels, unit)
    return found if found and found.quality < GOOD_QUALITY else None


def read_compression(pixels: Pixels, unit: float | None = None) -> Compression | None:
    """The JPEG compression that these grey or RGB samples went through, or None if they show none.

    `unit` is a 255th of the nominal range: what one level of the file has become.
    """
    if min(pixels.shape[:2]) < 2 * SIDE:
        return None
    with np.errstate(all="ignore"):
        tiles = _detailed_tiles(pixels, unit or nominal_range(sample_of(pixels)).unit)
    if not tiles:
        return None
    converted = [cv2.transform(tile, YCBCR) if tile.ndim == 3 else tile[..., None] for tile in tiles]
    luminance = [np.ascontiguousarray(each[..., 0]) - 128 for each in converted]
    origin = _grid_origin(luminance)
    grid = Grid(LUMINANCE_TABLE, origin)
    blocks = _blocks(luminance, grid)
    # Clipping at black or white moves coefficients off their multiples, but a drawing may have no other blocks.
    clipped = [functools.reduce(np.logical_or, planes(np.abs(tile - 127.5) > 127)) for tile in tiles]
    intact = ~_blocks(clipped, grid).any(axis=1)
    readings = [_Evidence.of(blocks[intact]), *([] if intact.all() else [_Evidence.of(blocks)])]
    evidence = max(filter(_Evidence.is_jpeg, readings), key=lambda reading: reading.total, default=None)
    if evidence is None:
        return None
    beside = Grid(LUMINANCE_TABLE, ((origin[0] + 3) % SIDE, (origin[1] + 3) % SIDE))
    if _Evidence.of(_blocks(luminance, beside)).total > _OFF_GRID * evidence.total:
        return None
    table, quality = evidence.table(LUMINANCE_TABLE)
    chroma = [np.ascontiguousarray(each[..., c]) for each in converted for c in range(1, each.shape[2])]
    return Compression(quality, Grid(table, origin), _chroma_grid(chroma, origin, quality))


def _detailed_tiles(pixels: Pixels, unit: float) -> list[Values]:
    """The tiles with the most detail. They start at multiples of their side, so that the grid lies alike in all."""
    height, width = (min(length, _TILE) for length in pixels.shape[:2])
    tops, lefts = range(0, len(pixels) - height + 1, _TILE), range(0, pixels.shape[1] - width + 1, _TILE)
    corners = list(itertools.product(tops, lefts))
    chosen = np.random.default_rng(0).permutation(len(corners))[:_TRIED_TILES]
    tiles = [pixels[top : top + height, left : left + width] for top, left in (corners[index] for index in chosen)]
    rows = np.array([tile[::3] for tile in tiles], np.float32) / np.float32(unit)
    details = np.abs(np.diff(rows, axis=2)).reshape(len(rows), -1).mean(axis=1)
    order = [index for index in np.argsort(-details, kind="stable") if details[index] > 0]  # neither flat nor NaN
    scaled = (tiles[index].astype(np.float32) / np.float32(unit) for index in order)
    return list(itertools.islice((tile for tile in scaled if np.abs(tile).max() < _LARGEST_LEVEL), _TILES))


def _blocks(tiles: list[Values], grid: Grid) -> Values:
    return np.vstack([to_blocks(grid.samples(tile)) for tile in tiles])


def _grid_origin(tiles: list[Values]) -> tuple[int, int]:
    """The position at which the blocks' spectra are sparsest."""
    span = 2 * SIDE - 1
    patches = np.vstack([sliding_window_view(tile, (span, span))[::16, ::16].reshape(-1, span, span) for tile in tiles])
    patches = patches[np.argsort(-patches.std(axis=(1, 2)), kind="stable")[: 3 * _GRID_BLOCKS]]
    patches = patches[:: max(len(patches) // _GRID_BLOCKS, 1)]

    blocks = sliding_window_view(patches, (SIDE, SIDE), axis=(1, 2)).reshape(-1, SIDE * SIDE)
    sums = np.log(1 + np.abs(blocks @ BLOCK_DCT[:, 1:])).reshape(len(patches), SIDE * SIDE, -1).sum(axis=0).sum(axis=1)
    return divmod(int(sums.argmin()), SIDE)


def _chroma_grid(tiles: list[Values], origin: tuple[int, int], quality: int) -> Grid | None:
    """The subsampling, and the position among the luminance blocks, that has the most evidence."""
    tiles = [tile for tile in tiles if np.ptp(tile) > 1 and min(tile.shape) >= 4 * SIDE][:_TILES]
    if not tiles:
        return None
    trials = []
    for factors in (2, 2), (1, 1), (1, 2), (2, 1):
        for down, across in itertools.product(*map(range, factors)):
            grid = Grid(CHROMA_TABLE, (origin[0] + SIDE * down, origin[1] + SIDE * across), factors)
            evidence = _Evidence.of(_blocks(tiles, grid))
            trials.append((evidence.total - evidence.against, evidence, grid))
    _, evidence, grid = max(trials, key=lambda trial: trial[0])
    if evidence.total < _SURE_TABLE / 2:
        return None
    return Grid(evidence.table(CHROMA_TABLE, quality)[0], grid.origin, grid.subsampling)


@functools.cache
def _log_ratios(error: float) -> Values:
    """For each bin of |coefficient| and each step from 0 to 255, log(p on the step's multiples / p anywhere).

    A coefficient near 0 says nothing, since most are small in any image.
    """
    values, steps = (np.arange(_BINS)[:, None] + 0.5) / _BINS_PER_LEVEL, np.arange(1, 256)
    distances = (values - steps * np.maximum(np.rint(values / steps), 1)) / error
    ratios = np.log(_STRAYS + (1 - _STRAYS) * steps * np.exp(-0.5 * distances**2) / (error * np.sqrt(2 * np.pi)))
    telling = (values > np.minimum(_ZERO_WITHIN * error, steps / 2)) & (steps >= _LEAST_STEP * error)
    return np.pad(ratios * telling, [(0, 0), (1, 0)]).astype(np.float32)


@dataclass(frozen=True)
class _Evidence:
    """What a set of blocks says about each of the 64 steps."""

    counts: Values
    """For each coefficient, the histogram of its magnitudes."""
    scores: Values
    """For each coefficient, the log likelihood ratio of each step."""
    error: float

    @classmethod
    def of(cls, blocks: Values) -> "_Evidence":
        coefficients = blocks @ BLOCK_DCT
        # A shape that is drawn many times, or a flat area, is one piece of evidence and not many.
        signatures = np.rint(np.abs(coefficients) / 2) @ np.sqrt(np.arange(SIDE * SIDE) + 0.5)
        coefficients = coefficients[np.unique(signatures, return_index=True)[1]]
        bins = np.minimum(np.abs(coefficients) * _BINS_PER_LEVEL, _BINS).astype(np.intp)
        counts = np.bincount((bins + np.arange(SIDE * SIDE) * (_BINS + 1)).ravel(), minlength=SIDE * SIDE * (_BINS + 1))
        counts = counts.reshape(SIDE * SIDE, -1)[:, :_BINS].astype(np.float32)
        used = np.flatnonzero(counts.any(axis=0))
        readings = [cls(counts, counts[:, used] @ _log_ratios(error)[used], error) for error in _ERRORS]
        return max(readings, key=lambda reading: reading.total)

    @property
    def total(self) -> float:
        return float(self._best[self._sure].sum())

    @property
    def against(self) -> float:
        """What the coefficients cost that are clearly not 0, yet have no step."""
        return -math.log(_STRAYS) * float(self.counts[~self._sure, round(_CLEARLY_NOT_ZERO * _BINS_PER_LEVEL) :].sum())

    @property
    def _best(self) -> Values:
        return np.asarray(self.scores.max(axis=1))

    @property
    def _sure(self) -> Values:
        return self._best > _SURE_STEP

    def is_jpeg(self) -> bool:
        if self.total < _SURE_TABLE or self._sure[1:].sum() < _LEAST_STEPS:
            return False
        ratios = _log_ratios(self.error).T[self.table(LUMINANCE_TABLE)[0].ravel()]
        return bool(self.counts[1:][ratios[1:] > 0].sum() > _LEAST_FITTING * self.counts[1:][ratios[1:] != 0].sum())

    def table(self, standard: Values, likely: int | None = None) -> tuple[Values, int]:
        """The steps and their quality, which is `likely` unless shown otherwise. A quarter turn transposes a table."""
        qualities = range(100, 0, -1)  # a tie goes to the finer table, which smooths less
        tables = np.array([scaled_table(each, q).ravel() for q in qualities for each in (standard, standard.T)])
        sure, steps = self._sure, self.scores.argmax(axis=1)
        totals = self.scores[np.arange(SIDE * SIDE), tables][:, sure].sum(axis=1)
        totals[np.repeat(qualities, 2) == likely] += (1 - _STANDARD) * self.total + _SURE_STEP
        if totals.max() >= _STANDARD * self.total:
            index = int(totals.argmax())
            return tables[index].reshape(SIDE, SIDE), qualities[index // 2]
        index = int(np.abs(np.log(tables[:, sure] / steps[sure])).mean(axis=1).argmin())
        return np.where(sure, steps, tables[index]).reshape(SIDE, SIDE), qualities[index // 2]
