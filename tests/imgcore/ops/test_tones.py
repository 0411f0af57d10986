import math
from fractions import Fraction as F

import cv2
import numpy as np
import pytest

import imgcore
from imgcore import ops
from tests.support import BORDERS, DEPTHS, PEAK, assert_matches, exact, picture, windows

each_depth = pytest.mark.parametrize("depth", DEPTHS)


@each_depth
def test_rational_curves_are_exact(depth):
    pixels, top = picture((30, 30, 3), depth), PEAK[depth]
    v = exact(pixels)
    assert_matches(ops.brightness(pixels, offset=-20.5), v - F(41, 2))
    for factor in "0.4", "1.1", "2", "-1.2":
        assert_matches(ops.contrast(pixels, factor=float(factor)), F(factor) * (v - F(top, 2)) + F(top, 2))
    assert_matches(ops.negative(pixels), top - v)
    assert_matches(ops.threshold(pixels), np.where(v > F(64 * top, 255), top, 0))
    narrow = pixels[:3, :3]
    assert_matches(ops.normalize(narrow), top * (exact(narrow) - exact(narrow).min()) / np.ptp(exact(narrow)))
    assert not ops.normalize(np.full_like(pixels, top)).any()


@each_depth
def test_irrational_curves(depth):
    pixels, top = picture((20, 20), depth), PEAK[depth]
    z, t = pixels / np.float64(top), 5 * math.tan(0.5)
    assert_matches(ops.gamma(pixels, gamma=2.2), top * z**2.2)
    assert_matches(
        ops.contrast_curve(pixels, strength=5), top * (np.arctan(2 * t * (z - 0.5)) / (2 * math.atan(t)) + 0.5)
    )
    assert_matches(
        ops.contrast_curve(pixels, strength=-5), top * (np.tan(2 * math.atan(t) * (z - 0.5)) / (2 * t) + 0.5)
    )
    assert np.array_equal(ops.contrast_curve(pixels), pixels)


def shares(plane):
    return np.array([[F(int((plane <= v).sum()), plane.size) for v in row] for row in plane])


@each_depth
def test_equalize(depth):
    pixels = picture((10, 12, 3), depth)
    assert_matches(ops.equalize(pixels), PEAK[depth] * np.dstack([shares(pixels[..., c]) for c in range(3)]))
    y = exact(pixels) @ [F(299, 1000), F(587, 1000), F(114, 1000)]
    moved = exact(pixels) + (PEAK[depth] * shares(ops.grayscale(pixels)) - y)[..., None]
    assert_matches(ops.equalize(pixels, channels="luma"), moved)


@each_depth
def test_shape_histogram(depth):
    pixels, unit = picture((10, 12), depth), PEAK[depth] / 255
    f, n, low, high = shares(pixels).astype(float), pixels.size, 10 * unit, 240 * unit
    t, alpha = np.maximum(1 - f, 1 / n), (high - low) / math.sqrt(2 * math.log(n))
    for params, values in [
        ({"density": "uniform"}, low + (high - low) * f),
        ({"density": "exponential"}, low - np.log(t) / (math.log(n) / (high - low))),
        ({"density": "exponential", "alpha": 0.01 / unit}, low - np.log(t) / (0.01 / unit)),
        ({"density": "rayleigh"}, low + np.sqrt(2 * alpha**2 * np.log(1 / t))),
        (
            {"density": "rayleigh", "alpha": 50 * unit, "inverted": True},
            low + np.sqrt(2 * (50 * unit) ** 2 * np.log(1 / f)),
        ),
        ({"density": "power"}, (low ** (1 / 3) + (high ** (1 / 3) - low ** (1 / 3)) * f) ** 3),
        ({"density": "hyperbolic"}, low * (high / low) ** f),
    ]:
        assert_matches(ops.shape_histogram(pixels, low=low, high=high, **params), np.minimum(values, high), 1)
    assert_matches(ops.shape_histogram(pixels, density="hyperbolic"), unit * 255**f, 1)


