"""What a user sees on a screen 1366 pixels wide: nothing covers or hides what is being edited, and labels read well."""

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel, QToolBar, QToolButton

from app.canvas.view import Mode
from app.widgets.plot import level_ticks
from tests.support import picture


def image_begins_beside_the_dialog(editor):
    edge = editor.canvas.mapFromGlobal(editor.dialog.geometry().topRight()).x()
    assert 0 < edge < editor.canvas.width() / 3
    editor.until(
        lambda: editor.at(0, 0).x() >= edge and editor.canvas.place(editor.canvas.panes()[0]).origin.x() >= edge, 5
    )


@pytest.mark.parametrize(("view", "command"), [("Split", "Display range"), ("Side by side", "Median")])
def test_a_dialog_leaves_the_image_free(editor, view, command):
    editor.show(picture((100, 900)))
    editor.run(view)
    editor.run(command)
    image_begins_beside_the_dialog(editor)


@pytest.mark.parametrize("command", ["Spectrum", "Wavelet transform", "Polar coordinates"])
def test_a_split_view_does_not_hide_half_of_a_transform(editor, command):
    editor.show(picture((32, 32)))
    editor.apply(command)
    (pane,) = editor.canvas.panes()
    assert pane.layer is editor.workspace.frame.after and "side by side" in pane.caption
    editor.apply("Median")
    assert editor.canvas.is_split(editor.canvas.panes())


def test_seeds_are_placed_beside_what_grows_from_them(editor):
    editor.show(picture((32, 32)))
    editor.run("Grow region")
    assert editor.canvas.mode is Mode.SIDE and editor.action("Side by side").isChecked()
    editor.press("Cancel")
    assert editor.canvas.mode is Mode.SPLIT and editor.action("Split").isChecked()


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [
        (-0.5, 255.5, [0, 64, 128, 192, 255]),
        (0, 4095, [0, 1024, 2048, 3072, 4095]),
        (-896, 1167, [-500, 0, 500, 1000]),
        (-0.5, 1.5, [0, 1]),
        (0, 1, [0, 0.2, 0.4, 0.6, 0.8, 1]),
        (3, 3, [3]),
    ],
)
def test_an_axis_of_levels_has_round_labels(low, high, ticks):
    assert level_ticks(low, high) == pytest.approx(ticks)


def test_the_curve_that_equalises_v_lies_over_the_histogram_of_v(editor):
    editor.show(np.full((8, 8, 3), (200, 10, 10), np.uint8))
    plot = editor.run("Equalise").aids[0].plot
    for channels, commonest in ("value", 200), ("luma", 67):
        editor.fill(channels=channels)
        assert plot.plotItem.listDataItems()[0].getData()[1].argmax() == commonest


def test_the_metrics_offer_no_remedy_for_labels_or_for_a_warp_that_moves_nothing(editor):
    editor.show(pixels := picture((32, 32)), pixels)
    offer = editor.window.metrics.offers[0]
    editor.run("Affine transform")
    assert not offer.isVisible()
    editor.press("Cancel")
    editor.apply("Watershed")
    assert editor.window.metrics.after.remarks and not offer.isVisible()
    editor.apply("Flip")
    assert offer.isVisible()


def test_the_watershed_calls_its_second_image_markers(editor):
    editor.show(picture((8, 8)))
    assert "Markers" in [each.text() for each in editor.run("Watershed").form.findChildren(QLabel)]


def test_the_toolbar_offers_all_three_finders(editor):
    buttons = editor.window.findChild(QToolBar).findChildren(QToolButton)
    menu = next(each for each in buttons if each.text() == "Find circles").menu()
    assert menu.actions() == [editor.action(f"Find {each}") for each in ("circles", "objects", "lines")]


def test_long_menus_are_grouped(editor):
    for title in "Adjust", "Image", "Colour", "Smooth and denoise", "Edges", "Transforms", "Morphology", "Segment":
        entries = "".join("|" if each.isSeparator() else "x" for each in editor.submenu(title).actions())
        assert all(0 < len(group) <= 8 for group in entries.split("|")), title


@pytest.mark.parametrize("theme", ["Light theme", "Dark theme"])
def test_the_line_between_groups_can_be_seen(editor, theme):
    editor.run(theme)
    menu = editor.submenu("Segment")
    image = menu.grab().toImage()
    line = menu.actionGeometry(next(each for each in menu.actions() if each.isSeparator()))
    shades = [image.pixelColor(line.center().x(), y).lightness() for y in range(line.top() - 1, line.bottom() + 1)]
    editor.run("System theme")
    assert max(shades) - min(shades) > 30
