"""How far the lossless codes would compress the image."""

from PySide6.QtWidgets import QApplication, QHeaderView

from imgcore.measure.lossless import code_lengths
from imgcore.pixels import Pixels, colours, is_float
from imgcore.reports.compression import compression_columns, compression_sheet
from imgcore.reports.tables import Sheet, as_spreadsheet_text

from ..canvas.canvas import Canvas
from ..model.selection import cropped
from ..widgets.basics import button, label, row
from ..widgets.prompts import buttons
from ..widgets.sheet_view import SheetView
from .tool_dialog import ToolDialog


class CompressionDialog(ToolDialog):
    def __init__(self, canvas: Canvas, pixels: Pixels) -> None:
        super().__init__(canvas, "Compression")
        area = self.workspace.selection
        pixels = cropped(pixels, area)
        self.sheet: Sheet | None = None
        columns = compression_columns(colours(pixels).ndim == 3)
        self.table = SheetView("Bits per pixel under each code", columns, 1)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setStretchLastSection(False)
        self.table.setSortingEnabled(False)
        self.table.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * (9 * len(columns) + 9))
        self.note = label(quiet=True, wrap=True, scale=0.85)
        self.copy = button("Copy", self._copy, "Copy the table for a spreadsheet")
        self.copy.setEnabled(False)
        subject = "the selection's box" if area else "the image"
        self.arrange(
            label(f"The bits per pixel that {subject} takes under each lossless code.", quiet=True, wrap=True),
            self.table, self.note, self.problem, self.progress, row(self.copy, None, buttons(self, None, "Close")),
        )  # fmt: skip
        self.worker.submit(
            lambda: compression_sheet(code_lengths(pixels), is_float(pixels)), self._take, self.complain, "Coding"
        )

    def _take(self, sheet: Sheet) -> None:
        self.sheet = sheet
        for cells in sheet.rows:
            self.table.add(cells)
        rows = len(sheet.rows) * self.table.sizeHintForRow(0)
        self.table.setFixedHeight(self.table.header().sizeHint().height() + rows + 2 * self.table.frameWidth() + 2)
        self.note.setText(sheet.note)
        self.copy.setEnabled(True)

    def _copy(self) -> None:
        assert self.sheet
        QApplication.clipboard().setText(as_spreadsheet_text(self.sheet, self.workspace.decimal))
        self.workspace.said.emit("Copied the table.")
