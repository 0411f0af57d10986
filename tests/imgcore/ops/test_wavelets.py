"""Wavelets against PyWavelets' own multilevel functions, and pyramids against SciPy's convolution."""

import math

import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data as samples

import imgcore
from imgcore import job, ops
from imgcore.framework.steps import Step, parse_step
from tests.support import DEPTHS, PEAK, assert_matches, picture

pytestmark = pytest.mark.filterwarnings("ignore:Level value", "ignore:.*float")
EXAMPLE = np.float32([[1, 2, 3, 4], [5, 6, 7, 8], [9, 10, 12, 16], [0, 4, 8, 2]])
WAVELETS = imgcore.operations()["wavelet_filter"].parameters["wavelet"].choices
MID = {"uint8": 128, "uint16": 32768, "float32": 0.5}


def plan(pixels, op, **params):
    return imgcore.operations()[op].plan(pixels, params)[1]


def decomposed(plane, wavelet="haar", levels=2):
    return pywt.wavedec2(plane.astype(float), wavelet, "periodization", levels)


def shrunk(plane, wavelet, levels, rule, limit=None):
    approximation, *details = decomposed(plane, wavelet, levels)
    if limit is None:
        limit = np.median(np.abs(details[-1][2])) / 0.6745 * math.sqrt(2 * math.log(plane.size))
    return [approximation, *(tuple(pywt.threshold(band, limit, rule) for band in level) for level in details)]


def rebuilt(coefficients, wavelet, shape):
    return np.round(pywt.waverec2(coefficients, wavelet, "periodization")[: shape[0], : shape[1]], 7)


def test_the_worked_example():
    assert_allclose(ops.wavelet_transform(EXAMPLE, levels=1, stretch=False)[:2, :2], [[7, 11], [11.5, 19]])
    expected = [[2.5, 2.5, 4.5, 4.5], [4.5, 4.5, 6.5, 6.5], [8.25, 8.75, 11.5, 14.5], [2.75, 3.25, 7.5, 4.5]]
    assert_allclose(ops.wavelet_filter(EXAMPLE, levels=1, threshold=2), expected)
    assert_array_equal(ops.wavelet_filter(EXAMPLE.astype(np.uint8), levels=1, threshold=2), np.rint(expected))


def test_a_row_or_column_gets_gonzalez_and_woodss_one_dimensional_transform():
    row, expected = np.float32([[1, 4, -3, 0]]), [[1, 4, -1.5 * math.sqrt(2), -1.5 * math.sqrt(2)]]
    assert_allclose(ops.wavelet_transform(row, levels=9, stretch=False), expected, rtol=1e-6)
    assert_allclose(ops.wavelet_transform(row.T, stretch=False).T, expected, rtol=1e-6)
    assert_allclose(ops.wavelet_filter(row, wavelet="db2", threshold=0), row, atol=1e-6)


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_every_wavelet_in_strips_at_an_odd_size(wavelet, monkeypatch):
    monkeypatch.setattr(job, "STRIP_SAMPLES", 1)
    pixels = picture((139, 13), "float32")
    expected = pywt.coeffs_to_array(decomposed(pixels, wavelet, 3))[0]
    assert_allclose(ops.wavelet_transform(pixels, wavelet=wavelet, levels=3, stretch=False), expected, atol=1e-5)
    expected = rebuilt(shrunk(pixels, wavelet, 3, "soft", 0.2), wavelet, pixels.shape)
    assert_matches(ops.wavelet_filter(pixels, wavelet=wavelet, levels=3, threshold=0.2), expected)


@pytest.mark.parametrize("rule", ["soft", "hard"])
@pytest.mark.parametrize("depth", DEPTHS)
def test_each_channel_gets_its_own_universal_threshold(depth, rule):
    pixels = (samples.astronaut()[100:121, 200:227] * (PEAK[depth] / 255)).astype(depth)
    result = ops.wavelet_filter(pixels, wavelet="db2", rule=rule)
    for c in range(3):
        assert_matches(result[..., c], rebuilt(shrunk(pixels[..., c], "db2", 2, rule), "db2", pixels.shape))


def test_a_detail_that_equals_the_hard_threshold_is_kept():
    for level in range(1, 60):
        pixels = np.uint8([[3, 3 + level], [3, 3 + level]])
        assert_array_equal(ops.wavelet_filter(pixels, rule="hard", threshold=level), pixels)


