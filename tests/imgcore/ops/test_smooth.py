import math
from fractions import Fraction as F

import cv2
import numpy as np
import pytest
from scipy import ndimage
from skimage import data as samples

import imgcore
from imgcore import job, ops
from imgcore.framework.plans import windows as window_plans
from tests.support import BORDERS, DEPTHS, PEAK, assert_matches, exact, picture, windows

each_depth = pytest.mark.parametrize("depth", DEPTHS)
each_border = pytest.mark.parametrize("border", BORDERS)


@each_depth
@each_border
@pytest.mark.parametrize("size", [1, 3, 5, 7, 11, 15, 19, 25])
def test_order_statistics(depth, border, size):
    pixels, r = picture((9, 23, 3), depth), size // 2
    pixels = pixels - np.float32(0.5) if depth == "float32" else pixels
    for function, formula in (ops.median, np.median), (ops.minimum, np.min), (ops.maximum, np.max):
        expected = windows(pixels[..., 1], formula, (r, r), border=border, fill=1)
        assert np.array_equal(function(pixels, size=size, border=border, fill=1)[..., 1], expected.astype(depth))


@each_depth
def test_median_of_wide_pictures_and_huge_windows(depth):
    wide, small = picture((8, 1500), depth), picture((5, 6), depth)
    assert np.array_equal(ops.median(wide, size=7), ndimage.median_filter(wide, 7, mode="mirror"))
    assert np.array_equal(ops.median(small, size=257), windows(small, np.median, (128, 128)).astype(depth))


