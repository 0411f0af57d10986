"""Dialogs, history and quick adjust, through the window."""

import dataclasses
import json
import logging
import threading
import weakref

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog

import imgcore
from app import cli
from app.dialogs.overrides import OVERRIDES
from app.startup import start_log
from imgcore import apply, job
from imgcore.framework import registry
from imgcore.framework.plans import Tone, Whole
from tests.app.driver import LEFT


def figures(editor):
    return {row[0]: row[1:] for row in editor.window.metrics.figures.rows[1:]}


def test_the_course_example_from_opening_to_the_saved_file(editor, data, tmp_path, capsys):
    editor.open(data / "course/lena_impulse3.bmp", reference=data / "course/lena.bmp")
    assert [figures(editor)[name] for name in ("MSE", "PSNR (dB)", "MAE")] == [["1606.73"], ["16.07"], ["11.02"]]
    editor.run("Median")
    editor.fill(size=3, border="clamp")
    assert [figures(editor)[name][1] for name in ("MSE", "PSNR (dB)", "MAE")] == ["22.99", "34.51", "2.14"]
    editor.press("OK")
    for command in "Undo", "Redo", "Save as":
        editor.run(command)
    editor.choose(tmp_path / "out.png")
    cli.main(["compare", str(data / "course/lena.bmp"), str(tmp_path / "out.png"), "--json"])
    assert round(json.loads(capsys.readouterr().out)[0]["mse"], 2) == 22.99


@pytest.mark.parametrize(("turn", "depth"), [(0, "uint8"), (1, "uint16"), (2, "float32")])
def test_every_operation_runs_from_its_menu_entry(editor, clean, turn, depth):
    """Each at one depth: the engine's contract tests have them all."""
    pixels = apply(clean[:24, :32], "convert", depth=depth)
    editor.workspace.open(imgcore.Picture(pixels), "picture")
    editor.settle()
    for operation in list(imgcore.operations().values())[turn::3]:
        if operation.id == "restore":  # it adds other steps, and has its own tests
            continue
        params = {}
        if dialog := editor.run(operation.title):
            assert list(dialog.form.fields) == list(operation.parameters)
            if (
                (field := dialog.form.fields.get("other"))
                and field.isVisible()
                and not operation.parameters["other"].is_optional
            ):
                assert not dialog.ok.isEnabled()
                editor.pick("This image's original", field.box)
                params = {"other": pixels}
            if "seeds" in operation.parameters:
                dialog.form.enter(params := {"seeds": "3 4"})
                editor.settle()
            for index in range(1, dialog.stages.box.count()):
                dialog.stages.box.setCurrentIndex(index)
                editor.settle()
                assert editor.canvas.panes()[0].caption.startswith("Stage")
            editor.press("OK")
        assert editor.ops == [operation.id]
        assert_array_equal(editor.shown, apply(pixels, operation.id, **params), operation.id)
        editor.run("Undo")


def test_a_preview_is_scored_but_touches_nothing(scored, clean, noisy):
    scored.run("Median")
    scored.fill(size=5)
    assert_array_equal(scored.shown, apply(noisy, "median", size=5))
    assert figures(scored)["PSNR (dB)"][1:] == [f"{imgcore.compare(clean, scored.shown).psnr:.2f}", "better"]
    assert scored.window.histogram.histograms.after["R"].mean == pytest.approx(scored.shown[..., 0].mean())
    assert not scored.document.modified and not scored.action("Undo").isEnabled()
    assert scored.action("Zoom in").isEnabled()
    scored.press("Cancel")
    assert_array_equal(scored.shown, noisy)


def test_ok_reuses_the_preview_and_the_values_are_remembered(scored):
    scored.run("Mean")
    scored.fill(size=7, border="wrap")
    preview = scored.shown
    scored.press("OK")
    assert scored.shown is preview and scored.window.isWindowModified()
    assert scored.run("Mean").form.values() == {"size": 7, "height": None, "border": "wrap", "fill": 0}
    scored.press("Reset")
    assert scored.dialog.form.values()["size"] == 3


def test_a_bad_value_is_named_and_cannot_be_accepted(scored):
    dialog = scored.run("Median")
    scored.fill(size=4)
    assert "odd" in dialog.problem.text() and not dialog.ok.isEnabled()
    dialog.accept()
    assert dialog.isVisible() and not scored.ops
    scored.fill(size=5)
    assert dialog.ok.isEnabled() and not dialog.problem.isVisible()


