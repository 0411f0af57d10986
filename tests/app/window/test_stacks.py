import shutil

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QLineEdit

import imgcore
from app.model import snapshots, workspace
from app.widgets.form import Form
from imgcore import ops
from imgcore.framework.steps import Step

CLEAN = np.random.default_rng(0).integers(200, 900, (3, 2, 16, 20), np.uint16) * np.uint16([[[1]], [[4]]])
NOISY = CLEAN + np.arange(1, 7, dtype=np.uint16).reshape(3, 2, 1, 1)
FILTERED = np.array([[ops.median(page) for page in pages] for pages in NOISY])


@pytest.fixture
def stacked(editor, tmp_path):
    for name, data in ("clean", CLEAN), ("noisy", NOISY):
        settings = {"axes": "ZCYX", "unit": "um", "spacing": 0.5}
        tifffile.imwrite(tmp_path / f"{name}.tif", data, imagej=True, resolution=(2, 2), metadata=settings)
    editor.open(tmp_path / "noisy.tif", reference=tmp_path / "clean.tif")
    return editor


@pytest.fixture
def large(monkeypatch):
    """Stacks are read from their own files, as those too large to be copied aside are."""
    monkeypatch.setattr(workspace, "_LARGEST_KEPT_BYTES", 0)


def turn(editor, **places):
    for name, place in places.items():
        editor.window.page_bar.sliders[name].setValue(place)
    editor.settle()


def words(dialog):
    return " ".join(each.text() for each in dialog.findChildren(QLabel))


def test_steps_metrics_and_reference_follow_the_sliders_and_keys(stacked, noisy):
    bar = stacked.window.page_bar
    assert bar.isVisible() and list(bar.sliders) == ["C", "Z"]
    turn(stacked, Z=2, C=1)
    assert stacked.window.metrics.after.mse == 36 and not stacked.document.modified and "3 / 3  ·  1 µm" in words(bar)
    stacked.apply("Median")
    stacked.window.activateWindow()
    stacked.until(stacked.window.isActiveWindow)
    QTest.keyClick(stacked.canvas, ",")
    stacked.run("Previous page on the second slider")
    assert [each.value() for each in bar.sliders.values()] == [0, 1]
    assert_array_equal(stacked.shown, FILTERED[1, 0])
    assert stacked.window.metrics.after.mse == pytest.approx(np.mean((FILTERED[1, 0] - CLEAN[1, 0].astype(float)) ** 2))
    stacked.run("Undo")
    assert_array_equal(stacked.shown, NOISY[1, 0])
    stacked.show(noisy)
    assert not bar.isVisible() and not stacked.action("Projection").isEnabled()


def test_a_preview_follows_the_page(stacked):
    stacked.run("Median")
    turn(stacked, Z=1)
    assert_array_equal(stacked.shown, FILTERED[1, 0])
    stacked.press("OK")
    assert stacked.ops == ["median"]


def test_the_display_range_can_be_held(stacked):
    first = stacked.canvas.span
    turn(stacked, C=1)
    assert (second := stacked.canvas.span) != first
    stacked.press("Hold range", stacked.window.page_bar)
    turn(stacked, C=0)
    assert stacked.canvas.span == second


def test_saving_over_the_source_writes_every_page_and_keeps_the_tab(large, stacked, tmp_path):
    stacked.apply("Median")
    stacked.run("Save")
    stacked.press("Replace")
    with tifffile.TiffFile(tmp_path / "noisy.tif") as file:
        assert (file.series[0].axes, file.imagej_metadata["spacing"]) == ("ZCYX", 0.5)
        assert_array_equal(file.asarray(), FILTERED)
    turn(stacked, Z=2)
    assert not stacked.document.modified and stacked.dialog is None
    assert_array_equal(stacked.shown, FILTERED[2, 0])
    stacked.run("Reload")
    assert_array_equal(stacked.shown, FILTERED[2, 0])
    turn(stacked, Z=1)
    assert_array_equal(stacked.shown, FILTERED[1, 0])
    assert stacked.window.metrics.after and not stacked.document.steps[0].enabled


def test_a_format_with_one_page_says_so_first_and_saves_nothing_else(stacked, tmp_path):
    stacked.apply("Median")
    turn(stacked, Z=1)
    stacked.run("Save as")
    stacked.choose(tmp_path / "one.png")
    assert "holds one page, so only page 3 of 6" in words(stacked.dialog)
    stacked.press("Save anyway")
    assert_array_equal(imgcore.read(tmp_path / "one.png").pixels, FILTERED[1, 0])
    assert stacked.document.modified and stacked.document.name == "noisy.tif"


