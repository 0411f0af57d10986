"""Labelling, the watershed, k-means, and the shapes of objects."""

import heapq
import itertools

import cv2
import numpy as np
import pytest
from scipy import ndimage, sparse
from skimage import data, measure, morphology, segmentation

import imgcore
from imgcore import ops
from imgcore.pixels import rescale
from tests.support import DEPTHS, PEAK, blobs, cells, painted, picture

SHAPES = [(1, 1), (1, 9), (8, 1), (23, 31)]


def test_the_example_of_a_tolerance():
    pixels = np.array([[10, 11, 12, 50], [10, 30, 13, 51], [90, 31, 14, 53]], np.uint8)
    assert ops.label(pixels, tolerance=1, connectivity=4).tolist() == [[1, 1, 1, 2], [1, 3, 1, 2], [4, 3, 1, 5]]
    found = ops.label(rescale(pixels, "float32"), tolerance=1 / 255, connectivity=4, min_area=2)
    assert found.tolist() == [[1, 1, 1, 2], [1, 3, 1, 2], [0, 3, 1, 0]]
    assert ops.label(np.array([[1, np.nan, 1]], np.float32), tolerance=9).tolist() == [[1, 0, 2]]


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("depth", DEPTHS)
def test_label(depth, connectivity):
    for shape in SHAPES:
        mask = picture(shape) > 130
        numbers = measure.label(mask, connectivity=connectivity // 4)
        found = ops.label(painted(mask, depth), connectivity=connectivity)
        assert found.dtype == np.uint16 and np.array_equal(found, numbers)
        large = segmentation.relabel_sequential(numbers * (np.bincount(numbers.ravel()) >= 3)[numbers])[0]
        assert np.array_equal(ops.label(painted(mask, depth), connectivity=connectivity, min_area=3), large)
        pixels, tolerance = picture(shape, depth), 0.15 * PEAK[depth]
        (y, x), v = np.indices(shape).reshape(2, -1, 1), pixels.reshape(-1, 1).astype(float)
        are_near = np.hypot(y - y.T, x - x.T) <= connectivity / 4 - 0.5 * (connectivity == 8)
        regions = sparse.csgraph.connected_components(are_near & (np.abs(v - v.T) <= tolerance))[1]
        assert np.array_equal(ops.label(pixels, tolerance=tolerance, connectivity=connectivity).ravel(), regions + 1)


def test_more_objects_than_16_bits_hold():
    dots = np.zeros((514, 514), np.uint8)
    dots[::2, ::2] = 255
    with pytest.raises(imgcore.ImageError, match=r"66,049 objects.*min_area"):
        ops.label(dots)
    with pytest.raises(imgcore.ImageError, match="Raise depth"):
        ops.watershed(~dots, depth=0)
    assert ops.watershed(~dots).max() == 65535


def naive_watershed(plane, markers):
    labels, ages = markers.astype(int), itertools.count()
    heap = [(plane[y, x], next(ages), y, x) for y, x in np.argwhere(markers)]
    heapq.heapify(heap)
    while heap:
        level, _, y, x = heapq.heappop(heap)
        for j, i in (y - 1, x), (y, x - 1), (y, x + 1), (y + 1, x):
            if 0 <= j < plane.shape[0] and 0 <= i < plane.shape[1] and not labels[j, i]:
                labels[j, i] = labels[y, x]
                heapq.heappush(heap, (max(level, plane[j, i]), next(ages), j, i))
    return labels


@pytest.mark.parametrize("depth", DEPTHS)
def test_watershed_from_markers_and_seeds(depth):
    markers = (cells(reach=2) * 300).astype(np.uint16)
    pixels = rescale(picture(markers.shape) // 16, depth)
    assert np.array_equal(ops.watershed(pixels, other=markers), naive_watershed(pixels, markers))
    expected = naive_watershed(pixels, measure.label(markers > 0))
    assert np.array_equal(ops.watershed(pixels, other=markers > 0), expected)
    markers[:] = 0
    markers[50, 3], markers[7, 80] = 1, 2
    assert np.array_equal(ops.watershed(pixels, seeds="3 50; 80 7"), naive_watershed(pixels, markers))
    with pytest.raises(imgcore.ImageError, match="same size"):
        ops.watershed(pixels, other=markers[1:])


@pytest.mark.parametrize("connectivity", [4, 8])
def test_watershed_from_minima(connectivity):
    relief = ndimage.gaussian_filter(picture((41, 53), "float32"), 1.5)
    near = ndimage.generate_binary_structure(2, connectivity // 4)
    every = measure.label(morphology.local_minima(relief, near), connectivity=1)
    assert np.array_equal(ops.watershed(relief, connectivity=connectivity), segmentation.watershed(relief, every, near))
    deep = measure.label(morphology.h_minima(relief, 0.02, near))
    found = ops.watershed(relief, depth=0.02, connectivity=connectivity)
    assert np.array_equal(found, segmentation.watershed(relief, deep, near))


def test_a_minimum_must_be_deeper_than_depth():
    row = np.array([[0, 0, 9, 4, 4, 255, 0]], np.uint8)
    assert [ops.watershed(row, depth=depth).max() for depth in (4, 5, 255)] == [3, 2, 1]
    assert ops.watershed(np.array([[1, np.nan, 2, 3]], np.float32)).tolist() == [[1, 0, 2, 2]]


@pytest.mark.parametrize("depth", DEPTHS)
def test_kmeans_gives_each_pixel_the_mean_of_the_nearest_cluster(depth):
    for pixels in rescale(data.astronaut()[::3, ::3], depth), rescale(data.camera()[:99:2, 150:301], depth):
        found, samples = ops.kmeans(pixels), pixels.reshape(pixels.shape[0] * pixels.shape[1], -1).astype(float)
        means, nearest = np.unique(found.reshape(samples.shape).astype(float), axis=0, return_inverse=True)
        assert len(means) == 4
        for k, mean in enumerate(means):
            assert samples[nearest == k].mean(axis=0) == pytest.approx(mean, abs=1e-6 if depth == "float32" else 0.5)
        assert np.mean(np.square(samples[:, None] - means).sum(axis=2).argmin(axis=1) == nearest) > 0.99


def test_kmeans_keeps_an_image_that_has_few_enough_colours():
    pixels = np.zeros((400, 400, 3), np.uint8)
    pixels[:100], pixels[399, 7] = (9, 200, 30), 255
    for clusters in 3, 8:
        assert np.array_equal(ops.kmeans(pixels, clusters=clusters), pixels)
    gaps = np.array([[0, 1, np.nan, 9, 10]], np.float32)
    assert np.array_equal(ops.kmeans(gaps, clusters=2), [[0.5, 0.5, np.nan, 9.5, 9.5]], equal_nan=True)


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("labels", [False, True])
def test_shape_factors(connectivity, labels):
    mask = blobs((61, 83), share=0.45)
    numbers = cells() * mask if labels else measure.label(mask, connectivity=connectivity // 4)
    found = imgcore.find_objects(numbers if labels else mask, connectivity, labels=labels)
    for blob, region in zip(found, measure.regionprops(numbers), strict=True):
        assert blob.hu == pytest.approx(cv2.HuMoments(cv2.moments(region.image.astype(np.uint8))).ravel(), abs=1e-11)
        assert blob.eccentricity == pytest.approx(region.eccentricity, abs=1e-6)
        assert blob.euler == measure.euler_number(region.image, connectivity // 4)
        points = region.coords[:, ::-1]
        if blob.eccentricity > 0.01:
            axis, angle = np.linalg.eigh(np.cov(points.T))[1][:, 1], np.radians(blob.orientation)
            assert abs(axis @ [np.cos(angle), np.sin(angle)]) == pytest.approx(1) and -90 < blob.orientation <= 90
        first, second, third, last = np.array(blob.corners)
        assert first + third == pytest.approx(second + last)
        area = np.linalg.norm(second - first) * np.linalg.norm(last - first)
        assert area == pytest.approx(np.prod(cv2.minAreaRect(points.astype(np.int32))[1]), abs=1e-3)
        for side in second - first, last - first:
            along = (points - first) @ side
            assert (along.min(), along.max()) == pytest.approx((0, side @ side), abs=1e-9)


def test_the_shape_of_a_square():
    (square,) = imgcore.find_objects(np.pad(np.ones((3, 3), bool), 1))
    assert square.hu == pytest.approx([0.148148, 0, 0, 0, 0, 0, 0], abs=1e-6)
    assert (square.eccentricity, square.orientation, square.euler) == (0, 0, 1)
    assert square.corners == ((1, 1), (3, 1), (3, 3), (1, 3))


def test_filter_objects_by_shape():
    shapes = np.zeros((50, 150), np.uint8)
    cv2.circle(shapes, (25, 25), 18, 1, cv2.FILLED)
    shapes[8:40, 55:87], shapes[20:28, 95:145] = 2, 3
    for kept, limits in [
        ([1], {"min_circularity": 0.92}),
        ([2, 3], {"max_circularity": 0.92}),
        ([3], {"min_eccentricity": 0.5}),
        ([1, 2], {"max_eccentricity": 0}),
        ([2], {"min_hu": 0.163, "max_hu": 0.17}),
    ]:
        assert np.array_equal(ops.filter_objects(shapes > 0, **limits) > 0, np.isin(shapes, kept))
    with pytest.raises(imgcore.ParameterError, match="min_hu"):
        ops.filter_objects(shapes, min_hu=0.3, max_hu=0.2)


@pytest.mark.parametrize("depth", DEPTHS)
def test_guo_hall(depth):
    assert np.argwhere(ops.thin(painted(np.ones((3, 7)), depth), method="guo_hall")).tolist() == [
        [1, x] for x in range(1, 6)
    ]
    for mask, iterations in itertools.product((blobs((41, 37)), picture((33, 35)) > 90), (1, 2, None)):
        found = ops.thin(painted(mask, depth), method="guo_hall", iterations=iterations)
        assert np.array_equal(found, painted(morphology.thin(mask, iterations), depth))


@pytest.mark.parametrize("seed", range(6))
def test_shrinking_keeps_objects_and_holes_and_leaves_a_point_of_a_solid(seed):
    mask = blobs((41, 37), seed) if seed % 2 else picture((41, 37), seed=seed) > 140
    shrunk, numbers = ops.thin(mask, method="shrink") > 0, measure.label(mask)
    assert not (shrunk & ~mask).any()
    for number in range(1, numbers.max() + 1):
        euler, left = measure.euler_number(numbers == number), shrunk & (numbers == number)
        assert measure.label(left).max() == 1 and measure.euler_number(left) == euler
        assert (left.sum() == 1) == (euler == 1)


@pytest.mark.parametrize("depth", DEPTHS)
def test_prune(depth):
    line = np.zeros((15, 31), bool)
    line[7, 2:29] = line[8:14, 20] = True
    spurs = line.copy()
    spurs[4:7, 10] = True
    assert np.array_equal(ops.prune(painted(spurs, depth)), painted(line, depth))
    assert np.array_equal(ops.prune(painted(spurs, depth), length=2), painted(spurs, depth))
    ends = [[[0, -1, -1], [1, 1, -1], [0, -1, -1]], [[1, -1, -1], [-1, 1, -1], [-1, -1, -1]]]
    elements = [np.rot90(each, -turn) for each in ends for turn in range(4)]
    thinned = lines = morphology.thin(np.pad(blobs((41, 37)), 2))
    for element in elements * 4:
        thinned = thinned & ~ndimage.binary_hit_or_miss(thinned, element > 0, element < 0)
    tips = np.any([ndimage.binary_hit_or_miss(thinned, each > 0, each < 0) for each in elements], axis=0)
    expected = thinned | ndimage.binary_dilation(tips, np.ones((3, 3)), 4, lines)
    assert np.array_equal(ops.prune(painted(lines, depth), length=4), painted(expected, depth))
