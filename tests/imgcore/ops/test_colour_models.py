"""Colour spaces, replaced planes, and equalisation of V and by rank."""

import colorsys
import itertools
import math
from fractions import Fraction as F

import cv2
import numpy as np
import pytest
from scipy.stats import rankdata
from skimage import color

import imgcore
from imgcore import job, ops
from imgcore.algorithms.levels import equalizing
from imgcore.editing.explain import explain
from imgcore.framework.steps import Step
from tests.support import DEPTHS, PEAK, assert_matches, exact, picture

every_depth = pytest.mark.parametrize("depth", DEPTHS)
SPACES = ["hsv", "hsi", "lab", "cmy"]


def colours(depth, seed=0):
    """Random ones, after greys, primaries and others that lie on the borders between sectors."""
    pixels = picture((11, 13, 3), depth, seed)
    special = np.array([*itertools.product([0, 2, 100, 255], repeat=3), (200, 100, 0), (10, 20, 30)])
    pixels.reshape(-1, 3)[: len(special)] = special * PEAK[depth] / 255
    return pixels


def each_pixel(formula, *images):
    return np.array([[formula(*pixel) for pixel in row] for row in np.dstack([exact(each) for each in images])], object)


def hsv_of(r, g, b):
    """colorsys's formulas in exact fractions. It has float constants, and so would misjudge ties."""
    high, chroma = max(r, g, b), max(r, g, b) - min(r, g, b)
    if not chroma:
        return F(0), F(0), high
    sixths = (g - b) / chroma if r == high else 2 + (b - r) / chroma if g == high else 4 + (r - g) / chroma
    return sixths / 6 % 1, chroma / high, high


def rgb_of(h, s, v):
    sector, f = divmod(6 * h, 1)
    p, q, t = v * (1 - s), v * (1 - s * f), v * (1 - s * (1 - f))
    return [(v, t, p), (q, v, p), (p, v, t), (p, q, v), (t, p, v), (v, p, q)][sector % 6]


def test_the_examples():
    pixel = np.float32([[[200, 100, 50]]]) / 255
    hsi = ops.to_space(pixel, space="hsi")[0, 0] * (360, 1, 255)
    assert [round(value, digits) for value, digits in zip(hsi, (3, 4, 2), strict=True)] == [19.107, 0.5714, 116.67]
    lab = ops.to_space(pixel, space="lab")[0, 0] * (100, 255, 255) - (0, 128, 128)
    assert lab.round(2).tolist() == [53.63, 36.31, 45.38]


@every_depth
def test_hsv_is_exact(depth):
    pixels, top = colours(depth), PEAK[depth]
    assert_matches(ops.to_space(pixels), each_pixel(hsv_of, pixels) * (top, top, 1))
    assert_matches(ops.from_space(pixels), each_pixel(lambda h, s, v: rgb_of(h / top, s / top, v), pixels))
    assert_matches(ops.to_space(pixels), color.rgb2hsv(pixels / float(top)) * top, levels=1)
    assert np.array_equal(ops.to_space(pixels), np.dstack([ops.channel(pixels, name=name) for name in "hsv"]))


def test_single_precision_misses_no_8_bit_colour_from_hsv():
    """The rising or falling channel is V·(P² − S·k)/P², and the nearest misses of a tie need a high V."""
    h, s, v = np.meshgrid(np.arange(85), np.arange(256), np.arange(128, 256), indexing="ij")
    rgb = ops.from_space(np.stack([h, s, v], axis=-1).reshape(-1, 128, 3).astype(np.uint8)).reshape(*h.shape, 3)
    middle = np.where(6 * h < 255, rgb[..., 1], rgb[..., 0])
    assert np.array_equal(middle, np.rint(v * (255**2 - s * abs(6 * h - 255)) / 255**2))


