"""A remark that does not interrupt, with its remedies as buttons."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QWidget

from ..theme import faded
from .basics import button, column, label, row


class Offer(QWidget):
    def __init__(self, wide: bool = False) -> None:
        super().__init__()
        self.text, self._row = label(wrap=True, scale=1 if wide else 0.9), row() if wide else column()
        self._buttons: list[QPushButton] = []
        self._remedies: Mapping[str, Callable[[], object]] = {}
        (row if wide else column)(self.text, self._row, on=self, margin=6).setStretch(0, 1)
        self.hide()

    def make(self, text: str, remedies: Mapping[str, Callable[[], object]]) -> None:
        """Show this text with a button for each remedy. An empty text hides the bar."""
        if list(remedies) != list(self._remedies):
            for each in self._buttons:
                each.hide()
                each.deleteLater()
            self._buttons = [button(name, partial(self._run, name)) for name in remedies]
            for each in self._buttons:
                self._row.addWidget(each)
        self._remedies = remedies
        self.text.setText(text)
        self.setVisible(bool(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), faded("orange", 0.18))

    def _run(self, name: str) -> None:
        self._remedies[name]()
