"""Documented names, their older aliases, and the search by synonyms."""

import json
import subprocess
import sys

import numpy as np
import pytest

import imgcore
from app.cli import main
from imgcore import ops
from imgcore.editing import recipes
from imgcore.framework.registry import search
from imgcore.framework.search import Terms, ranked
from imgcore.framework.steps import Step, parse_step
from tests.support import picture

PIXELS = picture()
SPELLINGS = pytest.mark.parametrize(
    ("new", "new_name", "old", "old_name", "value"),
    [
        ("gaussian_noise", "fraction", "normal_noise", "share", 0.5),
        ("impulse_noise", "fraction", "impulse_noise", "share", 0.5),
        ("uniform_noise", "fraction", "uniform_noise", "share", 0.5),
        ("convolve", "kernel", "convolve", "mask", "sharpen_1"),
    ],
)


@SPELLINGS
def test_both_spellings_work_and_the_old_one_is_stored(new, new_name, old, old_name, value, tmp_path):
    expected = getattr(ops, old)(PIXELS, **{old_name: value})
    assert not np.array_equal(expected, getattr(ops, old)(PIXELS))
    assert np.array_equal(getattr(ops, new)(PIXELS, **{new_name: value}), expected)
    assert np.array_equal(imgcore.apply(PIXELS, new.upper(), **{new_name.upper(): value}), expected)
    text, stored = f"{new}:{new_name}={value}", {"op": old, "params": {old_name: value}}
    imgcore.write(tmp_path / "in.png", PIXELS)
    assert main(["apply", str(tmp_path / "in.png"), str(tmp_path / "out.png"), text]) == 0
    assert np.array_equal(imgcore.read(tmp_path / "out.png").pixels, expected)
    recipe = {"format": 1, "steps": [{"op": new, "params": {new_name: value}}]}
    (loaded,) = recipes.loads(json.dumps(recipe).encode(), "r")
    for each in loaded, parse_step(text), imgcore.sweep(PIXELS, {"a": PIXELS}, [text])[1]:
        assert {"op": each.op, "params": each.params} == stored
    (saved,) = json.loads(recipes.dumps([loaded]))["steps"]
    assert saved["op"] == old and saved["params"][old_name] == value and new_name not in saved["params"]
    assert old_name in list(imgcore.operations()[old].parameters) and old in list(imgcore.operations())
    assert imgcore.operations()[new].parameters[new_name] is imgcore.operations()[old].parameters[old_name]
    with pytest.raises(imgcore.ParameterError, match=f"{new_name} .or {old_name}. is given twice"):
        imgcore.apply(PIXELS, new, **{new_name: value, old_name: value})


def test_people_read_the_documented_names(capsys):
    assert Step("impulse_noise", {"share": 0.1}).label == "Impulse noise (fraction 0.1)"
    assert main(["ops"]) == 0
    assert {"gaussian_noise", "normal_noise"} <= {
        line.partition(" ")[0] for line in capsys.readouterr().out.split("\n")
    }
    assert main(["ops", "normal_noise"]) == 0
    assert (out := capsys.readouterr().out).startswith("gaussian_noise: Gaussian noise") and "\nfraction: " in out


def test_a_plugin_that_had_the_new_name_keeps_it():
    code = (
        "import imgcore, numpy\n"
        "@imgcore.custom\n"
        "def gaussian_noise(pixels): return pixels + 1\n"
        "print(imgcore.apply(numpy.zeros((1, 1), 'u1'), 'gaussian_noise'))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[[1]]"


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("otsu", "auto_threshold"),
        ("Otsu's method", "auto_threshold"),
        ("Gaussian noise", "normal_noise"),
        ("gaussian filter", "gaussian"),
        ("median filter", "median"),
        ("structuring elements", "erode"),
        ("connected components", "label"),
        ("cv2.medianBlur", "median"),
        ("histogram equalization", "equalize"),
        ("grey scale", "grayscale"),
        ("richardson-lucy", "deconvolve"),
        ("moire", "notch"),
        ("bilat", "bilateral"),
        ("LoG", "zero_crossings"),
        ("medflit2", "median"),
    ],
)
def test_the_best_match(query, first):
    assert search(query)[0][0].id == first


def test_whole_words_come_first_and_the_middle_of_a_word_never_matches():
    candidates = [(name, Terms([name])) for name in ("Centroid", "Roil", "An ROI tool", "ROI")]
    assert [name for name, _ in ranked("roi", candidates)] == ["ROI", "An ROI tool", "Roil"]
    assert ranked("qqq", candidates) == ranked("?!", candidates) == []


def test_every_synonym_finds_its_operation():
    for operation in imgcore.operations().values():
        for synonym in operation.synonyms:
            assert ranked(synonym, [(operation, operation.terms)])[0][1] <= 2, synonym


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("otsu", "Source: Otsu (1979)"),
        ("structuring element", "\ndilate "),
        ("ROI", "region=rectangle"),
        ("regionprops", "rasterlab objects"),
    ],
)
def test_the_command_line_searches(words, expected, capsys):
    assert main(["ops", *words.split()]) == 0
    assert expected in capsys.readouterr().out


@pytest.mark.parametrize(("typed", "meant"), [("otsu", "auto_threshold"), ("gausian_noise", "gaussian_noise")])
def test_an_unknown_id_is_not_run_but_gets_a_suggestion(typed, meant):
    with pytest.raises(imgcore.ParameterError, match=f"Did you mean '{meant}'"):
        imgcore.apply(PIXELS, typed)


def test_a_word_that_finds_nothing_is_wrong_usage(capsys):
    assert main(["ops", "qqq"]) == main(["ops", "medain"]) == 2
    assert capsys.readouterr().err.count("Did you mean 'median'") == 1
