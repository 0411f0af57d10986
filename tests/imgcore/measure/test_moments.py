from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

import imgcore
from tests.support import DEPTHS, picture


@pytest.mark.parametrize("depth", DEPTHS)
def test_each_colour_channel_equals_scipy(depth):
    v = imgcore.apply(picture((30, 31, 4)), "convert", depth=depth)
    for channel, found in zip(range(3), imgcore.describe(v), strict=True):
        s = v[..., channel].ravel().astype(np.float64)
        p = np.unique(s, return_counts=True)[1] / s.size
        moments = s.mean(), s.var(), s.std(), stats.variation(s), stats.skew(s), stats.kurtosis(s)
        assert astuple(found) == pytest.approx((*moments, p @ p, stats.entropy(p, base=2)))


def test_the_shape_of_a_histogram_does_not_depend_on_its_scale_or_on_unknown_samples():
    v = np.append(picture((900,)), np.uint8([0, 255]))[None]
    holed = np.append(v, [np.nan, np.inf, -np.inf]).astype(np.float32)[None]
    for each in v * np.uint16(16), holed, holed + 5000, holed * 1e-6, holed * 9 - 400:
        assert astuple(imgcore.describe(each)[0])[4:] == pytest.approx(astuple(imgcore.describe(v)[0])[4:], rel=1e-4)


@pytest.mark.filterwarnings("error")
def test_what_is_undefined_is_nan():
    for depth in DEPTHS:
        flat = astuple(imgcore.describe(np.zeros((2, 2), depth))[0])
        np.testing.assert_equal(flat, (0, 0, 0, np.nan, np.nan, np.nan, 1, 0))
    assert np.isnan(astuple(imgcore.describe(np.float32([[np.nan]]))[0])).all()


def test_lena(data):
    (found,) = imgcore.describe(imgcore.read(data / "course" / "lena.bmp").pixels)
    rounded = list(map(round, astuple(found), (3, 3, 3, 5, 5, 5, 6, 4)))
    assert rounded == [123.624, 2298.557, 47.943, 0.38782, -0.08594, -0.84160, 0.006280, 7.4488]
