import json
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import imgcore
from app.cli import main
from imgcore.editing import documents, recipes
from imgcore.editing.explain import explain
from imgcore.editing.history import History
from imgcore.editing.work import DocumentContent
from imgcore.framework import registry
from imgcore.framework.neighbourhoods import Radius
from imgcore.framework.parameters import Other
from imgcore.framework.plans import Tone, Whole, Window
from imgcore.framework.regions import Region
from imgcore.framework.second_image import fitted
from imgcore.framework.steps import Step, parse_step
from imgcore.lab.trials import expand
from imgcore.pixels import as_rgb, colours
from tests.support import BORDERS, DEPTHS, picture, shell_words

OVAL = "ellipse 5 4 13 11"
REGIONAL = {op.id: op for op in imgcore.operations().values() if op.takes_region}


def holds(region, x, y):
    x, y, numbers = x + F(1, 2), y + F(1, 2), [F(each) for each in region.numbers]
    if region.kind == "polygon":
        corners = list(zip(numbers[::2], numbers[1::2], strict=True))
        edges = zip(corners, corners[1:] + corners[:1], strict=True)
        return sum((b > y) != (d > y) and x < a + (y - b) * (c - a) / (d - b) for (a, b), (c, d) in edges) % 2 == 1
    left, top, width, height = numbers
    if region.kind == "rectangle":
        return left <= x < left + width and top <= y < top + height
    return (2 * (x - left) / width - 1) ** 2 + (2 * (y - top) / height - 1) ** 2 <= 1


def inside(text, shape):
    region, whole = Region.parse(text), np.zeros(shape[:2], bool)
    whole[region.box(shape)] = region.mask(shape)
    return whole


places, lengths = st.integers(-12, 52).map(lambda n: n / 4), st.integers(1, 20)
regions = st.builds(Region, st.sampled_from(["rectangle", "ellipse"]), st.tuples(places, places, lengths, lengths))
regions |= st.lists(st.tuples(places, places), min_size=3, max_size=7).map(lambda xy: Region("polygon", sum(xy, ())))


@given(regions)
def test_a_pixel_is_inside_when_its_centre_is(region):
    expected = np.array([[holds(region, x, y) for x in range(11)] for y in range(9)])
    found = inside(region.text, (9, 11))
    assert found.tolist() == [[region.holds(x, y) for x in range(11)] for y in range(9)]
    if region.kind != "ellipse" or all(n % 1 == 0 for n in region.numbers):  # else a centre may lie on the curve
        assert np.array_equal(found, expected)
    assert np.array_equal(inside(region.moved(3, 2), (11, 14))[2:, 3:], found)
    assert Region.parse(region.text) == region


def test_text_has_one_form():
    assert Region.parse("rectangle 2 3 4 5").box((20, 20)) == (slice(3, 8), slice(2, 6))
    for text in " Ellipse  1.50 −2 3 4.0", "ellipse 3/2, -2, 3, 4", "ELLIPSE 1,5 -2 3 4", "ellipse(1.5,-2,3,4)":
        assert Region.parse(text).text == "ellipse 1.5 -2 3 4"
    assert Region.parse("polygon 0,0 9,0 0,9").text == "polygon 0 0 9 0 0 9"
    assert Region.parse("rectangle 0.1 0 1 1").moved(0.2, -0.0).text == "rectangle 0.3 0 1 1"


@pytest.mark.parametrize(
    ("region", "complaint"),
    [
        ("elipse 1 2 3 4", "Did you mean 'ellipse'"),
        (1234, "must be rectangle x y width height"),
        ((1, 2, 3), "a box is four numbers"),
        ("rectangle 1 2 3", "4 numbers"),
        ("rectangle 1 2 0 4", "above 0"),
        ("rectangle 1 2 nan 4", "'nan' is not a number"),
        ("rectangle 1 2 1e299 4", "within"),
        ("polygon 1 2 3 4", "3 to 10,000 corners"),
        ("polygon 1,5 2,5 9,5 2,5 4,5 7,5", "commas"),
        ("rectangle 11 0 5 5", "no pixel of this 11×9"),
    ],
)
def test_bad_regions(region, complaint):
    with pytest.raises(imgcore.ParameterError, match=f"median: .*{complaint}"):
        imgcore.apply(picture(), "median", region=region)


def test_what_changes_size_or_depth_refuses():
    for op in "resize", "crop", "rotate", "convert":
        with pytest.raises(imgcore.ParameterError, match="cannot work inside a region"):
            Step(op, {"region": OVAL})


@pytest.mark.parametrize("op", REGIONAL.values(), ids=list(REGIONAL))
def test_every_operation_inside_a_region(op):
    for shape, depth in ((22, 26), "float32"), ((22, 26, 4), "uint8"):
        pixels, within = picture(shape, depth), inside(OVAL, shape)
        params = {"other": picture(shape, depth, seed=1)} if "other" in op.parameters else {}
        step = Step(op.id, params | {"region": OVAL})
        out, box = step.run(pixels), op.own_plan(pixels, step.params)[2]
        own = imgcore.apply(pixels[box], op.id, **{name: each[box] for name, each in params.items()})
        assert np.array_equal(as_rgb(colours(out))[~within], as_rgb(colours(pixels))[~within])
        assert np.array_equal(as_rgb(colours(out))[within], as_rgb(colours(own))[within[box]])
        assert box == (slice(0, 22), slice(0, 26)) or "border" not in op.parameters
        assert pixels.ndim == 2 or op.with_alpha or np.array_equal(out[..., 3], pixels[..., 3])
    for x, y in (11, 9), (5, 4):
        shown = [each.value for each in explain(pixels, step, x, y, out).channels.values()]
        assert np.allclose(shown, colours(out)[y, x], rtol=0, atol=1)
    plan = op.plan(pixels, step.params)[1]
    assert all(stage().size for stage in plan.stages.values())
    assert not plan.figures or plan.figures(out)
    assert all(caution.text for caution in op.cautions(pixels, step.params, plan))
    assert not plan.readout or (plan.readout(17, 9) and not plan.readout(0, 0))