def test_a_save_can_be_cancelled(stacked, tmp_path, gate):
    stacked.apply("Median")
    gate.clear()
    stacked.run("Save as")
    stacked.choose(tmp_path / "out.tif", wait=False)
    stacked.until(lambda: list(tmp_path.glob(".rasterlab-*")))
    stacked.workspace.writer.cancel()
    stacked.until(lambda: not list(tmp_path.glob(".rasterlab-*")))
    assert stacked.document.modified and not (tmp_path / "out.tif").exists()


def test_a_page_that_cannot_be_read_leaves_the_last_one_on_screen(large, stacked, tmp_path):
    tifffile.imwrite(tmp_path / "noisy.tif", CLEAN[0, 0])
    turn(stacked, Z=2)
    assert "has changed" in stacked.dialog.text() and stacked.window.page_bar.sliders["Z"].value() == 0
    assert_array_equal(stacked.shown, NOISY[0, 0])


def test_a_small_stack_outlasts_its_file(stacked, tmp_path):
    (tmp_path / "noisy.tif").unlink()
    turn(stacked, Z=2)
    assert_array_equal(stacked.shown, NOISY[2, 0])


def combine_with_original(editor):
    editor.apply("Median")
    field = editor.run("Combine").findChild(Form).fields["other"]
    editor.pick("This image's original", field.box)
    editor.fill(how="maximum")
    editor.press("OK")


def test_documents_and_recovery_hold_the_stack_its_reference_and_each_pages_original(large, stacked, tmp_path, home):
    combine_with_original(stacked)
    expected = np.maximum(FILTERED, NOISY)
    turn(stacked, Z=2)
    assert_array_equal(stacked.shown, expected[2, 0])
    mse = stacked.window.metrics.after.mse
    shutil.copytree(next(home.glob("recovery/*/*/document.json")).parent, tmp_path / "recovered")
    stacked.run("Save as document")
    stacked.choose(tmp_path / "work.rasterlab")
    turn(stacked, Z=1)
    assert not stacked.document.modified
    stacked.run("Close")
    for name in "noisy.tif", "clean.tif":
        (tmp_path / name).unlink()
    assert snapshots.title(tmp_path / "recovered") == "noisy.tif"
    for bring_back in (
        lambda: stacked.window.recovery.restore([tmp_path / "recovered"]),
        lambda: stacked.open(tmp_path / "work.rasterlab"),
    ):
        bring_back()
        stacked.settle()
        turn(stacked, Z=2)
        assert_array_equal(stacked.shown, expected[2, 0])
        assert stacked.window.metrics.after.mse == mse and stacked.document.calibration == (2, 2, "µm")
    stacked.apply("Negative")
    stacked.run("Save")
    turn(stacked, C=1)
    assert_array_equal(stacked.shown, 65535 - expected[2, 1])
    stacked.run("This page in a new tab")
    assert_array_equal(stacked.shown, 65535 - expected[2, 1])
    assert stacked.document.pages is None and len(stacked.ops) == 3


def test_a_projection_opens_in_a_new_tab_with_the_steps_applied(stacked):
    stacked.apply("Median")
    dialog = stacked.run("Projection")
    dialog.methods.setCurrentText("Maximum")
    stacked.press("OK")
    turn(stacked, C=1)
    assert_array_equal(stacked.shown, FILTERED.max(axis=0)[1])
    stacked.run("Projection")
    stacked.press("OK")
    assert_allclose(stacked.shown, FILTERED.max(axis=0).mean(axis=0))
    assert len(stacked.workspace.documents) == 3 and stacked.document.calibration == (2, 2, "µm")


def test_the_mean_of_the_pages_as_reference_keeps_the_channels_apart(stacked):
    stacked.run("Use the mean of the pages as reference")
    stacked.press("OK")
    turn(stacked, Z=2, C=1)
    assert stacked.window.metrics.after.mse == pytest.approx(np.mean((NOISY[2, 1] - np.rint(NOISY[:, 1].mean(0))) ** 2))
    assert "pages' mean" in stacked.window.metrics.source.text()


def test_files_open_as_one_stack_in_counting_order(editor, tmp_path):
    for number in 10, 2, 1:
        imgcore.write(tmp_path / f"f{number}.png", np.full((8, 8), number, np.uint8))
    chooser = editor.run("Open files as a stack")
    chooser.setDirectory(str(tmp_path))
    chooser.findChild(QLineEdit, "fileNameEdit").setText('"f10.png" "f1.png" "f2.png"')
    QFileDialog.accept(chooser)
    editor.settle()
    assert [page.pixels[0, 0] for page in editor.document.pages] == [1, 2, 10]
    turn(editor, I=1)
    assert "f2.png" in words(editor.run("Image info"))


