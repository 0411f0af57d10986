"""A spectrum to zoom into, in the coordinates u and v."""

import cmath
import math
from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from imgcore.algorithms.fourier.transforms import period_and_direction
from imgcore.pixels import Pixels
from imgcore.text import number_text

from .. import theme
from ..model.spectra import Shown


class _Box(pg.ViewBox):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(lockAspect=True, invertY=True, enableMenu=False, defaultPadding=0)
        self.drag: Callable[[QPointF, QPointF, bool], None] | None = None

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        event.accept()
        at = self.mapSceneToView(event.scenePos())
        if self.drag and event.button() == Qt.MouseButton.LeftButton:
            self.drag(self.mapSceneToView(event.buttonDownScenePos()), at, event.isStart())
        else:
            self.translateBy(self.mapSceneToView(event.lastScenePos()) - at)


class SpectrumImage(pg.GraphicsView):  # type: ignore[misc]
    pointed = Signal(str)
    """What lies under the pointer, in words."""
    clicked = Signal(QPointF)

    def __init__(self, name: str) -> None:
        super().__init__(background=theme.ink("canvas"))
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.box, self.image = _Box(), pg.ImageItem(axisOrder="row-major")
        self.shown: Shown | None = None
        self._level: Pixels | None = None
        self.setCentralItem(self.box)
        self.box.addItem(self.image)
        self.box.sigTransformChanged.connect(self._choose_level)
        self.scene().sigMouseMoved.connect(self._moved)
        self.scene().sigMouseClicked.connect(self._clicked)

    @property
    def unit(self) -> float:
        """Frequencies per pixel of the screen."""
        return float(self.box.viewRect().width() / max(self.box.width(), 1))

    def show_spectrum(self, shown: Shown) -> None:
        is_new = not self.shown or self.shown.area != shown.area
        self.shown, self._level = shown, None
        if is_new:
            self.fit()
        self._choose_level()

    def fit(self) -> None:
        if self.shown:
            self.box.setRange(self.shown.area)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """A spectrum that was seen whole is fitted again. pyqtgraph would shrink it with every change of shape."""
        shown = vars(self).get("shown")
        was_whole = shown and self.box.viewRect().adjusted(-1, -1, 1, 1).contains(shown.area)
        super().resizeEvent(event)
        if was_whole:
            QTimer.singleShot(0, self, self.fit)  # once a view that is linked to this one has its new size too

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "box" in vars(self):
            self.setBackground(theme.ink("canvas"))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.pointed.emit("")

    def _choose_level(self) -> None:
        if not (shown := self.shown):
            return
        cells = self.unit / self.devicePixelRatioF() * shown.levels[0].shape[1] / shown.area.width()
        index = min(max(math.ceil(math.log2(max(cells, 1)) - 0.01), 0), len(shown.levels) - 1)
        if (level := shown.levels[index]) is not self._level:
            self._level, area = level, shown.area
            # Halving an odd side adds a cell beyond the end.
            grown = [2**index * side / full for side, full in zip(level.shape, shown.levels[0].shape, strict=True)]
            self.image.setImage(level, levels=(0, 255))
            self.image.setRect(QRectF(area.left(), area.top(), area.width() * grown[1], area.height() * grown[0]))

    def _moved(self, position: QPointF) -> None:
        at = self.box.mapSceneToView(position)
        if not (self.shown and self.shown.area.contains(at)):
            self.pointed.emit("")
            return
        u, v = round(at.x()), round(at.y())
        period, direction = period_and_direction(u, v, self.shown.view.shape)
        wave = f"period {number_text(period, 3)} px, at {direction:.0f}°" if u or v else "the mean"
        parts = [f"u {u}  v {v}", f"D {math.hypot(u, v):.0f}", wave]
        if (f := self.shown.view.at(u, v)) is not None:
            parts[1:1] = [f"|F| {number_text(abs(f), 6)}", f"phase {math.degrees(cmath.phase(f)):z.1f}°"]
        self.pointed.emit("  ·  ".join(parts))

    def _clicked(self, event: Any) -> None:
        if event.double():
            self.fit()
        elif event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self.box.mapSceneToView(event.scenePos()))