@pytest.mark.parametrize("border", BORDERS)
@pytest.mark.parametrize("depth", DEPTHS)
def test_windows_see_beyond(border, depth):
    pixels = picture((30, 34, 3), depth)
    for region in "polygon -3 -3 12 1 2 14", "rectangle 14 12 3 2", "ellipse 25 20 20 20":
        for op, params in ("median", {"size": 5}), ("binomial", {}), ("sobel", {"scaling": "stretch"}):
            whole = imgcore.apply(pixels, op, border=border, **params)
            expected = np.where(inside(region, pixels.shape)[..., None], whole, pixels)
            assert np.array_equal(getattr(imgcore.ops, op)(pixels, border=border, region=region, **params), expected)


def test_only_what_the_region_needs_is_computed():
    seen = []

    def body(pixels) -> Window:
        return Window(Radius.of(3), lambda block: seen.append(block.size) or block[1:-1, 1:-1], "mirror")

    spy = registry.Operation("spy", "", registry.Menu.DRAW, "", "", "", (), {}, body, with_alpha=False)
    spy.run(picture((300, 300)), {"region": "rectangle 100 100 10 10"})
    assert sum(seen) <= 14 * 14


def test_other_operations_have_the_box_for_their_picture():
    pixels, box = picture((20, 24)), (slice(3, 8), slice(2, 6))
    out = imgcore.ops.equalize(pixels, region="rectangle 2 3 4 5")
    assert np.array_equal(out[box], imgcore.ops.equalize(pixels[box]))
    source, plan, origin = imgcore.operations()["equalize"].own_plan(pixels, {"region": "rectangle 2 3 4 5"})
    assert isinstance(plan, Tone) and origin == box and np.array_equal(source, pixels[box])


def test_a_second_picture_is_cut_alike(monkeypatch):
    monkeypatch.setattr(registry, "_operations", {})
    monkeypatch.setitem(globals(), "__all__", [])

    @registry.operation("Take", registry.Menu.COMBINE, "other")
    def take(pixels, *, other: Other = None) -> Whole:
        second = fitted(other, pixels)
        return Whole(lambda: second)

    pixels, other = picture((20, 24)), picture((20, 24), seed=1)
    assert np.array_equal(take(pixels, other=other, region=OVAL), np.where(inside(OVAL, (20, 24)), other, pixels))
    with pytest.raises(imgcore.ImageError, match=r"13×11.*24×20"):
        take(pixels, other=other[:11, :13], region=OVAL)


def test_the_region_travels_with_its_step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pixels, step = picture((20, 24)), parse_step("median:region=Ellipse 5, 4, 13.0, 11,size=5")
    assert step.text == f"median:size=5,region={OVAL}" and step.region == Region.parse(OVAL)
    assert step.label == "Median (size 5, in an ellipse 13×11 at (5, 4))"
    assert [each.params["region"] for each in expand(["mean:size=3/5,region=ellipse 10/2 4 13 11"])] == [OVAL] * 2
    assert History(pixels).spelled_out([step])[0].region == step.region
    assert recipes.to_data([step])["format"] == 2 and recipes.to_data([Step("mean", {"region": None})])["format"] == 1
    assert recipes.loads(recipes.dumps([step]).encode(), "r") == [step]
    documents.save("a.rasterlab", DocumentContent(imgcore.Picture(pixels), (step,)))
    imgcore.write("in.png", pixels)
    exec(recipes.as_python([step], "in.png", "a.png"), {})
    assert main(shell_words(recipes.as_command([step], "in.png", "b.png"))[1:]) == 0
    for name in "a.png", "b.png", "a.rasterlab":
        assert np.array_equal(documents.read_result(name).pixels, step.run(pixels))
    assert "unchanged" in explain(pixels, step, 0, 0).channels["Grey"].lines[0].text


def test_plain_meanings_are_accepted():
    step = Step("median", {"size": 3, "border": "clamp"})
    assert parse_step("Median:Size=3,border=CLAMP") == Step("MEDIAN", {"SIZE": 3, "border": "Clamp"}) == step
    listed = {"format": 1, "steps": [{"op": "Median", "params": {"Size": 3, "border": "CLAMP"}}]}
    assert recipes.loads(json.dumps(listed).encode(), "r") == [step]
    assert parse_step("gaussian:sigma=1,5,border=wrap").params == {"sigma": 1.5, "border": "wrap"}
    assert parse_step("convolve:mask=LowPass_3").params == {"mask": "lowpass_3"}
    for trial in "gaussian:sigma=0,5/1,5", "gaussian:sigma=0,5..1,5":
        assert [each.params["sigma"] for each in expand([trial])] == [0.5, 1.5]


def test_doubtful_ones_are_refused():
    for text, complaint in ("gaussian:sigma=1,000", "1000 or 1.000"), ("median:size=3,Size=5", "given twice"):
        with pytest.raises(imgcore.ParameterError, match=complaint):
            parse_step(text)
    for trial in "median:size=3,5", "gaussian:sigma=3,5":
        with pytest.raises(imgcore.ParameterError, match="Write 3/5 for several"):
            expand([trial])
