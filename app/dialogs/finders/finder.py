"""A search in the image, with what it found in a table and on the canvas."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar, Generic, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPainterPath

from imgcore.framework.parameters import Parameter, Value
from imgcore.framework.regions import Region
from imgcore.framework.steps import Step
from imgcore.pixels import Pixels
from imgcore.reports.tables import Sheet, as_csv, write_text

from ...canvas.canvas import Canvas
from ...widgets.basics import Part, button, label, row
from ...widgets.form import Form
from ...widgets.prompts import buttons, choose_target
from ...widgets.sheet_view import SheetView
from ..tool_dialog import ToolDialog

Search = TypeVar("Search")
Found = TypeVar("Found")
_LISTED, _OUTLINED = 500, 3000
"""More than these would hold up a slider. Export and drawing have them all."""


class Finder(ToolDialog, Generic[Search, Found]):
    noun: ClassVar[str]
    sifting: ClassVar[str]
    """The parameter that only cuts the list short, and so needs no new search."""

    def __init__(self, canvas: Canvas, pixels: Pixels, parameters: Sequence[Parameter]) -> None:
        super().__init__(canvas, f"Find {self.noun}s")
        self.pixels = pixels
        self.search: Search | None = None
        self.found: Sequence[Found] = []
        self.form = Form(parameters, pixels, self.workspace)
        self._soon = QTimer(self, singleShot=True, interval=150)
        self._soon.timeout.connect(self.start)
        for name, field in self.form.fields.items():
            field.edited.connect(self._sift if name == self.sifting else self._start_soon)
        self.count = label(bold=True)
        self.table = self.yielding = SheetView(f"Found {self.noun}s", self.sheet([]).columns, 0)
        self.table.setFixedHeight(190)
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(self.table.header().ResizeMode.Stretch)
        self.table.chosen.connect(self._choose)
        self.workspace.selection_changed.connect(self._sift)
        self.export = button("Export CSV…", self._export)
        self._choices = buttons(self, "Draw on image", "Close")
        self.draw = self._choices.buttons()[0]
        self.stages.result_caption = ""
        canvas.show_alone("")

    def begin(self, *above: Part, beside_count: Part = None) -> None:
        self.arrange(
            *above, self.form, self.stages, row(self.count, None, *filter(None, [beside_count])), self.table,
            self.problem, self.progress, row(self.export, None, self._choices),
        )  # fmt: skip
        self.start()

    def searching(self, values: Mapping[str, Value]) -> Callable[[], Search]:
        """The work for the worker."""
        raise NotImplementedError

    def sifted(self, search: Search, limit: float) -> Sequence[Found]:
        raise NotImplementedError

    def sheet(self, found: Sequence[Found]) -> Sheet:
        raise NotImplementedError

    def hidden_columns(self) -> Sequence[str]:
        """Those of the sheet that are only exported."""
        return ()

    def describe(self, search: Search) -> None:
        """Show what there is to say about a finished search besides its table."""

    def outline(self, found: Found) -> QPainterPath:
        """With (0, 0) the centre of the top left pixel."""
        raise NotImplementedError

    def is_within(self, found: Found, selection: Region) -> bool:
        centre = self.outline(found).boundingRect().center().toPoint()
        return selection.holds(centre.x(), centre.y())

    def drawing(self, thickness: int) -> Step:
        raise NotImplementedError

    @property
    def chosen(self) -> Found | None:
        choice = self.table.choice()
        return None if choice is None else self.found[choice]

    def start(self) -> None:
        self._soon.stop()
        self.drop_results()
        if problem := self.form.problem():
            self._failed(problem)
        elif not self.input.is_outdated:
            self.worker.submit(self.searching(self.form.values()), self._arrived, self._failed)

    def drop_results(self) -> None:
        super().drop_results()
        self._arrived(None)
        self.count.setText("Searching…")

    def take_input(self, pixels: Pixels) -> None:
        self.pixels = pixels
        self.start()

    def mark(self) -> None:
        self.canvas.marks.outlines = [self.outline(each) for each in self.found[:_OUTLINED]]
        self.canvas.marks.chosen = None if self.chosen is None else self.outline(self.chosen)
        self.canvas.update()

    def cancel_work(self) -> None:
        super().cancel_work()
        if self.search is None:
            self.count.setText("Cancelled")

    def done(self, result: int) -> None:
        self._soon.stop()
        self.workspace.selection_changed.disconnect(self._sift)
        self.canvas.marks.outlines, self.canvas.marks.chosen = (), None
        if result:
            self.document.add(self.drawing(max(2, round(min(self.pixels.shape[:2]) / 400))))
        super().done(result)

    def _start_soon(self) -> None:
        """Meanwhile, the old results cannot be drawn or exported as if they were those of the new values."""
        self.drop_results()
        self._soon.start()

    def _arrived(self, search: Search | None) -> None:
        self.search = search
        self._sift()
        if search is not None:
            self.stages.offer(getattr(search, "stages", {}))
            self.describe(search)

    def _failed(self, message: str) -> None:
        self.count.clear()
        self.complain(message.replace("_", " "))

    def _sift(self) -> None:
        self.table.empty()
        self.found = [] if self.search is None else self.sifted(self.search, self.form.number(self.sifting))
        if selection := self.workspace.selection:
            self.found = [each for each in self.found if self.is_within(each, selection)]
        self.complain(self.form.problem())
        sheet = self.sheet(self.found[:_LISTED])
        if self.search is not None and list(sheet.columns) != self.table.columns:
            self.table.set_columns(sheet.columns)
            self.table.header().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        for index, name in enumerate(self.table.columns):
            self.table.setColumnHidden(index, name in self.hidden_columns())
        for cells in sheet.rows:
            self.table.add(cells)
        self.table.resort()
        if self.search is not None:
            count = len(self.found)
            text = f"{count:,} {self.noun}s" if count > 1 else f"1 {self.noun}" if count else f"No {self.noun}s"
            text += " selected" if selection else ""
            self.count.setText(f"{text}, {_LISTED} listed" if count > _LISTED else text)
        self.export.setEnabled(bool(self.found))
        self.draw.setEnabled(bool(self.found))
        self.mark()

    def _choose(self) -> None:
        self.mark()
        if chosen := self.canvas.marks.chosen:
            self.canvas.reveal(chosen.boundingRect())

    def _export(self) -> None:
        text, workspace = as_csv(self.sheet(self.found), self.workspace.decimal), self.workspace
        name = f"{Path(self.document.page_name).stem} {self.noun}s.csv"
        choose_target(
            self,
            f"Export {self.noun}s",
            name,
            {"CSV": [".csv"]},
            lambda path: workspace.export(path, lambda: write_text(path, text)),
        )
