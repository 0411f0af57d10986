"""Light and dark palettes, and icons in the colour of the text."""

import functools

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QProxyStyle,
    QStyle,
    QStyleOption,
    QStyleOptionMenuItem,
    QWidget,
)

from .model.storage import RESOURCES

THEMES = ("system", "light", "dark")
Role = QPalette.ColorRole

_PALETTE = {  # light, dark
    Role.Window: ("#f1f2f5", "#2a2d33"),
    Role.Base: ("#ffffff", "#1e2025"),
    Role.AlternateBase: ("#f5f6f9", "#25282e"),
    Role.Midlight: ("#e1e4ea", "#353941"),
    Role.Button: ("#f6f7f9", "#383c44"),
    Role.WindowText: ("#1d2330", "#e6e8ec"),
    Role.Text: ("#1d2330", "#e6e8ec"),
    Role.ButtonText: ("#1d2330", "#e6e8ec"),
    Role.PlaceholderText: ("#5d6575", "#a3aab7"),
    Role.Highlight: ("#2563c9", "#3b76d9"),
    Role.Accent: ("#2563c9", "#5b93f0"),
    Role.HighlightedText: ("#ffffff", "#ffffff"),
    Role.Link: ("#2563c9", "#7fb0ff"),
    Role.ToolTipBase: ("#ffffff", "#1e2025"),
    Role.ToolTipText: ("#1d2330", "#e6e8ec"),
}
_INKS = {
    "R": ("#d0342f", "#ff6f69"),
    "G": ("#1c8340", "#57cc7f"),
    "B": ("#2563c9", "#6fa6ff"),
    "Y": ("#434a58", "#d5d9e0"),
    "orange": ("#c46a00", "#ffb14d"),
    "purple": ("#8445c2", "#c39bf2"),
    "teal": ("#0a8791", "#4fd0da"),
    "canvas": ("#d5d8de", "#15161a"),
    "disabled": ("#9ba1ad", "#6f7581"),
}


class Style(QProxyStyle):
    """Fusion, whose empty check boxes and menu separators would vanish on a dark palette."""

    def __init__(self) -> None:
        super().__init__("Fusion")

    def drawPrimitive(
        self, element: QStyle.PrimitiveElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        super().drawPrimitive(element, option, painter, widget)
        if element == QStyle.PrimitiveElement.PE_IndicatorCheckBox:
            painter.save()
            painter.setPen(ink("disabled"))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()

    def drawControl(
        self, element: QStyle.ControlElement, option: QStyleOption, painter: QPainter, widget: QWidget | None = None
    ) -> None:
        if isinstance(option, QStyleOptionMenuItem) and option.menuItemType == option.MenuItemType.Separator:
            area = option.rect
            painter.fillRect(area.left() + 6, area.center().y(), area.width() - 12, 1, faded("disabled", 0.6))
        else:
            super().drawControl(element, option, painter, widget)


def apply(theme: str) -> None:
    hints = QApplication.styleHints()
    hints.setColorScheme(
        {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(theme, Qt.ColorScheme.Unknown)
    )
    dark = theme == "dark" or (theme != "light" and hints.colorScheme() == Qt.ColorScheme.Dark)
    palette = QPalette(QColor(_PALETTE[Role.Button][dark]), QColor(_PALETTE[Role.Window][dark]))
    for role, colours in _PALETTE.items():
        palette.setColor(role, QColor(colours[dark]))
    for role in Role.WindowText, Role.Text, Role.ButtonText:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_INKS["disabled"][dark]))
    QApplication.setPalette(palette)
    for window in QApplication.topLevelWidgets():
        for child in window.findChildren(QObject):
            if isinstance(child, QAction | QAbstractButton) and (name := child.property("icon_name")):
                set_icon(child, name)


def ink(name: str) -> QColor:
    """A colour that reads well in the current theme."""
    return QColor(_INKS[name][QApplication.palette().window().color().lightness() < 128])


def faded(name: str, opacity: float) -> QColor:
    colour = ink(name)
    colour.setAlphaF(opacity)
    return colour


def set_icon(owner: QAction | QAbstractButton, name: str) -> None:
    """Give an icon that will follow changes of theme."""
    owner.setProperty("icon_name", name)
    owner.setIcon(_icon(name, QApplication.palette().text().color().name(), ink("disabled").name()))


@functools.cache
def _icon(name: str, normal: str, disabled: str) -> QIcon:
    drawing, icon = (RESOURCES / "icons" / f"{name}.svg").read_bytes(), QIcon()
    for mode, colour in (QIcon.Mode.Normal, normal), (QIcon.Mode.Disabled, disabled):
        icon.addPixmap(rendered(drawing.replace(b"currentColor", colour.encode()), 60), mode)
    return icon


def logo(side: int) -> QPixmap:
    return rendered((RESOURCES / "icon.svg").read_bytes(), side)


def rendered(drawing: bytes, side: int) -> QPixmap:
    pixmap = QPixmap(side, side)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(drawing).render(painter)
    return pixmap
