import math

import numpy as np
import pytest
from skimage import measure

import imgcore
from imgcore import ops
from imgcore.reports.shapes import objects_sheet
from tests.support import DEPTHS, blobs, painted


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("depth", DEPTHS)
def test_objects_equal_scikit_images(depth, connectivity):
    mask = blobs((40, 50), share=0.3)
    regions = [
        each for each in measure.regionprops(measure.label(mask, connectivity=connectivity // 4)) if each.area > 1
    ]
    for found, region in zip(imgcore.find_objects(painted(mask, depth), connectivity, 2), regions, strict=True):
        top, left, bottom, right = region.bbox
        assert (found.y, found.x, found.area) == pytest.approx((*region.centroid, region.area))
        assert found.box == (left, top, right - left, bottom - top)
        assert found.touches_border == (0 in (top, left) or bottom == 40 or right == 50)


def test_perimeters_are_near_those_of_the_true_shapes():
    y, x = np.indices((101, 101)) - 50.2
    for radius in 8, 20, 45:
        (disc,) = imgcore.find_objects(painted(np.hypot(x, y) <= radius))
        assert disc.perimeter == pytest.approx(2 * math.pi * radius, rel=0.02) and disc.circularity > 0.97
    for angle in np.radians([0, 20, 45]):
        u, v = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
        (square,) = imgcore.find_objects(painted(np.maximum(abs(u), abs(v)) <= 30))
        assert square.perimeter == pytest.approx(240, rel=0.03)
        assert square.circularity == pytest.approx(math.pi / 4, abs=0.05)


def test_the_sheet_uses_a_calibration():
    sheet = objects_sheet(imgcore.find_objects(painted(np.ones((40, 100)))), (10, 2, "µm"))
    row = dict(zip(sheet.columns, sheet.rows[0], strict=True))
    assert row["area (µm²)"].value == 200
    assert row["perimeter (µm)"].value == pytest.approx(60, rel=0.04)


def test_nothing_white_and_bad_options():
    black = np.zeros((3, 3), np.uint8)
    assert imgcore.find_objects(black) == []
    for name, value in ("connectivity", 6), ("connectivity", "8"), ("min_area", -1), ("min_area", math.nan):
        with pytest.raises(imgcore.ParameterError, match=name):
            imgcore.find_objects(black, **{name: value})


def test_rice(data):
    rice = imgcore.read(data / "exercises" / "matlab_rice.png").pixels
    grains = ops.auto_threshold(ops.top_hat(rice, element="disc", size=31))
    assert len(imgcore.find_objects(grains, connectivity=4, min_area=50)) == 95
