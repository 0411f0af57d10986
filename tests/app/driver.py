"""Works the real window as a user would: through its actions, widgets and dialogs."""

import time

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QListView,
    QMenu,
    QTableWidget,
)

from app.dialogs.tool_dialog import ToolDialog
from app.widgets.actions import plain
from app.widgets.form import Form
from app.window.main_window import MainWindow
from imgcore import Picture
from imgcore.editing.references import Reference

LEFT = Qt.MouseButton.LeftButton


class Editor:
    def __init__(self, size=(1366, 740)):
        self.window = MainWindow()
        self.workspace, self.canvas = self.window.workspace, self.window.canvas
        self.window.showNormal()
        self.window.resize(*size)
        self.settle()

    @property
    def document(self):
        return self.workspace.current

    @property
    def shown(self):
        return self.workspace.frame.after.pixels

    @property
    def ops(self):
        return [step.op for step in self.document.steps]

    @property
    def dialog(self):
        """The topmost one."""
        return QApplication.activeModalWidget() or next(iter(self.dialogs()), None)

    def dialogs(self):
        return [each for each in QApplication.topLevelWidgets() if isinstance(each, QDialog) and each.isVisible()]

    def busy(self):
        window = self.window
        if window.analysis.busy:  # the usual case, and much cheaper to ask about than the dialogs
            return True
        dialogs = self.dialogs()
        owners = [
            window.editing,
            window.inspector,
            window.spectrum,
            window.recovery,
            *self.workspace.documents,
            *dialogs,
        ]
        workers = [
            self.workspace.disk,
            self.workspace.writer,
            *(each.worker for each in owners if hasattr(each, "worker")),
        ]
        for dialog in dialogs:
            if isinstance(dialog, ToolDialog):
                workers += [dialog.stages.worker, dialog.input.worker, getattr(dialog, "details", dialog.worker)]
                workers += [aid.worker for aid in getattr(dialog, "aids", ()) if hasattr(aid, "worker")]
        appearing = self.workspace.dialog_open and not dialogs
        return (
            appearing
            or window.plugins.model.busy
            or window.spectrum.busy
            or window.lab.busy
            or window.lab.sheet.busy
            or any(worker.task for worker in workers)
        )

    def until(self, condition, seconds=90):
        start = time.monotonic()
        while True:
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            if condition():
                return
            waited = time.monotonic() - start
            assert waited < seconds, "the window did not come to rest"
            time.sleep(min(0.001 + waited / 20, 0.01))  # each look takes the GIL from the work that is waited for

    def settle(self):
        for _ in range(2):
            self.until(lambda: not self.busy())

    def action(self, caption):
        """Found as a user finds it. The editor's own command comes before a plugin's with the same title."""
        return {entry.name: entry.action for entry in reversed(self.window.commands.entries)}[caption]

    def submenu(self, title):
        return next(menu for menu in self.window.findChildren(QMenu) if plain(menu.title()) == title)

    def run(self, command, wait=True):
        action = self.action(command)
        assert action.isEnabled(), f"{command} is disabled"
        action.trigger()
        if wait:
            self.settle()
        return self.dialog

    def open(self, *paths, reference=None):
        self.window.opening.open(paths, reference)
        self.settle()

    def show(self, pixels, reference=None, steps=(), name="picture"):
        reference = None if reference is None else Reference("clean", Picture(reference))
        self.workspace.open(Picture(pixels), name, None, steps, reference)
        self.settle()

    def fill(self, **values):
        """Enter values into the topmost dialog's form."""
        for name, value in values.items():
            box = self.dialog.findChild(Form).fields[name].box
            if isinstance(box, QComboBox):
                box.setCurrentIndex(box.findData(value))
            elif isinstance(value, bool):
                box.isChecked() == value or box.click()
            else:
                box.selectAll()
                QTest.keyClicks(box, str(value))
        self.settle()

    def type_without_enter(self, widget, text):
        """Into a number box, or into the first cell of a table."""
        self.dialog.activateWindow()
        widget.setFocus()
        self.until(widget.hasFocus)
        if isinstance(widget, QTableWidget):
            widget.editItem(widget.item(0, 0))
        QApplication.focusWidget().selectAll()
        QTest.keyClicks(QApplication.focusWidget(), text)

    def press(self, text, within=None, wait=True):
        buttons = (within or self.dialog).findChildren(QAbstractButton)
        found = [each for each in buttons if each.text().replace("&", "") == text and each.isVisible()]
        assert found and found[0].isEnabled(), f"no live {text} among {[each.text() for each in buttons]}"
        found[0].click()
        if wait:
            self.settle()

    def apply(self, command, **values):
        if self.run(command):
            self.fill(**values)
            self.press("OK")

    def choose(self, path, wait=True):
        """Type a name into the open file chooser."""
        chooser = self.dialog
        assert isinstance(chooser, QFileDialog)
        chooser.findChild(QListView, "listView").clearSelection()  # as typing does
        chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        chooser.accept()
        if wait:
            self.settle()

    def pick(self, text, button):
        """An entry of a button's menu."""
        button.menu().aboutToShow.emit()
        next(each for each in button.menu().actions() if each.text() == text).trigger()
        self.settle()

    def sweep(self, *lines):
        """Run the lab on these of its usual filters."""
        self.run("Filter lab")
        self.press("Set up…", self.window.lab)
        for index in set(range(self.dialog.filters.topLevelItemCount())) - set(lines):
            self.dialog.filters.topLevelItem(index).setCheckState(0, Qt.CheckState.Unchecked)
        self.press("Run")

    def at(self, x, y):
        """Where the middle of a pixel is on the canvas."""
        self.canvas.repaint()
        point = self.canvas.place(self.canvas.panes()[-1]).point(x + 0.5, y + 0.5)
        return QPointF(point / self.canvas.devicePixelRatioF()).toPoint()

    def drag(self, start, end, widget=None):
        widget = widget or self.canvas
        QTest.mousePress(widget, LEFT, pos=start)
        QTest.mouseMove(widget, (start + end) / 2)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, LEFT, pos=end)
        self.settle()

    def quit(self):
        for dialog in reversed(self.dialogs()):
            dialog.reject()
        for document in list(self.workspace.documents):
            self.workspace.close(document)
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
