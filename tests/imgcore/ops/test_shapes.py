"""Iterated morphology against whole passes, repeated as the textbook does."""

import itertools

import numpy as np
import pytest
from scipy import ndimage
from skimage.morphology import reconstruction

import imgcore
from imgcore import ops
from tests.support import DEPTHS, PEAK, assert_matches, blobs, painted, picture, spiral

B1, B2 = np.array([[-1, -1, -1], [0, 1, 0], [1, 1, 1]]), np.array([[0, -1, -1], [1, 1, -1], [1, 1, 0]])
THINNING = [np.rot90(each, -turn) for turn in range(4) for each in (B1, B2)]
HULL = [np.rot90([[1, 0, 0], [1, -1, 0], [1, 0, 0]], -turn) for turn in range(4)]
MASKS = [blobs(seed=1), blobs(seed=2, share=0.2), picture() > 100, np.ones((7, 9), bool), spiral(21, 3) > 0]


def hits(mask, element):
    seen = np.lib.stride_tricks.sliding_window_view(np.pad(mask, 1) * 2 - 1, (3, 3))
    return ((seen == element) | (element == 0)).all(axis=(2, 3))


def states(mask, elements):
    """The mask after 0, 1, 2… rounds of flipping what each element hits, up to the last that changes it."""
    found = [mask]
    while True:
        for element in elements:
            mask = mask ^ hits(mask, element)
        if np.array_equal(mask, found[-1]):
            return found
        found.append(mask)


def iterations(op, pixels, **params):
    return int(imgcore.operations()[op].plan(pixels, params)[1].figures(pixels)["Iterations"])


@pytest.mark.parametrize("op", ["thin", "thicken", "convex_hull"])
@pytest.mark.parametrize("depth", DEPTHS)
def test_each_iteration_is_the_textbooks(depth, op):
    families = {"thin": [THINNING], "thicken": [[-each for each in THINNING]], "convex_hull": [[c] for c in HULL]}[op]
    for mask in MASKS:
        runs, v = [states(mask, family) for family in families], painted(mask, depth)
        for count in 0, 1, 2, 5, None:
            expected = np.any([run[: None if count is None else count + 1][-1] for run in runs], axis=0)
            assert np.array_equal(imgcore.apply(v, op, iterations=count), painted(expected, depth))
        assert iterations(op, v) == max(map(len, runs)) - 1


@pytest.mark.parametrize(
    "element",
    [np.ones((3, 3)), [[0, 1, 1], [0, 1, 0], [0, 0, 0]], [[1, 0, 1]], [[0, 0, 0], [0, 0, 1], [0, 1, 0]], np.tri(11)],
    ids=["square", "asymmetric", "no origin", "neither", "large"],
)
@pytest.mark.parametrize("depth", DEPTHS)
def test_skeleton(depth, element):
    for mask in [*MASKS, np.ones((30, 33), bool)]:
        left, parts = mask, []
        while left.any():
            eroded = ndimage.binary_erosion(left, element)
            parts.append(left & ~ndimage.binary_dilation(eroded, element))
            left = eroded
        for count in 1, 2, None:
            found = ops.skeleton(painted(mask, depth), element=element, iterations=count)
            assert np.array_equal(found, painted(np.any(parts[:count], axis=0), depth))
        assert iterations("skeleton", painted(mask, depth), element=element) == len(parts)


def test_an_element_that_erodes_nothing_ends():
    assert not ops.skeleton(painted(blobs()), size=1).any()


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("depth", DEPTHS)
def test_reconstruct(depth, connectivity):
    mask, cells = picture((23, 19), depth), ndimage.generate_binary_structure(2, connectivity // 4)
    marker = picture(mask.shape, depth, 1) * (picture(mask.shape, seed=2) < 9)
    state = np.minimum(marker, mask)
    expected = reconstruction(state, mask, footprint=cells)
    assert np.array_equal(ops.reconstruct(marker, other=mask, connectivity=connectivity), expected)
    for count in itertools.count():
        assert np.array_equal(ops.reconstruct(marker, other=mask, connectivity=connectivity, iterations=count), state)
        if np.array_equal(state, expected):
            break
        state = np.minimum(ndimage.grey_dilation(state, footprint=cells, mode="constant"), mask)
    assert iterations("reconstruct", marker, other=mask, connectivity=connectivity) == count


def test_reconstruct_is_barred_by_nan_and_takes_any_range():
    marker, mask = np.float32([[700, -9, -9, -9, -9]]), np.float32([[900, 300, -2, np.nan, 500]])
    np.testing.assert_array_equal(ops.reconstruct(marker, other=mask), [[700, 300, -2, np.nan, -9]])


def test_a_spiral_is_followed_to_its_end():
    coil, start = spiral(301), np.zeros((301, 301), np.uint8)
    start[0, 0] = 255
    assert np.array_equal(ops.reconstruct(start, other=coil, connectivity=4), coil)
    assert np.array_equal(ops.fill_holes(coil), coil)
    coil[1, 0] = 255
    assert ops.fill_holes(coil).all()


@pytest.mark.parametrize("depth", DEPTHS)
def test_fill_holes_and_distance(depth):
    for mask in [*MASKS[:3], np.tile(blobs((5, 70)), 1000)]:  # the last is too long for OpenCV's flood fill
        assert np.array_equal(ops.fill_holes(painted(mask, depth)), painted(ndimage.binary_fill_holes(mask), depth))
    for mask in *MASKS[:3], np.arange(900).reshape(3, 300) != 4:
        far = ndimage.distance_transform_edt(mask)
        assert_matches(ops.distance(painted(mask, depth)), far)
        assert_matches(ops.distance(painted(mask, depth), stretch=True), far * PEAK[depth] / far.max(), levels=1)
    assert (ops.distance(painted(MASKS[3], depth)) == PEAK[depth]).all()


def test_white_begins_above_half():
    assert ops.fill_holes(np.uint8([[127, 128]])).tolist() == [[0, 255]]
    assert ops.fill_holes(np.uint16([[32767, 32768]])).tolist() == [[0, 65535]]
    assert ops.fill_holes(np.float32([[0.5, 0.5001, np.nan, 40]])).tolist() == [[0, 1, 0, 1]]
