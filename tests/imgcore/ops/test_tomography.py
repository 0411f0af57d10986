import numpy as np
import pytest
from skimage import data, transform

import imgcore
from imgcore import ops
from imgcore.algorithms import patterns
from tests.support import DEPTHS, PEAK, picture


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("shape", [(1, 1), (17, 17), (16, 16), (9, 70), (101, 6)])
def test_radon_equals_scikit_image(depth, shape):
    v = picture(shape, depth)
    found = ops.radon(v, angles=28)
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, transform.radon(v, np.arange(28) * 180 / 28, circle=False), rtol=1e-5, atol=2e-4)


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize(("rays", "size"), [(25, None), (46, None), (91, 40), (31, 45)])
@pytest.mark.parametrize(("name", "tolerance"), [("ramp", 1e-5), ("none", 1e-5), ("hamming", 2e-4)])
def test_back_projection_equals_scikit_image(depth, rays, size, name, tolerance):
    """scikit-image's Hamming window is half a sample off centre."""
    g = picture((rays, 23), depth)
    expected = transform.iradon(g / PEAK[depth], None, size, None if name == "none" else name, circle=False)
    np.testing.assert_allclose(ops.back_project(g, filter=name, size=size), expected, atol=tolerance * 10)


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize(("width", "height"), [(96, 96), (97, 97), (75, 100), (101, 80)])
def test_back_projection_undoes_radon(depth, width, height):
    head = ops.gaussian(patterns.phantom(width, height, depth), sigma=2)
    sizes = {} if width == height else {"size": width, "height": height}
    found = ops.back_project(ops.radon(head), **sizes)
    assert found.mean() == pytest.approx(head.mean() / PEAK[depth], rel=2e-3)
    assert imgcore.compare(head, found).psnr > 40


def test_colours_go_one_by_one_and_what_is_missing_counts_as_0():
    v = picture((9, 8, 4), "float32")
    v[2, 3, 1] = np.nan
    found = ops.radon(v, angles=5)
    assert np.array_equal(found[..., 1], ops.radon(np.nan_to_num(v[..., 1] * v[..., 3]), angles=5))
    assert (found[..., 3] == 1).all()


def test_the_phantom_is_that_of_scikit_image():
    differs = np.abs(patterns.phantom(400, 400, "float32") - data.shepp_logan_phantom()) > 1 / 255
    assert differs.mean() < 1e-4


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_plain_patterns(depth):
    top, (y, x), slack = PEAK[depth], np.indices((7, 11)), 1e-6 if depth == "float32" else 0.5
    np.testing.assert_allclose(patterns.ramp(11, 7, depth), top * x / 10, atol=slack)
    assert np.array_equal(
        patterns.checkerboard(11, 7, depth, 2), top * np.kron(np.indices((4, 6)).sum(0) % 2, np.ones((2, 2)))[:7, :11]
    )
    rings = top * np.cos(np.pi * ((x - 5) ** 2 + (y - 3) ** 2) / 22) ** 2
    np.testing.assert_allclose(patterns.zone_plate(11, 7, depth), rings, atol=slack)
    assert all(draw(1, 1, depth).shape == (1, 1) for draw in (patterns.ramp, patterns.zone_plate, patterns.phantom))
