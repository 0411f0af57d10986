"""What panels share: a hint while they have nothing to show, and a small table of figures."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QStackedWidget, QWidget

from app import theme
from app.widgets.basics import Part, column, hint, label
from app.window.workspace import Workspace


class Panel(QStackedWidget):
    def __init__(self, workspace: Workspace, size: tuple[int, int]) -> None:
        super().__init__()
        self.workspace, self._size = workspace, QSize(*size)
        self.hint = hint()
        self.hint_page, self._content = QWidget(), QWidget()
        self.addWidget(self.hint_page)
        self.addWidget(self._content)

    def sizeHint(self) -> QSize:
        return self._size

    def arrange(self, *parts: Part, remedy: Sequence[Part] = ()) -> None:
        """`remedy` goes under the hint."""
        column(*parts, on=self._content, margin=6)
        column(None, self.hint, *remedy, None, on=self.hint_page, margin=6)

    def explain_absence(self, text: str) -> None:
        """Show this in place of the content; no text brings the content back."""
        self.hint.setText(text)
        self.setCurrentWidget(self.hint_page if text else self._content)


class Figures(QWidget):
    """A header row, a header column and numbers. Labels are reused, so that following a slider is cheap."""

    def __init__(self, scale: float = 1) -> None:
        super().__init__()
        self._scale = scale
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(2, 0, 2, 0)
        self._grid.setVerticalSpacing(2)
        self._cells: dict[tuple[int, int], QLabel] = {}
        self.rows: Sequence[Sequence[str]] = []

    def fill(self, rows: Sequence[Sequence[str]], inks: dict[tuple[int, int], str]) -> None:
        self.rows = rows
        texts = {(y, x): text for y, cells in enumerate(rows) for x, text in enumerate(cells)}
        for at in sorted(texts.keys() - self._cells.keys()):
            cell = self._cells[at] = label(quiet=not at[0], scale=self._scale)
            cell.setAlignment(Qt.AlignmentFlag.AlignRight if at[1] else Qt.AlignmentFlag.AlignLeft)
            self._grid.addWidget(cell, *at)
        for at, cell in self._cells.items():
            cell.setText(texts.get(at, ""))
            cell.setVisible(at in texts)
            palette = QPalette()
            if at in inks:
                palette.setColor(QPalette.ColorGroup.Active, QPalette.ColorRole.WindowText, theme.ink(inks[at]))
                palette.setColor(QPalette.ColorGroup.Inactive, QPalette.ColorRole.WindowText, theme.ink(inks[at]))
            cell.setPalette(palette)
