"""A new image of a test pattern."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QDialog, QWidget

from imgcore import Picture
from imgcore.algorithms import patterns
from imgcore.framework.parameters import Parameter, Range, When
from imgcore.framework.words import title
from imgcore.pixels import PEAKS, Pixels

from ..model.worker import Worker
from ..model.workspace import Workspace
from ..widgets.basics import column, label, row, show_problem
from ..widgets.form import Form
from ..widgets.prompts import buttons

_PATTERNS: dict[str, tuple[Callable[..., Pixels], str]] = {
    "ramp": (patterns.ramp, "From black on the left to white on the right. It shows banding and tone curves."),
    "checkerboard": (patterns.checkerboard, "Black and white squares. They show what a warp does."),
    "zone_plate": (
        patterns.zone_plate,
        "Rings that reach half a cycle per pixel at the edge. They show aliasing, and a filter's response.",
    ),
    "phantom": (
        patterns.phantom,
        "The usual test of tomography: a head of ten ellipses, with the contrast that MATLAB and scikit-image give it.",
    ),
}
_SIDE = Range(1, 20_000, slider=(16, 2048), unit="px")
_PARAMETERS = (
    Parameter("pattern", "choice", "ramp", "What to draw.", choices=tuple(_PATTERNS)),
    Parameter("width", "int", 256, "The image's width.", _SIDE),
    Parameter("height", "int", 256, "The image's height.", _SIDE),
    Parameter(
        "square",
        "int",
        32,
        "The side of each square.",
        Range(1, _SIDE.high, slider=(1, 128), unit="px"),
        when=When("pattern", ("checkerboard",)),
    ),
    Parameter("depth", "choice", "uint8", "The type of its samples.", choices=tuple(each.name for each in PEAKS)),
)


class PatternDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("New test pattern")
        self.setMinimumWidth(420)
        self._workspace, self.worker = workspace, Worker()
        self.form, choices = Form(_PARAMETERS, np.zeros((1, 1), np.uint8), workspace), buttons(self)
        self.about, self.problem = label(wrap=True, quiet=True), self.form.guard(choices.buttons()[0])
        column(self.form, self.about, self.problem, None, row(None, choices), on=self, margin=12)
        self.form.edited.connect(self._describe)
        self.finished.connect(lambda: self.worker.close())
        self._describe()
        self.resize(self.minimumWidth(), self.sizeHint().height() + 3 * self.fontMetrics().height())

    def accept(self) -> None:
        if self.form.problem():
            return
        values = self.form.values()
        name = str(values.pop("pattern"))
        if name != "checkerboard":
            del values["square"]
        self.worker.submit(
            lambda: _PATTERNS[name][0](**values),
            lambda pixels: self._made(pixels, title(name)),
            lambda message: show_problem(self.problem, message),
        )

    def _describe(self) -> None:
        self.about.setText(_PATTERNS[str(self.form.fields["pattern"].value())][1])

    def _made(self, pixels: Pixels, name: str) -> None:
        super().accept()
        self._workspace.open(Picture(pixels), name)
