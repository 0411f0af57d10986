"""The tables of docs/equivalents.md, run as they are written."""

import re
from pathlib import Path

import cv2
import numpy as np
import pytest
from skimage import color, data, exposure, filters, morphology, transform

from imgcore.framework.registry import search
from imgcore.framework.steps import parse_step

PAGE = (Path(__file__).parents[2] / "docs" / "equivalents.md").read_text(encoding="utf-8")
IMAGES = {"img": data.camera()[64:192, 160:288] // 4 * 3 + 20, "rgb": data.astronaut()[:64, 200:264].copy()}
IMAGES["bw"] = (IMAGES["img"] > 100) * np.uint8(255)
MODULES = {
    "np": np,
    "cv2": cv2,
    "color": color,
    "exposure": exposure,
    "filters": filters,
    "morphology": morphology,
    "transform": transform,
}


def rows(*programs):
    found = []
    for program in programs:
        section = PAGE.split(f"\n## {program}\n")[1].split("\n## ")[0]
        lines = [line for line in section.splitlines() if line.startswith("|")][2:]
        assert lines, program
        found += [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]
    return [pytest.param(*cells, id=cells[0]) for cells in found]


def run(call, step):
    return parse_step(step).run(IMAGES[next((name for name in IMAGES if re.search(rf"\b{name}\b", call)), "img")])


@pytest.mark.parametrize(("call", "step", "difference"), rows("OpenCV", "scikit-image"))
def test_the_step_gives_the_librarys_result(call, step, difference):
    theirs = eval(call, MODULES | IMAGES)
    theirs = theirs if theirs.dtype == np.uint8 else np.rint(255 * theirs.clip(0, 1).astype(float))
    assert np.ptp(theirs) > 50
    np.testing.assert_allclose(run(call, step).astype(int), theirs.astype(int), rtol=0, atol=int(difference))


@pytest.mark.parametrize(("call", "step", "note"), rows("MATLAB", "ImageJ"))
def test_the_step_runs(call, step, note):
    assert np.ptp(run(call, step)) > 0


@pytest.mark.parametrize(("call", "step", "last"), rows("OpenCV", "scikit-image", "MATLAB", "ImageJ"))
def test_the_other_programs_name_finds_the_operation(call, step, last):
    name = re.search(r"[\w.]+(?=\()", call)[0] if "(" in call else call.partition(",")[0]
    assert parse_step(step).op in [operation.id for operation, _ in search(name)]
