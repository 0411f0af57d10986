import cv2
import numpy as np
import pytest
from scipy import ndimage

from imgcore import job, ops
from imgcore.framework.grids import pixels_from_text
from tests.support import DEPTHS, PEAK, assert_matches, picture

every_pattern = pytest.mark.parametrize("pattern", ["rggb", "grbg", "gbrg", "bggr"])


def filters(pattern, shape):
    """True where R, G and B are measured."""
    names = np.array(list(pattern)).reshape(2, 2)[np.arange(shape[0])[:, None] % 2, np.arange(shape[1]) % 2]
    return [names == colour for colour in "rgb"]


def reference(samples, pattern, method):
    """As the paper derives it: bilinear interpolation, plus a gain times the measured colour's Laplacian."""
    v, (red, green, blue) = samples.astype(float), filters(pattern, samples.shape)

    def mean(*offsets):
        kernel = np.zeros((5, 5))
        for y, x in offsets:
            kernel[2 + y, 2 + x] = kernel[2 - y, 2 - x] = 1
        return ndimage.correlate(v, kernel, mode="mirror") / kernel.sum()

    corners, far_across, far_down, gain = mean((1, 1), (1, -1)), mean((0, 2)), mean((2, 0)), method == "malvar"
    laplacian = v - (far_across + far_down) / 2
    beside = mean((0, 1)) + gain * (5 * v - 4 * corners - 2 * far_across + far_down) / 8
    above = mean((1, 0)) + gain * (5 * v - 4 * corners - 2 * far_down + far_across) / 8

    def plane(own):
        return np.select(
            [own, green & own.any(axis=1, keepdims=True), green], [v, beside, above], corners + gain * 3 / 4 * laplacian
        )

    return np.dstack([plane(red), np.where(green, v, mean((0, 1), (1, 0)) + gain * laplacian / 2), plane(blue)])


def test_the_example():
    text = "10 20 30 40 50; 60 70 80 90 100; 15 25 200 45 55; 65 75 85 95 105; 12 22 32 42 52"
    floats = pixels_from_text(text, "float32")
    assert ops.demosaic(floats, method="bilinear")[2, 2].tolist() == [200, 58.75, 82.5]
    assert ops.demosaic(floats)[2, 2].tolist() == [200, 142.25, 207.75]
    assert ops.demosaic(pixels_from_text(text), method="bilinear")[2, 2].tolist() == [200, 59, 82]


@every_pattern
@pytest.mark.parametrize("depth", DEPTHS)
def test_mosaic_and_demosaic(depth, pattern, monkeypatch):
    monkeypatch.setattr(job, "STRIP_SAMPLES", 17 * 71)  # so that a strip starts on an odd row
    for shape in (37, 71), (2, 3):
        rgb = picture((*shape, 3), depth)
        samples = ops.mosaic(rgb, pattern=pattern)
        assert np.array_equal(samples, np.select(filters(pattern, shape), list(rgb.transpose(2, 0, 1))))
        for method in "malvar", "bilinear":
            result = ops.demosaic(samples, pattern=pattern, method=method)
            expected = reference(samples, pattern, method)
            if depth == "float32":
                np.testing.assert_allclose(result, expected, atol=2e-7)
            else:
                assert np.array_equal(result, np.rint(expected).clip(0, PEAK[depth]))
            assert np.array_equal(ops.demosaic(rgb, pattern=pattern, method=method), result)


@every_pattern
def test_bilinear_is_opencvs(pattern):
    samples = picture((15, 17))
    theirs = cv2.cvtColor(samples, getattr(cv2, f"COLOR_Bayer{pattern.upper()}2RGB"))
    assert_matches(ops.demosaic(samples, pattern=pattern, method="bilinear")[1:-1, 1:-1], theirs[1:-1, 1:-1], levels=1)


@pytest.mark.parametrize("op", [ops.mosaic, ops.demosaic])
def test_a_region_keeps_the_pattern_of_the_whole_image(op):
    rgb = picture((12, 14, 3))
    inside = op(rgb, region=(slice(3, 9), slice(5, 12)))
    assert (inside[3:9, 5:12] == np.atleast_3d(op(rgb))[3:9, 5:12]).all()
    assert np.array_equal(inside[:3], rgb[:3])
