from fractions import Fraction as F

import numpy as np
import pytest
from scipy import ndimage, stats

import imgcore
from imgcore import ops
from tests.support import BORDERS, DEPTHS, assert_matches, exact, picture, windows


def trimmed(d):
    return lambda w: F(sum(sorted(w.ravel())[d // 2 : w.size - d // 2]), w.size - d)


def contraharmonic(q):
    return lambda w: 0 if not w.any() or (q < 0 and not w.all()) else (w ** (q + 1)).sum() / (w**q).sum()


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize(("size", "height"), [(3, 3), (5, 3)])
@pytest.mark.parametrize(
    ("op", "params", "formula"),
    [
        ("midpoint", {}, lambda w: F(w.min() + w.max(), 2)),
        ("trimmed_mean", {}, trimmed(2)),
        ("trimmed_mean", {"trim": 6}, trimmed(6)),
        ("harmonic_mean", {}, lambda w: w.size / (1 / w).sum() if w.all() else 0),
        ("geometric_mean", {}, lambda w: stats.gmean(w.astype(float), None) if w.all() else 0),
        ("contraharmonic_mean", {}, contraharmonic(1.5)),
        ("contraharmonic_mean", {"order": -2}, contraharmonic(-2)),
        ("contraharmonic_mean", {"order": -0.5}, contraharmonic(-0.5)),
    ],
)
def test_formulas(depth, border, size, height, op, params, formula):
    pixels = picture((8, 9), depth)
    pixels[:3, :4] = 0
    values = windows(exact(pixels), formula, (height // 2,) * 2, (size // 2,) * 2, border, F(0))
    assert_matches(imgcore.apply(pixels, op, size=size, height=height, border=border, **params), values)


def test_the_family_meets_its_neighbours():
    pixels = picture((9, 9, 3))
    assert np.array_equal(ops.trimmed_mean(pixels, trim=0), ops.mean(pixels))
    assert np.array_equal(ops.trimmed_mean(pixels, trim=8), ops.median(pixels))
    assert np.array_equal(ops.contraharmonic_mean(pixels, order=0), ops.mean(pixels))
    assert np.array_equal(ops.contraharmonic_mean(pixels, order=-1), ops.harmonic_mean(pixels))
    for trim, message in (3, "even"), (10, "9 samples"):
        with pytest.raises(imgcore.ParameterError, match=message):
            ops.trimmed_mean(pixels, trim=trim)


@pytest.mark.parametrize("salt", [0, 0.2, 0.5, 1])
def test_salt_is_the_share_of_white_hits(salt):
    noisy = ops.impulse_noise(np.full((200, 200), 99, np.uint8), share=0.5, salt=salt)
    assert np.mean(noisy[noisy != 99] == 255) == pytest.approx(salt, abs=0.01)


@pytest.mark.parametrize("shape", [(5, 6, 3), (200, 130)], ids=["by products", "by OpenCV"])
def test_a_huge_window(shape):
    pixels = picture(shape, "float32")
    expected = ndimage.uniform_filter(pixels.astype(np.float64), (103, 151), mode="mirror", axes=(0, 1))
    np.testing.assert_allclose(ops.mean(pixels, size=151, height=103), expected, rtol=1e-6)
