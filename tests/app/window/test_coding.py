"""Wavelets and coding in the window, and that menus and panels fit a small screen."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPoint, QPointF, QRect
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QMenu

from app.widgets.number_grid import NumberGrid
from imgcore import apply
from tests.app.driver import LEFT

SCREEN = 1366, 768
ROW, SEPARATOR, BARS = 25, 9, 90
"""In pixels: a menu's entry and separator on a roomy desktop, and its title bar, menu bar and task bar together."""


@pytest.fixture
def grey(clean):
    return apply(clean, "grayscale")


def test_no_menu_runs_off_a_small_screen(editor):
    menus = editor.window.findChildren(QMenu)
    assert len(menus) > 20 and editor.window.menuBar().sizeHint().width() < SCREEN[0]
    for menu in menus:
        roomy = sum(SEPARATOR if action.isSeparator() else ROW for action in menu.actions())
        assert max(roomy, menu.sizeHint().height()) <= SCREEN[1] - BARS, menu.title()


def test_the_inspector_shows_a_pixels_block(editor):
    editor.show(np.tile(np.uint8([72, 88, 104, 120, 136, 152, 168, 184]), (8, 1)))
    assert "RMS error: 1.58" in editor.run("Block coding").numbers.text()
    editor.press("OK")
    editor.run("Explain pixel")
    QTest.mouseClick(editor.canvas, LEFT, pos=editor.at(1, 2))
    editor.settle()
    page = editor.window.inspector.scroll_area.widget()
    tables = {grid.table.title: grid.table.values for grid in page.findChildren(NumberGrid)}
    assert tables["Quantised values"][0, 1] == -27 and tables["Table scale·Q"][0, 1] == 11
    assert "00 11010 00100 1111111000 01 1010" in [each.text() for each in page.findChildren(QLabel)]


def test_bands_are_ticked_and_the_mosaic_is_a_stage(editor, grey):
    editor.show(grey)
    dialog = editor.run("Wavelet filter")
    for band in "Vertical", "Diagonal":
        editor.press(band)
    assert_array_equal(editor.shown, apply(grey, "wavelet_filter", drop=["vertical", "diagonal"]))
    assert dialog.stages.box.findText("Wavelet mosaic") > 0 and "Zeros" in dialog.numbers.text()
    editor.press("OK")
    assert editor.run("Edit last step").form.values()["drop"] == "vertical+diagonal"


def test_the_lab_plots_the_coders_psnr_against_their_bits(editor, grey):
    editor.show(grey)
    editor.run("Compare the coders in the lab")
    lab = editor.window.lab
    assert lab.rate_plot.isVisible() and not lab.run.is_blind
    dots = [item for item in lab.rate_plot.plotItem.items if hasattr(item, "points")]
    row = dots[0].points()[2].data()
    assert len(dots) == 3 and tuple(dots[0].points()[2].pos()) == (row.bits_per_pixel, row.scores.psnr)
    lab.rate_plot.picked.emit(row)
    editor.settle()
    assert_array_equal(editor.shown, row.step.run(grey))
    assert "bits per pixel" in lab.verdict.text()
    editor.sweep(0)
    assert not lab.rate_plot.isVisible() and lab.run.is_blind


def test_compression_gives_a_table_to_copy(editor):
    editor.show(np.uint8([[39, 39, 126, 126]] * 4))
    editor.run("Compression")
    editor.press("Copy")
    assert "LZW\t5.625\t" in QApplication.clipboard().text()


def test_the_spectrum_stays_clear_of_a_dialog_and_gives_f(editor, grey):
    editor.show(grey)
    editor.run("Show the spectrum")
    panel, size = editor.window.spectrum, editor.window.size()
    assert f"the mean is {grey.mean():.6g}" in panel.readout.text()
    dialog = editor.run("Frequency filter")

    def places():
        return [QRect(each.mapToGlobal(QPoint()), each.size()) for each in (*panel.images, panel.plot)]

    assert QRect(panel.mapToGlobal(QPoint()), panel.size()).intersects(dialog.geometry())
    editor.until(lambda: not any(place.intersects(dialog.geometry()) for place in places()), 5)
    editor.until(lambda: panel.images[1].box.viewRect().width() < 1.05 * grey.shape[1], 5)
    editor.fill(band="laplacian")
    assert dialog.form.fields["order"].isHidden()
    editor.press("Cancel")
    editor.until(lambda: places()[1].left() < panel.mapToGlobal(QPoint()).x() + 20, 5)
    assert editor.window.size() == size
    view, f = panel.images[1], np.fft.fft2(grey)[-5, 12]
    QTest.mouseMove(view.viewport(), view.mapFromScene(view.box.mapViewToScene(QPointF(12, -5))))
    editor.until(lambda: f"|F| {abs(f):.6g}  ·  phase {np.angle(f, deg=True):.1f}°" in panel.readout.text(), 5)
