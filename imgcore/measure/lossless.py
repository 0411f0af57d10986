"""How many bits for each pixel the textbook's lossless codes would take. No code table or header is counted."""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.levels.histograms import entropy
from imgcore.job import parallel, strips
from imgcore.measure.moments import FLOAT_BINS
from imgcore.pixels import Pixels, Values, checked, colours, extremes, is_float, map_strips, peak, planes, used_range

_LENGTH_BITS = 8
"""A run's length is stored in one byte, so a run of more than 256 pixels is split."""


@dataclass(frozen=True)
class CodeLengths:
    """One channel's bits per pixel."""

    uncoded: float
    entropy: float
    huffman: float
    """The mean length of Huffman's code for the levels."""
    run_length: float
    """With each run of a row as its level and one byte for its length."""
    lzw: float
    """Over the bytes in raster order, high byte first, with codes that grow from 9 to 12 bits."""
    prediction_entropy: float
    """The entropy of each sample less the one to its left. The first of a row is predicted as 0."""
    prediction: float
    """The mean length of Huffman's code for those differences."""


def huffman_length(counts: Values) -> float:
    """The mean length of Huffman's (1952) code for symbols that occur this often. A lone symbol takes 1 bit."""
    weights = sorted(counts[counts > 0].tolist())
    total, bits = sum(weights), 0
    while len(weights) > 1:  # each merge adds a bit to every symbol beneath it
        merged = heapq.heappop(weights) + weights[0]
        heapq.heapreplace(weights, merged)
        bits += merged
    return float(bits / total) or 1.0


def code_lengths(pixels: Pixels) -> list[CodeLengths]:
    """For each colour channel. Floats are first reduced to 256 levels, without their NaN and infinity."""
    colour = colours(checked(pixels))
    span = used_range(colour)
    return parallel(lambda plane: _of_levels(_binned(plane, span) if is_float(plane) else plane), planes(colour))


def _binned(plane: Pixels, span: tuple[float, float]) -> Pixels:
    """A channel with missing samples becomes a single row of the others."""
    low, high = extremes(plane)
    known = plane if np.isfinite(plane).all() else plane[np.isfinite(plane)][None]
    edges = np.linspace(min(low, span[0]), max(high, span[1]), FLOAT_BINS + 1)
    return map_strips(lambda rows: np.searchsorted(edges[1:-1], known[rows], "right"), known.shape, np.uint8)


def _of_levels(plane: Pixels) -> CodeLengths:
    from imgcore.algorithms.compiled.lzw import lzw_bits

    if not plane.size:
        return CodeLengths(*[math.nan] * 7)
    top, depth = int(peak(plane)), 8 * plane.itemsize

    def count(rows: slice) -> tuple[Values, Values, int]:
        levels = plane[rows].astype(np.int32)
        errors = np.diff(levels, prepend=0)
        starts = errors != 0
        starts[:, 0] = True
        lengths = np.diff(np.flatnonzero(starts), append=starts.size)
        runs = int((-(-lengths // 2**_LENGTH_BITS)).sum())
        return np.bincount(levels.ravel(), None, top + 1), np.bincount(errors.ravel() + top, None, 2 * top + 1), runs

    levels, errors, runs = (np.sum(each, axis=0) for each in zip(*parallel(count, strips(plane.shape)), strict=True))
    data = np.ascontiguousarray(plane, plane.dtype.newbyteorder(">")).view(np.uint8).ravel()
    return CodeLengths(
        depth,
        entropy(levels),
        huffman_length(levels),
        int(runs) * (depth + _LENGTH_BITS) / plane.size,
        lzw_bits(data) / plane.size,
        entropy(errors),
        huffman_length(errors),
    )
