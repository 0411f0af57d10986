"""Label images in the window."""

import csv

import numpy as np
import pytest

import imgcore
from app.canvas.painting import to_pixels
from imgcore.display.labels import coloured
from tests.support import cells, painted, picture


def test_find_objects_offers_labels_and_exports_intensities(editor, tmp_path):
    numbers, shades = cells().astype(np.uint16), picture(cells().shape)
    editor.show(shades, name="shades")
    assert not editor.run("Find objects").offer.isVisible()
    editor.press("Close")
    editor.show(numbers)
    dialog = editor.run("Find objects")
    editor.press("Measure the labels")
    assert dialog.count.text() == "20 objects" and not dialog.offer.isVisible()
    editor.pick("shades", dialog.form.fields["intensity"].box)
    editor.until(lambda: "mean" in dialog.table.columns)
    editor.press("Export CSV…")
    editor.choose(tmp_path / "cells.csv")
    rows = list(csv.DictReader((tmp_path / "cells.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[4]["label"] == "5" and float(rows[4]["mean"]) == pytest.approx(shades[numbers == 5].mean())
    editor.pick("No image", dialog.form.fields["intensity"].box)
    editor.until(lambda: "mean" not in dialog.table.columns)


def test_an_opened_label_image_is_offered_colours_once_and_a_photo_never(editor, clean):
    notice = editor.window.label_notice
    editor.show(imgcore.ops.grayscale(clean))
    assert not notice.isVisible()
    editor.show(cells().astype(np.uint16))
    editor.press("Measure…", notice)
    assert editor.canvas.shows_labels and editor.dialog.count.text() == "20 objects"
    editor.press("Close")
    editor.run("Labels in colour")
    editor.workspace.rendered.emit()
    editor.settle()
    assert not notice.isVisible()


def colours_on_screen(editor):
    height, width = editor.shown.shape
    first, last = (
        editor.at(width // 50 + 1, height // 10 + 9),
        editor.at(width - width // 50 - 2, height - height // 50 - 2),
    )
    shown = to_pixels(editor.canvas.grab().toImage())[first.y() : last.y(), first.x() : last.x()]
    return {
        tuple(each)
        for each in np.unique(np.atleast_3d(shown)[::2, ::2, :3].reshape(-1, shown[0, 0].size)[:, :3], axis=0)
    }


def test_labels_are_shown_in_colour_and_saved_as_numbers(editor, tmp_path):
    mask = painted(cells().repeat(23, 0).repeat(23, 1) % 2)
    editor.show(mask)
    editor.run("Result")
    editor.apply("Label")
    numbers = editor.shown
    assert editor.canvas.shows_labels and editor.document.viewport.zoom < 0.5
    palette = set(map(tuple, coloured(np.unique(numbers)[None])[0]))
    assert len(palette) == numbers.max() + 1 and len(seen := colours_on_screen(editor)) > 5 and seen <= palette
    assert editor.run("Find objects").count.text() == f"{numbers.max()} objects"
    editor.press("Close")
    editor.run("Save as")
    editor.choose(tmp_path / "labels.png")
    assert np.array_equal(imgcore.read(tmp_path / "labels.png").pixels, numbers)
    editor.apply("Flip")
    assert editor.canvas.shows_labels
    editor.apply("Threshold", level=0)
    assert not editor.canvas.shows_labels


def test_the_sinogram_of_a_label_image_is_no_label_image(editor):
    editor.show(painted(cells() % 2))
    editor.apply("Label")
    editor.apply("Radon transform", angles=8)
    assert editor.shown.shape[1] == 8 and not editor.canvas.shows_labels


def test_an_opened_label_image_is_coloured_on_request(editor):
    editor.show((cells() * 70_000).astype(np.float32))
    assert not editor.action("Labels in colour").isChecked()
    editor.run("Labels in colour")
    assert editor.action("Labels in colour").isChecked()
    assert sum(len(set(each)) > 1 for each in colours_on_screen(editor)) > 15


def test_watershed_needs_no_markers_and_takes_clicked_seeds(editor):
    editor.show(picture((40, 50)))
    editor.run("Watershed")
    assert editor.shown.max() > 100 and editor.canvas.shows_labels
    for x, y in (8, 9), (40, 30):
        editor.drag(editor.at(x, y), editor.at(x, y))
    editor.press("OK")
    assert (editor.shown[9, 8], editor.shown[30, 40], editor.shown.max()) == (1, 2, 2)
