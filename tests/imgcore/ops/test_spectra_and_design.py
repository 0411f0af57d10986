"""Windows, power spectra, emphasis, the window method and the recursive filter, against NumPy, SciPy and a loop."""

import numpy as np
import pytest
from numpy.fft import fft2, fftfreq, fftshift, ifft2
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, signal

import imgcore
from imgcore import ops
from imgcore.display.spectra import view_spectrum
from tests.support import DEPTHS, PEAK, assert_matches, picture

SHAPES = [(15, 18), (16, 13)]


def taper(name, shape):
    return np.outer(*(signal.get_window("boxcar" if name == "none" else name, side, False) for side in shape))


def distances(shape):
    return np.hypot(*np.meshgrid(fftfreq(shape[1], 1 / shape[1]), fftfreq(shape[0], 1 / shape[0])))


@pytest.mark.parametrize("window", ["none", "hamming", "hann"])
@pytest.mark.parametrize("shape", SHAPES)
def test_unstretched_spectra_under_a_window(shape, window):
    pixels = picture(shape, "float32")
    f = fftshift(fft2(pixels * taper(window, shape)))
    assert_matches(ops.spectrum(pixels, window=window, stretch=False), np.log1p(np.abs(f)))
    assert_matches(ops.spectrum(pixels, part="power", window=window, stretch=False), np.log(np.abs(f) ** 2 / f.size))
    phase = ops.spectrum(pixels, part="phase", window=window, stretch=False)
    assert_allclose(np.exp(1j * phase), f / np.abs(f), atol=1e-5)


@pytest.mark.parametrize("depth", DEPTHS)
def test_power_is_averaged_over_blocks(depth):
    pixels = picture((17, 23, 4), depth)
    blocks = [pixels[y : y + 7, x : x + 7, :3] for y in (0, 7) for x in (0, 7, 14)]
    powers = np.abs(fft2(blocks * taper("hamming", (7, 7))[..., None], axes=(1, 2))) ** 2 / 49
    expected = fftshift(np.log(powers.mean(axis=0)), (0, 1))
    result = ops.spectrum(pixels, part="power", window="hamming", block=7)
    assert_matches(result[..., :3], PEAK[depth] * (expected - expected.min()) / np.ptp(expected))
    assert (result[..., 3] == PEAK[depth]).all()
    with pytest.raises(imgcore.ParameterError, match="block must fit"):
        ops.spectrum(pixels, part="power", block=18)


def test_the_view_gives_f_at_any_frequency():
    pixels = picture((15, 18))
    view, f = view_spectrum(pixels, side=4, keep=True), fft2(pixels)
    for u, v in (0, 0), (3, -7), (-9, 2), (-4, -5):
        assert view.at(u, v) == pytest.approx(f[v, u])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("depth", DEPTHS)
def test_emphasis_and_the_laplacian(depth, shape):
    pixels = picture(shape, depth)
    f, high = fft2(pixels.astype(float)), 1 - np.exp(-(distances(shape) ** 2) / 18)
    result = ops.frequency_filter(pixels, band="high", shape="gaussian", radius=3, offset=0.5, gain=0.75)
    assert_matches(result, ifft2((0.5 + 0.75 * high) * f).real)
    laplacian = -4 * np.pi**2 * (fftfreq(shape[1]) ** 2 + fftfreq(shape[0])[:, None] ** 2)
    result = ops.frequency_filter(pixels, band="laplacian", offset=1, gain=-0.02)
    assert_matches(result, ifft2((1 - 0.02 * laplacian) * f).real)


@pytest.mark.parametrize("size", [1, 7, 31])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("depth", DEPTHS)
def test_the_window_method_convolves_with_the_cut_kernel(depth, shape, size):
    pixels, reach = picture(shape, depth), size // 2
    kernel = np.pad(fftshift(ifft2(distances(shape) <= 4.5).real), reach)
    cut = kernel[shape[0] // 2 :, shape[1] // 2 :][:size, :size] * taper("hamming", (size, size))
    expected = ndimage.convolve(pixels.astype(float), cut, mode="grid-wrap")
    assert_matches(ops.frequency_filter(pixels, shape="ideal", radius=4.5, kernel_size=size), expected.round(8))


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_recursive_filter_by_its_difference_equation(depth):
    pixels, a = picture((9, 11, 3), depth), 0.7
    y = np.zeros((10, 12, 3))
    for m, n in np.ndindex(9, 11):
        y[m + 1, n + 1] = 0.13 * pixels[m, n].astype(float) + a * (y[m, n + 1] + y[m + 1, n]) - a * a * y[m, n]
    assert_matches(ops.recursive_filter(pixels, pole=a, gain=0.13), y[1:, 1:])
    assert_array_equal(ops.recursive_filter(pixels), ops.recursive_filter(pixels, pole=0.9, gain=0.01))


@pytest.mark.parametrize("depth", DEPTHS)
def test_periodic_noise_has_a_phase(depth):
    pixels, amplitude = picture((9, 12), depth), PEAK[depth] / 11
    y, x = np.indices(pixels.shape)
    expected = pixels + amplitude * np.sin(2 * np.pi * (2 * x / 12 + y / 9) + np.radians(37))
    assert_matches(ops.periodic_noise(pixels, amplitude=amplitude, u=2, v=1, phase=37), expected)


def test_a_wave_that_adds_nothing_says_so():
    pixels, operation = np.full((4, 6), 100, np.uint8), imgcore.operations()["periodic_noise"]
    remedy = operation.plan(pixels, {"u": 3, "v": 0})[1].caution().remedy
    assert ops.periodic_noise(pixels, u=3, v=0, **remedy.params)[0].tolist() == [125, 75] * 3
    assert operation.plan(pixels, {"u": 3, "v": 1})[1].caution() is None
