"""A sortable table of text and figures."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QTreeView

from imgcore.reports.tables import Cell, Number, cell_text

from .. import theme
from .basics import tooltip

_SORT, _NUMBER = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class SheetView(QTreeView):
    """Rows are known by the order in which they were added, however they are sorted."""

    chosen = Signal()

    def __init__(self, name: str, columns: Sequence[str], first_numeric: int) -> None:
        super().__init__(rootIsDecorated=False, uniformRowHeights=True)
        self.setAlternatingRowColors(True)
        self.setAccessibleName(name)
        self._model = QStandardItemModel(self)
        self._model.setSortRole(_SORT)
        self.set_columns(columns, first_numeric)
        self._rows: list[list[QStandardItem]] = []
        self._stressed: set[int] = set()
        self.setModel(self._model)
        self.setEditTriggers(QTreeView.EditTrigger.NoEditTriggers)
        self.header().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.selectionModel().selectionChanged.connect(self.chosen)

    def __len__(self) -> int:
        return len(self._rows)

    def __bool__(self) -> bool:
        return True

    def set_columns(self, columns: Sequence[str], first_numeric: int = 0) -> None:
        self.columns = list(columns)
        self._model.setColumnCount(len(columns))
        self._model.setHorizontalHeaderLabels(self.columns)
        for index in range(first_numeric, len(columns)):
            self._model.setHeaderData(index, Qt.Orientation.Horizontal, _RIGHT, Qt.ItemDataRole.TextAlignmentRole)

    def add(self, cells: Sequence[Cell]) -> None:
        items = [QStandardItem(cell_text(cell)) for cell in cells]
        for item, cell in zip(items, cells, strict=True):
            if isinstance(cell, Number):
                item.setData(-math.inf if cell.value is None else float(cell.value), _SORT)
                item.setTextAlignment(_RIGHT)
            else:
                item.setData(cell, _SORT)
                item.setToolTip(cell and tooltip(cell))
        items[0].setData(len(self._rows), _NUMBER)
        self._rows.append(items)
        self._model.appendRow(items)

    def empty(self) -> None:
        self.clearSelection()
        self._rows, self._stressed = [], set()
        self._model.setRowCount(0)

    def resort(self) -> None:
        if 0 <= (section := self.header().sortIndicatorSection()) < self._model.columnCount():
            self._model.sort(section, self.header().sortIndicatorOrder())

    def stress(self, numbers: set[int]) -> None:
        for number in numbers | self._stressed:
            font = self.font()
            font.setBold(number in numbers)
            for item in self._rows[number]:
                item.setFont(font)
                item.setData(theme.ink("G") if number in numbers else None, Qt.ItemDataRole.ForegroundRole)
        self._stressed = numbers

    def choice(self) -> int | None:
        selected = self.selectionModel().selectedRows()
        return int(selected[0].data(_NUMBER)) if selected else None

    def choose(self, number: int) -> None:
        self.setCurrentIndex(self._rows[number][0].index())

    def order(self) -> list[int]:
        return [self._model.item(index).data(_NUMBER) for index in range(len(self._rows))]
