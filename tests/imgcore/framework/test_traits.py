"""Declarations decide behaviour: traits, cautions with their remedies, and the order and names that people see."""

from dataclasses import replace

import numpy as np
import pytest

import imgcore
from imgcore.editing import recipes
from imgcore.framework import registry
from imgcore.framework.registry import Menu, lookup
from imgcore.framework.steps import Step, parse_step
from imgcore.lab.scoring import scorer_for
from imgcore.measure.metrics import Convention
from imgcore.ops.order import ORDER
from tests.support import shell_words

COUNTS = np.arange(4096, dtype=np.uint16).reshape(64, 64)


def cautions(step, pixels):
    return step.operation.cautions(pixels, step.params, step.operation.plan(pixels, step.params)[1])


@pytest.mark.parametrize("op", ["median", "bm3d", "deblock", "destripe", "restore", "notch", "remove_shake"])
def test_only_local_filters_are_scored_on_sample_tiles(op):
    large = np.zeros((700, 700), np.uint8)
    scorer = scorer_for(large, large, Convention(), True, None, [Step(op)])
    assert (scorer.pixels.size < large.size) == (op in ("median", "bm3d"))


def test_a_remedy_that_is_another_step_ends_its_caution():
    (caution,) = cautions(Step("negative"), COUNTS)
    stretched = Step(caution.remedy.first, caution.remedy.params).run(COUNTS)
    assert stretched.max() == 65535 and not cautions(Step("negative"), stretched)


def test_a_remedy_that_is_a_value_ends_its_caution():
    (caution,) = cautions(Step("convert"), COUNTS)
    mended = Step("convert", caution.remedy.params)
    assert not caution.remedy.first and mended.run(COUNTS).max() == 255 and not cautions(mended, COUNTS)


def test_the_order_of_declaration_does_not_decide_the_order_of_menus(monkeypatch):
    built_in = {op: each for op, each in imgcore.operations().items() if not each.origin}
    assert set(ORDER) <= {each.documented_name for each in built_in.values()}
    unlisted = replace(lookup("bm3d"), id="a_new_denoiser")
    monkeypatch.setattr(registry, "_operations", {unlisted.id: unlisted} | dict(reversed(built_in.items())))
    registry.arrange(ORDER)
    assert [op for op in imgcore.operations() if op != unlisted.id] == list(built_in)
    menu = [op for op, each in imgcore.operations().items() if each.menu is Menu.RESTORE]
    assert menu[:2] == ["restore", "learned_denoise"] and menu[-1] == unlisted.id


def test_copied_programs_use_the_documented_names_and_recipes_the_stored_ones():
    steps = [parse_step("normal_noise:share=0.5"), parse_step("convolve:mask=lowpass_1")]
    words = shell_words(recipes.as_command(steps, "a.png", "b.png"))
    assert words[-2:] == ["gaussian_noise:fraction=0.5", "convolve:kernel=lowpass_1"]
    program = recipes.as_python(steps, "a.png", "b.png")
    assert "'gaussian_noise', fraction=0.5" in program and "kernel='lowpass_1'" in program
    assert recipes.to_data(steps)["steps"][0] == {"op": "normal_noise", "params": {"share": 0.5}}


def test_people_read_gaussian_where_programs_read_normal():
    assert str(imgcore.Noise("normal", 10)).startswith("Gaussian, ")