def test_any_step_can_be_edited_switched_off_moved_and_deleted_and_each_is_undone(scored, clean, noisy):
    history = scored.window.history
    scored.apply("Mean", size=3)
    scored.apply("Threshold", level=100)
    seen = [scored.shown]
    history.choose(0)
    history.edit.click()
    scored.settle()
    scored.fill(size=5)
    scored.press("OK")
    mean, threshold = (lambda p: apply(p, "mean", size=5)), (lambda p: apply(p, "threshold", level=100))
    assert history.list.topLevelItem(1).text(1) == f"{imgcore.compare(clean, mean(noisy)).psnr:.2f}"
    for act, expected in [
        (lambda: None, threshold(mean(noisy))),
        (history.down.click, mean(threshold(noisy))),
        (lambda: history.list.topLevelItem(1).setCheckState(0, Qt.CheckState.Unchecked), mean(noisy)),
        (history.delete.click, noisy),
    ]:
        act()
        scored.settle()
        assert_array_equal(scored.shown, expected)
        seen.append(expected)
    for expected in reversed(seen[:-1]):
        scored.run("Undo")
        assert_array_equal(scored.shown, expected)


def test_a_step_that_no_longer_applies_is_marked_and_skipped(scored, noisy):
    scored.apply("Crop", x=100, width=20)
    scored.apply("Resize", scale=0.5)
    scored.window.history.choose(1)
    scored.window.history.up.click()
    scored.settle()
    assert "Skipped" in scored.window.history.list.topLevelItem(2).text(0)
    assert_array_equal(scored.shown, apply(noisy, "resize", scale=0.5, antialias=True))
    assert "128×96" in scored.window.metrics.hint.text() and "64×48" in scored.window.metrics.hint.text()
    assert not scored.window.metrics.figures.isVisible()


def test_one_drag_is_one_undo_and_two_turns_resample_once(scored, noisy):
    quick = scored.window.quick
    quick.blur.click()
    slider = quick.fields["rotate"].slider
    middle = slider.rect().center()
    scored.drag(middle, middle + QPoint(10, 0), slider)
    quick.sharpen.click()
    scored.settle()
    scored.drag(middle + QPoint(10, 0), middle + QPoint(20, 0), slider)
    angle = quick.fields["rotate"].value()
    assert angle > 0 and scored.ops == ["convolve", "rotate", "convolve"] and scored.document.stack.count() == 4
    turned = apply(apply(noisy, "convolve", mask="lowpass_3"), "rotate", angle=angle)
    assert_array_equal(scored.shown, apply(turned, "convolve", mask="sharpen_1"))
    scored.run("Undo")
    assert 0 < quick.fields["rotate"].value() < angle
    scored.apply("Negative")
    scored.press("Reset", quick)
    assert scored.ops == ["negative"]


def test_masks_are_pasted_edited_resized_and_kept(scored, noisy):
    field = scored.run("Convolve").form.fields["mask"]
    QApplication.clipboard().setText("1 2 1\n2 4\n1 2 1")
    scored.press("Paste")
    assert "row 2" in field.problem.text()
    QApplication.clipboard().setText("0,5\t−1\t1/4")
    scored.press("Paste")
    field.sides[1].setValue(3)
    field.table.item(0, 0).setText("2")
    scored.settle()
    assert_array_equal(scored.shown, apply(noisy, "convolve", mask=[[2, 0, 0], [0.5, -1, 0.25], [0, 0, 0]]))
    scored.press("Keep as…")
    scored.window.findChild(QInputDialog).setTextValue("mine/<b>")
    scored.press("OK")
    scored.press("Reset")
    scored.press("OK")
    field = scored.run("Convolve").form.fields["mask"]
    assert field.presets.itemData(field.presets.findText("   mine/<b>")) == "2 0 0; 0.5 -1 0.25; 0 0 0"


def test_a_stage_is_saved_and_opened_as_a_tab(scored, noisy, tmp_path):
    dialog = scored.run("Chroma subsampling (DVB)")
    assert "50.0%" in dialog.numbers.text()
    dialog.stages.box.setCurrentText("Y")
    scored.settle()
    dialog.stages.open.click()
    dialog.stages.save.click()
    scored.choose(tmp_path / "y.png")
    for pixels in scored.workspace.documents[1].picture.pixels, imgcore.read(tmp_path / "y.png").pixels:
        assert_array_equal(pixels, apply(noisy, "grayscale"))


def test_the_transfer_curve_follows_the_slider(scored):
    dialog = scored.run("Gamma")
    scored.fill(gamma=2)
    levels, outputs = dialog.aids[0].plot.plotItem.listDataItems()[-1].getData()
    assert_array_equal(outputs, np.rint(levels**2 / 255))


def test_find_best_sets_the_parameter(scored, clean, noisy):
    dialog = scored.run("Mean")
    scored.fill(size=21)
    dialog.best.menu().aboutToShow.emit()
    dialog.best.menu().actions()[0].trigger()
    scored.settle()
    best = min(range(1, 32, 2), key=lambda size: imgcore.compare(clean, apply(noisy, "mean", size=size)).mse)
    assert dialog.form.values()["size"] == best


