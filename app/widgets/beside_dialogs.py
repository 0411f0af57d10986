"""The content of a panel that must stay in sight while a dialog floats over one end of it."""

from PySide6.QtCore import QMargins, QPoint, QRect, QSize
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from .basics import Part, column

_GAP = 8
_LEAST_WIDTH = 320
"""In pixels. If a dialog leaves less than this, the content is better left where it is."""


class BesideDialogs(QWidget):
    """A column of parts that moves into the wider side of what the dialog leaves free."""

    def __init__(self, *parts: Part) -> None:
        super().__init__()
        self._parts = column(*parts, on=self)
        self._dialog = QRect()

    def avoid(self, dialog: QRect) -> None:
        """The dialog's place on the screen, or an empty rectangle once it has gone."""
        self._dialog = dialog
        covered = dialog.translated(-self.mapToGlobal(QPoint())).intersected(self.rect())
        before, after = covered.left() - _GAP, self.width() - covered.right() - _GAP
        if covered.isEmpty() or max(before, after) < _LEAST_WIDTH:
            self._parts.setContentsMargins(QMargins())
        elif after >= before:
            self._parts.setContentsMargins(self.width() - after, 0, 0, 0)
        else:
            self._parts.setContentsMargins(0, 0, self.width() - before, 0)

    def minimumSizeHint(self) -> QSize:
        """Without the margin, or it would widen the window."""
        return super().minimumSizeHint().shrunkBy(self._parts.contentsMargins())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.avoid(self._dialog)

    def showEvent(self, event: QShowEvent) -> None:
        self.avoid(self._dialog)
