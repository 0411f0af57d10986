"""The real window: start-up, slider to canvas, stalls, pan and zoom. Without a display, it is painted off screen."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QPointF, Qt, QTimer
from PySide6.QtWidgets import QApplication

import imgcore
from app.model.links import Saved
from app.startup import prepare
from imgcore.framework.plans import Watch
from tests.app.driver import Editor
from tests.benchmarks.restoration import scene
from tests.benchmarks.timing import Row, by_turns, forget, photo, race

FIRST_WINDOW = """
import gc, os
gc.disable()  # these two lines come first in the editor too
import imgcore
from app.window.welcome import Welcome
Welcome.paintEvent = lambda *_: os._exit(0)
from app.cli import main
main([])
"""


class TimedEditor(Editor):
    """Waits in a real event loop, and notes the longest time for which that loop did not turn."""

    def __init__(self):
        self.longest, self._last = 0, time.perf_counter()
        self._pulse = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        self._pulse.timeout.connect(self._beat)
        self._pulse.start()
        super().__init__()

    def _beat(self):
        now = time.perf_counter()
        self.longest, self._last = max(self.longest, 1000 * (now - self._last)), now

    def until(self, condition, seconds=None):
        loop = QEventLoop()
        check = QTimer(interval=5)
        check.timeout.connect(lambda: condition() and loop.quit())
        check.start()
        loop.exec()

    def stall(self, work, act):
        self.longest, self._last = 0, time.perf_counter()
        act()
        self.settle()
        return Row(f"Longest stall: {work}", self.longest, "limit", 50, 1)

    def latency(self, command, name, values):
        """Each move comes as soon as the last is painted, while its histogram and metrics are still to come."""
        dialog, times, waiting = self.run(command), [], list(values) * 5
        op = dialog.operation.id
        field, shown = dialog.form.fields[name], self.workspace.frame

        def move():
            times.append(time.perf_counter())
            field.box.setValue(waiting.pop())

        def painted():
            nonlocal shown
            if self.workspace.frame is not shown:
                shown, times[-1] = self.workspace.frame, 1000 * (time.perf_counter() - times[-1])
                QTimer.singleShot(20, move if waiting else finished.clear)

        finished = [False]
        self.canvas.painted.connect(painted)
        move()
        self.until(lambda: not finished)
        self.canvas.painted.disconnect(painted)
        self.press("Cancel")
        bare = by_turns(*(partial(imgcore.apply, photo(), op, **{name: v}) for v in values), seconds=0.7)[0]
        return Row(
            f"Slider to canvas: {command}",
            statistics.median(times),
            "2 × bare + 16",
            2 * statistics.median(bare) + 16,
            1,
        )

    def first_preview(self, command, title, zoom=None, limit=None):
        """From the command until its preview is painted: over all that is in view, or with no `zoom`, anywhere."""
        self.canvas.zoom_to(zoom) if zoom else self.canvas.fit()
        self.canvas.repaint()
        waiting, shown, times = np.zeros(self.shown.shape[:2], bool), self.workspace.frame, []
        view = Watch(self.canvas.viewport.box, None).box(waiting.shape)
        waiting[view] = True

        def arrived(corner, piece):
            waiting[corner.y() :, corner.x() :][: len(piece.pixels), : piece.pixels.shape[1]] = False

        def painted():
            is_there = not waiting[view].any() if zoom else not waiting[view][::16, ::16].all()
            if self.workspace.frame is not shown or (is_there and self.document.awaited):
                times.append(time.perf_counter())

        self.workspace.strip_rendered.connect(arrived)
        self.canvas.painted.connect(painted)
        forget()  # the Metrics panel has already examined the image
        began = time.perf_counter()
        self.run(command, wait=False)
        self.until(lambda: times)
        self.canvas.painted.disconnect(painted)
        self.workspace.strip_rendered.disconnect(arrived)
        self.press("Cancel")
        return Row(title, 1000 * (times[0] - began), "limit", limit, limit and 1)

    def frame_time(self, zooms):
        def pan_and_zoom():
            for zoom in zooms:
                self.canvas.zoom_to(zoom)
                self.canvas.viewport.pan(QPointF(1, 1), *self.shown.shape[1::-1])
                self.canvas.repaint()

        return by_turns(pan_and_zoom)[0][0] / len(zooms)


@contextmanager
def _home():
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"RASTERLAB_HOME": name, "PYTHONDONTWRITEBYTECODE": ""}  # an installed copy has its bytecode
        if sys.platform == "linux" and not os.environ.get("DISPLAY"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        yield Path(name)


def rows():
    with _home() as folder:
        yield from _rows(folder)


def previews():
    """The first previews of slow work. The code has been compiled, but nothing of the image is remembered."""
    with _home():
        prepare(QApplication([]))
        editor = TimedEditor()
        editor.window.prepare_plots()
        for op in "restore", "deconvolve":
            imgcore.apply(imgcore.apply(scene(900, 600), "camera_noise"), op)
        noisy = imgcore.apply(scene(6000, 4000), "camera_noise")
        for command, what, zoom, limit in (
            ("Restore", "the whole view at 100%", 1, 2000),
            ("Restore", "its first tile when fitted", None, 2000),
            ("Deconvolve", "the whole view at 100%", 1, None),
        ):
            editor.workspace.open(imgcore.Picture(noisy), "photo", saved=True)
            editor.settle()
            yield editor.first_preview(command, f"{command} on 24 megapixels: {what}", zoom, limit)
        editor.quit()


def _rows(folder):
    def python(code):
        return partial(subprocess.run, [sys.executable, "-c", code], check=True, stderr=subprocess.DEVNULL)

    imports = python("import numpy, cv2, PySide6.QtWidgets, pyqtgraph, os; os._exit(0)")
    yield race("Start to first window", "the four imports", python(FIRST_WINDOW), imports, 1.5, seconds=15)
    imgcore.write(folder / "photo.png", photo())
    imgcore.write(folder / "clean.jpg", imgcore.apply(photo(), "gaussian"))
    application = QApplication([])
    prepare(application)
    editor = TimedEditor()
    yield editor.stall("readying the plots, after the start", editor.window.prepare_plots)
    yield editor.stall("opening", lambda: editor.open(folder / "photo.png", reference=folder / "clean.jpg"))
    yield editor.stall("opening a dialog", lambda: editor.run("Gamma"))
    yield editor.stall("filtering", lambda: editor.fill(gamma=2) or editor.press("OK"))
    assert "numba" not in sys.modules
    yield editor.stall("loading Numba, compiling", lambda: editor.apply("Median", size=7))
    yield editor.stall("undoing", lambda: [editor.run("Undo") for _ in range(2)])
    editor.document.mark_written(folder / "saved.png", None, Saved(editor.document.work))
    yield editor.stall("saving", lambda: editor.run("Save"))
    yield editor.latency("Gamma", "gamma", [0.5, 0.8, 1.5, 2.2])
    yield editor.latency("Median", "size", [3, 5])
    yield editor.latency("Gaussian blur", "sigma", [1.5, 2, 3])
    yield editor.latency("Sobel", "gain", [0.5, 2, 1.5])
    times = []
    for pixels in np.tile(photo(), (3, 3, 1))[:8660, :11550], photo()[:866, :1155]:
        editor.workspace.open(imgcore.Picture(np.ascontiguousarray(pixels)), "picture", saved=True)
        editor.settle()
        times.append(editor.frame_time([0.7, 0.85, 1, 2, 8]))  # at these, both fill the canvas
        if len(times) == 1:
            far = editor.frame_time([0.07, 0.1, 0.2, 0.3, 0.45])
    yield Row("Pan and zoom at 100 megapixels, 70% to 800%, per frame", times[0], "at 1 megapixel", times[1], 1.25)
    yield Row("Pan and zoom at 100 megapixels, 7% to 45%, per frame", far)
    editor.quit()
