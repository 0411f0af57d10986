"""Find circles: the search, its overlay and its table."""

import math
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLine, QTimer

from app.canvas.canvas import Canvas
from app.dialogs.tool_dialog import ToolDialog
from app.widgets.basics import button, label, row
from app.widgets.form import Form
from app.widgets.prompts import buttons, choose_target
from app.widgets.sheet_view import SheetView
from imgcore import Circle
from imgcore.framework.parameters import Auto, Parameter, Range
from imgcore.framework.steps import Step
from imgcore.limits import MAX_RADIUS
from imgcore.measure import circles
from imgcore.pixels import Pixels
from imgcore.reports.tables import as_csv, circles_sheet, write_text

_METHODS = (
    "Each edge pixel votes for the two centres along its gradient (gradient), for centres all around it (full), "
    "or for centres alone, with one radius each (centers)."
)
_LISTED = 500
"""More rows than this would hold up the threshold slider. Overlay and export have them all."""


def _parameters(pixels: Pixels) -> list[Parameter]:
    radius = Range(1, MAX_RADIUS, (1, math.ceil(circles.default_radii(pixels)[1])), "px")
    auto, score = Auto("it follows the picture's size"), Range(circles.LOWEST_THRESHOLD, 1)
    return [
        Parameter("min_radius", "int", None, "The smallest radius to look for.", radius, auto=auto),
        Parameter("max_radius", "int", None, "The largest radius to look for.", radius, auto=auto),
        Parameter("method", "choice", "gradient", _METHODS, choices=circles.METHODS),
        Parameter(
            "threshold", "float", circles.DEFAULT_THRESHOLD, "The least share of the outline that is edge.", score
        ),
    ]


class CirclesDialog(ToolDialog):
    def __init__(self, canvas: Canvas, pixels: Pixels) -> None:
        super().__init__(canvas, "Find circles")
        self._pixels = pixels
        self._search: circles.Search | None = None
        self.circles: list[Circle] = []
        self.form = Form(_parameters(pixels), pixels, self.workspace)
        self._soon = QTimer(self, singleShot=True, interval=150)
        self._soon.timeout.connect(self._vote)
        for name, field in self.form.fields.items():
            field.edited.connect(self._filter if name == "threshold" else self._soon.start)
        self.measure = button("Measure an example", self._start_measuring, "Drag across one circle to set the radii")
        self.count = label(bold=True)
        self.table = SheetView("Circles", circles_sheet([]).columns, 0)
        self.table.setFixedHeight(190)
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(self.table.header().ResizeMode.Stretch)
        self.table.chosen.connect(self._highlight)
        self.export = button("Export CSV…", self._export)
        choices = buttons(self, "Draw on image", "Close")
        self.draw = choices.buttons()[0]
        self.arrange(
            self.form, self.stages, row(self.count, None, self.measure), self.table, self.problem, self.progress,
            row(self.export, None, choices),
        )  # fmt: skip
        self.stages.result_caption = ""
        canvas.show_alone("")
        self._vote()

    def cancel_work(self) -> None:
        super().cancel_work()
        if not self._search:
            self.count.setText("Cancelled")

    def done(self, result: int) -> None:
        self._soon.stop()
        self.canvas.marks.circles = ()
        if result:
            listed = "; ".join(f"{each.x:.2f} {each.y:.2f} {each.radius:.2f}" for each in self.circles)
            thickness = max(2, round(min(self._pixels.shape[:2]) / 400))
            self.document.add(Step("draw_circles", {"circles": listed, "color": "red", "thickness": thickness}))
        super().done(result)

    def _vote(self) -> None:
        self.worker.cancel()
        self._arrived(None)
        if problem := self.form.problem():
            self._failed(problem)
            return
        self.count.setText("Searching…")
        values = (self.form.fields[name].value() for name in ("min_radius", "max_radius", "method"))
        self.worker.submit(partial(circles.search, self._pixels, *values), self._arrived, self._failed)  # type: ignore[arg-type]

    def _arrived(self, search: circles.Search | None) -> None:
        self._search = search
        self._filter()
        if search:
            self.stages.offer(search.stages)

    def _failed(self, message: str) -> None:
        self.count.clear()
        self.complain(message.replace("_", " "))

    def _filter(self) -> None:
        self.circles = self._search.circles(self.form.number("threshold")) if self._search else []
        self.complain(self.form.problem())
        self.table.empty()
        for cells in circles_sheet(self.circles[:_LISTED]).rows:
            self.table.add(cells)
        self.table.resort()
        if self._search:
            count = len(self.circles)
            self.count.setText(f"{count or 'No'} circle{'s' * (count != 1)}{f', {_LISTED} listed' * (count > _LISTED)}")
        self.export.setEnabled(bool(self.circles))
        self.draw.setEnabled(bool(self.circles))
        self.canvas.marks.circles = self.circles
        self._highlight()

    def _highlight(self) -> None:
        choice = self.table.choice()
        self.canvas.marks.chosen = None if choice is None else self.circles[choice]
        self.canvas.update()

    def _start_measuring(self) -> None:
        self.canvas.ask_for_line(self._measured)
        self.measure.setText("Drag across a circle…")

    def _measured(self, line: QLine) -> None:
        radius = math.hypot(line.dx(), line.dy()) / 2
        self.form.set_values({"min_radius": max(1, int(radius * 0.7)), "max_radius": math.ceil(radius * 1.4)})
        self.measure.setText("Measure an example")
        self._vote()

    def _export(self) -> None:
        text, workspace = as_csv(circles_sheet(self.circles)), self.workspace
        name = f"{Path(self.document.name).stem} circles.csv"
        choose_target(
            self,
            "Export circles",
            name,
            {"CSV": [".csv"]},
            lambda path: workspace.export(path, lambda: write_text(path, text)),
        )
