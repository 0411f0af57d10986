"""Work is never lost, and the file that is written is the one that was meant."""

import os

import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import imgcore
from app import cli
from app.model import snapshots
from imgcore import apply
from imgcore.editing import documents
from imgcore.editing.work import DocumentContent
from imgcore.framework.steps import Unusable
from tests.support import shell_words


def meddle(path, pixels):
    imgcore.write(path, pixels)
    os.utime(path, (1, 1))


def test_closing_offers_a_document_which_opens_with_all_that_was_there(scored, tmp_path):
    scored.apply("Median", size=5)
    scored.window.metrics.channels.setCurrentText("Y")
    steps, shown = scored.document.steps, scored.shown
    assert ".rasterlab" in scored.run("Close").text()
    scored.press("Save as document…")
    scored.choose(tmp_path / "work")
    (tmp_path / "noisy.png").unlink()
    assert not scored.document
    scored.open(tmp_path / "work.rasterlab")
    assert (scored.document.steps, scored.document.reference.name) == (steps, "clean.png")
    assert scored.window.metrics.channels.currentText() == "Y" and not scored.document.modified
    assert_array_equal(scored.shown, shown)
    scored.run("Remove the reference")
    assert scored.document.modified and scored.run("Save") is None
    assert documents.load(tmp_path / "work.rasterlab").reference is None


def test_an_unknown_step_is_marked_and_saved_again(editor, tmp_path, clean):
    documents.save(
        path := tmp_path / "a.rasterlab", DocumentContent(imgcore.Picture(clean), (Unusable("future", {"x": [1]}),))
    )
    editor.open(path)
    assert "no operation 'future'" in editor.window.history.list.topLevelItem(1).text(0)
    assert "kept" in editor.run("Edit last step").text()
    editor.press("OK")
    editor.run("Negative")
    editor.run("Save")
    assert [(step.op, step.params) for step in documents.load(path).steps] == [("future", {"x": [1]}), ("negative", {})]


@pytest.mark.parametrize("cancel", [False, True])
def test_quitting_waits_for_a_save(scored, tmp_path, noisy, gate, cancel):
    gate.clear()
    scored.run("Negative", wait=False)
    scored.run("Save as", wait=False)
    scored.choose(tmp_path / "out.png", wait=False)
    assert not scored.window.close() and scored.dialog is None
    scored.until(scored.window.status.progress.isVisible)
    if cancel:
        scored.window.status.progress.cancel.click()
        assert "out.png was cancelled" in scored.window.status.currentMessage()
        gate.set()
        scored.settle()
        assert scored.window.isVisible() and scored.document.modified and not (tmp_path / "out.png").exists()
    else:
        gate.set()
        scored.until(lambda: not scored.window.isVisible())
        assert_array_equal(imgcore.read(tmp_path / "out.png").pixels, 255 - noisy)


def test_saving_asks_about_a_preview_and_closing_about_a_sweep(scored, tmp_path, noisy):
    scored.sweep(1)
    shown = scored.shown
    assert "lab's results" in scored.run("Close").text()
    scored.press("Cancel")
    assert "preview" in scored.run("Save as").text()
    scored.press("Apply and save")
    scored.choose(tmp_path / "gamma 2.2")
    assert_array_equal(imgcore.read(tmp_path / "gamma 2.2.png").pixels, shown)
    assert scored.ops == ["median"] and not scored.window.lab.stale.isVisible()


def test_a_file_that_another_program_changed_is_reloaded_under_the_steps(scored, tmp_path, clean):
    scored.run("Negative")
    meddle(tmp_path / "noisy.png", clean)
    assert "Another program" in scored.run("Save").text()
    scored.press("Reload")
    assert_array_equal(scored.shown, 255 - clean)
    assert len(scored.workspace.documents) == 1 and scored.document.reference.name == "clean.png"
    scored.run("Save as")
    scored.choose(tmp_path / "out.png")
    meddle(tmp_path / "out.png", clean)
    assert "Another program" in scored.run("Save").text()
    scored.press("Replace")
    assert scored.run("Save") is None


@pytest.mark.parametrize("word", ["deleted", "changed"])
def test_the_last_copy_is_not_closed_unasked(scored, tmp_path, clean, word):
    (tmp_path / "noisy.png").unlink() if word == "deleted" else meddle(tmp_path / "noisy.png", clean)
    assert word in scored.run("Close").text()
    scored.press("Cancel")
    assert word in scored.window.notice.text.text() and scored.window.notice.isVisible()