@each_depth
@each_border
@pytest.mark.parametrize(("size", "height"), [(3, 3), (5, 1), (1, 3), (15, 13)])
def test_mean(depth, border, size, height):
    pixels = picture(depth=depth)
    values = windows(exact(pixels), lambda w: F(w.sum(), w.size), (height // 2,) * 2, (size // 2,) * 2, border)
    assert_matches(ops.mean(pixels, size=size, height=height, border=border), values)


@pytest.mark.parametrize(
    "shape", [(w, h) for w in range(1, 18, 2) for h in range(w, 18, 2)] + [(31, 31), (141, 141), (143, 143)]
)
def test_mean_rounds_every_possible_sum(shape):
    """OpenCV divides in fixed point or float32. Along this ramp the window's sum grows by one at a time."""
    width, height = shape
    count = width * height
    for first in range(0, 255, 51) if count < 1000 else [253]:
        levels = 51 if count < 1000 else 2
        column_sums = first * height + np.arange(levels * count + width) // width
        ramp = np.minimum((column_sums + np.arange(height)[:, None]) // height, 255).astype(np.uint8)
        sums = np.convolve(ramp.sum(axis=0), np.ones(width, int), "valid")
        out = ops.mean(ramp, size=width, height=height, border="keep")[height // 2, width // 2 :][: len(sums)]
        assert np.array_equal(out, np.rint(sums / count))


@each_depth
@each_border
@pytest.mark.parametrize("passes", [1, 2, 5])
def test_binomial(depth, border, passes):
    pixels = picture(depth=depth)
    values = exact(pixels)
    for _ in range(passes):
        values = windows(
            values, lambda w: F((w * np.outer([1, 2, 1], [1, 2, 1])).sum(), 16), (1, 1), border=border, fill=1
        )
    assert_matches(ops.binomial(pixels, passes=passes, border=border, fill=1), values)


@each_depth
@pytest.mark.parametrize("sigma", [0.3, 1, 2.5, 12])
def test_gaussian_and_unsharp(depth, sigma):
    pixels = picture((60, 70), depth)
    blurred = ndimage.gaussian_filter(pixels.astype(float), sigma, radius=math.ceil(3 * sigma), mode="mirror")
    assert_matches(ops.gaussian(pixels, sigma=sigma), blurred, 1)
    assert_matches(ops.unsharp(pixels, sigma=sigma, amount=2), pixels + 2 * (pixels - blurred), 1)


@each_depth
@each_border
def test_adaptive_median(depth, border):
    def formula(window):
        v = window[3, 3]
        for r in 1, 2, 3:
            w = window[3 - r : 4 + r, 3 - r : 4 + r]
            if w.min() < np.median(w) < w.max():
                return v if w.min() < v < w.max() else np.median(w)
        return np.median(window)

    pixels = ops.impulse_noise(picture((14, 15), depth), share=0.7)
    assert_matches(ops.adaptive_median(pixels, border=border), windows(pixels, formula, (3, 3), border=border))


@each_depth
def test_bilateral(depth):
    pixels, spread = picture(depth=depth), 50 * PEAK[depth] / 255
    squares = np.add.outer(np.arange(-6, 7) ** 2, np.arange(-6, 7) ** 2)

    def formula(w):
        return np.average(w, weights=(squares <= 36) * np.exp(-squares / 8 - (w - w[6, 6]) ** 2 / (2 * spread**2)))

    assert_matches(ops.bilateral(pixels), windows(pixels.astype(float), formula, (6, 6)), 1)


@each_depth
def test_nl_means(depth):
    pixels, h = picture(depth=depth), 60 * PEAK[depth] / 255

    def formula(w):
        d = ((np.lib.stride_tricks.sliding_window_view(w, (3, 3)) - w[2:5, 2:5]) ** 2).mean(axis=(2, 3))
        return np.average(w[1:-1, 1:-1], weights=np.exp(-np.maximum(d - 2 * h * h, 0) / (0.6 * h) ** 2))

    assert_matches(
        ops.nl_means(pixels, strength=h, patch=3, search=5), windows(pixels.astype(float), formula, (3, 3)), 1
    )


@each_depth
@pytest.mark.parametrize("op", ["bilateral", "nl_means"])
def test_likeness_does_not_depend_on_where_a_picture_is_cut(depth, op):
    pixels = picture((30, 600), depth)
    whole, part = imgcore.apply(pixels, op), imgcore.apply(pixels[:, 201:], op)
    assert np.array_equal(whole[:, 214:], part[:, 13:])


@pytest.mark.parametrize("patch", [1, 31])
def test_nl_means_at_the_ends_of_its_patch_sizes(patch):
    pixels, r = picture((5, 40)), patch // 2 + 1

    def formula(w):
        d = ((np.lib.stride_tricks.sliding_window_view(w, (patch, patch)) - w[1:-1, 1:-1]) ** 2).mean(axis=(2, 3))
        return np.average(w[r - 1 : r + 2, r - 1 : r + 2], weights=np.exp(-np.maximum(d - 2 * 70**2, 0) / 42**2))

    result = ops.nl_means(pixels, strength=70, patch=patch, search=3)
    assert_matches(result, windows(pixels.astype(float), formula, (r, r)), 1)


@pytest.mark.parametrize("depth", DEPTHS[:2])
@pytest.mark.parametrize("border", ["mirror", "clamp"])
@pytest.mark.parametrize("threads", [2, 7, 500])
def test_strips_that_opencv_writes_leave_no_seam(depth, border, threads, monkeypatch):
    """With 500 threads, a strip is shorter than the window."""
    pixels = picture((450, 53, 3), depth)
    steps = [("gaussian", {"sigma": 1}), ("gaussian", {"sigma": 4})]
    steps += [("convolve", {"mask": mask}) for mask in ("sharpen_1", "1 2 1", "1; 2; 5")]
    whole = [imgcore.apply(pixels, op, border=border, **params) for op, params in steps]
    monkeypatch.setattr(job, "STRIP_SAMPLES", 1)
    monkeypatch.setattr(window_plans, "THREADS", threads)
    for (op, params), expected in zip(steps, whole, strict=True):
        assert np.array_equal(imgcore.apply(pixels, op, border=border, **params), expected)


@pytest.mark.parametrize("name", ["camera", "coins", "moon"])
def test_best_nl_means_is_no_worse_than_opencvs_best(name):
    clean = getattr(samples, name)()[60:260, 100:300]
    noisy = ops.normal_noise(clean, sigma=25)
    ours = imgcore.sweep(clean, {name: noisy}, ["nl_means:strength=15..35..5"])
    theirs = [imgcore.compare(clean, cv2.fastNlMeansDenoising(noisy, None, h)).psnr for h in range(16, 34, 2)]
    assert max(row.scores.psnr for row in ours) >= max(theirs)


def test_median_restores_the_course_picture(data):
    clean, noisy = (imgcore.read(data / "course" / name).pixels for name in ("lena.bmp", "lena_impulse3.bmp"))
    for pixels, expected in (noisy, [1606.73, 16.07, 11.02]), (ops.median(noisy, border="clamp"), [22.99, 34.51, 2.14]):
        scores = imgcore.compare(clean, pixels)
        assert [scores.mse, scores.psnr, scores.mae] == pytest.approx(expected, abs=0.005)


@each_depth
@pytest.mark.parametrize(("size", "height"), [(5, 1), (1, 3), (3, 7)])
def test_order_statistics_of_oblong_windows(depth, size, height):
    pixels = picture((9, 23, 3), depth)
    peers = ndimage.median_filter, ndimage.minimum_filter, ndimage.maximum_filter
    for ours, peer in zip((ops.median, ops.minimum, ops.maximum), peers, strict=True):
        assert np.array_equal(ours(pixels, size=size, height=height), peer(pixels, (height, size, 1), mode="mirror"))


def test_adaptive_median_can_keep_what_no_window_decides():
    speck = np.pad(np.uint8([[200]]), 4, constant_values=7)
    assert ops.adaptive_median(speck).max() == 7
    assert np.array_equal(ops.adaptive_median(speck, fallback="keep"), speck)
    noisy = picture((9, 9))
    assert np.array_equal(ops.adaptive_median(noisy, fallback="keep"), ops.adaptive_median(noisy))


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize(
    ("weights", "border"),
    [
        ([[1, 1, 1], [1, 3, 1], [1, 1, 1]], "mirror"),
        ([[1, 2, 1], [2, 3, 2], [1, 2, 1]], "mirror"),
        ([[0, 1, 4, 0, 1]], "wrap"),
        ([[1], [0], [1]], "keep"),
        ([[90, 0, 0], [7, 100, 3], [0, 60, 50], [1, 1, 1], [0, 0, 0]], "constant"),
    ],
)
def test_weighted_median(depth, weights, border):
    pixels, counts = picture(depth=depth), np.array(weights)
    pixels -= pixels.dtype.type(0.5)  # negative floats too
    reach = [(side // 2,) * 2 for side in counts.shape]
    expected = windows(pixels.astype(float), lambda w: np.median(np.repeat(w, counts.ravel())), *reach, border=border)
    assert_matches(ops.weighted_median(pixels, weights=weights, border=border), expected)


def test_weights_of_0_and_1_are_a_footprint():
    pixels, cross = picture((5, 701, 3)), np.array([[0, 1, 0], [1, 1, 1], [0, 1, 0]])
    expected = ndimage.median_filter(pixels, footprint=cross[..., None], mode="mirror")
    assert np.array_equal(ops.weighted_median(pixels, weights="cross"), expected)


@pytest.mark.parametrize("weights", ["1 -1 1", "1 0.5 1", "0 0 0", "1 1; 1 1", "1 1e20 1"])
def test_weights_that_are_no_counts_are_refused(weights):
    with pytest.raises(imgcore.ParameterError, match="weights"):
        ops.weighted_median(picture(), weights=weights)


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("size", [1, 5, 13])
def test_the_window_size_of_gaussian_and_bilateral(depth, size):
    pixels, radius, spread = picture(depth=depth), size // 2, PEAK[depth] / 4
    taps = cv2.getGaussianKernel(size, 1.5)
    kernel = taps * taps.T

    def bilateral(w):
        return np.average(w, weights=kernel * np.exp(-((w - w[radius, radius]) ** 2) / (2 * spread**2)))

    blurred = ndimage.correlate(pixels.astype(float), kernel, mode="mirror")
    assert_matches(ops.gaussian(pixels, sigma=1.5, size=size), blurred, levels=1)
    result = ops.bilateral(pixels, sigma_space=1.5, sigma_range=spread, size=size)
    assert_matches(result, windows(pixels.astype(float), bilateral, (radius, radius)), levels=1)
