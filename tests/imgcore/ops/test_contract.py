"""What every operation promises. A new operation gets these tests by being declared."""

import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import imgcore
from app.cli import main
from imgcore import job
from imgcore.editing import recipes
from imgcore.editing.explain import explain
from imgcore.framework.steps import Step, parse_step
from imgcore.pixels import peak
from imgcore.reports.reference import manual
from tests.support import BORDERS, DEPTHS, picture

pytestmark = pytest.mark.filterwarnings("error", "ignore:An H×W×2 array")  # random alpha looks like data
every_operation = pytest.mark.parametrize("op", imgcore.operations().values(), ids=list(imgcore.operations()))
LIVELY = {
    "affine": {"matrix": "0.9 0.3 -1; -0.2 1.1 0.6"},
    "curve": {"points": "0 1; 0.5 0.2; 200 90"},
    "deconvolve": {"method": "wiener", "edges": "wrap"},  # the slow defaults have their turn among the variants
    "draw_boxes": {"boxes": "1 1 3 2"},
    "draw_lines": {"lines": "3 30"},
    "grow_region": {"seeds": "0 0"},
    "warp": {"points": "0 0 1 0; 9 0 9 1; 0 9 0 8; 9 9 10 9; 4 2 4.5 2; 2 6 2 5.6; 7 5 7.4 5"},
}
TOO_LARGE_HERE = dict.fromkeys(["resize", "pad", "warp", "back_project"], "above the limit of 500 megapixels")
TOO_LARGE_HERE["crop"] = "outside the 3×2"
"""Operations that may refuse the end of a range because of the image's size, with the reason that they must give."""
OWN_DEPTH = {
    "convert": "uint8",
    "radon": "float32",
    "back_project": "float32",
    "label": "uint16",
    "watershed": "uint16",
}


def needed(op, pixels):
    """What an operation cannot do without."""
    return {"other": picture(pixels.shape, pixels.dtype.name, seed=5)} if "other" in op.parameters else {}


def lively(op, pixels):
    """Settings that are not neutral."""
    return op.resolve(needed(op, pixels) | LIVELY.get(op.id, {}), pixels) | {
        name: each.check(round(value) if each.kind == "int" else value)
        for name, each in list(op.parameters.items())[:1]
        if each.is_number and not each.range.odd and op.id != "crop"
        for value in [np.dot([0.37, 0.63], each.slider(pixels, (0, peak(pixels))))]
    }


def variants(op, pixels):
    """The lively settings, then each choice and switch in turn."""
    base = lively(op, pixels)
    yield base
    for name, each in op.parameters.items():
        choices = each.choices[::9] if name == "wavelet" else each.choices  # test_wavelets.py tries them all
        for value in choices or ([not each.default] if each.kind == "bool" else []):
            if value != base[name]:
                yield base | {name: value}


@every_operation
@pytest.mark.parametrize("depth", DEPTHS)
def test_input_type_and_alpha_are_kept(op, depth):
    for channels in (), (1,), (2,), (3,), (4,):
        pixels = picture((12, 14, *channels), depth)
        original = pixels.copy()
        for params in lively(op, pixels), needed(op, pixels):
            out = imgcore.apply(pixels, op.id, **params)
            assert np.array_equal(pixels, original)
            assert not np.shares_memory(out, pixels)
            assert out.dtype == OWN_DEPTH.get(op.id, depth)
            assert (out.shape[2:] in [(2,), (4,)]) == (channels in [(2,), (4,)])
            if channels in [(2,), (4,)] and not op.with_alpha:
                assert np.array_equal(out[..., -1], pixels[..., -1])


@every_operation
@pytest.mark.parametrize("depth", DEPTHS)
def test_tiny_and_flat_pictures_with_every_choice(op, depth):
    for shape in (1, 1), (1, 7, 3), (6, 1), (2, 2, 4):
        for pixels in picture(shape, depth), np.zeros(shape, depth):
            for params in variants(op, pixels):
                out = imgcore.apply(pixels, op.id, **params)
                assert out.size and np.isfinite(out).all(), params


