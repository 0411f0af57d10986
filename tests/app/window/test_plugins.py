import os
import sys

import numpy as np
import pytest
from PySide6.QtCore import QStandardPaths
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

import imgcore
from app.dialogs.lab_setup import LabSetupDialog, Setup
from app.model import storage
from imgcore.editing import documents
from imgcore.editing.work import DocumentContent
from imgcore.framework import registry
from imgcore.framework.steps import Unusable
from tests.app.driver import LEFT

MEDIAN = """import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
import imgcore

@imgcore.custom("My median")
def my_median(pixels, *, size: int = 3):
    margins = [(size // 2, size // 2)] * 2 + [(0, 0)] * (pixels.ndim - 2)
    padded = np.pad(pixels, margins, mode="constant")
    return np.median(sliding_window_view(padded, (size, size), (0, 1)), axis=(-2, -1))
"""


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(registry, "_operations", dict(registry._operations))
    monkeypatch.setattr(registry, "_retired", {})
    monkeypatch.setattr(sys, "path", list(sys.path))


def lift(body="return pixels // by", parameters="by: int = 2"):
    return f"import imgcore\n@imgcore.custom('Lift')\ndef lift(pixels, {parameters}):\n    {body}\n"


def save(editor, path, text, settle=True):
    """By renaming, as many text editors do. With no text, the file is deleted."""
    heard = []
    editor.window.plugins.model.changed.connect(lambda: heard.append(True))
    path.parent.mkdir(parents=True, exist_ok=True)
    if text is None:
        path.unlink()
    else:
        path.with_suffix(".tmp").write_text(text)
        os.replace(path.with_suffix(".tmp"), path)  # noqa: PTH105
    editor.until(lambda: heard)
    if settle:
        editor.settle()


def test_a_wrong_border_is_found_and_mended(scored, tmp_path, noisy):
    (path := tmp_path / "median.py").write_text(MEDIAN)
    scored.run("Load plugin")
    scored.choose(path)
    scored.apply("My median", size=5)
    dialog = scored.run("Check against")
    assert dialog.theirs.box.currentText() == "Median" and "differ" in dialog.verdict.text()
    assert "Only at the rim, 2 px deep" in dialog.findings.text() and "constant" in dialog.findings.text()
    QTest.mouseClick(scored.canvas, LEFT, pos=scored.at(60, 3))
    scored.settle()
    x, y = scored.canvas.marks.point.toTuple()
    own, right = scored.shown[y, x].astype(int), imgcore.ops.median(noisy, size=5)[y, x]
    channel = np.abs(own - right).argmax()
    texts = [each.text() for each in dialog.sums.findChildren(QLabel)]
    assert y < 2 and f"{'RGB'[channel]} at ({x}, {y}): yours {own[channel]}, built-in {right[channel]}" in texts
    save(scored, path, MEDIAN.replace("np.pad", "np.pod"))
    assert "median.py, line 8: AttributeError" in dialog.problem.text()
    save(scored, path, MEDIAN.replace("constant", "reflect"))
    assert dialog.verdict.text() == "Equal" and np.array_equal(scored.shown, imgcore.ops.median(noisy, size=5))


