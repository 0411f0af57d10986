"""Block transform coding: each block is transformed, loses some of its coefficients' precision, and comes back.

The blocks of a strip are held as rows of blocks × rows × blocks × columns, which is the strip itself, reshaped.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import cv2
import numpy as np

from imgcore.algorithms.coding.jpeg_code import zigzag
from imgcore.algorithms.coding.rates import TIE_SLACK, Rate, Tally, round_half_away
from imgcore.algorithms.restoration.quantisation import LUMINANCE_TABLE
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, mid, peak, planes, quantize, settled

Transform: TypeAlias = Literal["dct", "dft", "hadamard"]
Rule: TypeAlias = Literal["quantize", "largest", "zonal"]
Result = TypeVar("Result")
_TEMPORARIES = 6
"""A strip is this many times smaller than usual, so that all its float64 copies stay in the processor's cache."""


def basis(transform: Transform, size: int) -> Values:
    """The orthonormal matrix T, whose rows are the basis functions. A block B has the coefficients T·B·Tᵀ."""
    k, n = np.indices((size, size))
    if transform == "dct":
        return np.asarray(np.cos(np.pi * k * (2 * n + 1) / (2 * size)) * np.sqrt(np.where(k, 2, 1) / size))
    if transform == "dft":
        return np.asarray(np.exp(-2j * np.pi * (k * n % size) / size) / np.sqrt(size))
    signs = np.where(np.bitwise_count(k & n) % 2, -1, 1)
    return np.asarray(signs[np.argsort(np.count_nonzero(np.diff(signs), axis=1))] / np.sqrt(size))  # by sequency


def _transformed(blocks: Values, matrix: Values) -> Values:
    size = len(matrix)
    # Row by row, each product is too small for BLAS to start threads of its own.
    across = blocks.reshape(len(blocks) * size, -1, size) @ np.ascontiguousarray(matrix.T)
    return np.asarray(matrix @ across.reshape(len(blocks), size, -1)).reshape(blocks.shape)


