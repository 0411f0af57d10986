"""Restore and the lab, through the window."""

import csv
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import imgcore
from app.canvas.painting import to_pixels
from app.model.frames import Layer
from imgcore import apply
from imgcore.framework.regions import Region
from imgcore.framework.steps import Step
from tests.app.driver import LEFT


def unscored(editor, pixels):
    editor.workspace.open(imgcore.Picture(pixels), "photo")
    editor.settle()
    return editor.window.lab


@pytest.mark.parametrize(
    ("noise", "words", "op"),
    [("normal_noise", "Gaussian noise", "bm3d"), ("impulse_noise", "Salt and pepper", "remove_impulses")],
)
def test_restore_says_what_it_found_and_adds_ordinary_steps(editor, clean, noise, words, op):
    noisy = apply(clean, noise)
    unscored(editor, noisy)
    editor.run("Result")
    assert words in editor.run("Restore").rows[0].headline.text()
    assert editor.canvas.is_split(editor.canvas.panes()) and not editor.ops
    assert_array_equal(editor.shown, apply(noisy, "restore"))
    assert editor.window.metrics.noise.rows[1][1:] == [
        "Gaussian" if op == "bm3d" else "impulse",
        imgcore.estimate_noise(editor.shown).kind,
    ]
    editor.dialog.stages.box.setCurrentText("What was removed")
    editor.settle()
    assert np.corrcoef(editor.canvas.panes()[0].layer.pixels.ravel(), (noisy - clean * 1.0).ravel())[0, 1] > 0.9
    editor.press("OK")
    assert editor.ops == [op] and not {None, "auto"} & set(editor.document.steps[0].params.values())
    assert editor.run("Edit last step").form.values() == editor.document.steps[0].params


def test_restore_says_when_nothing_is_needed_and_denoises_anyway_on_request(editor):
    editor.run("Coffee")
    original = editor.shown
    assert "needs nothing" in editor.run("Restore").verdict.text() and not editor.dialog.ok.isVisible()
    editor.press("Close")
    assert not editor.document.modified
    editor.run("Restore")
    editor.press("Denoise anyway")
    assert not editor.dialog.anyway.isVisible()
    editor.press("OK")
    assert editor.ops == ["learned_denoise"]
    assert_array_equal(editor.shown, apply(original, "learned_denoise"))


def test_restore_says_that_a_drawing_is_one(editor, clean):
    unscored(editor, apply(clean, "dither"))
    assert "drawing" in editor.run("Restore").verdict.text() and not editor.document.preview


def test_the_example_has_a_phones_noise_and_no_reference(editor):
    editor.press("Restore an example", editor.window.welcome)
    (found,) = editor.dialog.rows
    assert editor.document.reference is None and "is blotchy" in found.details.text()
    assert editor.dialog.plot.isVisible() and editor.dialog.plot.rows == found.finding.noise.curve


def test_each_finding_can_be_declined_and_the_strength_chosen(editor, clean):
    noisy = apply(apply(clean, "normal_noise", sigma=15), "impulse_noise")
    unscored(editor, noisy)
    impulses, gaussian = editor.run("Restore").rows
    impulses.tick.click()
    editor.fill(strength=0.5)
    sigma = float(f"{gaussian.finding.noise.sigma / 2:.3g}")
    assert_array_equal(editor.shown, apply(noisy, "bm3d", sigma=sigma))
    gaussian.tick.click()
    editor.settle()
    assert not editor.dialog.ok.isEnabled() and not editor.document.preview
    impulses.tick.click()
    editor.press("OK")
    assert editor.ops == ["remove_impulses"]


def test_a_batch_restores_each_file(editor, clean, noisy, tmp_path):
    imgcore.write(tmp_path / "a.png", noisy)
    dialog = editor.run("Batch")
    dialog.inputs.addItem(str(tmp_path / "a.png"))
    dialog.out_dir.setText(str(tmp_path / "out"))
    dialog.restore.click()
    editor.press("Run")
    assert_array_equal(imgcore.read(tmp_path / "out" / "a.png").pixels, apply(noisy, "restore"))


def test_the_inspector_marks_the_matched_patches(editor, clean):
    unscored(editor, apply(clean, "normal_noise"))
    editor.apply("BM3D")
    editor.run("Explain pixel")
    QTest.mouseClick(editor.canvas, LEFT, pos=editor.at(60, 40))
    editor.settle()
    assert len(editor.canvas.marks.patches) == 16
    editor.run("Undo")
    assert not editor.canvas.marks.patches


def test_a_slow_preview_says_that_it_is_not_finished(editor, clean, monkeypatch):
    unscored(editor, clean)
    gate, run = threading.Event(), Step.run
    monkeypatch.setattr(Step, "run", lambda *arguments: gate.wait(30) and run(*arguments))
    editor.run("Median", wait=False)
    editor.until(lambda: editor.canvas.panes()[-1].caption == "Preview: Median, still being computed…")
    gate.set()
    editor.settle()
    assert editor.canvas.panes()[-1].caption == "Preview: Median"


def test_find_best_with_no_reference(editor, clean):
    unscored(editor, apply(clean, "normal_noise"))
    menu = editor.run("Gaussian blur").best.menu()
    editor.fill(sigma=8)
    menu.aboutToShow.emit()
    assert "estimate" in menu.actions()[0].text()
    menu.actions()[0].trigger()
    editor.settle()
    assert 0.8 < editor.dialog.form.values()["sigma"] < 1.6