@pytest.mark.parametrize("lock", ["", "123\nrasterlab\nanother-host\nabc\ndef\n"])
def test_recovery_remembers_save_as_and_sees_through_dead_locks(scored, tmp_path, home, noisy, lock):
    scored.run("Save as")
    scored.choose(tmp_path / "result.png")
    scored.run("Negative")
    [index] = home.glob("recovery/*/*/document.json")
    snapshots.store(home / "recovery/dead/one", snapshots.load(index.parent))
    (home / "recovery/dead.lock").write_text(lock)
    scored.window.opening.offer_recovery(scored.window.recovery)
    scored.press("Restore")
    assert len(scored.workspace.documents) == 2 and scored.run("Save") is None
    assert_array_equal(imgcore.read(tmp_path / "result.png").pixels, 255 - noisy)
    assert_array_equal(imgcore.read(tmp_path / "noisy.png").pixels, noisy)


@pytest.mark.parametrize("leave", ["tab", "save", "close", "undo"])
def test_a_value_typed_without_enter_belongs_to_its_picture(scored, tmp_path, noisy, leave):
    first, box = scored.document, scored.window.quick.fields["gamma"].box
    if leave == "tab":
        scored.run("Coins")
        scored.run("Next tab")
    scored.run("Negative")
    scored.window.activateWindow()
    box.setFocus()
    scored.until(box.hasFocus)
    box.selectAll()
    QTest.keyClicks(box, "1/2")
    if leave == "tab":
        scored.window.tabs.setCurrentIndex(1)
        scored.settle()
        assert not scored.ops and first.planned[-1].params == {"gamma": 0.5}
    elif leave == "save":
        scored.run("Save as")
        scored.choose(tmp_path / "out.png")
        assert_array_equal(imgcore.read(tmp_path / "out.png").pixels, apply(255 - noisy, "gamma", gamma=0.5))
    elif leave == "close":
        scored.run("Close")
        scored.press("Discard")
        assert not scored.document
    else:
        for left in ["negative"], []:
            QTest.keyClick(box, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
            scored.settle()
            assert scored.ops == left and box.text() == "1"


@pytest.mark.parametrize("commands", [["Deselect or stop"], ["Undo", "Undo"]])
def test_steps_that_were_waiting_can_be_redone(scored, gate, commands):
    gate.clear()
    for command in "Negative", "Greyscale", *commands:
        scored.run(command, wait=False)
    gate.set()
    scored.settle()
    assert not scored.ops
    scored.run("Redo")
    scored.run("Redo")
    assert scored.ops == ["negative", "grayscale"]


def test_esc_stops_a_batch_and_says_how_far_it_came(scored, tmp_path, gate):
    scored.run("Negative")
    dialog = scored.run("Batch")
    dialog.inputs.addItem(str(tmp_path))
    dialog.out_dir.setText(str(tmp_path / "out"))
    gate.clear()
    scored.press("Run", wait=False)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    scored.settle()
    assert dialog.isVisible() and "Stopped" in dialog.summary.text() and "0 done" in dialog.summary.text()


def test_a_mask_being_typed_outlasts_another_file_and_another_tab(scored, tmp_path):
    dialog = scored.run("Convolve")
    dialog.form.fields["mask"].table.item(0, 0).setText("7")
    scored.open(tmp_path / "clean.png")
    assert scored.dialog is dialog and len(scored.workspace.documents) == 2
    scored.run("Next tab")
    scored.run("Next tab")
    assert scored.run("Convolve").form.values()["mask"].startswith("7 1 1")


def test_own_masks_are_replaced_only_when_asked_and_forgotten_by_name(scored):
    field = scored.run("Convolve").form.fields["mask"]

    def keep(name):
        scored.press("Keep as…")
        scored.dialog.setTextValue(name)
        scored.press("OK")

    for name in "a", "b":
        keep(name)
    field.forget.click()
    assert list(scored.workspace.settings.get("grids/mask", {})) == ["a"]
    field.table.item(0, 0).setText("7")
    keep("a")
    scored.press("Cancel")
    assert scored.workspace.settings.get("grids/mask", {})["a"].startswith("1")
    keep("a")
    scored.press("Replace")
    assert scored.workspace.settings.get("grids/mask", {})["a"].startswith("7")
    scored.until(field.window().isActiveWindow)


def test_the_copied_command_does_not_repeat_what_was_saved_over_the_original(scored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scored.run("Negative")
    scored.run("Save")
    scored.press("Replace")
    scored.apply("Median")
    scored.run("Copy as command line")
    assert cli.main(shell_words(QApplication.clipboard().text())[1:]) == 0
    assert_array_equal(imgcore.read("result.png").pixels, scored.shown)