@dataclass(frozen=True)
class BlockCoder:
    pixels: Pixels
    """Without NaN or infinity."""
    transform: Transform
    size: int
    rule: Rule
    scale: float
    keep: int

    @functools.cached_property
    def matrix(self) -> Values:
        return basis(self.transform, self.size)

    @property
    def level(self) -> float:
        """One level of an 8-bit image, in this image's levels."""
        return peak(self.pixels) / 255

    @property
    def shift(self) -> float:
        return mid(self.pixels) if self.rule == "quantize" else 0

    @functools.cached_property
    def steps(self) -> Values:
        """scale·Q. A block of another size takes the entry for the nearest frequency below."""
        index = np.arange(self.size) * len(LUMINANCE_TABLE) // self.size
        return np.asarray(self.scale * self.level * LUMINANCE_TABLE[np.ix_(index, index)])

    @functools.cached_property
    def order(self) -> Values:
        """Raster indices from low frequencies to high. In the DFT, index size − k has the frequency of index k."""
        if self.transform != "dft":
            return zigzag(self.size)
        folded = np.minimum(np.arange(self.size), self.size - np.arange(self.size))
        ranks = np.argsort(zigzag(self.size)).reshape(self.size, self.size)
        return np.argsort(ranks[np.ix_(folded, folded)], axis=None, kind="stable")

    def blocks(self, plane: Pixels) -> Values:
        """A part of a channel as blocks, less the shift. Its last row and column are repeated to fill them."""
        below, right = (-side % self.size for side in plane.shape)
        whole = cv2.copyMakeBorder(plane, 0, below, 0, right, cv2.BORDER_REPLICATE) if below or right else plane
        shifted = np.subtract(whole, self.shift, dtype=np.float64)
        return np.asarray(shifted).reshape(len(whole) // self.size, self.size, -1, self.size)

    def coefficients(self, blocks: Values) -> Values:
        return _transformed(blocks, self.matrix)

    def mask(self, coefficients: Values) -> Values:
        """Which coefficients `largest` or `zonal` keeps. Of equal magnitudes, the lower frequencies are kept."""
        size, count = self.size, min(self.keep, self.size**2)
        if self.rule == "zonal":
            return np.tile((np.argsort(self.order) < count).reshape(size, 1, size), (1, coefficients.shape[2], 1))[None]
        sizes = np.abs(coefficients).swapaxes(1, 2).reshape(-1, size**2)
        ranked = np.sort(sizes, axis=1)
        least, slack = ranked[:, -count, None], TIE_SLACK * self.level
        kept = sizes >= least - slack
        if count < size**2 and (tied := np.flatnonzero(ranked[:, -count - 1] >= least[:, 0] - slack)).size:
            scanned = sizes[tied][:, self.order]
            above = scanned > least[tied] + slack
            equal = kept[tied][:, self.order] & ~above
            room = count - above.sum(axis=1, keepdims=True)
            kept[tied[:, None], self.order] = above | (equal & (np.cumsum(equal, axis=1) <= room))
        return np.asarray(kept).reshape(len(coefficients), -1, size, size).swapaxes(1, 2)

    def coded(self, coefficients: Values) -> Values:
        """What is stored: whole numbers of steps, or the coefficients that are kept."""
        if self.rule == "quantize":
            return round_half_away(coefficients / self._steps_across(coefficients))
        return np.asarray(coefficients * self.mask(coefficients))

    def decoded(self, coded: Values) -> Values:
        """The samples of the blocks, before rounding."""
        coefficients = coded * self._steps_across(coded) if self.rule == "quantize" else coded
        samples = _transformed(coefficients, self.matrix.conj().T).real
        samples += self.shift
        return settled(samples.reshape(len(coded) * self.size, -1), self.pixels)

    def run(self) -> Pixels:
        out = np.empty_like(self.pixels)

        def store(coded: Values, rows: slice, channel: int) -> None:
            target = planes(out)[channel][rows]
            target[:] = quantize(self.decoded(coded), out.dtype)[: len(target), : target.shape[1]]

        self._each_strip(store)
        return out

    def rate(self) -> Rate:
        """Coefficients that are not quantised are rounded to one 8-bit level for their entropy."""
        unit = 1 if self.rule == "quantize" else self.level

        def tally(coded: Values, rows: slice, channel: int) -> Tally:
            return Tally.of(round_half_away(coded / unit), int(np.count_nonzero(np.abs(coded) < TIE_SLACK * unit)))

        return Rate.of(self._each_strip(tally), self.pixels)

    def magnitudes(self) -> Values:
        """ln(1 + |stored value|), with each block's values in the place of its samples."""
        out = np.empty(self.pixels.shape, np.float32)
        unit = 1 if self.rule == "quantize" else self.level

        def store(coded: Values, rows: slice, channel: int) -> None:
            target = planes(out)[channel][rows]
            sizes = np.abs(coded).reshape(len(coded) * self.size, -1)
            target[:] = np.log1p(sizes[: len(target), : target.shape[1]] / unit)

        self._each_strip(store)
        return out

    def _steps_across(self, blocks: Values) -> Values:
        """The table once for each block in a row. NumPy broadcasts long rows far quicker than short ones."""
        return self._steps_of_a_strip[:, : blocks.shape[2]]

    @functools.cached_property
    def _steps_of_a_strip(self) -> Values:
        return np.tile(self.steps[:, None], (1, -(-self.pixels.shape[1] // self.size), 1))

    def _each_strip(self, work: Callable[[Values, slice, int], Result]) -> list[Result]:
        """`work` on the coded blocks of each strip of each channel."""
        (height, width), size, channels = self.pixels.shape[:2], self.size, planes(self.pixels)

        def strip(item: tuple[slice, int]) -> Result:
            rows, channel = slice(item[0].start * size, item[0].stop * size), item[1]
            return work(self.coded(self.coefficients(self.blocks(channels[channel][rows]))), rows, channel)

        block_rows = strips((-(-height // size), _TEMPORARIES * size * width))
        return parallel(strip, [(rows, channel) for rows in block_rows for channel in range(len(channels))])
