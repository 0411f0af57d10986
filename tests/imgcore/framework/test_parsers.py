import json
from contextlib import suppress
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import imgcore
from app.cli import main
from imgcore.editing import recipes
from imgcore.framework.grids import grid_text, parse_grid, pixels_as_text, pixels_from_text
from imgcore.framework.steps import Step, parse_step
from imgcore.lab.trials import expand
from tests.support import DEPTHS, picture, shell_words

MASK = [[F(1, 2), -1, 0], [2, F(1, 4), 10]]


@pytest.mark.parametrize(
    "text",
    [
        "0.5 -1 0; 2 0.25 10",
        "1/2\t−1\t0\r\n2\t1/4\t10\r\n",
        "0,5\t-1\t0\n2\t0,25\t10",
        "0,5 -1 0\n2 0,25 10",
        "0,5;-1;0\n2;0,25;10",
        "0.5,-1,0\n2,0.25,10",
        '"0,5",-1,0\n2,"0,25",10',
        "\ufeff 0.5, -1, 0;\n\n 2, .25, 1e1;",
        "h = [0.5 -1 0; 2 0.25 10];",
        "[2 -4 0\n 8 1 40] / 4",
        "1/4 * [2,-4,0;8,1,40]",
        "np.array([[0.5, -1, 0], [2, 0.25, 10]], dtype=np.float32)",
        "array([[ 0.5 , -1.  ,  0.  ],\n       [ 2.  ,  0.25, 10.  ]])",
        "[[ 0.5  -1.    0.  ]\n [ 2.    0.25 10.  ]]",
        "np.array([[2,-4,0],[8,1,40]]) / 4",
        "{{0.5, -1, 0}, {2, 0.25, 10}}",
    ],
)
def test_masks_paste_from_anywhere(text):
    assert parse_grid(text) == MASK


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1 2 1; 2 4; 1 2 1", "row 2 has 2"),
        ("1 1 1\n0,5, 0,25, 1", "row 2: the commas"),
        ("0,5", "row 1: the commas"),
        ("1\t2\t3\n1,000\t2\t3", "row 2: the comma"),
        ("1\t\t3", "row 1: a cell is empty"),
        ("1 2 3; 1 x 3", "row 2: 'x' is not a number"),
        ("1/0", "divides by zero"),
        ("1e999999999", "not a number"),
        ("", "no numbers"),
    ],
)
def test_doubtful_masks_name_their_row(text, complaint):
    with pytest.raises(imgcore.ParameterError, match=complaint):
        parse_grid(text)


def test_computed_masks_keep_their_meaning():
    assert parse_grid(np.full((1, 3), 1 / 9)) == [[F(1, 9)] * 3]


@pytest.mark.parametrize("depth", DEPTHS)
def test_pictures_go_to_numbers_and_back(depth):
    pixels = picture(depth=depth)
    back = pixels_from_text(pixels_as_text(pixels))
    assert back.dtype == depth and np.array_equal(back, pixels)


fragments = st.lists(st.sampled_from([*'0159,,;;  \t\n[]()/.*-−e="x\r\0', "..", "1e-200", "1e299", "array("])).map(
    "".join
)
settings = st.sampled_from([f"{op.id}:{name}=" for op in imgcore.operations().values() for name in op.parameters])
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | fragments,
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=9,
)


@given(fragments | st.text())
def test_mask_text_parses_to_a_stable_form_or_is_refused(text):
    try:
        rows = parse_grid(text)
    except imgcore.Error as error:
        assert str(error)
    else:
        assert parse_grid(grid_text(rows)) == rows


@given(st.text() | st.tuples(settings, fragments).map("".join))
def test_step_text_parses_to_a_stable_form_or_is_refused(text):
    with suppress(imgcore.Error):
        assert expand([text])
    try:
        step = parse_step(text)
    except imgcore.Error as error:
        assert str(error)
    else:
        assert parse_step(step.text) == step


@given(settings, values, st.binary())
def test_recipes_parse_or_are_refused(setting, value, junk):
    op, name = setting.rstrip("=").split(":")
    steps = [{"op": op, "params": {name: value}}], [{"op": value}], [{"op": op, "params": value}], value
    for content in [junk, *(json.dumps({"format": 1, "steps": each}).encode() for each in steps)]:
        try:
            loaded = recipes.loads(content, "r.json")
        except imgcore.Error as error:
            assert "r.json" in str(error)
        else:
            assert recipes.loads(recipes.dumps(loaded).encode(), "r.json") == loaded


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"])
def test_recipes_from_notepad(encoding):
    text = '{"format": 1,\r\n"steps": [{"op": "median", "params": {"size": 5}}]}\r\n'
    assert recipes.loads(text.encode(encoding), "r") == [Step("median", {"size": 5})]


@pytest.mark.parametrize(
    ("recipe", "complaint"),
    [
        ({"format": 4, "steps": []}, "newer"),
        ({"format": "1", "steps": []}, "whole number without quotes, not '1'"),
        ({"steps": []}, 'no "format"'),
        ({"format": 1, "steps": {}}, "must be a list"),
        ([], "must be an object"),
        ({"format": 1, "steps": [{"op": "mean"}, {"op": "__import__('os')"}]}, "step 2: There is no operation"),
        ({"format": 1, "steps": [{"op": "mean", "params": {"size": 4}}]}, "step 1: mean: size must be an odd"),
        ({"format": 1, "steps": [{"op": "mean", "parms": {}}]}, "step 1: 'parms'"),
    ],
)
def test_bad_recipes_name_their_step(recipe, complaint):
    with pytest.raises(imgcore.FileError, match=complaint):
        recipes.loads(json.dumps(recipe).encode(), "r")


def test_copied_command_and_python_give_the_same_pixels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pixels, source = picture(), "-it's a $(name).png"
    steps = [parse_step("convolve:mask=1/3, 2, -1,gain=0.5"), Step("negative", enabled=False), Step("normal_noise")]
    imgcore.write(source, pixels)
    exec(recipes.as_python(steps, source, "a.png"), {})
    assert main(shell_words(recipes.as_command(steps, source, "b.png"))[1:]) == 0
    assert all(np.array_equal(imgcore.read(name).pixels, recipes.run(pixels, steps)) for name in ("a.png", "b.png"))


@pytest.mark.parametrize("name", ["scan,sigma=2.png", "it's,how=add,a=''.png", "'quoted'.png", "a, b.png"])
def test_the_copied_command_keeps_any_name_of_a_second_image(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    imgcore.write("in.png", picture())
    imgcore.write(name, picture(seed=1))
    step = Step("combine", {"other": name, "how": "blend"})
    assert main(shell_words(recipes.as_command([step], "in.png", "out.png"))[1:]) == 0
    assert np.array_equal(imgcore.read("out.png").pixels, step.run(picture()))
