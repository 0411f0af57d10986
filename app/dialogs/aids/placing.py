"""Moving a pasted image by dragging on the canvas."""

from PySide6.QtCore import QPoint

from ...widgets.basics import label, row
from .aid import Context, DialogAid


class Placing(DialogAid):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        row(label("Drag on the image to move the second one.", quiet=True, wrap=True), on=self)
        self._start: QPoint | None = None
        context.canvas.gesture = self._dragged

    def _dragged(self, first: QPoint, last: QPoint, ended: bool) -> None:
        start = QPoint(*(round(self.form.number(name)) for name in "xy")) if self._start is None else self._start
        self._start, corner = None if ended else start, start + last - first
        self.form.enter({"x": corner.x(), "y": corner.y()})
