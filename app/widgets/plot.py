"""A pyqtgraph plot that follows the theme and stays where it is put.

pyqtgraph takes a fifth of a second to import, so what the first window needs imports this only on first use.
"""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Signal
from PySide6.QtWidgets import QApplication, QSizePolicy

from imgcore.pixels import Values
from imgcore.text import number_text, round_step

from .. import theme

_MOST_INTERVALS = 5
"""More labels than these allow would touch in a panel of the usual width."""


def level_ticks(low: float, high: float) -> list[float]:
    """The quarters of a bit depth's range, as in 0, 64, 128, 192, 255. Any other range gets round numbers."""
    if low % 1 == high % 1 == 0.5 and high - low > 1:  # the outer edges of the bins of whole levels
        low, high, least = low + 0.5, high - 0.5, 1.0
    else:
        least = 0.0
    if not 0 < high - low < math.inf:
        return [low]
    if low == 0 and high >= 15 and math.log2(high + 1) % 1 == 0:
        return [min(quarter * (high + 1) / 4, high) for quarter in range(5)]
    step = round_step(max((high - low) / _MOST_INTERVALS, least))
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


class Plot(pg.PlotWidget):  # type: ignore[misc]
    restyled = Signal()

    def __init__(self, name: str, height: int = 130, y_axis: bool = True) -> None:
        super().__init__(enableMenu=False)
        self._size = QSize(260, height)
        self.setAccessibleName(name)
        self.setMinimumHeight(min(height, 90))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.showAxis("left", y_axis)
        self.plotItem.setContentsMargins(2 if y_axis else 12, 6, 20, 2)
        for side in "left", "bottom":
            self.plotItem.getAxis(side).enableAutoSIPrefix(False)
            self.plotItem.getAxis(side).setStyle(maxTickLevel=1)
        self._restyle()

    def sizeHint(self) -> QSize:
        return self._size

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "_size" in vars(self):
            self._restyle()
            self.restyled.emit()

    def _restyle(self) -> None:
        palette = QApplication.palette()
        self.setBackground(palette.base().color())
        for side in "left", "bottom":
            self.plotItem.getAxis(side).setPen(theme.ink("disabled"))
            self.plotItem.getAxis(side).setTextPen(palette.placeholderText().color())

    def line(self, x: Values, y: Values, ink: str, **options: Any) -> None:
        self.addItem(
            pg.PlotCurveItem(x, y, pen=pg.mkPen(theme.ink(ink), width=1.5), antialias=True, connect="finite", **options)
        )

    def curve(self) -> Any:
        """Add an empty curve whose data can be replaced later."""
        self.addItem(curve := pg.PlotCurveItem())
        return curve

    def dot(self, x: float, y: float, ink: str) -> None:
        self.addItem(pg.ScatterPlotItem([x], [y], size=9, pen=None, brush=theme.ink(ink)))

    def bars(self, edges: Values, heights: Values) -> None:
        """A faint histogram."""
        self.addItem(
            pg.PlotCurveItem(edges, heights, stepMode="center", fillLevel=0, pen=None, brush=theme.faded("Y", 0.32))
        )

    def mark_levels(self, low: float, high: float) -> None:
        """Label the x axis, which runs between these levels."""
        axis = self.plotItem.getAxis("bottom")
        axis.setStyle(hideOverlappingLabels=False)
        axis.setTicks([[(level, number_text(level, 3)) for level in level_ticks(low, high)]])

    def legend(self, **options: Any) -> None:
        """Name the curves that are added from now on."""
        legend = self.plotItem.addLegend(**{"offset": (-2, 2), "verticalSpacing": -7} | options)
        palette = QApplication.palette()
        backing = palette.base().color()
        backing.setAlphaF(0.75)
        legend.setBrush(backing)
        legend.setLabelTextColor(palette.text().color())
