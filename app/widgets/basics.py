"""Labels, buttons and rows. Every label is plain text, so a file named <b> stays <b>."""

import html
from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QPainter, QPaintEvent, QPalette, QShortcut
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from .. import theme

Part = QWidget | QLayout | None
"""A part of a layout. None is an empty space that expands."""


class ElidedLabel(QLabel):
    """One line that takes the width it is given. Text that is too long loses its middle to an ellipsis."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def shown_text(self) -> str:
        return self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.contentsRect().width())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(self.contentsRect(), self.alignment(), self.shown_text())


def label(
    text: str = "",
    *,
    quiet: bool = False,
    wrap: bool = False,
    elide: bool = False,
    bold: bool = False,
    scale: float = 1,
) -> QLabel:
    made = ElidedLabel(text) if elide else QLabel(text, wordWrap=wrap)
    made.setTextFormat(Qt.TextFormat.PlainText)
    if quiet:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    font = made.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * scale)
    made.setFont(font)
    return made


def hint(text: str = "") -> QLabel:
    """A centred grey label, for a panel that has nothing to show."""
    made = label(text, quiet=True, wrap=True)
    made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    made.setMargin(8)
    return made


def formula(text: str) -> QLabel:
    made = label(text, wrap=True)
    made.setBackgroundRole(QPalette.ColorRole.Base)
    made.setAutoFillBackground(True)
    made.setMargin(7)
    made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return made


def logo(side: int) -> QLabel:
    made = QLabel(scaledContents=True, pixmap=theme.logo(3 * side))
    made.setFixedSize(side, side)
    return made


def menu_text(text: str) -> str:
    """Text for a menu or tab, where & would mark a mnemonic and a tab character would begin the shortcut."""
    return text.replace("&", "&&").replace("\t", " ")


def title_text(text: str) -> str:
    """Text for a window's title, where Qt puts the modified mark at [*] unless that is doubled."""
    return text.replace("[*]", "[*][*]")


def show_problem(where: QLabel, text: str) -> None:
    """Show text in the colour of errors, or hide the label if there is none."""
    palette = where.palette()
    palette.setColor(QPalette.ColorRole.WindowText, theme.ink("R"))
    where.setPalette(palette)
    where.setText(text)
    where.setVisible(bool(text))


def tooltip(text: str) -> str:
    """Text that wraps in a tooltip and is not read as markup."""
    return f"<qt>{html.escape(text)}</qt>"


def button(text: str, clicked: Callable[[], object] | None = None, tip: str = "") -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.setToolTip(tip and tooltip(tip))
    if clicked:
        made.clicked.connect(lambda: clicked())
    return made


def icon_button(icon: str, name: str, clicked: Callable[[], object]) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setToolTip(name)
    made.setAccessibleName(name)
    theme.set_icon(made, icon)
    made.clicked.connect(lambda: clicked())
    return made


def local_key(keys: QKeySequence | QKeySequence.StandardKey, widget: QWidget, run: Callable[[], object]) -> None:
    """A key that acts only while the widget has the focus. QShortcut's constructor silently ignores `context=`."""
    QShortcut(keys, widget, run).setContext(Qt.ShortcutContext.WidgetShortcut)


def combo(name: str, items: Iterable[tuple[str, object]]) -> QComboBox:
    """A box of (text, value) choices; `name` is for tooltips and screen readers."""
    made = QComboBox()
    made.setToolTip(tooltip(name))
    made.setAccessibleName(name)
    for text, value in items:
        made.addItem(text, value)
    return made


def row(*parts: Part, on: QWidget | None = None, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts, on, margin)


def column(*parts: Part, on: QWidget | None = None, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, on, margin)


def boxed(layout: QLayout) -> QWidget:
    made = QWidget()
    made.setLayout(layout)
    return made


def scrolling() -> QScrollArea:
    made = QScrollArea(widgetResizable=True)
    made.setFrameShape(QScrollArea.Shape.NoFrame)
    return made


def _box(direction: QBoxLayout.Direction, parts: Iterable[Part], on: QWidget | None, margin: int) -> QBoxLayout:
    box = QBoxLayout(direction, on)
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(6)
    for part in parts:
        if part is None:
            box.addStretch()
        elif isinstance(part, QLayout):
            box.addLayout(part)
        else:
            box.addWidget(part)
    return box
