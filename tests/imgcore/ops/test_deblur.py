"""Known blurs and their inverses against a plain DFT, and what open edges gain."""

import cv2
import numpy as np
import pytest

import imgcore
from app.model.storage import RESOURCES
from imgcore import ops
from imgcore.framework.plans import Watch
from tests.support import DEPTHS, PEAK, assert_matches, assert_stops_between_transforms, picture

pytestmark = pytest.mark.filterwarnings("error")
SIZES = pytest.mark.parametrize("size", [(12, 16), (9, 15), (13, 17), (10, 7)], ids=str)
METHODS = ["denoiser", "inverse", "wiener", "least_squares", "richardson_lucy"]
KERNEL = np.array([[0, 1, 0, 2], [3, 40, 9, 0], [0, 5, 0, 1]], np.float32)


def psnr(reference, pixels):
    return imgcore.compare(reference, pixels).psnr


def grid(size):
    return np.meshgrid(*(np.fft.fftfreq(n) * n for n in size[::-1]))


def filtered(values, gains):
    return np.fft.ifft2(np.fft.fft2(values.astype(float)) * gains).real


def blurs(size):
    """Settings, and their H."""
    u, v = grid(size)

    def of(kernel):
        offsets = np.indices(kernel.shape).reshape(2, -1).T - np.array(kernel.shape) // 2
        waves = np.array([np.exp(-2j * np.pi * (u * x / size[1] + v * y / size[0])) for y, x in offsets])
        return np.tensordot(kernel.ravel().astype(float), waves, 1) / kernel.sum()

    s, distances = u * 2.3 / size[1] - v * 1.4 / size[0], np.hypot(*np.mgrid[-3:4, -3:4])
    yield {"sigma": 0.7}, of(np.exp(-(distances**2) / 0.98))
    yield {"psf": "defocus", "radius": 1.7}, of(np.clip(2.2 - distances, 0, 1))
    yield {"psf": "picture", "other": KERNEL}, of(KERNEL)
    yield {"psf": "motion", "dx": 2.3, "dy": -1.4}, np.sinc(s)
    yield {"psf": "motion", "dx": 2.3, "dy": -1.4, "centered": False}, np.sinc(s) * np.exp(-1j * np.pi * s)
    yield {"psf": "turbulence", "k": 0.05}, np.exp(-0.05 * (u**2 + v**2) ** (5 / 6))


@SIZES
def test_blurs_and_linear_inverses(size):
    pixels, (u, v) = picture(size, "float32"), grid(size)
    laplacian = 4 - 2 * np.cos(2 * np.pi * u / size[1]) - 2 * np.cos(2 * np.pi * v / size[0])
    for blur, h in blurs(size):
        assert_matches(ops.blur_model(pixels, edges="wrap", **blur), filtered(pixels, h))
        for method, gains in {
            "inverse": (np.hypot(u, v) <= 2.5) / h,
            "wiener": h.conj() / (abs(h) ** 2 + 0.02),
            "least_squares": h.conj() / (abs(h) ** 2 + 0.02 * laplacian**2),
        }.items():
            result = ops.deconvolve(pixels, edges="wrap", method=method, cutoff=2.5, weight=0.02, **blur)
            assert_matches(result, filtered(pixels, gains))


@SIZES
def test_richardson_lucy(size):
    pixels = picture(size, "float32")
    for blur, h in list(blurs(size))[:3]:
        estimate = pixels.astype(float)
        for _ in range(5):
            estimate *= filtered(pixels / filtered(estimate, h), h.conj())
        assert_matches(ops.deconvolve(pixels, edges="wrap", method="richardson_lucy", iterations=5, **blur), estimate)


@pytest.mark.parametrize("size", [(30, 41, 3), (3, 2), (1, 5)], ids=str)
def test_an_open_blur_is_a_true_convolution_with_the_mirror_image(size):
    pixels = picture(size, "float32")
    expected = ops.convolve(pixels, mask=np.pad(KERNEL, [(0, 0), (0, 1)]), flip=True)
    assert_matches(ops.blur_model(pixels, psf="picture", other=KERNEL), expected)


@pytest.fixture(scope="module")
def shaken():
    """A sharp scene, and what a frame inside its noisy blur saw."""
    scene = cv2.resize(imgcore.read(RESOURCES / "samples" / "chelsea.png").pixels, (200, 150), interpolation=3)
    blur = {"psf": "motion", "dx": 11, "dy": 5}
    return scene[20:-20, 20:-20], ops.normal_noise(ops.blur_model(scene, **blur), sigma=1)[20:-20, 20:-20], blur