@every_depth
def test_hsi_follows_gonzalez_and_woods(depth):
    pixels, top = colours(depth), PEAK[depth]

    def forward(r, g, b):
        root = math.sqrt((r - g) ** 2 + (r - b) * (g - b))
        theta = math.degrees(math.acos(min(max((r - g + r - b) / 2 / root, -1), 1))) if root else 0
        saturation = 1 - 3 * min(r, g, b) / (r + g + b) if r + g + b else 0
        return top * F(round(theta if b <= g else 360 - theta, 9)) / 360, top * saturation, (r + g + b) / 3

    def back(h, s, i):
        sector, angle = divmod(360 * h / top % 360, 120)
        low, first = (
            i * (1 - s / top),
            i * (1 + s / top * math.cos(math.radians(angle)) / math.cos(math.radians(60 - angle))),
        )
        return np.roll([float(first), float(3 * i - low - first), float(low)], sector)

    assert_matches(ops.to_space(pixels, space="hsi"), each_pixel(forward, pixels))
    assert_matches(ops.from_space(pixels, space="hsi"), each_pixel(back, pixels))


@every_depth
def test_lab_agrees_with_scikit_image(depth):
    """Its white point is not quite its matrix's white, which moves a and b by up to 0.005."""
    pixels, top = colours(depth), PEAK[depth]
    planes, half_level = ops.to_space(pixels, space="lab"), 0 if depth == "float32" else 0.5 / top
    lab = planes / float(top) * (100, 255, 255) - (0, 128, 128)
    np.testing.assert_allclose(lab, color.rgb2lab(pixels / float(top)), atol=0.006 + 255 * half_level)
    back = ops.from_space(planes, space="lab") / float(top)
    if depth == "uint8":
        assert np.abs(planes.astype(int) - cv2.cvtColor(pixels, cv2.COLOR_RGB2Lab)).max() <= 2
        reference = cv2.cvtColor(lab.astype(np.float32), cv2.COLOR_Lab2RGB)
        np.testing.assert_allclose(back, reference, atol=0.001 + half_level)
    else:
        np.testing.assert_allclose(back, color.lab2rgb(lab), atol=0.002)


@every_depth
def test_cmy_and_grey(depth):
    pixels, grey = colours(depth), picture((5, 7), depth)
    for convert in ops.to_space, ops.from_space:
        assert_matches(convert(pixels, space="cmy"), PEAK[depth] - exact(pixels))
    for space in "hsv", "hsi":
        assert_matches(ops.to_space(grey, space=space), np.dstack([0 * grey, 0 * grey, grey]))
    assert_matches(ops.to_space(grey, space="lab")[..., 1:], np.full((5, 7, 2), 128 * PEAK[depth] / 255))


@pytest.mark.parametrize("space", SPACES)
def test_floats_come_back_and_nan_spoils_only_its_pixel(space):
    pixels = colours("float32")
    pixels[-1] *= 3
    pixels[5, 5, 1] = np.nan
    back = ops.from_space(ops.to_space(pixels, space=space), space=space)
    pixels[5, 5] = pixels[5, 5] if space == "cmy" else np.nan
    np.testing.assert_allclose(back, pixels, atol=2e-5)


@every_depth
@pytest.mark.parametrize(("hue", "saturation"), [(0, 1), (120, 1), (-30, 0.5), (77, 1.1), (360, 0), (-200, 4)])
def test_hue_saturation(depth, hue, saturation):
    def formula(r, g, b):
        h, s, v = hsv_of(r, g, b)
        return rgb_of((h + F(hue, 360)) % 1, min(s * F(str(saturation)), 1), v)

    pixels = colours(depth)
    result = ops.hue_saturation(pixels, hue=hue, saturation=saturation)
    assert_matches(result, each_pixel(formula, pixels))
    h, s, v = colorsys.rgb_to_hsv(*pixels[-1, -1].tolist())
    assert_matches(result[-1, -1], colorsys.hsv_to_rgb((h + hue / 360) % 1, min(s * saturation, 1), v), levels=1)
    assert np.array_equal(ops.hue_saturation(pixels[..., 0], hue=hue, saturation=saturation), pixels[..., 0])


@every_depth
@pytest.mark.parametrize("index", range(3))
def test_replace_channel(depth, index):
    pixels, other, top = colours(depth), picture((11, 13), depth, 1), PEAK[depth]
    middle = F(1, 2) if depth == "float32" else (top + 1) // 2

    def put(planes, new):
        return [new if at == index else plane for at, plane in enumerate(planes)]

    def in_ycbcr(r, g, b, new):
        y = (299 * r + 587 * g + 114 * b) / 1000
        y, cb, cr = put((y, middle + (b - y) / F("1.772"), middle + (r - y) / F("1.402")), new)
        r, b = y + F("1.402") * (cr - middle), y + F("1.772") * (cb - middle)
        return r, (1000 * y - 299 * r - 114 * b) / 587, b

    formulas = {
        "rgb"[index]: lambda r, g, b, new: put((r, g, b), new),
        ("y", "cb", "cr")[index]: in_ycbcr,
        "hsv"[index]: lambda r, g, b, new: rgb_of(*put(hsv_of(r, g, b), new if index == 2 else new / top)),
    }
    for name, formula in formulas.items():
        assert_matches(ops.replace_channel(pixels, name=name, other=other), each_pixel(formula, pixels, other))


