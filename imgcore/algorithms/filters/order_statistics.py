"""Order statistics of windows, square unless a height is given. Each takes a padded block and gives its inner part."""

import itertools
from collections.abc import Callable

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgcore.framework.neighbourhoods import Radius
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values, channel_count, each_plane, is_float, peak

_LARGEST_BY_BITS = {1: 15, 2: 13, 4: 9}
"""By bytes per sample: up to this size, counting beats a sliding histogram."""
_WORK_PER_CALL = 10**9
"""Comparisons between checkpoints."""
_SORTED_AT_ONCE = 200_000
_MOST_INSERTIONS = 250
"""Samples in a window times those trimmed at each end, up to which picking the extremes out beats sorting."""
_CENTRE_WEIGHTED = ((1, 1, 1), (1, 3, 1), (1, 1, 1))
"""The most usual weights of a median, which have a loop of their own."""
_SIGN = np.uint32(1 << 31)


def minimum(block: Pixels, size: int, height: int | None = None) -> Pixels:
    return Radius.of(size, height).inner(cv2.erode(block, np.ones((height or size, size), np.uint8)))


def maximum(block: Pixels, size: int, height: int | None = None) -> Pixels:
    return Radius.of(size, height).inner(cv2.dilate(block, np.ones((height or size, size), np.uint8)))


def median(block: Pixels, size: int, height: int | None = None) -> Pixels:
    if height and height != size:
        return each_plane(lambda plane: _sliding_median(plane, size, height), block)
    by_bits = size <= _LARGEST_BY_BITS[block.itemsize]
    # OpenCV is fastest up to 5×5. Beyond, it takes 8 bits only, and its 16-bit counters overflow above 255×255.
    if size <= 5 or (block.dtype == np.uint8 and not by_bits and size <= 255):
        return Radius.of(size).inner(cv2.medianBlur(block, size))
    from imgcore.algorithms.compiled import ranks

    if not by_bits:
        return each_plane(lambda plane: _sliding_median(plane, size, size), block)
    if block.dtype != np.float32:
        return _counted(ranks.median_by_bits, block, size, block.dtype)
    return _floats_of(_counted(ranks.median_by_bits, sortable_bits(block), size, np.dtype(np.uint32)))


def sortable_bits(floats: Values) -> Values:
    """Whole numbers that sort as these float32 do."""
    bits = np.ascontiguousarray(floats).view(np.uint32)
    return np.where(bits >= _SIGN, ~bits, bits | _SIGN)


def _floats_of(keys: Values) -> Values:
    return np.where(keys >= _SIGN, keys ^ _SIGN, ~keys).view(np.float32)