@pytest.mark.parametrize(
    "method, least", [("denoiser", 5), ("wiener", 2), ("least_squares", 2), ("richardson_lucy", 2)]
)
def test_open_edges_do_not_ring(shaken, method, least):
    sharp, blurred, blur = shaken
    rim = np.ones(sharp.shape[:2], bool)
    rim[10:-10, 10:-10] = False
    result = ops.deconvolve(blurred, method=method, **blur)
    assert psnr(sharp, result) > psnr(sharp, blurred) + least
    assert psnr(sharp[rim][None], result[rim][None]) > psnr(sharp[rim][None], blurred[rim][None]) + least / 2


@pytest.mark.parametrize("depth", DEPTHS[1:])
def test_the_denoiser_does_alike_at_every_depth(shaken, depth):
    _, blurred, blur = shaken
    grey = blurred[..., 1]
    deep = ops.deconvolve(ops.convert(grey, depth=depth), sigma_noise=PEAK[depth] / 255, **blur)
    assert psnr(ops.deconvolve(grey, sigma_noise=1, **blur), ops.convert(deep, depth="uint8")) > 45


@pytest.mark.parametrize("method", METHODS)
def test_nan_is_named_and_work_can_be_cancelled(method, monkeypatch):
    pixels = picture((20, 20), "float32")
    assert_stops_between_transforms(lambda: ops.deconvolve(pixels, method=method), monkeypatch)
    pixels[2, 3] = np.inf
    with pytest.raises(imgcore.ImageError, match="NaN or infinity"):
        ops.deconvolve(pixels, method=method)


def test_a_black_kernel_is_refused():
    with pytest.raises(imgcore.ImageError, match="white on black"):
        ops.blur_model(picture(), psf="picture", other=np.zeros((3, 3), np.uint8))


def test_the_point_spread_function_is_what_a_point_becomes():
    for blur, _ in blurs((9, 9)):
        plan = imgcore.operations()["deconvolve"].plan(picture((9, 9)), blur)[1]
        spread = plan.blur.point_spread()
        point = np.zeros(spread.shape, np.float32)
        point[spread.shape[0] // 2, spread.shape[1] // 2] = 1
        if blur.get("psf") != "turbulence":  # its width follows the image's size
            assert_matches(ops.blur_model(point, edges="wrap", **blur), spread)
        assert plan.blur.picture().max() == 255


def test_the_book_cover(data):
    sharp, blurred = (imgcore.read(data / "exercises" / f"gw_book_cover{end}.tif").pixels for end in ("", "_blurred"))
    blur = {"psf": "motion", "dx": 68.8, "dy": 68.8, "centered": False, "edges": "wrap"}
    assert psnr(blurred, ops.blur_model(sharp, **blur)) > 70
    assert psnr(sharp, blurred) == pytest.approx(11.81, abs=0.01)
    assert psnr(sharp, ops.deconvolve(blurred, method="wiener", weight=1e-4, **blur)) == pytest.approx(22.85, abs=0.01)


def test_the_moscow_picture(data):
    blurred, kernel, sharp = (
        imgcore.read(data / "exercises" / f"msu_deconv_{name}.bmp").pixels
        for name in ("blurred", "kernel", "reference")
    )
    assert psnr(sharp, ops.deconvolve(blurred, psf="picture", other=kernel, method="wiener")) > 31.22
    assert psnr(sharp, ops.deconvolve(blurred, psf="picture", other=kernel)) > 33


@pytest.mark.parametrize("method", ["denoiser", "wiener"])
def test_the_part_in_view_is_sketched_first_and_the_result_is_the_same(method):
    blurred = ops.blur_model(imgcore.read(RESOURCES / "samples" / "camera.png").pixels[:256, 100:400])
    pieces, params = [], {"method": method}

    def run(*view):
        return imgcore.operations()["deconvolve"].run(blurred, params, Watch(view, lambda *each: pieces.append(each)))

    result = run(slice(100, 160), slice(-20, 70))
    assert np.array_equal(result, run(slice(-9, 300), slice(0, 300)))  # with all in view, a sketch would save nothing
    ((top, rows, columns),) = pieces
    assert (top, len(rows), columns) == (100, 60, slice(0, 70))
    assert psnr(result[100:160, :70], rows[:, columns]) > 42