@every_operation
def test_views_equal_their_copies(op):
    pixels = picture((24, 20, 3))[::-2, 1:, ::-1]
    params = lively(op, pixels)
    assert np.array_equal(imgcore.apply(pixels, op.id, **params), imgcore.apply(pixels.copy(), op.id, **params))


@every_operation
def test_nan_and_infinity_crash_nothing(op):
    pixels = picture((14, 15, 3), "float32")
    pixels[2, 3], pixels[7, 7], pixels[9, 1, 0] = np.nan, np.inf, -np.inf
    for each in pixels, np.full((3, 3), np.nan, np.float32):
        for params in variants(op, each):
            try:
                assert imgcore.apply(each, op.id, **params).size
            except imgcore.ImageError as error:  # a Fourier transform would spread it over every pixel
                assert "NaN" in str(error) and op.body.__module__ in ("imgcore.ops.fourier", "imgcore.ops.deblur")


@every_operation
@pytest.mark.parametrize("depth", DEPTHS)
def test_parameter_extremes_work_or_are_refused_by_name(op, depth):
    pixels = picture((2, 3), depth)
    for name, each in op.parameters.items():
        if not each.is_number:
            with pytest.raises(imgcore.FileError if name == "other" else imgcore.ParameterError, match=name):
                imgcore.apply(pixels, op.id, **{name: "nonsense"})
            continue
        for value in each.range.low, each.range.high:
            try:
                assert imgcore.apply(pixels, op.id, **needed(op, pixels), **{name: value}).size
            except imgcore.ParameterError as error:
                assert re.search(rf"\b{name}\b", str(error).partition(": ")[2]), error
            except imgcore.ImageError as error:
                assert op.id in TOO_LARGE_HERE and TOO_LARGE_HERE[op.id] in str(error), error
        for value in (
            2 * each.range.high,
            each.range.low - abs(each.range.low) - 1,
            np.nan,
            np.inf,
            "3",
            True,
            [1],
            10**400,
        ):
            with pytest.raises(imgcore.ParameterError, match=name):
                imgcore.apply(pixels, op.id, **{name: value})


@every_operation
@pytest.mark.parametrize("depth", DEPTHS)
def test_strips_equal_the_whole(op, depth, monkeypatch):
    pixels = picture((140, 9, 3), depth)
    for params in variants(op, pixels):
        whole = imgcore.apply(pixels, op.id, **params)
        with monkeypatch.context() as patch:
            patch.setattr(job, "STRIP_SAMPLES", 1)
            patch.setattr(job, "THREADS", 1)
            pieces = imgcore.apply(pixels, op.id, **params)
        # OpenCV's 8-bit rotation takes float32 positions from each strip's corner.
        slack = 1e-6 if depth == "float32" else int(op.id == "rotate" and depth == "uint8")
        np.testing.assert_allclose(pieces, whole, rtol=0, atol=slack, err_msg=str(params))


@every_operation
def test_command_line_function_and_recipe_agree(op, tmp_path):
    pixels = picture((10, 12, 3))
    imgcore.write(tmp_path / "other.tif", picture(pixels.shape, seed=5))
    step = Step(op.id, lively(op, pixels) | dict.fromkeys(needed(op, pixels), tmp_path / "other.tif"))
    expected = getattr(imgcore.ops, op.id)(pixels, **step.params)
    imgcore.write(tmp_path / "in.tif", pixels)
    assert main(["apply", str(tmp_path / "in.tif"), str(tmp_path / "out.tif"), step.text]) == 0
    assert np.array_equal(imgcore.read(tmp_path / "out.tif").pixels, expected)
    assert parse_step(step.text) == step
    assert recipes.loads(recipes.dumps([step]).encode(), "r") == [step]


@every_operation
def test_declaration_is_complete(op):
    assert op.summary and op.formula and all(each.help for each in op.parameters.values())
    names = ["pixels", *(each.documented_name for each in op.parameters.values()), *["region"] * op.takes_region]
    assert list(inspect.signature(getattr(imgcore.ops, op.id)).parameters) == names