def test_the_lab_needs_no_reference_and_its_crops_follow_the_canvas(editor, clean):
    noisy = apply(np.tile(clean, (2, 2, 1)), "normal_noise")
    lab = unscored(editor, noisy)
    editor.sweep(1, 2)
    assert "≈" in lab.verdict.text() and "estimated" in lab.basis.text() and lab.table.isColumnHidden(4)
    assert [row.op for row in lab.sheet.rows] == [None, "gaussian", "median"]
    first = lab.sheet.box
    editor.drag(editor.at(100, 90), editor.at(40, 90))
    editor.until(lambda: lab.sheet.box not in (None, first))
    crop = to_pixels(lab.sheet.item(2).icon().pixmap(lab.sheet.iconSize()).toImage())
    assert lab.sheet.box[1].start > first[1].start
    assert_array_equal(crop, lab.sheet.rows[2].step.run(noisy)[lab.sheet.box])


def test_the_lab_follows_the_convention_and_knows_when_it_is_out_of_date(scored, clean, noisy):
    lab = scored.window.lab
    scored.window.metrics.channels.setCurrentText("Y")
    scored.sweep(1)
    assert lab.run.rows[0].scores == imgcore.compare(clean, noisy, channels="y")
    scored.press("Apply", lab)
    assert not lab.stale.isVisible()
    scored.press("Run", lab)
    assert lab.run.rows[0].scores == imgcore.compare(clean, noisy, channels="y") and scored.ops == ["median"]
    for change, word in (
        (lambda: scored.window.metrics.channels.setCurrentText("All colours"), "convention"),
        (lambda: scored.run("Negative"), "history"),
        (lambda: scored.run("Use the original as reference"), "reference"),
        (lambda: scored.run("Coins"), "another image"),
    ):
        scored.press("Run", lab)
        change()
        scored.settle()
        assert word in lab.stale.text() and lab.stale.isVisible()


def test_the_lab_scores_the_selection_until_asked_for_all(scored, clean, noisy):
    lab = scored.window.lab
    scored.workspace.select(Region("rectangle", (10, 20, 40, 30)))
    scored.sweep(0)
    assert lab.run.rows[0].scores.mse == imgcore.compare(clean[20:50, 10:50], noisy[20:50, 10:50]).mse
    assert "selection" in lab.basis.text()
    scored.press("Whole image", lab)
    assert lab.run.rows[0].scores.mse == imgcore.compare(clean, noisy).mse and not lab.whole.isVisible()


def test_the_lab_finds_previews_applies_and_exports_the_winner(scored, clean, noisy, tmp_path):
    lab = scored.window.lab
    scored.run("Filter lab")
    scored.press("Try the usual filters", lab)
    rows = lab.run.rows
    assert len(lab.table) == len(rows) > 30 and "Remove impulses" in lab.verdict.text()
    assert rows[lab.table.order()[0]].rank == 1 and lab.table.choice() == lab.table.order()[0] and lab.apply.isEnabled()
    assert "noisy.png against clean.png" in lab.basis.text() and "R, G and B" in lab.basis.text()
    for number in reversed(lab.table.order()[:2]):
        lab.table.choose(number)
        scored.settle()
        assert scored.document.preview and imgcore.compare(clean, scored.shown).mse == rows[number].scores.mse
        scored.press("Apply", lab)
        assert scored.document.steps == (rows[number].step,)
    assert rows[number].scores.psnr == max(row.scores.psnr for row in rows)
    lab.export.menu().actions()[2].trigger()
    scored.choose(tmp_path / "table.csv")
    assert len(list(csv.reader((tmp_path / "table.csv").read_text().splitlines()))) == len(rows) + 1


def test_the_lab_takes_files_and_noise_and_refuses_too_much(scored, clean, tmp_path):
    lab = scored.window.lab
    scored.run("Filter lab")
    scored.press("Set up…", lab)
    dialog = scored.dialog
    dialog.noises.topLevelItem(2).setCheckState(0, Qt.CheckState.Checked)
    scored.press("Add files…")
    scored.choose(tmp_path / "noisy.png")
    for index in range(1, dialog.filters.topLevelItemCount()):
        dialog.filters.topLevelItem(index).setCheckState(0, Qt.CheckState.Unchecked)
    dialog.filters.topLevelItem(0).setText(1, "size=1..201,height=1..201")
    assert "30,603" in dialog.problem.text() and not dialog.run.isEnabled()
    dialog.filters.topLevelItem(0).setText(1, "size=3")
    scored.press("Run")
    assert [row.picture for row in lab.run.rows[::2]] == ["noisy.png", "noisy.png (2)", "Gaussian noise (sigma 25)"]
    lab.table.choose(5)
    scored.settle()
    assert len(scored.workspace.documents) == 2
    assert_array_equal(scored.shown, apply(apply(clean, "normal_noise"), "mean"))


def test_a_preview_of_several_cures_names_them_all_and_shows_each_at_work(editor, clean, monkeypatch):
    monkeypatch.setattr("app.model.document.SLOW", -1)
    unscored(editor, apply(apply(clean // 2 + 64, "normal_noise", sigma=15), "impulse_noise", share=0.05))
    pieces = []
    editor.workspace.strip_rendered.connect(lambda corner, piece: pieces.append(piece.pixels))
    editor.run("Restore")
    assert editor.canvas.panes()[-1].caption == "Preview: Remove impulses, then BM3D"
    assert len(pieces) == 2 and np.array_equal(pieces[1], editor.shown)


def test_a_finished_tile_is_painted_in_its_place(editor):
    unscored(editor, np.zeros((60, 80), np.uint8))
    editor.workspace.strip_rendered.emit(QPoint(40, 30), Layer(np.full((10, 10), 255, np.uint8)))
    screen = editor.canvas.grab().toImage()
    assert [screen.pixelColor(editor.at(x, y)).red() for x, y in ((45, 35), (5, 35), (45, 5))] == [255, 0, 0]
