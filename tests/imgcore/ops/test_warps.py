import cv2
import numpy as np
import pytest
from scipy import ndimage, optimize
from skimage import transform

import imgcore
from imgcore import ops
from imgcore.editing.calibration import carried
from imgcore.files import Metadata
from imgcore.framework.steps import Step
from tests.support import DEPTHS, PEAK, assert_matches, picture

SOURCES = np.array([[0, 0], [22, 1], [1, 18], [21, 17], [9, 4], [5, 12], [15, 10], [12, 16]], float)
TARGETS = SOURCES @ [[0.9, 0.1], [-0.2, 1.1]] + [3, -1] + np.random.default_rng(0).normal(0, 0.4, SOURCES.shape)
PAIRS = np.hstack([SOURCES, TARGETS])


def sampled(pixels, xs, ys, fill=0):
    planes = np.atleast_3d(pixels).astype(float).transpose(2, 0, 1)
    done = [ndimage.map_coordinates(each, [ys, xs], order=1, mode="grid-constant", cval=fill) for each in planes]
    return np.dstack(done).reshape(xs.shape + pixels.shape[2:])


def assert_sampled(result, expected):
    assert_matches(result, expected, levels=int(result.dtype == np.uint8))


def reported(**params):
    figures = imgcore.operations()["warp"].plan(picture(), params)[1].figures(picture())
    return figures, np.array([row.split() for row in next(iter(figures.values())).split(";")], float)


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("shape", [(5, 7), (1, 1), (3, 2, 3)])
def test_pad_equals_numpy(depth, shape, monkeypatch):
    monkeypatch.setattr(imgcore.job, "STRIP_SAMPLES", 60)
    v, margins = picture(shape, depth), [(11, 2), (3, 17), (0, 0)][: len(shape)]
    sides = {"top": 11, "bottom": 2, "left": 3, "right": 17}
    assert np.array_equal(ops.pad(v, **sides, fill=1), np.pad(v, margins, constant_values=1))
    for border, mode in ("mirror", "reflect"), ("clamp", "edge"), ("wrap", "wrap"):
        assert np.array_equal(ops.pad(v, **sides, border=border), np.pad(v, margins, mode))


def test_a_constant_border_is_transparent():
    found = ops.pad(picture((2, 2, 4)), left=1, bottom=1, fill=9)
    assert found[0, 0].tolist() == found[2, 2].tolist() == [9, 9, 9, 0]


@pytest.mark.parametrize("depth", DEPTHS)
def test_expand_gives_the_box_of_the_mapped_corners(depth):
    small, v = np.array([[1, 2], [3, 4]], depth), picture((5, 9, 3), depth)
    assert ops.affine(small, matrix="1 1 0; 0 1 0", expand=True).tolist() == [[1, 2, 0], [0, 3, 4]]
    assert ops.affine(small, matrix="1 1 0; 0 1 0").tolist() == [[1, 2], [0, 3]]
    assert np.array_equal(ops.affine(v, matrix="transpose", expand=True), v.swapaxes(0, 1))
    turn = [[np.cos(np.pi / 2), 1, 7], [-1, np.cos(np.pi / 2), -30]]
    assert_matches(ops.affine(v, matrix=turn, expand=True), np.rot90(v))


def test_the_affine_example():
    figures, _ = reported(points="0 0 2 3; 10 0 12 5; 0 10 1 13; 10 10 12 15")
    assert figures["Matrix"] == "1.05 -0.05 1.75; 0.2 1 3"
    assert figures["RMS error"] == "0.250 px"


def back_by_scipy(model):
    if model == "quadratic":

        def terms(x, y):
            return np.stack([x * 0 + 1, x, y, x * x, x * y, y * y], -1)

        weights = np.linalg.lstsq(terms(*TARGETS.T), SOURCES)[0]
        return lambda at: terms(*at.T) @ weights

    def mapping(entries):
        return transform.ProjectiveTransform(np.append(entries, [0, 0, 1][len(entries) - 6 :]).reshape(3, 3))

    start = np.eye(3).ravel()[: 6 if model == "affine" else 8]
    tight = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "jac": "3-point"}
    return mapping(optimize.least_squares(lambda h: (mapping(h)(SOURCES) - TARGETS).ravel(), start, **tight).x).inverse


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize("model", ["affine", "projective", "quadratic"])
def test_warp_equals_scipy(depth, model):
    v, (y, x) = picture((19, 23, 3), depth), np.indices((21, 27), float)
    xs, ys = back_by_scipy(model)(np.column_stack([x.ravel(), y.ravel()])).T.reshape(2, 21, 27)
    found = ops.warp(v, points=PAIRS, model=model, width=27, height=21, fill=1)
    assert_matches(found, sampled(v, xs, ys, 1), levels=1)


