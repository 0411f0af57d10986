"""The window on other systems, by imitating them."""

import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from app.model.compiling import Compiling
from tests.app.driver import Editor


def test_macos_gets_its_own_keys_and_the_names_that_its_dialogs_need(application, home, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("app.window.menus.sys", type("System", (), {"platform": "darwin"}))
        editor = Editor()
    keys = [editor.action(name).shortcut().toString() for name in ("Next tab", "Cut", "Copy", "Paste", "Select all")]
    editor.quit()
    assert keys == ["Meta+Tab", "Ctrl+X", "Ctrl+C", "Ctrl+V", "Ctrl+A"]


def test_return_edits_a_step_and_backspace_deletes_it(scored):
    scored.apply("Median")
    history = scored.window.history
    history.list.itemActivated.disconnect()  # macOS sends none
    for key in Qt.Key.Key_Return, Qt.Key.Key_Backspace:
        history.choose(0)
        scored.window.activateWindow()
        history.list.setFocus()
        scored.until(history.list.hasFocus)
        QTest.keyClick(history.list, key)
        scored.settle()
        if key == Qt.Key.Key_Return:
            scored.press("Cancel")
    assert not scored.ops


def test_several_errors_share_a_box_that_can_change(editor, tmp_path):
    editor.open(tmp_path / "a.png", tmp_path / "b.png")
    assert "b.png" in editor.dialog.text() and editor.dialog.testOption(QMessageBox.Option.DontUseNativeDialog)


def test_a_pinch_zooms_and_two_fingers_pan(scored):
    viewport, at = scored.canvas.viewport, QPointF(scored.at(64, 48))
    zoom, device = viewport.zoom, QPointingDevice.primaryPointingDevice()
    pinch = QNativeGestureEvent(Qt.NativeGestureType.ZoomNativeGesture, device, 2, at, at, at, 0.5, QPointF())
    QApplication.sendEvent(scored.canvas, pinch)
    offset, plain = QPointF(viewport.offset), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    swipe = QWheelEvent(at, at, QPoint(30, 0), QPoint(60, 0), *plain, Qt.ScrollPhase.ScrollUpdate, False)
    QApplication.sendEvent(scored.canvas, swipe)
    assert viewport.zoom == 1.5 * zoom and (offset - viewport.offset).x() == pytest.approx(30 / viewport.zoom)


def test_a_file_from_finder_is_passed_on():
    code = """
from PySide6.QtGui import QFileOpenEvent
from app.window.application import Application
application = Application([])
application.file_opened.connect(print)
application.sendEvent(application, QFileOpenEvent("photo.png"))
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[3]).strip() == b"photo.png"


def test_tables_follow_the_chosen_decimal_mark(scored):
    scored.apply("Preferences", decimal_mark="comma")
    scored.window.metrics.copy.click()
    assert f"MSE\t\t{scored.window.metrics.after.mse!r}".replace(".", ",") in QApplication.clipboard().text()


def test_kernels_are_compiled_in_the_background_once(editor):
    compiling = Compiling(editor.window, editor.workspace.settings)
    assert compiling.arguments()[-1] == "--compile"
    compiling.setArguments([*compiling.arguments()[:-1], "--version"])  # the same program, without the wait
    for expected in True, False:
        compiling.start_if_needed()
        assert compiling.waitForFinished() == expected


def test_the_keys_of_history_act_nowhere_else(scored):
    scored.run("Negative")
    scored.window.history.choose(0)
    scored.window.activateWindow()
    scored.canvas.setFocus()
    scored.until(scored.canvas.hasFocus)
    QTest.keyClick(scored.canvas, Qt.Key.Key_Delete)
    dialog = scored.run("Median")
    scored.until(dialog.isActiveWindow)
    QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    scored.settle()
    assert scored.ops == ["negative", "median"]


@pytest.mark.parametrize(
    ("command", "name"),
    [("Save as", "noisy.png:2.png"), ("Save as document", "ratio 1:2.5"), ("Save history as recipe", "aux")],
)
def test_windows_refuses_its_special_names(scored, tmp_path, monkeypatch, command, name):
    monkeypatch.setattr("imgcore.files.names.sys", type("System", (), {"platform": "win32"}))
    scored.run("Negative")
    scored.run(command)
    scored.choose(tmp_path / name)
    assert name in scored.dialog.text() and "Windows" in scored.dialog.text() and scored.document.modified
    assert {each.name for each in tmp_path.iterdir()} - {"home"} == {"clean.png", "noisy.png"}
