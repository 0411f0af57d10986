"""Working in the spectrum, and deblurring."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from skimage import data as samples

import imgcore
from app.dialogs.aids.blur import AssumedBlur
from imgcore import apply
from imgcore.editing import documents
from imgcore.measure.shake import estimate_shake
from tests.app.driver import LEFT


@pytest.fixture
def grey(clean):
    return apply(clean, "grayscale")


def at(view, u, v):
    return view.mapFromScene(view.box.mapViewToScene(QPointF(u, v)))


def drag(editor, view, start, end):
    QTest.mousePress(view.viewport(), LEFT, pos=at(view, *start))
    for share in 0.5, 0.9, 1:
        QTest.qWait(15)  # pyqtgraph drops moves that come faster
        QTest.mouseMove(view.viewport(), at(view, *(a + share * (b - a) for a, b in zip(start, end, strict=True))))
    QTest.mouseRelease(view.viewport(), LEFT, pos=at(view, *end))
    editor.settle()


def test_the_panel_follows_the_preview_and_reads_out_a_wave(editor, grey):
    editor.show(grey)
    editor.run("Show the spectrum")
    editor.run("Periodic noise")
    panel = editor.window.spectrum
    before, after = (each.view.values for each in panel.shown)
    assert np.unravel_index((after - before).argmax(), after.shape) in [(48 + 16, 64 + 32), (48 - 16, 64 - 32)]
    QTest.mouseMove(panel.images[1].viewport(), at(panel.images[1], 32, 0))
    editor.until(lambda: "period 4 px, at 0°" in panel.readout.text(), 5)
    panel.part.setCurrentText("Phase")
    editor.settle()
    assert panel.shown[1].view.span == (-np.pi, np.pi)


def test_radius_band_and_wedge_are_dragged(editor, grey):
    editor.show(grey)
    dialog = editor.run("Frequency filter")
    editor.fill(band="stop")
    drag(editor, dialog.aids[0].view, (30, 0), (12, 16))
    drag(editor, dialog.aids[0].view, (0, 25), (0, 32))
    values = dialog.form.values()
    assert (values["radius"], values["width"]) == pytest.approx(
        (20, 24), abs=1
    ) and "Power kept" in dialog.numbers.text()
    assert_array_equal(editor.shown, apply(grey, "frequency_filter", **values))
    editor.press("Cancel")
    dialog = editor.run("Wedge")
    drag(editor, dialog.aids[0].view, (40, 0), (30, 30))
    drag(editor, dialog.aids[0].view, (20, 34.6), (0, 40))
    assert (dialog.form.number("angle"), dialog.form.number("spread")) == pytest.approx((45, 90), abs=3)


def test_a_click_notches_a_peak_and_find_peaks_lists_them(editor, grey):
    editor.show(apply(grey, "periodic_noise", amplitude=20), grey)
    dialog = editor.run("Notch")
    view = dialog.aids[0].view
    for place, count in ((33, 15), 1), ((-10, 30), 2), (None, 1), ((-32, -16), 0):
        place = place or [-each for each in dialog.aids[0].points("points")[-1]]
        QTest.mouseClick(view.viewport(), LEFT, pos=at(view, *place))
        editor.settle()
        assert len(dialog.aids[0].points("points")) == count
    editor.press("Find peaks")
    assert np.abs([float(each) for each in dialog.form.values()["points"].split()]) == pytest.approx([32, 16], abs=0.1)
    for padding in "none", "mirror":
        editor.fill(padding=padding)
        assert editor.window.metrics.after.psnr > editor.window.metrics.before.psnr + 10


def test_convolve_shows_its_response(editor, grey):
    editor.show(grey)
    dialog = editor.run("Convolve")
    dialog.form.enter({"mask": "lowpass_3"})
    editor.press("Show the frequency response")
    cycles, gains = dialog.aids[0].plot.plotItem.listDataItems()[-1].getData()
    assert gains == pytest.approx(np.cos(np.pi * cycles) ** 2, abs=1e-5)


def test_a_second_picture_is_held_as_it_was_chosen(editor, tmp_path, grey):
    mask = np.full(grey.shape, 128, np.uint8)
    imgcore.write(tmp_path / "mask.png", mask[:9])
    editor.show(mask, name="mask")
    editor.show(grey)
    dialog = editor.run("Frequency mask")
    editor.pick("A file…", dialog.form.fields["other"].box)
    editor.choose(tmp_path / "mask.png")
    assert "128×9," in dialog.problem.text() and not dialog.ok.isEnabled()
    editor.pick("mask", dialog.form.fields["other"].box)
    editor.press("OK")
    editor.workspace.close(editor.workspace.documents[0])
    editor.run("Save as")
    editor.choose(tmp_path / "a.rasterlab")
    assert_array_equal(
        documents.read_result(tmp_path / "a.rasterlab").pixels, apply(grey, "frequency_mask", other=mask)
    )
    assert editor.run("Edit last step").form.fields["other"].box.text() == "mask"


@pytest.mark.parametrize("scored", [True, False])
def test_a_streak_sets_the_motion_and_the_lab_compares_the_methods(editor, grey, scored):
    grey = grey[16:64, 24:88]
    blurred = apply(apply(grey, "blur_model", psf="motion", dx=7, dy=3), "normal_noise", sigma=2)
    editor.show(blurred, grey if scored else None)
    dialog = editor.run("Deconvolve")
    editor.fill(method="wiener", weight=1)
    editor.press("Measure a streak")
    editor.drag(editor.at(45, 10), editor.at(52, 13))
    assert [dialog.form.values()[name] for name in ("psf", "dx", "dy")] == ["motion", 7, 3]
    editor.pick(f"Weight, by {'PSNR' if scored else 'an estimate'}", dialog.best)
    assert imgcore.compare(grey, editor.shown).psnr > imgcore.compare(grey, blurred).psnr + 1
    editor.pick("Compare the methods in the lab", dialog.best)
    assert len(editor.window.lab.sheet.rows) == 6
    editor.press("Apply", editor.window.lab)
    assert editor.document.steps[0].params["method"] == "denoiser"


def test_deconvolve_estimates_the_blur(editor):
    sharp = samples.camera()[90:240, 170:320].copy()
    blurred = apply(sharp, "blur_model", psf="motion", dx=8, dy=6)
    editor.show(blurred)
    dialog = editor.run("Deconvolve")
    editor.fill(method="wiener")
    editor.press("Estimate the blur")
    assert dialog.form.values()["psf"] == "picture"
    assert imgcore.compare(sharp, editor.shown).psnr > imgcore.compare(sharp, blurred).psnr + 1
    editor.press("OK")
    assert editor.document.steps[0].params["other"].pixels.shape == (31, 31)
    editor.show(sharp)
    dialog = editor.run("Deconvolve")
    editor.fill(psf="gaussian")
    editor.press("Estimate the blur")
    assert "No blur" in dialog.problem.text() and dialog.form.values()["psf"] == "gaussian"


@pytest.mark.parametrize("verdict", ["blurred", "unsure"])
def test_deconvolve_says_when_its_estimate_is_uncertain(editor, grey, monkeypatch, verdict):
    found = replace(estimate_shake(grey[:8, :8]), kernel=np.eye(5) / 5, verdict=verdict)
    monkeypatch.setattr("app.dialogs.aids.blur.estimate_shake", lambda pixels: found)
    editor.show(grey)
    dialog = editor.run("Deconvolve")
    editor.fill(method="wiener")
    editor.press("Estimate the blur")
    assert ("uncertain" in dialog.findChild(AssumedBlur).facts.text()) == (verdict == "unsure")


def test_a_nan_gets_a_message(editor, grey):
    editor.show(np.where(grey > 150, np.nan, grey / 255).astype(np.float32))
    editor.run("Show the spectrum")
    assert "NaN" in editor.window.spectrum.hint.text() and "NaN" in editor.run("Frequency filter").problem.text()