def test_canny_thresholds_are_dragged_or_automatic(scored, noisy):
    dialog = scored.run("Canny")
    line = dialog.aids[0].lines["high"]
    line.setValue(150)
    line.sigDragged.emit(line)
    scored.settle()
    assert_array_equal(scored.shown, apply(noisy, "canny", high=150))
    scored.press("Auto")
    values = dialog.form.values()
    assert line.value() == values["high"] != 150 and values["low"] == pytest.approx(values["high"] / 2, rel=0.01)


def test_coins_are_counted_filtered_exported_and_drawn(editor, tmp_path):
    editor.run("Coins")
    dialog = editor.run("Find circles")
    assert len(dialog.table) == len(editor.canvas.marks.outlines) == 24
    dialog.form.fields["threshold"].box.setValue(0.97)
    assert 0 < len(dialog.table) < 24 and not dialog.worker.task
    dialog.table.choose(1)
    assert editor.canvas.marks.chosen.boundingRect().width() == pytest.approx(2 * dialog.found[1].radius)
    editor.fill(threshold=0.5)
    dialog.measure.click()
    editor.drag(editor.at(140, 198), editor.at(170, 198))
    assert 0 < len(dialog.found) < 24 and all(10 <= circle.radius <= 22 for circle in dialog.found)
    editor.press("Export CSV…")
    editor.choose(tmp_path / "coins.csv")
    assert len((tmp_path / "coins.csv").read_text().splitlines()) == len(dialog.found) + 1
    editor.press("Draw on image")
    assert editor.ops == ["draw_circles"] and (editor.shown == (255, 0, 0)).all(axis=2).any()


def replace_negative(monkeypatch, compute):
    broken = dataclasses.replace(registry.lookup("negative"), body=lambda pixels: Whole(compute))
    monkeypatch.setitem(registry._operations, "negative", broken)


@pytest.mark.parametrize(("error", "words"), [(MemoryError(), "memory"), (RuntimeError("<b>boom"), "<b>boom")])
def test_a_failing_operation_changes_nothing_and_is_logged(scored, noisy, monkeypatch, error, words):
    def fail():
        raise error

    monkeypatch.setattr(logging.getLogger("rasterlab"), "handlers", [])
    start_log()
    replace_negative(monkeypatch, fail)
    box = scored.run("Negative")
    assert words in box.text() and box.textFormat() == Qt.TextFormat.PlainText
    assert not scored.document.modified and scored.document.stack.count() == 0
    assert_array_equal(scored.shown, noisy)
    box.accept()
    assert type(error).__name__ in scored.run("Open log").layout().itemAt(1).widget().toPlainText()
    logging.getLogger("rasterlab").handlers[0].close()


def test_long_work_shows_progress_and_is_cancelled(scored, monkeypatch):
    stopped = threading.Event()

    def endless():
        try:
            while not stopped.wait(0.005):
                job.checkpoint(0.4)
        finally:
            stopped.set()

    replace_negative(monkeypatch, endless)
    scored.run("Negative", wait=False)
    progress = scored.window.status.progress
    scored.until(lambda: progress.isVisible() and progress.bar.value() == 40)
    QTest.mouseClick(progress.cancel, LEFT)
    assert stopped.wait(30)
    scored.settle()
    assert not scored.document.modified and scored.dialog is None


@pytest.mark.parametrize(
    ("query", "name"),
    [("blur", "Mean"), ("uolis", "Wallis (Uolis)"), ("DVB", "Chroma subsampling (DVB)"), ("high-pass", "Convolve")],
)
def test_commands_are_found_by_synonym(scored, query, name):
    palette = scored.run("Find a command")
    QTest.keyClicks(palette.query, query)
    for _ in range([entry.name for entry in palette.found].index(name)):
        QTest.keyClick(palette.query, Qt.Key.Key_Down)
    QTest.keyClick(palette.query, Qt.Key.Key_Return)
    scored.settle()
    assert scored.dialog.windowTitle() == name


def test_a_finished_dialog_keeps_no_picture_outside_the_cache(scored):
    """The editor never runs a full garbage collection while a tab is in use, so cycles must not hold pixels."""
    scored.workspace.cache.set_budget(0)
    scored.apply("Mean")
    held = {}
    for operation in imgcore.operations().values():
        if (operation.plan_type is Tone and operation.parameters) or operation.id in (
            "median",
            *(op for op, each in OVERRIDES.items() if each.aids is not None),
            "blur_model",
        ):
            held[operation.id] = weakref.ref(scored.run(operation.title)._pixels)
            scored.press("Cancel")
    scored.run("Undo")
    assert [op for op, pixels in held.items() if pixels() is not None] == []
