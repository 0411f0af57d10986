"""A dialog's option to work inside the selection, which becomes the step's region of interest (ROI)."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from imgcore.framework.parameters import Value
from imgcore.framework.regions import Region
from imgcore.framework.registry import REGION

from ..canvas.canvas import Canvas
from ..model.frames import Steps
from ..theme import faded
from ..widgets.basics import label, row, tooltip


class RegionBar(QWidget):
    changed = Signal()

    def __init__(self, canvas: Canvas, earlier: Steps, own: Region | None, is_ticked: bool) -> None:
        """For the step that follows the steps `earlier`. `own` is the region that it already has, if any."""
        super().__init__()
        self._canvas, self._workspace = canvas, canvas.workspace
        self._moves = self._workspace.document.history.moves(earlier)
        self._offered = own or self._selection()
        self.switch, self._advice = QCheckBox(), label("Drag it to move it.", quiet=True, scale=0.9)
        self.switch.setChecked(bool(own or is_ticked))
        row(self.switch, None, self._advice, on=self, margin=5)
        self.switch.toggled.connect(self._show)
        canvas.region_moved.connect(self._moved)
        self._workspace.selection_changed.connect(self._selected)
        self._show()

    @property
    def region(self) -> Region | None:
        return self._offered if self.switch.isChecked() else None

    @property
    def params(self) -> dict[str, Value]:
        return {REGION: self.region.text} if self.region else {}

    def finish(self) -> None:
        self._canvas.region_moved.disconnect(self._moved)
        self._workspace.selection_changed.disconnect(self._selected)
        self._canvas.marks.region = None
        self._canvas.update()

    def showEvent(self, event: QShowEvent) -> None:
        self._advise()

    def _advise(self) -> None:
        self._advice.setVisible(bool(self.region) and not self._canvas.gesture)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.region:
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), faded("orange", 0.22))

    def _selection(self) -> Region | None:
        """The selection, or None if there is none or a later step has moved its pixels."""
        frame = self._workspace.frame
        return self._workspace.selection if frame and frame.moves == self._moves else None

    def _selected(self) -> None:
        if (selection := self._selection()) and selection != self._offered:
            self._offered = selection
            self._show()

    def _moved(self, region: Region) -> None:
        if self._offered == self._selection():
            self._workspace.select(region)
        self._offered = region
        self._show()

    def _show(self) -> None:
        if self._offered:
            self.switch.setText(f"Only inside the {self._offered.kind}")
            self.switch.setToolTip(tooltip(f"Change nothing but {self._offered.brief}."))
        self._advise()
        if self.parentWidget() or not self._offered:
            self.setVisible(bool(self._offered))
        self._canvas.marks.region = self.region
        self._canvas.update()
        self.update()
        self.changed.emit()