@each_depth
@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("size", [1, 3, 5, 17])
def test_local_equalize(depth, border, size):
    pixels, r = picture((9, 40), depth), size // 2
    values = windows(pixels, lambda w: F(PEAK[depth] * int((w <= w[r, r]).sum()), size**2), (r, r), border=border)
    assert_matches(ops.local_equalize(pixels, size=size, border=border), values)


def test_clahe_agrees_with_opencv_and_across_depths():
    pixels = cv2.GaussianBlur(picture((512, 512)), (0, 0), 1)
    out = ops.clahe(pixels, tiles=4)
    assert np.abs(out.astype(int) - cv2.createCLAHE(2, (4, 4)).apply(pixels)).max() <= 2
    for depth in DEPTHS[1:]:
        assert_matches(ops.convert(ops.clahe(ops.convert(pixels, depth=depth), tiles=4)), out, 1)


@pytest.mark.parametrize(
    ("depth", "low", "high"), [("uint16", 0, 4095), ("uint16", 0, 1023), ("float32", 0, 255), ("float32", -420, 2900)]
)
def test_clahe_follows_the_range_that_the_samples_use(depth, low, high):
    pixels = ops.normalize(cv2.GaussianBlur(picture((200, 210)), (0, 0), 2))
    values = low + pixels * ((high - low) / 255)
    out = ops.clahe((np.rint(values) if depth == "uint16" else values).astype(depth), tiles=3)
    assert np.abs((out.astype(float) - low) * 255 / (high - low) - ops.clahe(pixels, tiles=3)).max() < 1


def test_clahe_of_a_12_bit_file(data):
    deep, plain = (imgcore.read(data / "field" / name).pixels for name in ("noisy_12bit.tif", "noisy.png"))
    for pixels in deep, plain.astype(np.float32), plain * np.float32(3.7) + 1200:
        assert np.corrcoef(ops.clahe(pixels).ravel(), ops.clahe(plain).ravel())[0, 1] > 0.99


def test_clahe_leaves_nan_out():
    pixels = picture((40, 30, 3), "float32")
    holed = np.concatenate([pixels, np.full_like(pixels, np.nan)])
    out = ops.clahe(holed, tiles=1)
    assert np.array_equal(out[:40], ops.clahe(pixels, tiles=1)) and np.isnan(out[40:]).all()
    assert np.array_equal(np.isnan(ops.clahe(holed, tiles=7)), np.isnan(holed))
    for each, figures in (holed, {"NaN samples left out": "3600"}), (pixels, {}):
        assert imgcore.operations()["clahe"].plan(each, {})[1].figures(ops.clahe(each)) == figures


@each_depth
def test_noise_has_its_distribution_and_follows_its_seed(depth):
    unit = PEAK[depth] / 255
    flat = ops.convert(np.full((300, 300), 128, np.uint8), depth=depth)
    hit = ops.impulse_noise(flat, share=0.2)
    assert [(hit == 0).mean(), (hit == PEAK[depth]).mean()] == pytest.approx([0.1, 0.1], abs=0.005)
    change = (ops.uniform_noise(flat) - flat.astype(float)) / unit
    assert [change.mean(), change.std(), np.abs(change).max()] == pytest.approx([0, 25 / 3**0.5, 25], abs=0.15)
    change = (ops.normal_noise(flat, share=0.5) - flat.astype(float)) / unit
    assert change.std() == pytest.approx(25 * 0.5**0.5, abs=0.2)
    assert not np.array_equal(change[:64], change[64:128])
    assert np.array_equal(ops.normal_noise(flat, seed=3), ops.normal_noise(flat, seed=3))
    assert not np.array_equal(ops.normal_noise(flat, seed=3), ops.normal_noise(flat, seed=4))


def test_equalising_together_uses_the_joint_histogram():
    pixels = picture((7, 9, 3))
    shares = (pixels[..., None] >= pixels.ravel()).mean(axis=-1)
    assert np.abs(ops.equalize(pixels, channels="together") - 255 * shares).max() <= 0.5
