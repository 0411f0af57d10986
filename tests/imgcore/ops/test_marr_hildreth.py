import numpy as np
import pytest
from scipy import ndimage

from imgcore import ops
from tests.support import DEPTHS, PEAK, painted, picture


@pytest.mark.parametrize("depth", DEPTHS)
def test_the_nearer_of_two_opposite_signs_is_marked(depth):
    v = picture((25, 27), depth)
    g = ndimage.laplace(ndimage.gaussian_filter(v.astype(float), 2, mode="mirror", truncate=3), mode="mirror")
    wide = np.pad(g, 1, "reflect")
    around = wide[:-2, 1:-1], wide[2:, 1:-1], wide[1:-1, :-2], wide[1:-1, 2:]
    expected = np.any([(g * each < 0) & (abs(g) < abs(each)) for each in around], axis=0)
    assert np.array_equal(ops.zero_crossings(v, threshold=0), painted(expected, depth))


@pytest.mark.parametrize("sigma", [1, 4])
@pytest.mark.parametrize("depth", DEPTHS)
def test_the_threshold_is_the_height_of_a_step(depth, sigma):
    v = np.full((5, 60), 0.2 * PEAK[depth]).astype(depth)
    v[:, 30:] *= 3
    for share in 0, 0.39:
        assert np.flatnonzero(ops.zero_crossings(v, sigma=sigma, threshold=share * PEAK[depth])[2]).tolist() == [29]
    assert not ops.zero_crossings(v, sigma=sigma, threshold=0.41 * PEAK[depth]).any()