def weighted_median(block: Pixels, weights: Values) -> Values:
    """The median of the window's samples, each repeated by its weight. Of an even number, the middle two's mean."""
    from imgcore.algorithms.compiled import ranks

    keys, total = sortable_bits(block) if is_float(block) else block, int(weights.sum())
    dtype, spare = np.min_scalar_type(total), -int(np.count_nonzero(weights)) % 3
    taps = np.pad(weights[weights > 0], (0, spare)).astype(dtype)

    def after(skipped: int) -> Pixels:
        def loop(flat: Values, stride: int, offsets: Values, out: Values) -> None:
            used = np.pad(offsets[weights.ravel() > 0], (0, spare))
            ranks.weighted_rank(flat, stride, used, taps, dtype.type(skipped), out)

        quickest = ranks.centre_weighted_median if np.array_equal(weights, _CENTRE_WEIGHTED) else loop
        found = _counted(quickest, keys, weights.shape[1], keys.dtype, len(weights))
        return _floats_of(found) if is_float(block) else found

    return after(total // 2) if total % 2 else np.add(after(total // 2 - 1), after(total // 2), dtype=np.float64) / 2


def trimmed_sums(block: Pixels, size: int, height: int, each_end: int) -> Values:
    """Σ window, without the `each_end` lowest and as many highest samples."""
    count = size * height
    if not is_float(block) and count * peak(block) < 2**31 and each_end * count <= _MOST_INSERTIONS:
        return _sums_less_extremes(block, size, height, each_end)
    windows: Values = sliding_window_view(block.astype(np.float32), (height, size), axis=(0, 1))
    out: Values = np.empty(Radius.of(size, height).inner(block).shape)
    step = max(1, _SORTED_AT_ONCE // count)
    for y, x in itertools.product(range(len(out)), range(0, out.shape[1], step)):
        checkpoint()
        part = windows[y, x : x + step]
        ordered = np.sort(part.reshape(*part.shape[:-2], count))
        out[y, x : x + step] = ordered[..., each_end : count - each_end].sum(axis=-1, dtype=np.float64)
    return out


def _sums_less_extremes(block: Pixels, size: int, height: int, each_end: int) -> Values:
    """`trimmed_sums` of whole numbers, in the narrowest type that holds them."""
    depth = cv2.CV_16U if size * height * peak(block) < 2**16 else cv2.CV_32S
    sums = Radius.of(size, height).inner(cv2.boxFilter(block, depth, (size, height), normalize=False))
    if each_end == 1:
        extremes = [minimum(block, size, height), maximum(block, size, height)]
    else:
        taps = [block[y:, x:][: sums.shape[0], : sums.shape[1]] for y in range(height) for x in range(size)]
        extremes = _foremost(taps, each_end, np.minimum, np.maximum) + _foremost(taps, each_end, np.maximum, np.minimum)
    for extreme in extremes:
        sums -= extreme
    return sums


def _foremost(taps: list[Pixels], count: int, earlier: np.ufunc, later: np.ufunc) -> list[Pixels]:
    """At each place, the `count` first of the taps' samples in sorted order, by insertion."""
    kept: list[Pixels] = []
    for tap in taps if count else []:
        for place, held in enumerate(kept):
            kept[place], tap = earlier(held, tap), later(held, tap)
        kept = [*kept, tap][:count]
    return kept


def count_not_above(block: Pixels, size: int) -> Values:
    """How many samples of each window are ≤ its centre."""
    from imgcore.algorithms.compiled import ranks

    return _counted(ranks.count_not_above, block, size, np.min_scalar_type(size * size))


def _counted(
    loop: Callable[..., None], block: Pixels, size: int, dtype: np.dtype[np.generic], height: int | None = None
) -> Values:
    """Run a compiled loop that sees the block as one flat row, and each window as a list of offsets into it."""
    channels = channel_count(block)
    stride = block.shape[1] * channels
    offsets = (np.arange(height or size)[:, None] * stride + np.arange(size) * channels).ravel()
    out = np.empty(Radius.of(size, height).inner(block).shape, dtype)
    flat, lines = np.ascontiguousarray(block).reshape(-1), out.reshape(len(out), -1)
    step = max(1, _WORK_PER_CALL // (len(offsets) * stride))
    for top in range(0, len(out), step):
        checkpoint()
        loop(flat[top * stride :], stride, offsets, lines[top : top + step])
    return out


def _sliding_median(plane: Pixels, size: int, height: int) -> Pixels:
    from imgcore.algorithms.compiled import ranks

    levels, codes = np.unique(plane, return_inverse=True) if plane.dtype == np.float32 else (None, plane)
    codes = codes.reshape(plane.shape).astype(np.int32)
    count = int(codes.max()) + 1
    out = np.empty(Radius.of(size, height).inner(plane).shape, np.int32)
    for top in range(0, len(out), 16):
        checkpoint()
        shift = max(0, count.bit_length() // 2 - 2)
        ranks.sliding_median(codes[top:], size, height, count, shift, out[top : top + 16])
    return out.astype(plane.dtype) if levels is None else np.asarray(levels[out])
