"""Explain this pixel: the arithmetic by which a step made it."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from imgcore import ImageError
from imgcore.editing.explain import Explanation, explain
from imgcore.framework.arithmetic import Calculation
from imgcore.framework.parameters import Parameter, Range
from imgcore.text import number_text

from ..canvas.canvas import Canvas
from ..model.worker import Worker
from ..widgets.basics import Part, column, combo, label, row, scrolling
from ..widgets.beside_dialogs import BesideDialogs
from ..widgets.number_box import NumberBox
from ..widgets.number_grid import NumberGrid
from .panel import Panel

_NOTE_DIGITS = 38
"""The width of a note, at which it fits beside three 8×8 tables on a screen 1366 pixels wide."""


class InspectorPanel(Panel):
    def __init__(self, canvas: Canvas, selected_step: Callable[[], int | None]) -> None:
        super().__init__(canvas.workspace, (700, 225))
        self._canvas, self._selected_step = canvas, selected_step
        self.worker = Worker()
        self.explanation: Explanation | None = None
        self.title = label(bold=True, elide=True)
        self.position = [NumberBox(Parameter(name, "int", 0, "", Range(0, 2**30))) for name in "xy"]
        for box in self.position:
            box.setKeyboardTracking(False)
            box.setFixedWidth(72)
            box.valueChanged.connect(self._typed)
        self.channel = combo("Channel", ())
        self.channel.setSizeAdjustPolicy(self.channel.SizeAdjustPolicy.AdjustToContents)
        self.channel.currentIndexChanged.connect(self._draw)
        self.scroll_area = scrolling()
        heading = row(self.title, label("x"), self.position[0], label("y"), self.position[1], self.channel)
        heading.setStretch(0, 1)
        self.arrange(BesideDialogs(heading, self.scroll_area))
        canvas.picked.connect(self.refresh)
        self.workspace.rendered.connect(self.refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        self.worker.cancel()
        self._mark(())
        frame, point = self.workspace.frame, self._canvas.marks.point
        if not self.isVisible():
            return
        if not (frame and frame.request.steps):
            self._absent("Apply an operation, then click a pixel to see how it was computed.")
            return
        if point is None:
            self._absent("Click a pixel with the Explain pixel tool (I). Arrow keys then move it.")
            return
        document, steps = self.workspace.document, frame.request.steps
        index = self._selected_step()
        index = frame.request.focus if document.preview or index is None or index >= len(steps) else index
        title = f"{'Preview' if document.preview else f'Step {index + 1}'}: {steps[index].label}"
        history, x, y = document.history, point.x(), point.y()

        def work() -> Explanation:
            if frame.replay.outcomes[index].problem or not steps[index].enabled:
                raise ImageError(f"Step {index + 1} is skipped. Choose another in the History panel.")
            before, after = (history.replay(steps[:count]).pixels for count in (index, index + 1))
            return explain(before, steps[index], x, y, after)

        self.worker.submit(work, lambda explanation: self._take(title, explanation), self._absent)

    def hideEvent(self, event: QHideEvent) -> None:
        self._mark(())

    def _mark(self, patches: Sequence[tuple[int, int, int]]) -> None:
        if patches or self._canvas.marks.patches:
            self._canvas.marks.patches = patches
            self._canvas.update()

    def _absent(self, reason: str) -> None:
        self.explanation = None
        self.explain_absence(reason)

    def _typed(self) -> None:
        self._canvas.marks.point = QPoint(*(round(box.value() or 0) for box in self.position))
        self._canvas.update()
        self.refresh()

    def _take(self, title: str, explanation: Explanation) -> None:
        self.explanation = explanation
        self.title.setText(title)
        for box, value in zip(self.position, (explanation.x, explanation.y), strict=True):
            box.show_value(value)
        with QSignalBlocker(self.channel):
            chosen = self.channel.currentText()
            self.channel.clear()
            self.channel.addItems(list(explanation.channels))
            self.channel.setCurrentText(chosen)
        self.channel.setVisible(len(explanation.channels) > 1)
        self.explain_absence("")
        self._draw()

    def _draw(self) -> None:
        if not self.explanation:
            return
        calculation, page = self.explanation.channels[self.channel.currentText()], QWidget()
        self._mark(calculation.patches)
        tables: list[Part] = []
        for table in calculation.tables:
            border = table.outside is not None and table.outside.any()
            note = [label("hatched: from the border", quiet=True, scale=0.85)] if border else []
            tables.append(column(label(table.title, quiet=True), NumberGrid(table), *note, None))
        lines = column(label("Arithmetic", quiet=True), _lines(calculation), *_patches(calculation), None)
        # Large windows would push the arithmetic out of sight.
        first = sum(table.values.shape[1] for table in calculation.tables) > 15
        if calculation.notes:  # they conclude the first tables, and the others can be scrolled to
            parts = [*tables[:3], column(*_notes(calculation), None), *tables[3:], lines]
        else:
            parts = [lines, *tables] if first else [*tables, *_curve(calculation), lines]
        row(*parts, None, on=page, margin=2).setSpacing(12 if calculation.notes else 20)
        self.scroll_area.setWidget(page)


def _lines(calculation: Calculation) -> QLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(3)
    grid.setHorizontalSpacing(14)
    for index, line in enumerate(calculation.lines):
        last = index == len(calculation.lines) - 1
        text = label(line.text, bold=last, wrap=len(line.text) > 56)
        text.setMinimumWidth(340 if text.wordWrap() else 0)
        grid.addWidget(text, index, 0)
        grid.addWidget(label(number_text(line.value, 7), bold=last), index, 1, Qt.AlignmentFlag.AlignRight)
    return grid


def _notes(calculation: Calculation) -> list[Part]:
    parts: list[Part] = []
    for title, text in calculation.notes.items():
        note = label(text, wrap=True, scale=0.9)
        note.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        note.setFixedWidth(note.fontMetrics().horizontalAdvance("0") * _NOTE_DIGITS)
        parts += [label(title, quiet=True), note]
    return parts


def _patches(calculation: Calculation) -> list[Part]:
    matched = len(calculation.patches) - 1
    text = f"On the image: its own patch in yellow{f', and the {matched} most like it in blue' if matched else ''}."
    return [label(text, quiet=True)] if calculation.patches else []


def _curve(calculation: Calculation) -> list[Part]:
    if not calculation.curve:
        return []
    from ..widgets.plot import Plot

    plot, (levels, outputs) = Plot("Transfer curve", 150), calculation.curve
    plot.setFixedWidth(260)
    plot.line(levels, outputs.astype(np.float64), "B")
    point = (level := calculation.lines[0].value), float(np.interp(level, levels, outputs))
    if np.isfinite(point).all():
        plot.dot(*point, "orange")
    return [column(label("Transfer curve", quiet=True), plot)]
