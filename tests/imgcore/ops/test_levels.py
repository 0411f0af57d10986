"""Curves, halftones and colours for levels."""

import math

import numpy as np
import pytest
from skimage.color import rgb2hsv

import imgcore
from imgcore import job, ops
from tests.support import DEPTHS, PEAK, assert_matches, exact, painted, picture

SHARES = {
    "floyd_steinberg": [[0, 0, 0, 7, 0], [0, 3, 5, 1, 0]],
    "jarvis": [[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]],
    "stucki": [[0, 0, 0, 8, 4], [2, 4, 8, 4, 2], [1, 2, 4, 2, 1]],
}


@pytest.mark.parametrize("depth", DEPTHS)
def test_curves(depth):
    v, top = picture((16, 17), depth), PEAK[depth]
    z = exact(v) / top

    def each(formula):
        return top * np.frompyfunc(formula, 1, 1)(z)

    assert_matches(ops.logarithm(v, strength=40), each(lambda z: math.log(1 + 40 * z) / math.log(41)))
    assert_matches(ops.quantize(v, levels=6), each(lambda z: round(5 * z) / 5))
    points = np.array([[1, 0], [0.25, 0.25], [0.5, 1]]) * top
    assert_matches(ops.curve(v, points=points), each(lambda z: max(3 * z - 0.5, 0.25) if z < 0.5 else 2 - 2 * z), 1)


def test_two_points_at_one_level_make_a_jump():
    sawtooth = "0 0; 100 200; 100 0; 200 200"
    assert ops.curve(np.uint8([[99, 100, 101, 250]]), points=sawtooth).tolist() == [[198, 0, 2, 200]]


@pytest.mark.parametrize("step", ["logarithm", "quantize", "curve", "pseudo_color"])
def test_nan_stays_nan(step):
    params = {"points": "0 1; 1 0"} if step == "curve" else {}
    found = imgcore.apply(np.float32([[np.nan, -3, 700]]), step, **params)
    assert np.isnan(found[0, 0]).all() and np.isfinite(found[0, 1:]).all()


@pytest.mark.parametrize("depth", DEPTHS)
def test_bit_planes(depth):
    v = picture()
    for bit in range(8):
        assert np.array_equal(ops.bit_plane(ops.convert(v, depth=depth), bit=bit), painted(v & 2**bit, depth))
    assert ops.bit_plane(np.uint16([[2047, 2048]]), bit=11).tolist() == [[0, 65535]]


@pytest.mark.parametrize(("serpentine", "fraction"), [(False, None), (True, None), (True, 0.2)])
@pytest.mark.parametrize("method", SHARES)
@pytest.mark.parametrize("depth", DEPTHS)
def test_error_diffusion(depth, method, serpentine, fraction, monkeypatch):
    v, top, shares = picture(depth=depth), PEAK[depth], np.array(SHARES[method])
    levels = np.pad(v.astype(np.float64), 2)
    for y in range(2, 2 + len(v)):
        way = -1 if serpentine and y % 2 else 1
        for x in range(2, 2 + v.shape[1])[::way]:
            shade = top * (levels[y, x] > top * (fraction or 0.5))
            levels[y : y + len(shares), x - 2 : x + 3] += (levels[y, x] - shade) * shares[:, ::way] / shares.sum()
            levels[y, x] = shade
    monkeypatch.setattr(job, "STRIP_SAMPLES", 44)
    result = ops.dither(v, method=method, serpentine=serpentine, **{"threshold": top * fraction} if fraction else {})
    assert np.array_equal(result, levels[2:-2, 2:-2])


@pytest.mark.parametrize("depth", DEPTHS)
def test_bayer(depth):
    v, index = picture((24, 28), depth), np.array([[5, 9, 6, 10], [13, 1, 14, 2], [7, 11, 4, 8], [15, 3, 12, 0]])
    expected = v > PEAK[depth] * (np.tile(index, (6, 7)) + 0.5) / 16
    assert np.array_equal(ops.dither(v, method="bayer"), painted(expected, depth))


def test_a_wedge_shows_ten_dot_patterns():
    wedge = np.uint8(np.linspace(0, 255, 10)[None]).repeat(3, 0).repeat(3, 1)
    assert (ops.dither(wedge, method="dots") // 255).reshape(3, 10, 3).sum(axis=(0, 2)).tolist() == list(range(10))


@pytest.mark.parametrize(("size", "rmse"), [(2, 97.669), (4, 101.007), (8, 100.915)])
def test_the_house(data, size, rmse):
    house = imgcore.read(data / "exercises" / "purdue_house.tif").pixels
    linear = ops.gamma(ops.convert(house, depth="float32"), gamma=2.2)
    halftone = ops.convert(ops.dither(linear, method="bayer", size=size), depth="uint8")
    assert math.sqrt(imgcore.compare(house, halftone, ssim=False).mse) == pytest.approx(rmse, abs=5e-4)


@pytest.mark.parametrize("depth", DEPTHS)
def test_hsv(depth):
    v = picture((12, 13, 3), depth)
    v[0, 0], v[0, 1], v[0, 2, :2] = 0, PEAK[depth], PEAK[depth]
    expected = rgb2hsv(v.astype(np.float64) / PEAK[depth]) * PEAK[depth]
    for index, name in enumerate("hsv"):
        slack = 1e-6 if depth == "float32" else 0.5 + 1e-6
        np.testing.assert_allclose(ops.channel(v, name=name), expected[..., index], rtol=0, atol=slack)


def test_pseudo_colour_looks_the_same_on_any_scale():
    ramp = np.arange(256, dtype=np.uint8)[None]
    expected = ops.pseudo_color(ramp)
    assert expected[0, [0, 255]].tolist() == [[68, 1, 84], [253, 231, 37]]
    for v in ramp * np.uint16(257), np.uint16(ramp / 255 * 4095), ramp / np.float32(255), ramp * np.float32(9) - 400:
        assert_matches(ops.convert(ops.pseudo_color(v), depth="uint8"), expected, levels=1)


def test_ranges_are_painted_and_the_rest_stays_grey():
    found = ops.pseudo_color(np.uint8([[9, 10, 20, 21]]), map="ranges", ranges="10 20 255 255 0; 20 20 0 0 255")
    assert found.tolist() == [[[9, 9, 9], [255, 255, 0], [0, 0, 255], [21, 21, 21]]]
