"""Erosion, dilation and hit-or-miss by any element. Results have the block's size."""

from collections import defaultdict

import cv2
import numpy as np

from imgcore.job import checkpoint
from imgcore.pixels import Values

_Rectangles = dict[int, list[tuple[int, int, int]]]
_FEW_COMPARISONS = 150
"""OpenCV compares once for each cell, or for each row and column of a rectangle. Up to this many, that is fastest."""
_TILE_BYTES = 200_000
"""A few planes of this size stay in the processor's cache."""


def erode(block: Values, element: Values, beyond: int | None = None) -> Values:
    """min of f(p + b). Samples outside count as `beyond`, or else are left out; the least of none is P."""
    return _extreme(block, element > 0, True, beyond)


def dilate(block: Values, element: Values, beyond: int | None = None) -> Values:
    """max of f(p − b); the greatest of none is 0."""
    return _extreme(block, element[::-1, ::-1] > 0, False, beyond)


def hit_or_miss(mask: Values, element: Values) -> Values:
    """The mask of where each 1 lies on white and each −1 on black, with black outside."""
    hits = erode(mask, element, 0) if (element > 0).any() else np.full_like(mask, 255)
    if (element < 0).any():
        np.bitwise_and(hits, ~_extreme(mask, element < 0, False, 0), out=hits)
    return hits


def _extreme(block: Values, cells: Values, least: bool, beyond: int | None) -> Values:
    floating = block.dtype.kind == "f"
    low, high = (-np.inf, np.inf) if floating else (0, np.iinfo(block.dtype).max)
    outside = (float(high if least else low) if beyond is None else beyond,) * 4
    rows, columns = cells.shape[0] // 2, cells.shape[1] // 2
    comparisons = sum(cells.shape) if cells.all() else np.count_nonzero(cells)
    # OpenCV takes no int32, and what it makes of a NaN depends on where in the window it lies.
    if comparisons <= _FEW_COMPARISONS and (not np.isnan(block.max()) if floating else block.itemsize < 4):
        routine = cv2.erode if least else cv2.dilate
        out = routine(block, cells.astype(np.uint8), borderType=cv2.BORDER_CONSTANT, borderValue=outside)
    else:
        wide = cv2.copyMakeBorder(block, rows, rows, columns, columns, cv2.BORDER_CONSTANT, value=outside)
        out, pick = np.empty_like(block), np.minimum if least else np.maximum
        rectangles, tile = _rectangles(cells), max(_TILE_BYTES // wide[:, 0].nbytes, 8 * columns, 64)
        for left in range(0, block.shape[1], tile):
            _by_rectangles(wide[:, left : left + tile + 2 * columns], rectangles, pick, out[:, left : left + tile])
    if floating and beyond is None and not cells[rows, columns]:
        out[_extreme(np.ones(block.shape[:2], np.uint8), cells, False, 0) == 0] = float(least)
    return out


def _rectangles(cells: Values) -> _Rectangles:
    """The element as rectangles, by width: (height, top, left). Equal runs in successive rows make one."""
    ys, xs = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    spans: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    for y, left, right in zip(ys[::2].tolist(), xs[::2].tolist(), xs[1::2].tolist(), strict=True):
        stack = spans[left, right]
        if stack and sum(stack[-1]) == y:
            stack[-1][0] += 1
        else:
            stack.append([1, y])
    found: _Rectangles = defaultdict(list)
    for (left, right), stack in spans.items():
        found[right - left] += [(height, top, left) for height, top in stack]
    return found


def _by_rectangles(wide: Values, rectangles: _Rectangles, pick: np.ufunc, out: Values) -> None:
    """The extreme over a run is that of two shorter runs that overlap, so the cost follows the element's outline."""
    # NumPy is fastest on one long row. What wraps round from row to row lands in the margin.
    row, column = wide[0].size, wide[0, 0].size
    length = (len(out) - 1) * row + out[0].size
    found = np.empty(len(out) * row, wide.dtype)
    runs, run, first = wide.ravel(), 1, True
    for wanted, listed in sorted(rectangles.items()):
        checkpoint()
        while run < wanted:
            step = min(run, wanted - run)
            runs, run = pick(runs[: -step * column], runs[step * column :]), run + step
        boxes, tall = runs, 1
        for rows, top, left in sorted(listed):
            while tall < rows:
                step = min(tall, rows - tall)
                boxes, tall = pick(boxes[: -step * row], boxes[step * row :]), tall + step
            piece = boxes[top * row + left * column :][:length]
            pick(piece if first else found[:length], piece, out=found[:length])
            first = False
    out[:] = found.reshape(-1, *wide.shape[1:])[:, : out.shape[1]]
