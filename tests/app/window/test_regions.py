"""Selections of any shape, and filters inside them."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from skimage.metrics import structural_similarity

from imgcore import apply
from imgcore.framework.regions import Region
from tests.app.driver import LEFT


def test_histogram_and_metrics_follow_an_ellipse(scored, clean, noisy):
    scored.run("Select ellipse")
    scored.drag(scored.at(70, 10), scored.at(119, 69))
    y, x = np.mgrid[:96, :128] + 0.5
    inside = ((x - 95) / 25) ** 2 + ((y - 40) / 30) ** 2 <= 1
    assert scored.window.histogram.histograms.after["G"].mean == pytest.approx(noisy[inside][:, 1].mean())
    scores = scored.window.metrics.after
    assert scores.mse == pytest.approx(np.square(clean[inside] - noisy[inside].astype(float)).mean())
    options = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": 255, "full": True}
    index = structural_similarity(apply(clean, "grayscale"), apply(noisy, "grayscale"), **options)[1]
    assert scores.ssim == pytest.approx(index[apply(inside * np.uint8(255), "erode", size=11) > 0].mean(), abs=1e-5)


def test_a_filter_works_inside_a_polygon_unless_that_is_declined(scored, noisy):
    scored.run("Select polygon")
    for corner in (70, 10), (120, 20), (90, 80), (70, 10):
        QTest.mouseClick(scored.canvas, LEFT, pos=scored.at(*corner))
    region = "polygon 70.5 10.5 120.5 20.5 90.5 80.5"
    assert scored.workspace.selection.text == region
    scored.run("Negative")
    assert "inside the polygon" in scored.canvas.panes()[-1].caption
    assert_array_equal(scored.shown, apply(noisy, "negative", region=region))
    scored.press("Only inside the polygon")
    assert_array_equal(scored.shown, 255 - noisy)
    scored.press("Only inside the polygon")
    scored.press("OK")
    scored.run("Copy as command line")
    assert f"negative:region={region}" in QApplication.clipboard().text()
    assert scored.run("Resize").inside is None


def test_a_steps_region_is_shown_and_moved_beneath_a_later_crop(scored, noisy):
    scored.workspace.select(Region.parse("rectangle 70 20 30 30"))
    scored.apply("Median")
    scored.apply("Crop", x=40, width=80)
    scored.window.editing.edit(0)
    scored.settle()
    assert scored.canvas.marks.region.text == "rectangle 70 20 30 30" and scored.shown.shape == noisy.shape
    scored.drag(scored.at(80, 30), scored.at(85, 23))
    scored.press("OK")
    assert_array_equal(scored.shown, apply(noisy, "median", region="rectangle 75 13 30 30")[20:50, 40:120])
    assert scored.canvas.marks.region is None


def test_the_selection_is_moved_by_dragging_and_dropped_by_a_click(scored):
    scored.run("Select rectangle")
    scored.drag(scored.at(70, 10), scored.at(89, 29))
    scored.drag(scored.at(75, 15), scored.at(80, 25))
    assert scored.workspace.selection.text == "rectangle 75 20 20 20"
    QTest.mouseClick(scored.canvas, LEFT, pos=scored.at(80, 25))
    assert scored.workspace.selection is None


def test_restore_and_the_aids_keep_to_the_region(scored, noisy):
    scored.workspace.select(Region.parse("rectangle 64 16 64 64"))
    scored.run("Restore")
    assert_array_equal(scored.shown[:, :64], noisy[:, :64])
    assert (scored.shown != noisy).any()
    scored.press("Cancel")
    assert scored.run("Frequency filter").aids[0].view.shown.view.shape == (64, 64)
    scored.press("Cancel")
    dialog = scored.run("Grow region")
    QTest.mouseClick(scored.canvas, LEFT, pos=scored.at(80, 25))
    scored.settle()
    assert dialog.form.values()["seeds"] == "16 9" and scored.shown[25, 80].tolist() == [255] * 3
    scored.press("Only inside the rectangle")
    assert dialog.form.values()["seeds"] == "80 25"