def test_the_projective_matrix_is_opencvs():
    expected = cv2.findHomography(SOURCES, TARGETS)[0]
    np.testing.assert_allclose(reported(points=PAIRS, model="projective")[1], expected, rtol=2e-3, atol=1e-5)


@pytest.mark.parametrize("depth", DEPTHS)
def test_nothing_is_painted_behind_the_horizon(depth):
    white = np.full((200, 200), PEAK[depth], depth)
    # The source's own horizon crosses it, and what lies beyond that would come out upside down.
    found = ops.warp(white, points="90 120 90 150; 110 120 110 150; 70 160 90 160; 130 160 110 160", model="projective")
    assert found[155, 100] == PEAK[depth]
    assert not found[170:].any()


@pytest.mark.parametrize(
    ("points", "model", "reason"),
    [
        ("0 0 1 1; 5 0 6 1", "affine", "at least 3 pairs, not 2"),
        ("0 0 0 0; 1 1 5 0; 2 2 0 5", "affine", r"\(x, y\).*one line"),
        ("0 0 3 3; 5 0 3 3; 0 5 3 3", "affine", r"\(x′, y′\).*one line"),
        ("0 0 0 0; 9 0 9 0; 0 9 9 9; 9 9 0 9", "affine", "flatten"),
        ("0 0 0 0; 4 0 4 1; 9 0 9 0; 0 9 0 9", "projective", "no three"),
        ("0 0 0 0; 0 0 0 0; 9 0 9 0; 0 9 0 9", "projective", "no three"),
        ("0 0 0 0; 9 0 9 0; 0 9 9 9; 9 9 0 9", "projective", "same order"),
        ("0 0 0 0; 4 0 4 0; 9 0 9 0; 0 9 0 9; 4 9 4 9; 9 9 9 9", "quadratic", "conic"),
        ("1 2 3", "affine", "rows of x, y, x′, y′"),
    ],
)
def test_degenerate_pairs_are_refused(points, model, reason):
    with pytest.raises(imgcore.ParameterError, match=f"points: .*{reason}"):
        ops.warp(picture(), points=points, model=model)


@pytest.mark.parametrize("interpolation", ["nearest", "bilinear", "bicubic"])
def test_what_moves_nothing_spreads_no_nan(interpolation):
    v, still = picture((9, 11), "float32"), np.hstack([SOURCES, SOURCES])
    v[4, 5] = v[0, 0] = np.nan
    steps = [Step("warp", {"points": still, "model": model}) for model in ("affine", "projective", "quadratic")]
    for step in *steps, Step("warp"), Step("lens"), Step("affine"):
        np.testing.assert_allclose(imgcore.apply(v, step.op, **step.params, interpolation=interpolation), v, atol=1e-6)


@pytest.mark.parametrize("depth", DEPTHS)
def test_lens_follows_its_formula_and_opencv(depth):
    v, (y, x) = picture((19, 24, 3), depth), np.indices((19, 24))
    r2 = ((x - 11.5) ** 2 + (y - 9) ** 2) / 20**2
    gain = 1 + 0.3 * r2 - 0.2 * r2**2 + 0.4 * r2**3
    xs, ys = 11.5 + (x - 11.5) * gain, 9 + (y - 9) * gain
    assert_sampled(ops.lens(v, k1=0.3, k2=-0.2, k3=0.4, focal=20), sampled(v, xs, ys))
    camera = np.array([[20, 0, 11.5], [0, 20, 9], [0, 0, 1]])
    theirs = cv2.initUndistortRectifyMap(camera, np.array([0.3, -0.2, 0, 0, 0.4]), None, camera, (24, 19), cv2.CV_32F)
    np.testing.assert_allclose(theirs, [xs, ys], atol=1e-4)


@pytest.mark.parametrize("depth", DEPTHS)
def test_polar_equals_scikit_image(depth):
    v = picture((19, 24), depth)
    assert_sampled(
        ops.polar(v), transform.warp_polar(v.astype(float), output_shape=v.shape, clip=False, mode="constant")
    )