def test_bands_are_dropped_by_name():
    pixels = picture((12, 15))
    approximation, *details = decomposed(pixels)
    kept = [0 * approximation, *((0 * h, v, d) for h, v, d in details)]
    expected = rebuilt(kept, "haar", pixels.shape) + 128
    for drop in "approximation+horizontal", "Horizontal, approximation", ["horizontal", "approximation"]:
        assert_matches(ops.wavelet_filter(pixels, threshold=0, drop=drop, scaling="offset"), expected)
    step = parse_step("wavelet_filter:drop=diagonal,vertical,levels=1")
    assert step == parse_step(step.text) == Step("wavelet_filter", {"levels": 1, "drop": {"vertical", "diagonal"}})
    with pytest.raises(imgcore.ParameterError, match="drop must be any of approximation"):
        ops.wavelet_filter(pixels, drop="vertical+sideways")


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_stretched_mosaic_fills_the_range_band_by_band(depth):
    pixels, top = picture((10, 12), depth), PEAK[depth]
    approximation, (horizontal, _, _) = decomposed(pixels, levels=1)
    mosaic = ops.wavelet_transform(pixels, levels=1)
    assert_matches(mosaic[:5, :6], top * (approximation - approximation.min()) / np.ptp(approximation), 1)
    assert_matches(mosaic[5:, :6], MID[depth] + (top - MID[depth]) * horizontal / np.abs(horizontal).max(), 1)
    assert_array_equal(plan(pixels, "wavelet_filter", levels=1).stages["Wavelet mosaic"](), mosaic)
    assert plan(pixels, "wavelet_transform", levels=1).readout(2, 7) == "level 1, horizontal"
    assert (ops.wavelet_transform(np.full((9, 9), pixels[0, 0]), wavelet="bior4.4") == MID[depth]).all()


def test_the_wavelet_coder_reports_zeros_entropy_and_error():
    pixels = samples.camera()[200:233, 200:240]
    flat = pywt.ravel_coeffs(decomposed(pixels, "db3"))[0]
    counts = np.unique(np.rint(flat / 12), return_counts=True)[1] / flat.size
    bits = -(counts * np.log2(counts)).sum()
    coder = plan(pixels, "wavelet_filter", wavelet="db3", threshold=0, step=12)
    figures = coder.figures(result := coder.run(pixels))
    assert figures["Zeros"].startswith(f"{np.mean(np.abs(flat) < 6):.2%}")
    assert figures["Entropy"].startswith(f"{bits:.4f}")
    assert float(figures["RMS error"]) == pytest.approx(math.sqrt(imgcore.compare(pixels, result).mse), rel=1e-4)
    assert coder.bits_per_pixel() == pytest.approx(bits * flat.size / pixels.size)


@pytest.mark.parametrize("op", ["wavelet_filter", "block_code", "recursive_filter"])
def test_a_missing_sample_stays_missing_and_spoils_no_other(op):
    pixels = picture((16, 16), "float32")
    pixels[3, 4] = np.nan
    assert_array_equal(np.isnan(imgcore.apply(pixels, op)), np.isnan(pixels))


@pytest.mark.parametrize("depth", DEPTHS)
def test_pyramids(depth):
    pixels, kernel = picture((13, 18), depth), np.outer(*[[1, 4, 6, 4, 1]] * 2) / 256
    gaussian, laplacian = (ops.pyramid(pixels, kind=kind, levels=3) for kind in ("gaussian", "laplacian"))
    assert gaussian.shape == (13, 18 + 9 + 5) and not gaussian[7:, 18:].any()
    levels = [gaussian[:, :18], gaussian[:7, 18:27], gaussian[:4, 27:]]
    assert_array_equal(levels[0], pixels)
    for fine, coarse in (levels[0], levels[1]), (levels[1], levels[2]):
        expected = ndimage.convolve(fine.astype(float), kernel, mode="mirror")[::2, ::2]
        assert_matches(coarse, expected + 1e-7)  # a half is rounded up
    spread = np.zeros((14, 18))
    spread[::2, ::2] = levels[1]
    expanded = ndimage.convolve(spread, 4 * kernel, mode="mirror")[:13]
    assert_matches(laplacian[:, :18], pixels - expanded + MID[depth], 1)
    assert_array_equal(laplacian[:, 27:], gaussian[:, 27:])