@every_operation
@pytest.mark.parametrize("depth", DEPTHS)
def test_stages_are_pictures(op, depth):
    for pixels in picture((12, 14, 3), depth), picture((5, 4), depth):
        for params in variants(op, pixels):
            for stage in op.plan(pixels, params)[1].stages.values():
                assert stage().dtype == OWN_DEPTH.get(op.id, depth)


@every_operation
@pytest.mark.parametrize("depth", DEPTHS)
def test_explanation_ends_at_the_real_result(op, depth):
    random = np.random.default_rng(1)
    pixels = picture((7, 8, 3), depth)
    for params in variants(op, pixels):
        if "gain" in params:
            params = params | {"gain": float(random.choice([1, 0.1, 0.5, -1.5]))}
        if "mask" in params:
            params = params | {"mask": random.integers(-9, 9, (3, 5)) / random.choice([1, 3, 10])}
        step = Step(op.id, params)
        result = np.atleast_3d(step.run(pixels))
        for _ in range(4):
            y, x = (int(random.integers(side)) for side in result.shape[:2])
            ends = [calculation.value for calculation in explain(pixels, step, x, y).channels.values()]
            assert ends == pytest.approx(result[y, x].tolist(), rel=1e-6 if depth == "float32" else 0, abs=1e-9), params


@pytest.mark.parametrize("border", BORDERS)
def test_explanation_marks_what_the_border_supplied(border):
    calculation = explain(picture(), Step("median", {"border": border}), 0, 3).channels["Grey"]
    if border == "keep":
        assert "kept" in calculation.lines[0].text
    else:
        assert calculation.tables[0].outside.tolist() == [[True, False, False]] * 3
        assert calculation.tables[1].values[calculation.tables[1].marked] == calculation.value


@pytest.mark.parametrize(
    "bad", [[[1]], np.zeros((2, 2), complex), np.zeros((0, 2), "u1"), np.zeros((2, 2, 5), "u1"), np.zeros(3, "u1")]
)
def test_what_is_not_a_picture_is_refused(bad):
    with pytest.raises(imgcore.ImageError):
        imgcore.apply(bad, "negative")


def test_unknown_names_are_refused_with_a_hint():
    with pytest.raises(imgcore.ParameterError, match="Did you mean 'median'"):
        imgcore.apply(picture(), "medain")
    with pytest.raises(imgcore.ParameterError, match="size, height, border"):
        imgcore.apply(picture(), "median", radius=1)


def test_cancelling_stops_between_strips():
    with job.Job() as running, pytest.raises(imgcore.Cancelled):
        job.parallel(lambda _: running.cancel(), range(100))
    assert running.progress < 0.1


def test_the_reference_page_is_current():
    page = Path(__file__).parents[3] / "docs" / "operations.md"
    assert page.read_text(encoding="utf-8") == manual(), (
        "run: python3 packaging/launch.py ops --markdown > docs/operations.md"
    )


@pytest.mark.parametrize(
    "step", ["opening:element=element_6", "hit_or_miss:element=-1 0 1", "local_threshold:size=5", "zero_crossings"]
)
def test_a_part_sees_the_rest_of_the_picture(step):
    pixels, step = picture((30, 26, 3)), parse_step(step)
    plan = step.operation.plan(pixels, step.params)[1]
    for box in (slice(0, 2), slice(24, 26)), (slice(12, 18), slice(9, 11)):
        assert np.array_equal(plan.within(pixels, box), step.run(pixels)[box])


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("step", ["median:size=7", "binomial:passes=4", "sobel:scaling=stretch", "rosenfeld:length=5"])
def test_a_part_equals_that_part_of_the_whole(step, border):
    pixels, step = picture((30, 26, 3)), parse_step(f"{step},border={border}")
    plan = step.operation.plan(pixels, step.params)[1]
    for box in (slice(0, 2), slice(24, 26)), (slice(12, 18), slice(9, 11)), (slice(27, 30), slice(1, 26)):
        assert np.array_equal(plan.within(pixels, box), step.run(pixels)[box])
