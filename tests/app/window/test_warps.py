import numpy as np
import pytest
from PySide6.QtTest import QTest

from app.canvas.painting import to_pixels
from app.canvas.rulers import ticks
from app.model import analysis
from imgcore import estimate_noise, ops
from imgcore.algorithms import patterns
from imgcore.framework.regions import Region
from imgcore.framework.steps import Step
from tests.app.driver import LEFT
from tests.support import picture


@pytest.fixture(autouse=True)
def quick_noise_estimate(monkeypatch):
    """The Metrics panel estimates each preview's noise, which would take most of these tests' time."""
    monkeypatch.setattr(analysis, "estimate_noise", lambda pixels: estimate_noise(pixels[:4, :4]))


def on(editor, side, x, y):
    editor.canvas.repaint()
    return editor.canvas.place(editor.canvas.panes()[side]).point(x + 0.5, y + 0.5).toPoint()


def click(editor, side, x, y):
    QTest.mouseClick(editor.canvas, LEFT, pos=on(editor, side, x, y))
    editor.settle()


def test_registering_to_another_tab(editor, clean):
    editor.show(clean, name="fixed")
    editor.show(ops.pad(clean, left=7, top=4), name="moving")
    dialog = editor.run("Warp by point pairs")
    assert editor.canvas.panes()[1].layer.pixels is clean
    assert editor.canvas.panes()[1].over is None
    for x, y in (10, 10), (100, 20):
        click(editor, 0, x + 7, y + 4)
        click(editor, 1, x, y)
    assert "1 more pair" in dialog.problem.text() and not dialog.ok.isEnabled()
    click(editor, 1, 40, 80)
    click(editor, 0, 57, 70)
    editor.drag(on(editor, 0, 57, 70), on(editor, 0, 47, 84))
    assert dialog.form.values()["points"] == "17 14 10 10; 107 24 100 20; 47 84 40 80"
    assert " ".join(dialog.numbers.text().split()).startswith("Matrix: 1 0 -7; 0 1 -4")
    assert np.array_equal(editor.canvas.panes()[1].over[0].pixels, clean)
    editor.press("OK")
    assert np.array_equal(editor.shown, clean)
    assert len(editor.canvas.panes()) == 1 and not editor.canvas.marks.pairs


def test_an_edited_warp_keeps_its_size_and_shows_its_own_result(editor, clean):
    step = Step("warp", {"points": "0 0 1 0; 9 0 10 0; 0 9 1 9", "width": 50})
    editor.show(clean, reference=clean[:20, :30], steps=[step, Step("negative")])
    editor.window.editing.edit(0)
    editor.settle()
    right = editor.canvas.panes()[1]
    assert right.layer.pixels.shape[:2] == (20, 30)
    assert np.array_equal(right.over[0].pixels, step.run(clean))
    editor.pick("No image", editor.dialog.aids[0].second.box)
    assert editor.canvas.panes()[1].over is None


def test_straightening_from_the_corners(editor, clean):
    editor.show(clean)
    dialog = editor.run("Warp by point pairs")
    editor.press("Corners")
    editor.drag(on(editor, 0, 127, 0), on(editor, 0, 100, 12))
    assert dialog.form.values()["points"] == "0 0 0 0; 100 12 127 0; 127 95 127 95; 0 95 0 95"
    assert np.array_equal(editor.shown[0, 127], clean[12, 100])
    editor.drag(on(editor, 0, 100, 12), on(editor, 0, 10, 80))
    assert "same order" in dialog.problem.text() and not dialog.ok.isEnabled()
    assert editor.canvas.panes()[1].layer.pixels is clean


def test_the_phantom_is_projected_and_reconstructed(editor):
    editor.apply("New test pattern", pattern="phantom", width=80, height=100)
    head = patterns.phantom(80, 100, "uint8")
    assert np.array_equal(editor.shown, head) and editor.document.path is None
    editor.run("Use the original as reference")
    editor.run("Reference follows geometry")
    editor.apply("Radon transform", angles=90)
    editor.apply("Gaussian noise", sigma=0.01)
    rulers = editor.canvas.panes()[-1].layer.rulers
    assert rulers.readout(45, 61) == "angle θ 90°  distance s −10 px"
    assert ticks(rulers.across, 0, 90, 2) == [(0.5, "0"), (23, "45"), (45.5, "90"), (68, "135")]
    left = on(editor, -1, 0, 0).x()
    assert np.ptp(to_pixels(editor.canvas.grab().toImage())[100:-100, left - 50 : left - 12, 0]) > 50
    editor.apply("Back-projection")
    assert editor.shown.shape == head.shape and editor.workspace.frame.after.rulers is None
    assert np.array_equal(editor.workspace.frame.clean.pixels, head)
    assert np.abs(editor.shown - head / 255).mean() < 0.04


@pytest.mark.parametrize(("selection", "shape"), [(None, (9, 5)), ((1, 1, 3, 3), (5, 9))])
def test_affine_expands_except_in_a_region(editor, selection, shape):
    editor.show(picture((5, 9)))
    editor.workspace.select(selection and Region.parse(selection))
    editor.run("Affine transform").form.enter({"matrix": "transpose"})
    editor.settle()
    editor.press("OK")
    assert editor.ops == ["affine"] and editor.shown.shape == shape


def test_a_pasted_image_is_dragged(editor, clean):
    editor.show(clean[:20, :20], name="patch")
    editor.show(clean)
    editor.run("Result")
    editor.pick("patch", editor.run("Paste image").form.fields["other"].box)
    editor.drag(editor.at(10, 10), editor.at(40, 5))
    editor.press("OK")
    assert np.array_equal(editor.shown[:15, 30:50], clean[5:20, :20])
