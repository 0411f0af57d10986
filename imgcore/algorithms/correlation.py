"""Normalised cross-correlation with a template."""

import cv2
import numpy as np

from imgcore.job import parallel
from imgcore.pixels import Pixels, Values, is_float

_ROWS = 400


def correlation(plane: Pixels, template: Pixels) -> Values:
    """Pearson's r for each place of the template's top left corner at which it fits; 0 where either is flat.

    OpenCV's matchTemplate works in float32, and finds false matches where the picture is nearly flat.
    """
    height, width = template.shape
    out = np.zeros((plane.shape[0] - height + 1, plane.shape[1] - width + 1), np.float32)
    pattern = _centred(template)
    pattern -= pattern.mean()
    if not np.ptp(pattern):
        return out
    pattern /= np.sqrt(np.square(pattern).sum())

    def strip(top: int) -> None:
        target = out[top : top + rows]
        block, inner = _centred(plane[top : top + rows + height - 1]), np.s_[: len(target), : out.shape[1]]
        products = cv2.filter2D(block, -1, pattern, anchor=(0, 0))[inner]
        sums = cv2.boxFilter(block, -1, (width, height), anchor=(0, 0), normalize=False)[inner]
        squares = cv2.sqrBoxFilter(block, -1, (width, height), anchor=(0, 0), normalize=False)[inner]
        spread = squares - sums * sums / template.size
        flat = spread <= (1e-12 * squares.max() if is_float(plane) else 0.25)  # one level's step would give ½ or more
        spread[flat] = np.inf
        np.clip(products / np.sqrt(spread, out=spread), -1, 1, out=target, casting="same_kind")

    rows = max(_ROWS, 2 * height)  # fixed, because the transform's last digits depend on the size of its block
    parallel(strip, range(0, len(out), rows))
    return out


def _centred(samples: Pixels) -> Values:
    """In float64, less about their mean, which also stands in for NaN and infinity. Whole numbers stay whole."""
    values = samples.astype(np.float64)
    if not is_float(samples):
        return np.asarray(np.subtract(values, round(cv2.mean(samples)[0]), out=values))
    finite = np.isfinite(values)
    return np.where(finite, values - (values[finite].mean() if finite.any() else 0), 0)