def test_copied_python_processes_every_page(stacked, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stacked.apply("Median")
    stacked.run("Copy as command line")
    assert QApplication.clipboard().text().endswith("--page all")
    stacked.run("Copy as Python")
    exec(QApplication.clipboard().text(), {})
    assert_array_equal(tifffile.imread("result.tif"), FILTERED)


def test_a_dialog_takes_the_original_of_the_new_page_when_nothing_is_cached(stacked):
    combine_with_original(stacked)
    stacked.workspace.cache.set_budget(0)
    dialog, inputs = stacked.run("Gamma"), []
    dialog.input.renewed.connect(inputs.append)
    turn(stacked, Z=2)
    assert_array_equal(inputs[-1], np.maximum(FILTERED, NOISY)[2, 0])
    assert stacked.document.preview[0][1].held[0].pixels is stacked.document.picture.pixels  # Find best runs these
    stacked.press("Cancel")
    stacked.run("Copy as command line")
    assert "save a recipe" in stacked.window.status.currentMessage()


def test_a_second_image_says_which_page_it_is_unless_it_follows(stacked):
    turn(stacked, Z=1)
    field = stacked.run("Combine").findChild(Form).fields["other"]
    stacked.pick("The reference, page 3", field.box)
    assert_array_equal(field.value().pixels, CLEAN[1, 0])
    stacked.press("Cancel")
    stacked.run("Use the original as reference")
    stacked.pick("The reference", stacked.run("Combine").findChild(Form).fields["other"].box)
    stacked.fill(how="maximum")
    stacked.press("OK")
    turn(stacked, Z=0)
    assert_array_equal(stacked.shown, NOISY[0, 0])


def test_what_is_made_from_one_page_names_it(stacked, tmp_path):
    turn(stacked, Z=1)
    stacked.run("History as HTML report")
    stacked.choose(tmp_path / "report.html")
    assert "Processing of noisy page 3.tif" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Depth 0.5 µm" in words(stacked.run("Image info"))
    stacked.press("Close")
    stacked.run("Duplicate tab")
    assert stacked.document.page == 2


def test_a_large_stack_whose_file_is_gone_does_not_claim_to_have_a_copy(large, stacked, tmp_path):
    first = stacked.document
    (tmp_path / "noisy.tif").unlink()
    first.look_at_file()
    assert "other pages are gone" in stacked.window.notice.text.text()
    assert "cannot be saved" in stacked.run("Close").text()
    stacked.press("Cancel")
    stacked.show(CLEAN[0, 0])
    stacked.run("Save as")
    stacked.choose(tmp_path / "noisy.tif")
    assert_array_equal(tifffile.imread(tmp_path / "noisy.tif"), CLEAN[0, 0])


def test_pages_are_never_computed_by_two_versions_of_a_plugin(stacked, plugin):
    plugin("pixels // by")
    stacked.document.add(Step("lift"))
    stacked.settle()
    pages = iter(stacked.document.results().stack)
    next(pages)
    plugin("pixels | by")
    with pytest.raises(imgcore.FileError, match="Page 2: The plugin Lift has changed"):
        next(pages)
    plugin("pixels.no_such_thing")
    stacked.run("Projection")
    stacked.press("OK")
    assert "Step 1 is left out" in stacked.window.status.notes.text()


def test_check_against_follows_the_page(stacked, plugin):
    plugin("pixels // by")
    dialog = stacked.run("Check against")
    dialog.theirs.box.setCurrentText("Negative")
    turn(stacked, Z=1)
    assert_array_equal(stacked.dialog.found.pixels, NOISY[1, 0])


def test_pages_of_different_sizes_are_saved_whole_and_the_loss_of_their_axes_is_said(editor, tmp_path):
    with tifffile.TiffWriter(tmp_path / "series.ome.tif") as file:
        for height in 16, 12:
            file.write(NOISY[0, :, :height], metadata={"axes": "CYX"})
    editor.open(tmp_path / "series.ome.tif")
    editor.apply("Median")
    turn(editor, I=1)
    editor.run("Save as")
    editor.choose(tmp_path / "out.tif")
    editor.press("Save anyway")
    assert "without their axes" in editor.window.status.currentMessage()
    assert_array_equal(tifffile.imread(tmp_path / "out.tif", key=2), editor.shown)
    assert_array_equal(editor.shown, ops.median(NOISY[0, 0, :12]))
