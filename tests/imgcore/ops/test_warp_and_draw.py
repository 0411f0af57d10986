import numpy as np
import pytest
from scipy import ndimage

import imgcore
from imgcore import ops
from tests.support import DEPTHS, PEAK, assert_matches, painted, picture


@pytest.mark.parametrize(("interpolation", "order"), [("nearest", 0), ("bilinear", 1)])
@pytest.mark.parametrize("depth", DEPTHS)
def test_affine_equals_scipy(depth, interpolation, order):
    v, matrix = picture((19, 23), depth), np.array([[1.13, 0.31, -2.2], [-0.17, 0.93, 3.4], [0, 0, 1]])
    back = np.linalg.inv(matrix)
    expected = ndimage.affine_transform(v.T.astype(float), back, order=order, cval=np.nan).T
    found, inside = ops.affine(v, matrix=matrix[:2], interpolation=interpolation, fill=1), np.isfinite(expected)
    assert_matches(found[inside], expected[inside], levels=int(depth == "uint8" and order == 1))
    assert found[0, 0] == 1


@pytest.mark.parametrize("interpolation", ["nearest", "bilinear", "bicubic"])
@pytest.mark.parametrize("depth", DEPTHS)
def test_whole_shifts_are_exact(depth, interpolation):
    v = picture((9, 9, 3), depth)
    found = ops.affine(v, matrix="1 0 3; 0 1 -2", interpolation=interpolation)
    assert_matches(found, np.pad(v[2:, :-3], ((0, 2), (3, 0), (0, 0))))
    assert_matches(ops.affine(v, matrix="transpose", interpolation=interpolation), v.swapaxes(0, 1))


def test_a_flat_matrix_is_refused():
    with pytest.raises(imgcore.ParameterError, match="determinant"):
        ops.affine(picture(), matrix="1 2 0; 2 4 0")


@pytest.mark.parametrize("depth", DEPTHS)
def test_draw_lines(depth):
    y, x = np.indices((30, 40))
    for rho, theta, thickness in (12.2, 0, 1), (20.1, 37, 2), (9.3, 90, 3), (-14.4, 160, 5), (900, 10, 2):
        gap = x * np.cos(np.radians(theta)) + y * np.sin(np.radians(theta)) - rho
        found = ops.draw_lines(np.zeros(x.shape, depth), lines=[[rho, theta]], color="white", thickness=thickness)
        assert np.array_equal(found, painted(abs(gap) < thickness / 2, depth))


@pytest.mark.parametrize("depth", DEPTHS)
def test_draw_boxes(depth):
    expected = np.zeros((12, 14, 3), depth)
    expected[2:7, 4:10, 0] = expected[8:, :4, 0] = PEAK[depth]
    expected[3:6, 5:9] = expected[9:11, 1:3] = 0
    assert np.array_equal(ops.draw_boxes(np.zeros((12, 14), depth), boxes="5 3 4 3; 0 9 3 3; 50 50 2 2"), expected)
