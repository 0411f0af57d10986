"""The status bar: the pixel under the pointer, notes on the image, progress, size and zoom."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QStatusBar

from imgcore.files.picture import calibration_text
from imgcore.pixels import describe, peak
from imgcore.text import number_text

from ..canvas.canvas import Canvas
from ..canvas.view import Pane
from ..model.analysis import Analysis
from ..model.worker import Worker
from ..widgets.basics import label, tooltip
from ..widgets.progress import Progress

_CHANNELS = [["value"], ["value", "A"], ["R", "G", "B"], ["R", "G", "B", "A"]]


class Status(QStatusBar):
    def __init__(self, canvas: Canvas, analysis: Analysis) -> None:
        super().__init__(sizeGripEnabled=False)
        self._canvas, self._workspace, self._analysis = canvas, canvas.workspace, analysis
        self.notes, self.pixel, self.facts = label(quiet=True, elide=True), label(), label(quiet=True)
        self.progress = Progress(self._workers, self._cancel)
        self.setFixedHeight(
            self.progress.sizeHint().height() + 4
        )  # or the canvas would jump as progress comes and goes
        self.notes.setContentsMargins(4, 0, 0, 0)
        self.addWidget(self.notes, 1)
        for part in self.progress, self.pixel, self.facts:
            part.setContentsMargins(6, 0, 6, 0)
            self.addPermanentWidget(part)
        canvas.hovered.connect(self._hovered)
        canvas.painted.connect(self._describe, Qt.ConnectionType.QueuedConnection)
        self._workspace.rendered.connect(self._describe)
        self._workspace.said.connect(lambda text: self.showMessage(text, 3000 + 100 * len(text)))

    def _workers(self) -> list[Worker]:
        return [
            self._workspace.writer,
            self._workspace.disk,
            *([self._workspace.current.worker] if self._workspace.current else []),
        ]

    def _cancel(self) -> None:
        if task := self._workspace.writer.task:
            self._workspace.writer.cancel()
            self._workspace.said.emit(f"{task.label} was cancelled.")
        elif self._workspace.disk.task:
            self._workspace.disk.cancel()
        elif self._workspace.current:
            self._workspace.current.cancel()

    def _describe(self) -> None:
        frame, notes, facts = self._workspace.frame, [], []
        if frame:
            document, span = self._workspace.document, self._canvas.span
            notes = list(document.picture.notes)
            if document.reference and document.reference.picture is not document.picture:
                notes += [f"Reference: {note}" for note in document.reference.picture.notes]
            facts = [
                describe(frame.after.pixels),
                f"{document.viewport.zoom:.{0 if document.viewport.zoom > 0.1 else 1}%}",
            ]
            if calibration := document.calibration:
                facts.insert(1, calibration_text(calibration))
            if self._canvas.shows_labels:
                facts.insert(1, "labels in colour")
            elif span != (0, 1):
                facts.insert(
                    1, "showing " + "…".join(number_text(round(end * peak(frame.after.pixels), 6), 4) for end in span)
                )
        self.notes.setText(" ".join(notes))
        self.notes.setToolTip(tooltip(self.notes.text()) if notes else "")
        self.facts.setText("  ·  ".join(facts))

    def _hovered(self, pane: Pane | None, at: QPoint) -> None:
        frame, parts = self._workspace.frame, []
        if pane and frame:
            samples = np.atleast_1d(pane.layer.pixels[at.y(), at.x()])
            named = zip(_CHANNELS[len(samples) - 1], samples, strict=True)
            parts = [f"x {at.x()}  y {at.y()}", "  ".join(f"{name} {number_text(value, 5)}" for name, value in named)]
            if pane.layer.rulers:
                parts.append(pane.layer.rulers.readout(at.x(), at.y()))
            if self._analysis.readout and pane.layer is frame.after:
                parts.append(self._analysis.readout(at.x(), at.y()))
        self.pixel.setText("  ·  ".join(parts))
