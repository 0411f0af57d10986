"""Gaussian and Laplacian pyramids (Burt and Adelson 1983)."""

import itertools
from collections.abc import Sequence

import cv2
import numpy as np

from imgcore.job import checkpoint
from imgcore.limits import check_size
from imgcore.pixels import Pixels, mid, split_alpha


def gaussian_levels(pixels: Pixels, count: int) -> list[Pixels]:
    """The image and its reductions, `count` in all, or fewer if one is a single pixel."""
    levels = [pixels]
    while len(levels) < count and max(levels[-1].shape[:2]) > 1:
        checkpoint()
        levels.append(cv2.pyrDown(levels[-1]))
    return levels


def laplacian_levels(gaussian: Sequence[Pixels]) -> list[Pixels]:
    """Each level less the next one expanded, plus mid-grey. The last level, and alpha, stay as they are."""
    levels = []
    for fine, coarse in itertools.pairwise(gaussian):
        checkpoint()
        expanded = cv2.pyrUp(coarse, dstsize=(fine.shape[1], fine.shape[0]))
        levels.append(cv2.addWeighted(fine, 1, expanded, -1, mid(fine), dst=expanded))
        if (alpha := split_alpha(fine)[1]) is not None:
            levels[-1][..., -1] = alpha
    return [*levels, gaussian[-1]]


def side_by_side(levels: Sequence[Pixels]) -> Pixels:
    """With their top edges in line, on zeros."""
    width, left = sum(level.shape[1] for level in levels), 0
    check_size(width, len(levels[0]))
    out = np.zeros((len(levels[0]), width, *levels[0].shape[2:]), levels[0].dtype)
    for level in levels:
        out[: len(level), left : left + level.shape[1]] = level
        left += level.shape[1]
    return out