def test_the_second_image_of_replace_channel():
    pixels, other = colours("uint8"), colours("uint8", 1)[::-1]
    hue = ops.channel(other, name="h")
    expected = ops.replace_channel(pixels, name="h", other=hue)
    for same in other, np.dstack([hue] * 3), ops.convert(hue, depth="uint16"):
        assert np.array_equal(ops.replace_channel(pixels, name="h", other=same), expected)
    merged = ops.replace_channel(
        ops.replace_channel(pixels[..., 0], name="g", other=pixels[..., 1]), name="b", other=pixels
    )
    assert np.array_equal(merged, pixels)
    with pytest.raises(imgcore.ImageError, match="13×5"):
        ops.replace_channel(pixels, other=hue[:5])


@every_depth
def test_equalising_the_value_keeps_hue_and_saturation(depth):
    pixels = colours(depth)
    value = pixels.max(axis=2)
    for is_exact in False, True:
        expected = each_pixel(
            lambda r, g, b, new: rgb_of(*hsv_of(r, g, b)[:2], new), pixels, ops.equalize(value, exact=is_exact)
        )
        assert_matches(ops.equalize(pixels, channels="value", exact=is_exact), expected)
    assert np.array_equal(ops.equalize(value, channels="value"), ops.equalize(value))


@every_depth
@pytest.mark.parametrize("in_strips", [False, True])
def test_exact_equalisation(depth, in_strips, monkeypatch):
    if in_strips:
        monkeypatch.setattr(job, "STRIP_SAMPLES", 1)
        monkeypatch.setattr(equalizing, "_STRIP_PIXELS", 100)

    def expected(samples):
        ranks = rankdata(samples, "ordinal").reshape(samples.shape) - 1
        return ranks / ranks.size if depth == "float32" else (PEAK[depth] + 1) * ranks // ranks.size

    pixels = (picture((23, 29, 3)) // 40).astype(depth)
    assert_matches(ops.equalize(pixels, exact=True), np.dstack([expected(pixels[..., c]) for c in range(3)]))
    assert_matches(ops.equalize(pixels, exact=True, channels="together"), expected(pixels))
    luma = ops.equalize(ops.grayscale(pixels), exact=True)
    assert np.array_equal(
        ops.equalize(pixels, exact=True, channels="luma"), ops.replace_channel(pixels, name="y", other=luma)
    )


def test_exact_equalisation_is_flat_and_leaves_nan_out():
    assert (np.bincount(ops.equalize(picture((48, 32)) // 50, exact=True).ravel()) == 6).all()
    floats = np.float32([[0.0, np.nan, -0.0, -3, np.inf, 7]])
    np.testing.assert_array_equal(ops.equalize(floats, exact=True), [[0.25, np.nan, 0.5, 0, np.inf, 0.75]])


@pytest.mark.parametrize(
    ("op", "params"),
    [
        *((op, {"space": space}) for op in ("to_space", "from_space") for space in SPACES),
        ("hue_saturation", {"hue": 30, "saturation": 1.5}),
        *(("replace_channel", {"name": name, "other": picture((11, 13))}) for name in ("cb", "h", "s", "v")),
        *(("equalize", {"channels": each, "exact": True}) for each in ("luma", "together", "value")),
    ],
)
def test_the_inspector_reaches_the_result_on_greys_and_ties(op, params):
    pixels, step = colours("uint8"), Step(op, params)
    result = step.run(pixels)
    for y, x in list(np.ndindex(11, 13))[:66]:
        channels = explain(pixels, step, x, y).channels.values()
        assert [each.value for each in channels] == result[y, x].tolist()
        assert not any(each.lines[-1].text == "output" for each in channels)