def test_steps_in_every_tab_follow_the_file(scored, home, tmp_path, noisy):
    path, notice = home / "plugins" / "a.py", scored.window.plugins.notice
    documents.save(tmp_path / "a.rasterlab", DocumentContent(imgcore.Picture(noisy), (Unusable("lift", {"by": 4}),)))
    first = scored.document
    scored.open(tmp_path / "a.rasterlab")
    assert scored.workspace.frame.problem
    save(scored, path, lift())
    assert np.array_equal(scored.shown, noisy // 4)
    second = scored.document
    scored.workspace.switch(first)
    scored.apply("Lift", by=3)
    save(scored, path, lift("return pixels % by"))
    assert np.array_equal(scored.shown, noisy % 3) and np.array_equal(second.frame.after.pixels, noisy % 4)
    save(scored, path, lift("return ("))
    assert "line 4: SyntaxError" in scored.workspace.frame.problem and "line 4" in notice.text.text()
    save(scored, path, lift("return pixels // down", "down=2"))
    assert "no parameter 'by'" in scored.workspace.frame.problem and notice.isHidden()
    scored.apply("Edit last step", down=5)
    assert np.array_equal(scored.shown, noisy // 5)
    save(scored, path, None)
    assert "has gone" in scored.workspace.frame.problem and scored.ops == ["lift"]
    assert "Lift" not in [entry.name for entry in scored.window.commands.entries]
    scored.run("Undo")
    assert first.steps[0].params == {"by": 3}


def test_saving_stopping_and_quitting_while_plugins_hang(scored, home, tmp_path):
    (stuck := tmp_path / "stuck.py").write_text("import time\nwhile True: time.sleep(0.01)")
    save(scored, path := home / "plugins" / "a.py", lift())
    scored.apply("Lift")
    scored.window.plugins.load([stuck])
    save(scored, path, lift("while True: pass"), settle=False)
    scored.until(lambda: scored.document.awaited)
    scored.run("Save as", wait=False)
    scored.choose(tmp_path / "a.png", wait=False)
    assert "Lift has not finished" in scored.dialog.text()
    scored.press("Save as document…", wait=False)
    scored.choose(tmp_path / "a.rasterlab", wait=False)
    scored.until(lambda: not scored.document.modified)
    assert [step.op for step in documents.load(tmp_path / "a.rasterlab").steps] == ["lift"]
    scored.run("Deselect or stop", wait=False)
    scored.until(lambda: scored.document.settled)
    assert "stopped" in scored.workspace.frame.problem and scored.ops == ["lift"]
    scored.press("Try again", scored.window.step_notice, wait=False)
    scored.run("Copy", wait=False)
    scored.run("Quit", wait=False)
    assert not scored.window.isVisible()


def test_a_new_plugin_is_in_the_menu_the_palette_and_the_lab(scored, home):
    scored.run("New plugin")
    scored.choose(home / "plugins" / "my_mean.py")
    assert scored.submenu("Plugins").actions()[0].text() == "My mean…"
    assert scored.run("Check against").verdict.text() == "Equal"
    scored.press("Close")
    QTest.keyClicks(scored.run("Find a command").query, "my mean")
    assert scored.dialog.found[0].path == "Plugins"
    scored.dialog.reject()
    scored.run("Filter lab")
    scored.press("Set up…", scored.window.lab)
    next(each for each in scored.dialog.findChildren(QAction) if each.text() == "My mean").trigger()
    assert scored.dialog.filters.trials()[-1] == "my_mean:size=3"


def test_a_dialog_closes_when_its_parameters_change(scored, home, noisy):
    save(scored, path := home / "plugins" / "a.py", lift().replace("Lift", "Undo"))
    assert scored.action("Undo").shortcut().toString() == "Ctrl+Z"
    save(scored, path, lift())
    dialog = scored.run("Lift")
    save(scored, path, lift("return pixels % by"))
    assert scored.dialog is dialog and np.array_equal(scored.shown, noisy % 2)
    save(scored, path, lift("return pixels", "down=1"))
    assert not scored.dialog


def test_home_is_where_qt_puts_it(application, monkeypatch):
    monkeypatch.delenv("RASTERLAB_HOME", raising=False)
    for moved in "", "relative", "/somewhere":
        monkeypatch.setenv("XDG_DATA_HOME", moved)
        shared = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
        assert storage.home().as_posix() == f"{shared}/RasterLab"


@pytest.mark.parametrize("text", [None, lift("return ("), lift("return pixels.nothing")])
def test_batch_asks_before_it_leaves_out_a_plugins_step(scored, home, tmp_path, noisy, text):
    save(scored, path := home / "plugins" / "a.py", lift())
    scored.apply("Lift", by=3)
    scored.apply("Negative")
    save(scored, path, text)
    scored.run("Copy as Python")
    assert "'lift', by=3" in QApplication.clipboard().text()
    dialog = scored.run("Batch")
    dialog.inputs.addItem(str(tmp_path / "noisy.png"))
    dialog.out_dir.setText(str(tmp_path / "out"))
    scored.press("Run")
    assert "step 1 (Lift)" in scored.dialog.text()
    scored.press("Cancel")
    assert not (tmp_path / "out").exists()
    scored.press("Run")
    scored.press("Run without it")
    assert np.array_equal(imgcore.read(tmp_path / "out/noisy.png").pixels, 255 - noisy)
    assert "left out: step 1" in dialog.summary.text()


def test_the_example_and_the_lab_use_the_built_in_noise_whose_name_a_plugin_has(editor, tmp_path):
    (path := tmp_path / "mine.py").write_text(lift().replace("def lift", "def camera_noise"))
    editor.run("Load plugin")
    editor.choose(path)
    editor.run("Phone photo, no reference")
    coffee = imgcore.read(storage.RESOURCES / "samples/coffee.png").pixels
    assert np.array_equal(editor.document.picture.pixels, imgcore.ops.camera_noise(coffee, iso=6400))
    setup = LabSetupDialog(editor.window, editor.workspace, Setup(), imgcore.estimate_noise(coffee[:32, :32]), 1)
    assert "Lift" not in [setup.noises.topLevelItem(row).text(0) for row in range(setup.noises.topLevelItemCount())]
