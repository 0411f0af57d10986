"""A dialog that works on the current document and leaves the canvas free for zooming and comparing."""

from PySide6.QtCore import QEvent, QPoint, QRect, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from imgcore.pixels import Pixels

from ..canvas.canvas import Canvas
from ..model.step_input import StepInput
from ..model.worker import Worker
from ..widgets.basics import Part, column, label, show_problem, title_text
from ..widgets.beside_dialogs import BesideDialogs
from ..widgets.fields import Field
from ..widgets.form import Form
from ..widgets.number_box import NumberBox
from ..widgets.progress import Progress
from .line_button import LineButton
from .region_bar import RegionBar
from .stages import StagePicker

WIDTH = 372
_TITLE_BAR = 30


class ToolDialog(QDialog):
    def __init__(self, canvas: Canvas, title: str, index: int | None = None) -> None:
        """It works on the input of step `index`, or by default on the result of all the steps."""
        super().__init__(canvas.window(), Qt.WindowType.Tool)
        self.setWindowTitle(title_text(title))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.canvas, self.workspace, self.document = canvas, canvas.workspace, canvas.workspace.document
        self.worker = Worker()
        self.stages = StagePicker(canvas)
        self.input = StepInput(self, self.document, self.document.planned[:index])
        self.input.outdated.connect(self.drop_results)
        self.input.renewed.connect(self.take_input)
        self.progress = Progress(lambda: [self.worker, self.stages.worker], self.cancel_work)
        self.problem = label(wrap=True)
        self.problem.hide()
        self.yielding: QWidget | None = None
        """A part that gives up some of its height where the screen is too low for the dialog."""
        self._wanted = 0
        self._refit = QTimer(self, singleShot=True)
        self._refit.timeout.connect(self._fit_height)
        self._entrance = QTimer(self, singleShot=True, interval=5)
        self._entrance.timeout.connect(self.show)
        self._entrance.timeout.connect(self.activateWindow)  # not every window manager gives a tool the keyboard
        self.workspace.switched.connect(self.reject)
        self.destroyed.connect(vars(self).clear)  # or reference cycles would keep its images
        self.workspace.set_dialog_open(True)

    def arrange(self, *parts: Part) -> None:
        """Lay the parts out, and take a place beside the image."""
        layout = column(*parts, on=self, margin=12)
        layout.insertSpacing(len(parts) - 1, 6)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setFixedWidth(max(WIDTH, self.minimumSizeHint().width()))
        self.move(self.canvas.window().geometry().left() + 4, self.canvas.mapToGlobal(QPoint()).y())
        self._wanted = self.yielding.minimumHeight() if self.yielding else 0
        for bar in self.findChildren(RegionBar):
            bar.changed.connect(self.stages.withdraw)
        self._fit_height()

    def appear(self) -> None:
        """After the main window has repainted: both in one turn of the event loop would be felt."""
        self._entrance.start()

    def complain(self, text: str) -> None:
        show_problem(self.problem, text[:1].upper() + text[1:])

    def cancel_work(self) -> None:
        self.worker.cancel()
        self.stages.show_result()

    def drop_results(self) -> None:
        """The input is about to change, so nothing that was computed from it may be shown or accepted."""
        self.worker.cancel()
        self.stages.withdraw()

    def take_input(self, pixels: Pixels) -> None:
        """Start again on a changed input. A dialog that does not override this closes."""
        self.workspace.said.emit(f"The image has changed. Open {self.windowTitle()} again.")
        self.reject()

    def end_typing(self) -> None:
        """Take what was typed without Enter. A cell's editor hands its text over when it loses the focus."""
        if focused := self.focusWidget():
            focused.clearFocus()
        for box in self.findChildren(NumberBox):
            box.settle()

    def accept(self) -> None:
        if not self.input.is_outdated:
            self.end_typing()
            super().accept()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:  # rows come and go
            self._refit.start()
        elif event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.Hide):
            self.canvas.keep_clear_of(self.geometry() if self.isVisible() else QRect())
            for content in self.canvas.window().findChildren(BesideDialogs):
                content.avoid(self.frameGeometry() if self.isVisible() else QRect())
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        waiting = [each for each in self.findChildren(LineButton) if each.isChecked()]
        if waiting and event.key() == Qt.Key.Key_Escape:
            waiting[0].setChecked(False)
        else:
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        self.workspace.switched.disconnect(self.reject)
        # Hiding takes the focus from a box or cell, which would report its text as an edit of a closed dialog.
        for field in self.findChildren(Field):
            field.blockSignals(True)
        self._entrance.stop()
        self.input.finish()
        self.worker.close()
        self.stages.finish()
        self.canvas.gesture = None
        self.workspace.set_dialog_open(False)
        super().done(result)
        self.canvas.activateWindow()
        self.canvas.setFocus()

    def _fit_height(self) -> None:
        if form := self.findChild(Form):
            self.stages.caption.setMinimumWidth(form.caption_width())
        screen = self.screen().availableGeometry().adjusted(0, 0, 0, -_TITLE_BAR)
        height = max(self.heightForWidth(self.width()), self.minimumSizeHint().height())
        if self.yielding:
            old = self.yielding.minimumHeight()
            self.yielding.setFixedHeight(
                new := max(min(self._wanted, old + screen.height() - height), self._wanted // 2)
            )
            height += new - old
        self.setFixedHeight(height)
        if self.y() + height > screen.bottom():
            self.move(self.x(), max(screen.top(), screen.bottom() - height))
