"""A mask of 0 and one other level works as a mask of 0 and P does."""

import numpy as np
import pytest

import imgcore
from imgcore import job, ops
from imgcore.display.screen import auto_span
from imgcore.framework.masks import mask_level
from imgcore.framework.traits import Trait
from tests.support import blobs, painted, picture

MASK = blobs((21, 23))
READERS = [name for name, each in imgcore.operations().items() if each.has(Trait.READS_MASK)]
IN_REGIONS = [name for name in READERS if imgcore.operations()[name].has(Trait.GIVES_MASK)]


def cautions(op, pixels, **params):
    operation = imgcore.operations()[op]
    return operation.cautions(pixels, params, operation.plan(pixels, params)[1])


@pytest.mark.parametrize("op", READERS)
def test_the_other_level_is_the_foreground(op):
    for level in np.uint8(1), np.uint8(127), np.uint16(1), np.uint16(255), np.float32(0.1), np.float32(-1):
        expected = imgcore.apply(painted(MASK, level.dtype.name), op)
        assert np.array_equal(imgcore.apply(MASK * level, op), expected)
    red = MASK[..., None] * np.array([128, 0, 0], np.uint8)
    assert np.array_equal(imgcore.apply(red, op), imgcore.apply(painted(MASK), op))


def test_what_is_a_mask():
    large = np.zeros((301, 301), np.uint8)
    assert mask_level(large) is None and mask_level(large + 50) is None and mask_level(large + 1) == 1
    large[7, 7] = 3
    assert mask_level(large) == 3
    large[299, 1] = 2
    assert mask_level(large) is None
    assert mask_level(np.array([[0, np.nan, 0.25]], np.float32)) == 0.25


@pytest.mark.parametrize("op", IN_REGIONS)
def test_the_whole_image_decides_for_a_region_or_a_strip(op, monkeypatch):
    monkeypatch.setattr(job, "STRIP_SAMPLES", 1)
    dark = MASK * np.uint8(9)
    dark[-1, -1] = 10
    assert not imgcore.apply(dark, op).any()
    assert not imgcore.apply(dark, op, region=(0, 0, 15, 15))[:15, :15].any()
    for region in "rectangle 2 2 15 15", "ellipse 0 0 23 21", (*np.argwhere(MASK)[9][::-1].tolist(), 1, 1):
        expected = imgcore.apply(painted(MASK), op, region=region) // 255 * 9
        assert np.array_equal(imgcore.apply(MASK * np.uint8(9), op, region=region), expected)


def test_a_mask_as_the_second_image():
    photo, ones = picture((21, 23, 3)), MASK.astype(np.uint16)
    assert np.array_equal(ops.combine(photo, other=ones, how="mask"), photo * MASK[..., None])
    assert cautions("combine", photo, other=MASK.astype(np.uint8), how="multiply")[0].remedy.params == {"how": "mask"}
    assert not cautions("combine", photo, other=painted(MASK), how="multiply")
    ones[-1, -1] = 2
    assert not ops.combine(photo, other=ones, how="mask", region=(0, 0, 9, 9))[:9, :9].any()
    marker = ops.erode(painted(MASK))
    for op, image in ("reconstruct", marker), ("frequency_mask", photo):
        expected = imgcore.apply(image, op, other=painted(MASK))
        assert expected.any() and np.array_equal(imgcore.apply(image, op, other=MASK.astype(np.uint16)), expected)


def test_a_dim_mask_is_shown_white_and_remarked_on():
    ones = MASK.astype(np.uint8)
    assert auto_span(ones) == auto_span(ones.astype(np.uint16)) == (0, 1)
    assert auto_span(ones * 100) == (0, 255)
    assert cautions("negative", ones)[0].remedy.params["white"] == 1
    assert cautions("grow_region", ones, seeds="0 0")[0].remedy.params == {"tolerance": 0}
    assert "Both are masks" in str(imgcore.compare(painted(MASK), ones).notes)
    assert "Both are masks" not in str(imgcore.compare(painted(MASK), painted(~MASK)).notes)
