"""Gaussian derivatives against SciPy's, and what is made from them."""

import math

import numpy as np
import pytest
from scipy import ndimage
from skimage import data, feature

import imgcore
from imgcore import job, ops
from imgcore.ops.edges import gradients
from imgcore.pixels import rescale
from tests.support import DEPTHS, PEAK, assert_matches, picture

SHAPES = [(1, 1), (2, 9), (23, 17, 3)]


def derivative(pixels, sigma, orders, extent=3, mode="mirror"):
    radius = math.ceil(extent * sigma)
    return ndimage.gaussian_filter(pixels.astype(float), sigma, orders, mode=mode, radius=radius, axes=(0, 1))


def test_the_gradient_across_a_step():
    step = np.repeat([[0, 100]], 8, axis=1).astype(np.float32)
    assert ops.gaussian_gradient(step)[0, 4:12] == pytest.approx(
        [0, 1.33, 12.13, 36.33, 36.33, 12.13, 1.33, 0], abs=5e-3
    )


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize(("sigma", "border", "mode"), [(0.7, "mirror", "mirror"), (2.1, "clamp", "nearest")])
def test_gaussian_gradient(depth, sigma, border, mode):
    for pixels in (picture(shape, depth) for shape in SHAPES):
        expected = np.hypot(*(derivative(pixels, sigma, orders, mode=mode) for orders in ((0, 1), (1, 0))))
        assert_matches(ops.gaussian_gradient(pixels, sigma=sigma, border=border), expected, 1)


@pytest.mark.parametrize("depth", DEPTHS)
def test_ridges(depth):
    pixels = picture((23, 17, 3), depth)
    yy, xy, xx = (derivative(pixels, 1.2, orders, 6) for orders in ((2, 0), (1, 1), (0, 2)))
    low, high = np.moveaxis(np.linalg.eigvalsh(np.moveaxis(np.array([[xx, xy], [xy, yy]]), (0, 1), (-2, -1))), -1, 0)
    greatest, is_clear = np.where(high > -low, high, low), np.abs(high + low) > 1e-3 * PEAK[depth]
    for kind, sign in ("dark", 1), ("light", -1):
        gaps = ops.ridges(pixels, sigma=1.2, kind=kind) - np.maximum(sign * greatest, 0)
        assert np.abs(gaps[is_clear]).max() <= 1e-4 * PEAK[depth] + 0.5 * (depth != "float32")


@pytest.mark.parametrize("op", ["gaussian_gradient", "ridges"])
def test_a_flat_image_has_no_derivative_at_all(op):
    assert (imgcore.apply(np.full((9, 9), 201, np.uint8), op, sigma=1.7, scaling="sign") == 127).all()


@pytest.mark.parametrize("depth", DEPTHS)
def test_corners(depth):
    pixels = rescale(data.camera()[100:141, 200:253], depth)
    gy, gx = (ndimage.sobel(pixels / np.float64(PEAK[depth]), axis, mode="mirror") for axis in (0, 1))
    xx, xy, yy = (derivative(each, 1.5, 0) for each in (gx * gx, gx * gy, gy * gy))
    expected = xx * yy - xy * xy - 0.06 * (xx + yy) ** 2
    expected *= 1 if depth == "float32" else PEAK[depth] / expected.max()
    assert_matches(ops.corners(pixels, sigma=1.5, k=0.06), expected, 1)
    square = rescale(np.pad(np.full((15, 21), 40, np.uint8), 9), depth)
    peaks = feature.corner_peaks(ops.corners(square), min_distance=3, threshold_rel=0.5)
    assert sorted(peaks.tolist()) == [[9, 9], [9, 29], [23, 9], [23, 29]]
    assert not (ops.corners(square[:, 15:24]) > 0).any()


@pytest.mark.parametrize("depth", DEPTHS)
def test_canny_with_sigma(depth, monkeypatch):
    monkeypatch.setattr(job, "STRIP_SAMPLES", 500)
    pixels, unit = rescale(data.astronaut()[90:161, 170:229], depth), PEAK[depth] / 255
    gy, gx = (derivative(pixels @ [0.299, 0.587, 0.114], 1.4, orders) for orders in ((1, 0), (0, 1)))
    sizes, (y, x) = np.pad(np.hypot(gx, gy) / unit, 1, "reflect"), np.indices(gx.shape) + 1
    turns = np.rint(np.arctan2(gy, gx) / (np.pi / 4)).astype(int) % 4
    dy, dx = np.array([[0, 1, 1, 1], [1, 1, 0, -1]])[:, turns]
    maxima = sizes[y, x] * ((sizes[y, x] > sizes[y - dy, x - dx]) & (sizes[y, x] >= sizes[y + dy, x + dx]))
    weak = ndimage.label(maxima >= 4, np.ones((3, 3)))[0]
    found = ops.canny(pixels, sigma=1.4, low=4 * unit, high=11 * unit)
    assert found.any() and np.array_equal(found > 0, np.isin(weak, weak[maxima >= 11]))


def test_canny_says_that_sigma_needs_lower_thresholds():
    step, canny = np.repeat([[0, 100]] * 5, 8, axis=1).astype(np.uint8), imgcore.operations()["canny"]
    remedy = canny.plan(step, {"sigma": 1})[1].caution().remedy
    assert np.argwhere(ops.canny(step, sigma=1, **remedy.params))[:, 1].tolist() == [7] * 5


@pytest.mark.parametrize("operator", ["sobel", "prewitt", "roberts"])
def test_the_table_of_hues_changes_no_pixel(operator, monkeypatch):
    for pixels in data.astronaut()[:91, :75] // 2, np.zeros((1, 1), np.uint8):
        expected = ops.gradient_direction(pixels, operator=operator)
        with monkeypatch.context() as patch:
            patch.setattr(gradients, "_LEAST_FOR_TABLE", 0)
            assert np.array_equal(ops.gradient_direction(pixels, operator=operator), expected)
