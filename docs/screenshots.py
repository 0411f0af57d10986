"""Make the images in docs/images from the real window. No display is needed: `python -m docs.screenshots`."""

import os
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QColor, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import imgcore
from app.canvas.painting import to_pixels
from app.model.storage import RESOURCES
from app.startup import prepare
from tests.app.driver import LEFT, Editor


def save(editor: Editor, name: str) -> None:
    QTest.qWait(300)
    picture = editor.window.grab()
    if dialog := editor.dialog:
        area = QRect(editor.canvas.mapTo(editor.window, QPoint()), dialog.size())
        area.moveLeft(6)
        area.moveBottom(min(area.bottom(), editor.window.height() - 6))
        with QPainter(picture) as painter:
            painter.fillRect(area.adjusted(-1, -1, 3, 3), QColor(0, 0, 0, 90))
            painter.drawPixmap(area, dialog.grab())
    imgcore.write(Path(__file__).parent / "images" / f"{name}.jpg", to_pixels(picture.toImage()), quality=90)


def noisy_frames(folder: Path) -> Path:
    """A time series of two channels: the red and green of a sample, each with fresh noise in every frame."""
    scene = imgcore.read(RESOURCES / "samples" / "chelsea.png").pixels[..., :2].transpose(2, 0, 1)
    frames = np.random.default_rng(0).normal(scene, 20, (50, *scene.shape)).round().clip(0, 255).astype(np.uint8)
    tifffile.imwrite(path := folder / "frames.tif", frames, imagej=True, metadata={"axes": "TCYX", "finterval": 0.5})
    return path


def take(editor: Editor, folder: Path) -> None:
    editor.run("Reset layout")
    editor.press("Restore an example", editor.window.welcome)
    editor.run("Actual pixels")
    editor.run("Zoom in")
    save(editor, "restore")
    editor.press("Cancel")
    editor.run("Close")
    editor.run("Noisy cat")
    editor.run("Convolve")
    editor.dialog.form.enter({"mask": "lowpass_3"})
    editor.settle()
    editor.run("Zoom in")
    save(editor, "dialog")
    editor.press("Cancel")
    editor.run("Fit in window")
    editor.run("Filter lab")
    lab = editor.window.lab
    editor.press("Try the usual filters", lab)
    save(editor, "lab")
    editor.run("Lab panel")
    editor.run("Coins")
    editor.run("Find circles").table.choose(0)
    save(editor, "circles")
    editor.press("Close")
    editor.run("Noisy camera")
    editor.run("Undo")
    editor.apply("Periodic noise", u=40, v=24)
    editor.run("Frequency filter")
    editor.fill(band="stop", radius=47, width=8, order=4)
    save(editor, "spectrum")
    editor.press("Cancel")
    editor.run("Dark theme")
    editor.open(noisy_frames(folder))
    editor.run("Use the mean of the pages as reference")
    editor.press("OK")
    editor.apply("DCT denoise")
    editor.window.page_bar.sliders["T"].setValue(17)
    editor.until(lambda: editor.document.page > 0)
    editor.settle()
    editor.run("Zoom in")
    save(editor, "stack")
    editor.run("New from numbers").text.setPlainText("4 4 4 8 8 8 8\n" * 5)
    editor.press("OK")
    editor.run("Convolve").form.enter({"mask": "sharpen_2"})
    editor.press("OK")
    editor.run("Side by side")
    editor.run("Explain pixel")
    QTest.mouseClick(editor.canvas, LEFT, pos=editor.at(2, 0))
    editor.settle()
    save(editor, "inspector")


with tempfile.TemporaryDirectory() as home:
    os.environ |= {"RASTERLAB_HOME": home, "QT_QPA_PLATFORM": "offscreen"}
    prepare(application := QApplication([]))
    take(editor := Editor((1480, 800)), Path(home))
    editor.quit()
