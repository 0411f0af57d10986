import operator
from fractions import Fraction

import numpy as np
import pytest
from skimage.feature import match_template

import imgcore
from imgcore import ops
from tests.support import DEPTHS, PEAK, assert_matches, exact, picture

FORMULAS = {
    "add": lambda v, w, top: v + w,
    "subtract": lambda v, w, top: v - w,
    "difference": lambda v, w, top: abs(v - w),
    "multiply": lambda v, w, top: v * w / top,
    "divide": lambda v, w, top: top * v / w if w else 0,
    "blend": lambda v, w, top: (7 * v + 3 * w) / 10,
    "minimum": lambda v, w, top: min(v, w),
    "maximum": lambda v, w, top: max(v, w),
}


@pytest.mark.parametrize("how", FORMULAS)
@pytest.mark.parametrize("depth", DEPTHS)
def test_arithmetic(depth, how):
    v, w, top = picture(depth=depth), picture(depth=depth, seed=1), PEAK[depth]
    w[0, :3] = 0
    g = np.frompyfunc(FORMULAS[how], 3, 1)(exact(v), exact(w), top)
    for scaling, expected in [
        ("clip", g),
        ("absolute", abs(g)),
        ("offset", g + Fraction(top + (depth != "float32"), 2)),
        ("stretch", top * (g - g.min()) / (g.max() - g.min())),
    ]:
        assert_matches(ops.combine(v, other=w, how=how, weight=0.3, scaling=scaling), expected)


def test_every_pair_of_bytes_rounds_as_the_formula():
    v, w = np.indices((256, 256))
    for how, g in [("multiply", v * w / 255), ("divide", 255 * v / np.where(w, w, np.inf)), ("blend", (v + w) / 2)]:
        assert np.array_equal(ops.combine(np.uint8(v), other=np.uint8(w), how=how), np.rint(g).clip(0, 255)), how


@pytest.mark.parametrize("how", ["and", "or", "xor"])
@pytest.mark.parametrize("depth", DEPTHS)
def test_logic_means_the_same_at_every_depth(depth, how):
    v, w = picture(), picture(seed=1)
    expected = ops.convert(getattr(operator, f"__{how}__")(v, w), depth=depth)
    assert_matches(ops.combine(ops.convert(v, depth=depth), other=w, how=how), expected)


def test_the_other_may_be_grey_or_colour_but_not_another_size():
    rgb, grey = picture((4, 5, 3)), picture((4, 5))
    for v, w in (rgb, grey), (grey, rgb):
        assert np.array_equal(ops.combine(v, other=w, how="maximum"), np.maximum(rgb, grey[..., None]))
    with pytest.raises(imgcore.ImageError, match=r"11×9.*5×4"):
        ops.combine(rgb, other=picture())


@pytest.mark.parametrize("depth", DEPTHS)
def test_match_histogram(depth):
    v, model = picture((6, 8, 3), depth), picture((4, 3, 3), depth, 1)
    expected = np.empty_like(v)
    for y, x, c in np.ndindex(v.shape):
        own, theirs = v[..., c], model[..., c]
        share = Fraction(int((own <= own[y, x]).sum()), own.size)
        expected[y, x, c] = min(w for w in theirs.flat if Fraction(int((theirs <= w).sum()), theirs.size) >= share)
    assert np.array_equal(ops.match_histogram(v, other=model), expected)
    assert np.array_equal(ops.match_histogram(v, other=v), v)


def test_match_histogram_counts_finite_samples_on_any_scale():
    v, model = np.float32([[-70, np.nan, 900, np.inf, 3]]), np.float32([[np.nan, 40, -5, 2000, -np.inf]])
    np.testing.assert_array_equal(ops.match_histogram(v, other=model), [[-5, np.nan, 2000, np.inf, 40]])
    assert ops.match_histogram(np.uint16([[9, 4095, 7]]), other=np.uint16([[1, 2, 4000]])).tolist() == [[2, 4000, 1]]
    with pytest.raises(imgcore.ImageError, match="finite"):
        ops.match_histogram(v, other=model[:, :1])


@pytest.mark.parametrize("depth", DEPTHS)
def test_match_template(depth):
    v = picture((430, 21), depth)
    template = v[410:414, 5:12]
    found = ops.match_template(v, other=template)
    r = match_template(v.astype(np.float64), template.astype(np.float64))
    assert_matches(found, np.pad(r * PEAK[depth], ((2, 1), (3, 3))), levels=1)
    figures = imgcore.operations()["match_template"].plan(v, {"other": template})[1].figures(found)
    assert list(figures.values()) == ["x 8, y 412", "x 5, y 410", "1.0000"]


@pytest.mark.parametrize("depth", DEPTHS)
def test_flat_places_match_nothing(depth):
    v = np.full((40, 40), 0.9 * PEAK[depth]).astype(depth)
    v[:9, :11] = picture(depth=depth)
    assert not ops.match_template(v, other=v[:5, :5])[12:].any()
    assert not ops.match_template(v, other=v[-5:, -5:]).any()
    with pytest.raises(imgcore.ImageError, match=r"40×40.*11×9"):
        ops.match_template(picture(), other=v)
