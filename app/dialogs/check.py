"""Check against: a user's operation beside a built-in one, again each time that its file is saved."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QPoint, QSignalBlocker, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QComboBox, QFormLayout, QGridLayout, QWidget

from imgcore import Error, operations
from imgcore.editing.explain import explain
from imgcore.framework.arithmetic import Calculation
from imgcore.framework.parameters import Parameter, Value
from imgcore.framework.registry import Operation, lookup
from imgcore.framework.steps import Step
from imgcore.pixels import Pixels, as_rgb
from imgcore.plugins.checking import Check, check, counterpart
from imgcore.text import number_text

from .. import theme
from ..canvas.canvas import Canvas, Tool
from ..model.frames import Layer
from ..model.plugins import Plugins
from ..model.worker import Worker
from ..widgets.basics import column, combo, label, row, scrolling
from ..widgets.form import Form
from ..widgets.number_grid import NumberGrid
from ..widgets.prompts import buttons
from .tool_dialog import ToolDialog

_SNAP = 14
"""A click moves to a differing pixel within this many screen pixels, since a thin rim is hard to hit."""


def own_operations() -> list[Operation]:
    return sorted((each for each in operations().values() if each.origin), key=lambda each: each.title.casefold())


class _Side(QWidget):
    """One of the two operations, with a form that is made anew when its parameters change."""

    def __init__(self, name: str, dialog: "CheckDialog", pixels: Pixels) -> None:
        super().__init__()
        self._pixels, self._workspace, self._edited = pixels, dialog.workspace, dialog.run
        self.box, self.name = combo(name, ()), label(name, bold=True)
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.form = Form([], pixels, self._workspace)
        heading = row(self.name, self.box)
        heading.setStretch(1, 1)
        self._column = column(heading, self.form, on=self)

    @property
    def operation(self) -> Operation:
        return lookup(self.box.currentData())

    def captions(self) -> list[QWidget]:
        rows = self.form.layout()
        assert isinstance(rows, QFormLayout)
        return [self.name, *filter(None, map(rows.labelForField, self.form.fields.values()))]

    def offer(self, listed: list[Operation], chosen: Operation) -> None:
        with QSignalBlocker(self.box):
            self.box.clear()
            for each in listed:
                self.box.addItem(each.title, each.id)
            self.box.setCurrentIndex(self.box.findData(chosen.id))

    def ask(self, parameters: Mapping[str, Parameter], values: Mapping[str, Value]) -> None:
        if parameters == self.form.parameters:
            return
        old, self.form = self.form, Form(parameters.values(), self._pixels, self._workspace)
        for name, parameter in parameters.items():
            with suppress(Error, KeyError):
                self.form.set_values({name: parameter.check((old.values() | dict(values))[name])})
        self.form.edited.connect(self._edited)
        self._column.replaceWidget(old, self.form)
        old.hide()
        old.deleteLater()


class CheckDialog(ToolDialog):
    def __init__(self, canvas: Canvas, plugins: Plugins) -> None:
        super().__init__(canvas, "Check against", 0)  # it computes its own input, anew for each check
        frame, steps, listed = self.document.frame, self.document.planned, own_operations()
        assert frame
        # Someone who has just applied their operation means the image that it was given.
        last = steps[-1] if steps and steps[-1].operation in listed else None
        self._steps, self._plugins = steps[:-1] if last else steps, plugins
        self.found: Check | None = None
        self._point: QPoint | None = None
        self.details = Worker()
        self.yours, self.theirs = (_Side(name, self, frame.after.pixels) for name in ("Yours", "Built-in"))
        self.yours.offer(listed, last.operation if last else listed[0])
        self.yours.ask(self.yours.operation.parameters, last.fitting if last else {})
        self.verdict, self.findings = label(bold=True, scale=1.25), label(wrap=True)
        self.times, self.sums = label(quiet=True, wrap=True), scrolling()
        self.sums.setFixedHeight(15 * self.fontMetrics().height())
        self.sums.hide()
        self._tool, canvas.tool = canvas.tool, Tool.INSPECT
        self.arrange(
            self.yours, self.theirs, self.verdict, self.findings, self.times, self.sums,
            self.problem, self.progress, buttons(self, None, "Close"),
        )  # fmt: skip
        for part in self.theirs, self.verdict:
            part.setContentsMargins(0, 8, 0, 0)
        self.yours.box.currentIndexChanged.connect(self._guess)
        self.theirs.box.currentIndexChanged.connect(self._chosen)
        plugins.changed.connect(self._reloaded)
        canvas.picked.connect(self._picked)
        self._guess()

    def done(self, result: int) -> None:
        self._plugins.changed.disconnect(self._reloaded)
        self.canvas.picked.disconnect(self._picked)
        self.details.close()
        self.canvas.tool, self.canvas.marks.point = self._tool, None
        super().done(result)

    def take_input(self, pixels: Pixels) -> None:
        self.run()

    def cancel_work(self) -> None:
        self.worker.cancel()
        self._failed("The check was stopped. It runs again when you save the file.")

    def run(self) -> None:
        self.worker.cancel()
        self.details.cancel()
        try:
            values, built_in = self.yours.form.values(), self.theirs.operation
            shared = {name: value for name, value in values.items() if name in self._shared()}
            steps = Step(self.yours.operation.id, values), Step(built_in.id, self.theirs.form.values() | shared)
        except Error as error:
            self._failed(str(error))
            return
        history, above = self.document.history, self._steps

        def work() -> tuple[Check, Layer]:
            found = check(history.replay(above).pixels, *steps)
            return found, Layer(found.marked() if found.count else found.yours)

        self.complain("")
        self._judge("Checking…", "Y")
        self.worker.submit(work, lambda answer: self._arrived(*answer), self._failed, "Checking")

    def _shared(self) -> set[str]:
        """The parameters that both operations have with the same name and kind. Each is set once, for both."""
        theirs = self.theirs.operation.parameters
        return {
            name
            for name, own in self.yours.operation.parameters.items()
            if name in theirs and (own.kind == theirs[name].kind or (own.is_number and theirs[name].is_number))
            if set(own.choices) <= set(theirs[name].choices)
        }

    def _guess(self) -> None:
        built_in = sorted((each for each in operations().values() if not each.origin), key=lambda each: each.title)
        remembered = operations().get(self.workspace.settings.get(f"check/{self.yours.operation.id}", ""))
        self.theirs.offer(built_in, remembered if remembered in built_in else counterpart(self.yours.operation))
        self._ask()

    def _chosen(self) -> None:
        self.workspace.settings.set(f"check/{self.yours.operation.id}", self.theirs.operation.id)
        self._ask()

    def _reloaded(self) -> None:
        chosen = self.yours.operation
        self.yours.offer(own_operations() if chosen.id in operations() else [chosen, *own_operations()], chosen)
        self._ask()

    def _ask(self) -> None:
        shared = self._shared()
        self.yours.ask(self.yours.operation.parameters, {})
        rest = {name: each for name, each in self.theirs.operation.parameters.items() if name not in shared}
        # A row cannot follow one that is in the other form.
        self.theirs.ask(
            {
                name: replace(each, when=None) if each.when and each.when.name in shared else each
                for name, each in rest.items()
            },
            {},
        )
        captions = [*self.yours.captions(), *self.theirs.captions()]
        for each in captions:
            each.setMinimumWidth(max(caption.sizeHint().width() for caption in captions))
        self.run()

    def _judge(self, text: str, ink: str) -> None:
        palette = self.verdict.palette()
        palette.setColor(QPalette.ColorRole.WindowText, theme.ink(ink))
        self.verdict.setPalette(palette)
        self.verdict.setText(text)

    def _failed(self, problem: str) -> None:
        self.found = self.canvas.marks.point = None
        self._judge("Not compared", "Y")
        for part in self.findings, self.times, self.sums:
            part.hide()
        self.complain(problem)
        self.canvas.show_alone(None)

    def _arrived(self, found: Check, layer: Layer) -> None:
        self.found, (verdict, *findings) = found, found.findings()
        equal = verdict == "Equal"
        self._judge(verdict, "G" if equal else "R")
        self.findings.setText("\n".join(findings))
        where = f"On the result of step {len(self._steps)}" if self._steps else "On the original"
        self.times.setText(f"{where}: yours took {_time(found.seconds[0])}, the built-in {_time(found.seconds[1])}.")
        self.findings.show()
        self.times.show()
        self.sums.hide()
        self.canvas.marks.point = self._point = None if equal else QPoint(*found.worst)
        self.canvas.show_alone("Yours, equal to the built-in" if equal else "Red pixels differ. Click one", layer)
        self._picked()

    def _picked(self) -> None:
        found, point = self.found, self.canvas.marks.point
        if not found or point is None:
            return
        x, y = min(point.x(), found.gaps.shape[1] - 1), min(point.y(), found.gaps.shape[0] - 1)
        if self._point is None or (point - self._point).manhattanLength() > 1:  # an arrow key must get away
            x, y = found.nearest(x, y, min(math.floor(_SNAP / self.canvas.viewport.zoom), 400))
        self.canvas.marks.point = self._point = QPoint(x, y)
        self.canvas.update()

        def work() -> tuple[str, Calculation, float]:
            channels = explain(found.pixels, found.built_in, x, y, found.theirs).channels
            own, theirs = (as_rgb(each)[y, x].astype(float) for each in (found.yours, found.theirs))
            index = int(abs(own - theirs).argmax())
            name, calculation = list(channels.items())[min(index, len(channels) - 1)]
            return f"{name} at ({x}, {y})", calculation, own[index]

        self.details.submit(work, lambda answer: self._explain(*answer), self.complain)

    def _explain(self, place: str, calculation: Calculation, own: float) -> None:
        values = f"yours {number_text(own, 7)}, built-in {number_text(calculation.value, 7)}"
        lines, page = QGridLayout(), QWidget()
        lines.setVerticalSpacing(2)
        lines.setColumnStretch(0, 1)
        for index, line in enumerate(calculation.lines):
            lines.addWidget(label(line.text, wrap=True), index, 0)
            lines.addWidget(label(number_text(line.value, 7)), index, 1, Qt.AlignmentFlag.AlignRight)
        grids = [NumberGrid(table) for table in calculation.tables]
        beside = sum(grid.width() + 16 for grid in grids) < self.sums.width() - 16
        titled = [column(label(grid.table.title, quiet=True, scale=0.9), grid, None) for grid in grids]
        tables = (row if beside else column)(*titled, None)
        tables.setSpacing(16 if beside else 6)
        hatched = any(each.outside is not None and each.outside.any() for each in calculation.tables)
        note = [label("hatched: from the border", quiet=True, scale=0.85)] if hatched else []
        column(label(f"{place}: {values}", bold=True, wrap=True), lines, tables, *note, None, on=page, margin=8)
        page.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.sums.setWidget(page)
        self.sums.show()


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{number_text(1000 * seconds, 3 if seconds > 0.01 else 2)} ms"
