"""A program written against a release keeps working. The files under `releases` may never be changed."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import imgcore
from app.cli import main
from app.cli.abbreviations import spelled_out
from app.model import snapshots
from imgcore.editing import documents, recipes
from tests.promises.surface import facts

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@every_release
def test_the_public_surface_only_grows(release):
    assert set((release / "surface.txt").read_text(encoding="utf-8").splitlines()) - set(facts()) == set()


@every_release
def test_its_recipe_opens_whole_and_every_step_gives_its_old_result(release):
    stored = json.loads((release / "recipe.json").read_bytes())
    steps = recipes.load(release / "recipe.json")
    assert recipes.to_data(steps) == stored
    noisy, results = imgcore.read(release / "noisy.png").pixels, np.load(release / "results.npz")
    assert {step.op for step in steps} == set(results)
    for step in steps:
        result = imgcore.apply(noisy, step.op, **step.params)
        assert (result.dtype, result.shape) == (results[step.op].dtype, results[step.op].shape), step.op
        # Where a formula is irrational, another processor may round it the other way now and then.
        gaps = np.abs(result.astype(float) - results[step.op])
        assert gaps.max() <= 1 and gaps.mean() < 0.02, step.op


@pytest.mark.parametrize("release", [each for each in RELEASES if each.name != "2f30f8f"], ids=lambda path: path.name)
def test_its_document_and_its_recipe_with_a_region_and_a_second_picture_open_whole(release):
    work, expected = documents.load(release / "work.rasterlab"), imgcore.read(release / "result.png").pixels
    assert list(work.steps) == recipes.load(release / "recipe_2.json")
    assert [step.enabled for step in work.steps] == [True, False, True]
    assert np.array_equal(documents.result(work).pixels, expected)
    assert np.array_equal(work.reference.picture.pixels, imgcore.read(release / "clean.png").pixels)
    assert work.reference.follows and work.picture.metadata.calibration == (5, 4, "µm")
    assert (work.convention.channels, work.convention.peak, work.convention.background) == ("y", "max", 255)


@pytest.mark.parametrize("release", [each for each in RELEASES if (each / "stack.tif").exists()], ids=lambda p: p.name)
def test_its_stacks_open_whole_from_files_a_document_and_recovery(release):
    source, expected = (imgcore.read_stack(release / name) for name in ("stack.tif", "stack_result.tif"))
    assert source.layout == (("Z", 2, 0.5, "µm"), ("C", 3, None, "")) and imgcore.compare(source, expected).mse > 0
    stored = documents.load(release / "stack.rasterlab"), snapshots.load(release / "recovered_stack").work
    for stack in imgcore.read_stack(release / "stack.npy"), *(work.stack for work in stored):
        assert stack.layout == source.layout and stack[5].metadata.calibration == (5, 4, "µm")
        assert imgcore.compare(source, stack).mse == 0
    for work in stored:
        assert imgcore.compare(expected, documents.results(work)).mse == 0
        assert np.array_equal(work.reference.pages[1].pixels, imgcore.read(release / "clean.png").pixels[..., 1])
    by_recipe = recipes.processed_pages(source, recipes.load(release / "recipe_3.json"), "stack.tif")
    assert imgcore.compare(expected, by_recipe.stack).mse == 0


@every_release
def test_a_shortened_flag_keeps_its_meaning(release):
    def meanings(lines):
        flags = [found.groups("") for line in lines if (found := re.match(r"rasterlab (?:(\w+) )?(--\S+) takes", line))]
        for command, flag in flags:
            for short in (flag[:end] for end in range(3, len(flag))):
                (word,) = spelled_out(command, [short])
                if [each for name, each in flags if name == command and each.startswith(word)] == [flag]:
                    yield command, short, flag

    now = set(meanings(facts()))
    assert set(meanings((release / "surface.txt").read_text(encoding="utf-8").splitlines())) <= now
    assert {("apply", "--r", "--recipe"), ("compare", "--c", "--channels"), ("", "--r", "--reference")} <= now


def test_shortened_flags_reach_the_command(capsys):
    files = [str(RELEASES[0] / name) for name in ("clean.png", "noisy.png")]
    assert main(["compare", *files, "--channels", "y", "--peak", "100", "--json"]) == 0
    expected = capsys.readouterr().out
    assert main(["compare", *files, "--c", "y", "--p=100", "--j"]) == 0
    assert capsys.readouterr().out == expected


def test_the_old_name_of_wallis_still_works():
    pixels = imgcore.read(RELEASES[0] / "noisy.png").pixels
    assert np.array_equal(imgcore.apply(pixels, "uolis"), imgcore.apply(pixels, "wallis"))
