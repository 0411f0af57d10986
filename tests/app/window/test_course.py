"""Morphology, thresholds, objects, lines and figures, as a student works them."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

import imgcore
from app import cli
from imgcore import apply
from imgcore.files import Metadata
from imgcore.framework.regions import Region
from tests.app.driver import LEFT

SHAPES = np.zeros((60, 80), np.uint8)
SHAPES[5:25, 10:20] = SHAPES[35:50, 45:75] = SHAPES[2, 70] = 255


def test_an_element_is_drawn_at_its_size_and_edited_by_clicking(editor):
    editor.show(SHAPES)
    form = editor.run("Dilate").form
    form.enter({"element": "cross", "size": 5})
    table = form.fields["element"].table
    assert [table.item(1, x).text() for x in range(5)] == list("00100")
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(table.item(1, 0)).center())
    editor.settle()
    element = "0 0 1 0 0; 1 0 1 0 0; 1 1 1 1 1; 0 0 1 0 0; 0 0 1 0 0"
    assert form.values()["element"] == element and form.fields["size"].isHidden()
    assert_array_equal(editor.shown, apply(SHAPES, "dilate", element=element))


def test_thinning_is_stepped_through(editor):
    editor.show(SHAPES)
    editor.run("Thin")
    for text, count in ("Start", 0), ("Next", 1), ("Next", 2), ("Back", 1), ("End", None):
        editor.press(text)
        assert_array_equal(editor.shown, apply(SHAPES, "thin", iterations=count))
    editor.press("Start")
    editor.press("OK")
    assert editor.run("Thin").form.values()["iterations"] is None


def test_the_automatic_threshold_is_drawn_where_it_cuts(editor, clean):
    editor.show(clean)
    [line] = editor.run("Automatic threshold").aids[0].lines
    assert_array_equal(editor.shown > 0, apply(clean, "grayscale") > line.value())


def test_seeds_are_set_and_removed_by_clicking(editor):
    editor.show(SHAPES)
    dialog = editor.run("Grow region")
    for place in (60, 40), (15, 10), (60, 40):
        QTest.mouseClick(editor.canvas, LEFT, pos=editor.at(*place))
    editor.settle()
    assert dialog.form.values()["seeds"] == "15 10" and np.count_nonzero(editor.shown) == 200
    editor.press("OK")
    assert not editor.canvas.gesture and not editor.canvas.marks.seeds


def test_a_curve_is_dragged(editor, clean):
    editor.show(clean)
    dialog = editor.run("Curve")
    plot = dialog.aids[0].plot
    start, end = (plot.mapFromScene(plot.plotItem.vb.mapViewToScene(QPointF(*at))) for at in ((99, 99), (128, 200)))
    editor.drag(start, end, plot.viewport())
    assert dialog.aids[0].points("points")[1] == pytest.approx((128, 200), abs=2)
    assert_array_equal(editor.shown, apply(clean, "curve", points=dialog.form.values()["points"]))
    QTest.mouseClick(plot.viewport(), Qt.MouseButton.RightButton, pos=end)
    assert dialog.form.values()["points"] == "0 0; 255 255"


def test_objects_are_measured_in_the_calibration_exported_and_drawn(editor, tmp_path, capsys):
    imgcore.write(tmp_path / "a.tif", imgcore.Picture(SHAPES, replace(Metadata(), calibration=(5.0, 5.0, "µm"))))
    editor.open(tmp_path / "a.tif")
    dialog = editor.run("Find objects")
    editor.fill(min_area=2)
    dialog.table.choose(1)
    assert editor.canvas.marks.chosen.boundingRect().getRect() == (44.5, 34.5, 30, 15)
    editor.press("Export CSV…")
    editor.choose(tmp_path / "a.csv")
    rows = csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [float(row["area (µm²)"]) for row in rows] == [8, 18]
    editor.press("Draw on image")
    assert tuple(editor.shown[4, 12]) == (255, 0, 0)
    assert cli.main(["objects", str(tmp_path / "a.tif"), "--json"]) == 0
    assert [each["area"] for each in json.loads(capsys.readouterr().out)] == [1, 200, 450]


def test_lines_are_shown_on_the_picture_and_in_the_accumulator(editor, tmp_path, capsys):
    pixels = np.zeros((90, 120), np.uint8)
    pixels[:, 30] = pixels[70] = 255
    imgcore.write(tmp_path / "a.png", pixels)
    editor.open(tmp_path / "a.png")
    dialog = editor.run("Find lines")
    dialog.table.choose(0)
    assert editor.canvas.marks.chosen.boundingRect().getRect() == pytest.approx((-0.5, 70, 120, 0), abs=0.2)
    dialog.stages.box.setCurrentText("Accumulator")
    editor.settle()
    x, y = editor.canvas.marks.chosen.boundingRect().center().toPoint().toTuple()
    assert editor.canvas.panes()[0].layer.pixels[y - 1 : y + 2, x - 1 : x + 2].max() == 255
    editor.press("Draw on image")
    assert tuple(editor.shown[70, 5]) == tuple(editor.shown[5, 30]) == (255, 0, 0)
    assert cli.main(["lines", str(tmp_path / "a.png"), "--json"]) == 0
    assert [round(each["theta"]) for each in json.loads(capsys.readouterr().out)] == [90, 0]


def test_further_figures_come_only_when_asked_for(scored, clean, noisy):
    window = scored.window
    assert len(window.metrics.figures.rows) == len(window.histogram.figures.rows) == 5
    scored.press("More", window.metrics)
    scored.press("More", window.histogram)
    metrics, moments = ({row[0]: row[1] for row in each.figures.rows} for each in (window.metrics, window.histogram))
    assert metrics["SNR (dB)"] == f"{imgcore.compare(clean, noisy).snr:.2f}"
    assert float(moments["Variance"]) == pytest.approx(noisy[..., 0].var(), rel=1e-4)


def test_the_rice_is_counted(editor, data):
    editor.open(data / "exercises" / "matlab_rice.png")
    editor.run("Top-hat").form.enter({"element": "disc", "size": 31})
    editor.press("OK")
    editor.apply("Automatic threshold")
    dialog = editor.run("Find objects")
    editor.fill(connectivity=4, min_area=50)
    editor.until(lambda: dialog.count.text() == "95 objects", 20)


def test_every_menu_fits_a_low_screen(editor):
    assert max(menu.sizeHint().height() for menu in editor.window.findChildren(QMenu)) < 660


def test_only_selected_objects_are_counted_and_a_long_list_stays_whole(editor):
    dots = np.zeros((80, 80), np.uint8)
    dots[::2, ::2] = 255
    editor.show(dots)
    dialog = editor.run("Find objects")
    editor.workspace.select(Region("rectangle", (0, 0, 80, 60)))
    assert dialog.count.text().startswith("1,200 objects selected")
    editor.press("Draw on image")
    assert editor.run("Edit last step").form.values()["boxes"].count(";") == 1199