@pytest.mark.parametrize("depth", DEPTHS)
def test_inverse_polar_wraps_its_angles(depth):
    v, (y, x) = picture((19, 24, 3), depth), np.indices((19, 24))
    columns = np.hypot(x - 11.5, y - 9) * 24 / (np.hypot(19, 24) / 2)
    rows = np.arctan2(y - 9, x - 11.5) % (2 * np.pi) * 19 / (2 * np.pi)
    assert_sampled(ops.polar(v, inverse=True), sampled(np.vstack([v, v]), np.minimum(columns, 23), rows))


def test_polar_and_back():
    v = ndimage.gaussian_filter(picture((121, 90), "float32"), 5)
    assert np.abs(ops.polar(ops.polar(v), inverse=True) - v)[5:-5, 5:-5].max() < 0.03 * np.ptp(v)


@pytest.mark.parametrize("step", [Step("lens", {"k1": 0.4}), Step("polar"), Step("warp", {"points": PAIRS})], ids=str)
def test_hidden_colours_do_not_bleed(step):
    v = np.zeros((19, 23, 4), np.uint8)
    v[..., 0], v[5:14, 6:17] = 255, (0, 200, 0, 255)
    found = step.run(v)
    assert np.unique(found[found[..., 3] > 1][:, :3], axis=0).tolist() == [[0, 200, 0]]


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize(("x", "y"), [(2, 1), (-2, -1), (9, 7), (40, 0)])
def test_paste_equals_a_loop(depth, x, y):
    v, w = picture((9, 11, 3), depth), picture((3, 5), depth, seed=1)
    expected = v.copy()
    for j, i in np.ndindex(w.shape):
        if 0 <= y + j < 9 and 0 <= x + i < 11:
            expected[y + j, x + i] = w[j, i]
    assert np.array_equal(ops.paste(v, other=w, x=x, y=y), expected)


@pytest.mark.parametrize("depth", DEPTHS)
def test_paste_composites_by_alpha(depth):
    v, w = picture((5, 7, 4), depth), picture((5, 7, 4), "uint16", seed=1)
    below, above = v / PEAK[depth], w / 65535
    rest = below[..., 3:] * (1 - above[..., 3:])
    alpha = above[..., 3:] + rest
    expected = np.dstack([(above[..., :3] * above[..., 3:] + below[..., :3] * rest) / alpha, alpha])
    assert_matches(Step("paste", {"other": w}).run(v), expected * PEAK[depth], levels=int(depth == "uint8"))


@pytest.mark.parametrize("shape", [(6, 8), (6, 8, 2)])
def test_colour_is_pasted_into_a_region_of_grey(shape):
    v, w = picture(shape), picture((6, 8, 3), seed=1)
    expected = np.atleast_3d(v)[..., [0, 0, 0, 1][: len(shape) + 1]]
    expected[1:4, 2:6, :3], expected[1:4, 2:6, 3:] = w[1:4, 2:6], 255
    assert np.array_equal(Step("paste", {"other": w, "region": (2, 1, 4, 3)}).run(v), expected)


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        (Step("pad", {"left": 4}), (2, 3, "mm")),
        (Step("lens", {"k1": 0.1}), (2, 3, "mm")),
        (Step("affine", {"matrix": "transpose", "expand": True}), (3, 2, "mm")),
        (Step("warp", {"points": "0 0 1 1; 5 0 11 1; 0 5 1 11"}), (4, 6, "mm")),
        (Step("warp", {"points": PAIRS, "model": "projective"}), None),
        (Step("warp", {"points": PAIRS, "model": "quadratic"}), None),
        (Step("polar"), None),
        (Step("radon"), None),
    ],
    ids=lambda each: getattr(each, "op", ""),
)
def test_calibration_is_kept_only_where_it_holds(step, expected):
    assert carried(Metadata(calibration=(2, 3, "mm")), step, (9, 11), (11, 9)).calibration == expected


@pytest.mark.parametrize("channels", [(), (3,)])
def test_halving_is_the_rounded_mean_of_each_block(channels):
    v = picture((10, 142, *channels))
    assert_matches(ops.resize(v, scale=0.5), v.reshape(5, 2, 71, 2, *channels).mean(axis=(1, 3)))
