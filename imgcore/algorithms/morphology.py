"""Erosion, dilation and hit-or-miss by any element. Results have the block's size."""

from collections import defaultdict

import cv2
import numpy as np

from imgcore.job import checkpoint
from imgcore.pixels import Values

_FEW_CELLS = 25
"""OpenCV compares once for each cell, which is the fastest way up to about this many."""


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
    # What OpenCV makes of a NaN depends on where in the window it lies.
    if block.dtype.kind == "u" and np.count_nonzero(cells) <= _FEW_CELLS:
        routine = cv2.erode if least else cv2.dilate
        return routine(block, cells.astype(np.uint8), borderType=cv2.BORDER_CONSTANT, borderValue=outside)
    rows, columns = cells.shape[0] // 2, cells.shape[1] // 2
    wide = cv2.copyMakeBorder(block, rows, rows, columns, columns, cv2.BORDER_CONSTANT, value=outside)
    out = _by_rectangles(wide, cells, np.minimum if least else np.maximum)
    if floating and beyond is None and not cells[rows, columns]:
        out[_extreme(np.ones(block.shape[:2], np.uint8), cells, False, 0) == 0] = float(least)
    return out


def _rectangles(cells: Values) -> dict[int, list[tuple[int, int, int]]]:
    """The element as rectangles, by width: (height, top, left). Equal runs in successive rows make one."""
    ys, xs = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    spans: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    for y, left, right in zip(ys[::2].tolist(), xs[::2].tolist(), xs[1::2].tolist(), strict=True):
        stack = spans[left, right]
        if stack and sum(stack[-1]) == y:
            stack[-1][0] += 1
        else:
            stack.append([1, y])
    found = defaultdict(list)
    for (left, right), stack in spans.items():
        found[right - left] += [(height, top, left) for height, top in stack]
    return found


def _by_rectangles(wide: Values, cells: Values, pick: np.ufunc) -> Values:
    """The extreme over a run is that of two shorter runs that overlap, so the cost follows the element's outline."""
    height, width = (wide.shape[axis] - cells.shape[axis] + 1 for axis in (0, 1))
    out: Values | None = None
    runs, run = wide, 1
    for wanted, rectangles in sorted(_rectangles(cells).items()):
        checkpoint()
        while run < wanted:
            step = min(run, wanted - run)
            runs, run = pick(runs[:, :-step], runs[:, step:]), run + step
        boxes, tall = runs, 1
        for rows, top, left in sorted(rectangles):
            while tall < rows:
                step = min(tall, rows - tall)
                boxes, tall = pick(boxes[:-step], boxes[step:]), tall + step
            piece = boxes[top : top + height, left : left + width]
            out = piece.copy() if out is None else pick(out, piece, out=out)
    assert out is not None
    return out
