"""A program written against a release keeps working. The files under `releases` may never be changed."""

import json
from pathlib import Path

import numpy as np
import pytest

import imgcore
from imgcore.editing import recipes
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
        gaps = np.abs(result.astype(int) - results[step.op])
        assert gaps.max() <= 1 and gaps.mean() < 0.02, step.op


def test_the_old_name_of_wallis_still_works():
    pixels = imgcore.read(RELEASES[0] / "noisy.png").pixels
    assert np.array_equal(imgcore.apply(pixels, "uolis"), imgcore.apply(pixels, "wallis"))
