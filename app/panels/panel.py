"""What panels share: a hint while they have nothing to show, and a small table of figures."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QStackedWidget, QWidget

from .. import theme
from ..model.workspace import Workspace
from ..widgets.basics import Part, column, hint, label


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

    def arrange(self, *parts: Part, remedy: Sequence[Part] = (), meanwhile: Sequence[Part] = ()) -> None:
        """Lay out the content. While the hint is shown instead, `remedy` lies under it and `meanwhile` above it."""
        column(*parts, on=self._content, margin=6)
        column(*meanwhile, None, self.hint, *remedy, None, on=self.hint_page, margin=6)

    def explain_absence(self, text: str) -> None:
        """Show this hint in place of the content. An empty text brings the content back."""
        self.hint.setText(text)
        self.setCurrentWidget(self.hint_page if text else self._content)


class Figures(QLabel):
    """A table of numbers with headings, drawn as one label because a grid of labels is too slow to follow a slider."""

    def __init__(self, scale: float = 1) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText)
        self.setFont(label(scale=scale).font())
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.rows: Sequence[Sequence[str]] = []
        self._inks: dict[tuple[int, int], str] = {}

    def fill(self, rows: Sequence[Sequence[str]], inks: dict[tuple[int, int], str]) -> None:
        def cell(y: int, x: int) -> str:
            colour = (
                theme.ink(inks[y, x]) if (y, x) in inks else None if y else self.palette().placeholderText().color()
            )
            style = f' style="color:{colour.name()}"' if colour else ""
            return f'<td align="{"right" if x else "left"}"{style}><nobr>{html.escape(rows[y][x])}</nobr></td>'

        self.rows, self._inks = rows, inks
        lines = ("".join(cell(y, x) for x in range(len(cells))) for y, cells in enumerate(rows))
        self.setText(f'<table width="100%" cellspacing="0" cellpadding="1"><tr>{"</tr><tr>".join(lines)}</tr></table>')

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and vars(self).get("rows"):
            self.fill(self.rows, self._inks)
