"""A table of an explanation. Only the cells in view are painted, so a window may be of any size."""

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QBrush, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from imgcore.framework.arithmetic import Table
from imgcore.text import number_text

from ..theme import faded
from .basics import label

_LARGE = 8
"""A table with this many rows is set tightly, so that an 8×8 block fits the panel."""


class NumberGrid(QWidget):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self.table = table
        self.setAccessibleName(table.title)
        samples = table.values.ravel()[:: max(1, table.values.size // 500)]
        widest = max(len(number_text(value, 4)) for value in [*samples.tolist(), np.abs(samples).max()])
        is_large = len(table.values) >= _LARGE
        if is_large:
            self.setFont(label(scale=0.85).font())
        across, down = (5, 4) if is_large else (12, 10)
        metrics = self.fontMetrics()
        self._cell = metrics.horizontalAdvance("0" * max(widest, 3)) + across, metrics.height() + down
        self.setFixedSize(table.values.shape[1] * self._cell[0] + 1, table.values.shape[0] * self._cell[1] + 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        (width, height), area, table, palette = self._cell, event.rect(), self.table, self.palette()
        rows = range(area.top() // height, min(area.bottom() // height + 1, table.values.shape[0]))
        columns = range(area.left() // width, min(area.right() // width + 1, table.values.shape[1]))
        with QPainter(self) as painter:
            for y, x in ((y, x) for y in rows for x in columns):
                cell, marked = QRect(x * width, y * height, width, height), (y, x) == table.marked
                painter.fillRect(cell, palette.highlight() if marked else palette.base())
                if table.outside is not None and table.outside[y, x]:
                    painter.fillRect(cell, QBrush(faded("orange", 0.55), Qt.BrushStyle.BDiagPattern))
                painter.setPen(QPen(faded("disabled", 1)))
                painter.drawRect(cell)
                painter.setPen((palette.highlightedText() if marked else palette.text()).color())
                painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, number_text(table.values[y, x], 4))
