"""Opening, saving, recipes, reports and batch, through the window."""

import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QLabel

import imgcore
from app import cli
from imgcore.editing import documents
from imgcore.editing.work import DocumentContent
from tests.support import shell_words


def words(dialog):
    return " ".join(each.text() for each in dialog.findChildren(QLabel))


def test_bad_files_get_one_message_and_the_good_one_opens(scored, tmp_path):
    (tmp_path / "a & b.png").touch()
    scored.open(tmp_path / "a & b.png", tmp_path / "clean.png", tmp_path / "missing.png")
    (box,) = scored.dialogs()
    assert "a & b.png" in box.text() and "missing.png" in box.text()
    assert [document.name for document in scored.workspace.documents] == ["noisy.png", "clean.png"]


def test_drop_paste_and_recent_files(scored, tmp_path, clean):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "clean.png"))])
    modifiers, button = Qt.KeyboardModifier.NoModifier, Qt.MouseButton.LeftButton
    scored.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, button, modifiers))
    scored.settle()
    scored.run("Copy")
    scored.run("Paste as new image")
    assert_array_equal(scored.shown, clean)
    assert scored.document.modified and scored.window.tabs.tabText(2) == "Pasted image*"
    for title, index in ("Reference from a tab", 0), ("Open recent", 1):
        menu = scored.submenu(title)
        menu.aboutToShow.emit()
        menu.actions()[index].trigger()
        scored.settle()
    assert scored.document.name == scored.workspace.documents[2].reference.name == "noisy.png"


def test_only_the_first_save_over_the_original_asks(scored, tmp_path, noisy):
    scored.apply("Negative")
    scored.run("Save")
    scored.press("Cancel")
    assert_array_equal(imgcore.read(tmp_path / "noisy.png").pixels, noisy)
    scored.run("Save")
    scored.press("Replace")
    assert not scored.window.isWindowModified()
    scored.apply("Mean")
    assert scored.run("Save") is None
    assert_array_equal(imgcore.read(tmp_path / "noisy.png").pixels, scored.shown)
    scored.run("Undo")
    assert scored.window.isWindowModified()


def test_a_save_says_what_it_loses_and_takes_jpeg_options(scored, tmp_path):
    scored.apply("Convert depth", depth="uint16")
    scored.run("Save as")
    scored.choose(tmp_path / "out.jpg")
    assert "16-bit" in words(scored.dialog) and not (tmp_path / "out.jpg").exists()
    scored.fill(quality=30, subsampling="4:2:0")
    scored.press("Save anyway")
    assert (tmp_path / "out.jpg").read_bytes() == imgcore.files.encode(
        scored.shown, "jpg", quality=30, subsampling="4:2:0"
    )


def test_closing_asks_and_a_failed_save_keeps_the_work(scored, tmp_path):
    scored.apply("Negative")
    scored.window.close()
    scored.press("Cancel")
    assert scored.window.isVisible()
    (tmp_path / "noisy.png").chmod(0o444)
    scored.window.close()
    scored.press("Save")
    scored.press("Replace")
    assert "read-only" in scored.dialog.text() and scored.document.modified
    scored.press("OK")
    scored.window.close()
    scored.press("Save")
    scored.press("Save as…")
    scored.choose(tmp_path / "kept")
    scored.until(lambda: not scored.window.isVisible())
    assert (tmp_path / "kept.png").exists()


def test_recipe_command_line_and_python_give_the_same_pixels(scored, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scored.apply("Median", size=5)
    scored.apply("Gaussian noise", sigma=7.5)
    result = scored.shown
    scored.run("Copy as command line")
    assert cli.main(shell_words(QApplication.clipboard().text())[1:]) == 0
    assert_array_equal(imgcore.read("result.png").pixels, result)
    scored.run("Copy as Python")
    exec(QApplication.clipboard().text(), names := {})
    assert_array_equal(names["pixels"], result)
    scored.run("Save history as recipe")
    scored.choose(tmp_path / "r.json")
    scored.open(tmp_path / "noisy.png")
    scored.run("Load recipe")
    scored.choose(tmp_path / "r.json")
    assert_array_equal(scored.shown, result)


def test_the_view_and_the_history_are_exported(scored, tmp_path):
    scored.apply("Median")
    scored.run("This view as PNG")
    scored.choose(tmp_path / "view.png")
    assert imgcore.read(tmp_path / "view.png").pixels.shape[:2] == (scored.canvas.height(), scored.canvas.width())
    scored.run("History as HTML report")
    scored.choose(tmp_path / "report.html")
    assert f"{scored.window.metrics.after.psnr:.2f}" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_batch_reports_a_bad_file_and_goes_on(scored, tmp_path, clean):
    (tmp_path / "bad.png").write_text("no image")
    scored.apply("Negative")
    dialog = scored.run("Batch")
    scored.press("Run")
    assert "output folder" in dialog.problem.text()
    scored.press("Add folder…")
    scored.choose(tmp_path)
    dialog.out_dir.setText(str(tmp_path / "out"))
    scored.press("Run")
    assert dialog.summary.text() == "2 done, 1 failed." and len(dialog.results) == 3
    assert_array_equal(imgcore.read(tmp_path / "out/clean.png").pixels, 255 - clean)


@pytest.mark.parametrize("is_own", [True, False])
def test_this_pictures_original_is_each_files_own(scored, tmp_path, clean, noisy, is_own):
    """The open file, chosen as a file, stays that one image."""
    scored.apply("Negative")
    box = scored.run("Combine").form.fields["other"].box
    scored.pick("This image's original" if is_own else "A file…", box)
    if not is_own:
        scored.choose(tmp_path / "noisy.png")
    scored.fill(how="subtract")
    scored.press("OK")
    expected = imgcore.apply(255 - clean, "combine", how="subtract", other=clean if is_own else noisy)
    documents.save(tmp_path / "a.rasterlab", DocumentContent(scored.document.picture, scored.document.steps))
    scored.open(tmp_path / "a.rasterlab")
    dialog = scored.run("Batch")
    dialog.inputs.addItem(source := str(tmp_path / "clean.png"))
    dialog.out_dir.setText(str(tmp_path / "out"))
    scored.press("Run")
    scored.press("Close")
    scored.run("Save history as recipe")
    scored.choose(recipe := str(tmp_path / "r.json"))
    assert cli.main(["batch", recipe, source, "--out-dir", str(tmp_path / "cli")]) == 0
    for name in "b.png", "b.rasterlab":
        assert cli.main(["apply", source, str(tmp_path / name), "--recipe", recipe]) == 0
    for name in "out/clean.png", "cli/clean.png", "b.png", "b.rasterlab":
        assert_array_equal(documents.read_result(tmp_path / name).pixels, expected)
    scored.open(tmp_path / "clean.png")
    scored.run("Load recipe")
    scored.choose(recipe)
    assert_array_equal(scored.shown, expected)
