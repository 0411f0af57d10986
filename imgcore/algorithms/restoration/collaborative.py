"""Collaborative filtering of 8×8 patches. Planes are C×H×W float32.

With matched groups it is BM3D: Dabov, Foi, Katkovnik and Egiazarian (2007), "Image denoising by sparse 3-D
transform-domain collaborative filtering". With groups of one it is the sliding DCT: Yu and Sapiro (2011), "DCT image
denoising: a simple and effective image denoising algorithm".
"""

from typing import NamedTuple

import cv2
import numpy as np

from imgcore.algorithms.restoration.alignment import aligned, aligned_empty
from imgcore.algorithms.restoration.gain_design import OPPONENT, dct_matrix
from imgcore.job import checkpoint
from imgcore.pixels import Values

SIDE = 8
DCT = dct_matrix(SIDE)
_KAISER = np.kaiser(SIDE, 2)


def _biorthogonal() -> Values:
    """The periodic bior1.5 wavelet transform, with rows of unit length."""
    low = np.array([3, -3, -22, 22, 128, 128, 22, -22, -3, 3]) / 128
    rows: list[Values] = []
    coarse = np.eye(SIDE)
    while len(coarse) > 1:
        rows.insert(0, coarse[::2] - coarse[1::2])
        coarse = np.sum([tap * np.roll(coarse, 4 - k, axis=0)[::2] for k, tap in enumerate(low)], axis=0)
    matrix = np.vstack([coarse, *rows])
    return np.asarray(matrix / np.linalg.norm(matrix, axis=1, keepdims=True))


WAVELET = _biorthogonal()


class Pass(NamedTuple):
    stride: int
    """The distance between reference patches, in pixels."""
    group: int = 1
    """Patches filtered together: a power of two, at most 16."""
    search: int = 0
    """The side of the square in which they are sought: 16 or 32."""
    basis: Values = DCT


def to_planes(block: Values) -> Values:
    """H×W or RGB samples as planes. Colour goes into the orthonormal opponent space, where white noise stays white."""
    block = np.ascontiguousarray(block, np.float32)
    if block.ndim == 2:
        return block[None]
    planes = np.empty((3, *block.shape[:2]), np.float32)
    cv2.split(cv2.transform(block, OPPONENT), list(planes))
    return planes


def from_planes(planes: Values) -> Values:
    return np.asarray(planes[0] if len(planes) == 1 else cv2.transform(cv2.merge(list(planes)), OPPONENT.T))


def matched(plane: Values, corners: Values, how: Pass) -> Values:
    """For each reference patch, a row of the flat corners of its group, its own first."""
    from imgcore.algorithms.compiled import patches

    groups = np.repeat(corners.astype(np.intp).reshape(-1, 1), how.group, axis=1)
    if how.group > 1:
        patches.match(plane, how.search, groups)
    return groups


def references(length: int, stride: int, inset: int) -> Values:
    """Along one axis, the corners of the reference patches that cover all but `inset` samples at each end."""
    return np.append(np.arange(inset, length - inset - SIDE, stride), length - inset - SIDE)


def factors(matrix: Values) -> Values:
    """The multipliers of M·patch·Mᵀ, for loops that hold two rows of a patch in one vector.

    First comes each row of Mᵀ twice. Then come M's entries, column by column, each as often as a row is long.
    """
    return aligned(np.concatenate([np.tile(matrix.T, 2).ravel(), matrix.T.repeat(SIDE)]))


def filtered(noisy: Values, sigma: float, how: Pass, pilot: Values | None = None, inset: int = 0) -> Values:
    """One pass: a hard threshold, or with a `pilot` estimate, Wiener's gains.

    Within `inset` of the rim, the result may be noisy.
    """
    from imgcore.algorithms.compiled import patches, sliding
    from imgcore.algorithms.compiled.lanes import LANES

    noisy = np.ascontiguousarray(noisy)
    tops, lefts = (references(length, how.stride, inset) for length in noisy.shape[1:])
    matrices = how.basis, _KAISER[:, None] * np.linalg.inv(how.basis)
    sums, weights = np.zeros((2, *noisy.shape), np.float32)  # in one block, for `slide` reads beyond the sums
    if (how.stride, how.group) == (2, 1) and len(lefts) > LANES:
        guides = np.empty((len(noisy), 0, 0), np.float32) if pilot is None else np.ascontiguousarray(pilot)
        forward, back = (np.ascontiguousarray(each, np.float32) for each in matrices)
        (starts, used), scratch = _runs(lefts, LANES), aligned_empty((3, SIDE * SIDE * LANES))
        rings = aligned_empty((len(starts), 2, SIDE * SIDE * LANES))
        for plane, guide, total, weight in zip(noisy, guides, sums, weights, strict=True):
            checkpoint()
            sliding.slide(plane, guide, tops, starts, used, forward, back, float(sigma), scratch, rings, total, weight)
    else:
        planes = noisy[None] if pilot is None else np.stack([noisy, pilot])
        corners, (forward, back) = np.add.outer(tops * noisy.shape[2], lefts), map(factors, matrices)
        for top in range(0, len(corners), 8):
            checkpoint()
            groups = matched(planes[-1, 0], corners[top : top + 8], how)
            patches.collaborate(planes, groups, forward, back, float(sigma), sums, weights)
    for plane in weights:  # each weight lies at its patch's corner: spread it as the patch was
        cv2.sepFilter2D(plane, -1, _KAISER, _KAISER, plane, (SIDE - 1, SIDE - 1), borderType=cv2.BORDER_CONSTANT)
    patches.divide(sums.reshape(-1), weights.reshape(-1), noisy.reshape(-1))
    return np.asarray(sums)


def _runs(lefts: Values, length: int) -> tuple[Values, Values]:
    """Runs of so many patches, two pixels apart, that cover these corners: their starts, and which of each are new.

    The last corner may lie only one pixel beyond the one before it, and then gets a run of its own.
    """
    regular = lefts[(lefts - lefts[0]) % 2 == 0]
    ends = np.unique([*regular[length - 1 :: length], regular[-1], lefts[-1]])
    corners = ends[:, None] + 2 * np.arange(1 - length, 1)
    return corners[:, 0].copy(), (corners > np.append(-1, ends[:-1])[:, None]).astype(np.float32)
