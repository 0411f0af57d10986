"""The dialog that counts and measures objects: connected components, or labels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtGui import QPainterPath

from imgcore import find_objects
from imgcore.algorithms.segmentation.labels import is_colour_coded, looks_like_labels
from imgcore.framework.parameters import Parameter
from imgcore.framework.registry import lookup
from imgcore.framework.steps import Step
from imgcore.measure.objects import Blob, rounding_note
from imgcore.pixels import Pixels
from imgcore.reports.shapes import objects_sheet
from imgcore.reports.tables import Sheet

from ...canvas.canvas import Canvas
from ...widgets.basics import label
from ...widgets.offer import Offer
from .finder import Finder

_ADVICE = {
    False: "An object is a connected component of white pixels. "
    "If the image is not black and white yet, choose a threshold from the Segment menu first.",
    True: "Each level above 0, or each colour but the background's, is one object, even where it touches another "
    "or is in several pieces.",
}
_LABELS = Parameter("labels", "bool", False, "Take each level or colour for one object, as in a label image.")
_INTENSITY = Parameter(
    "intensity",
    "picture",
    None,
    "An image whose mean, minimum and maximum are measured in each object.",
    is_optional=True,
)


@dataclass(frozen=True)
class _Objects:
    found: list[Blob]
    labels: bool = False
    colour_coded: bool = False
    suggests_labels: bool = False
    note: str = ""


class ObjectsDialog(Finder[_Objects, Blob]):
    noun, sifting = "object", "min_area"

    def __init__(self, canvas: Canvas, pixels: Pixels) -> None:
        parameters = lookup("filter_objects").parameters
        super().__init__(canvas, pixels, [_LABELS, parameters["connectivity"], parameters["min_area"], _INTENSITY])
        self.table.header().setSectionResizeMode(self.table.header().ResizeMode.ResizeToContents)
        self.table.header().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("00000.0"))
        self.advice, self.offer = label(_ADVICE[canvas.shows_labels], quiet=True, wrap=True), Offer()
        self.form.set_values({"labels": canvas.shows_labels})
        self.begin(self.advice, self.offer)

    def searching(self, values: Mapping[str, Any]) -> Callable[[], _Objects]:
        pixels, labels, second = self.pixels, values["labels"], values["intensity"]

        def search() -> _Objects:
            found = find_objects(pixels, values["connectivity"], labels=labels, intensity=second and second.pixels)
            if labels:
                return _Objects(found, True, is_colour_coded(pixels), note=rounding_note(pixels))
            return _Objects(found, suggests_labels=looks_like_labels(pixels))

        return search

    def sifted(self, search: _Objects, limit: float) -> Sequence[Blob]:
        return [each for each in search.found if each.area >= limit]

    def sheet(self, found: Sequence[Blob]) -> Sheet:
        search = self.search or _Objects([])
        return objects_sheet(found, self.document.calibration, search.labels, search.colour_coded)

    def hidden_columns(self) -> Sequence[str]:
        return ("area", "perimeter") if self.document.calibration else ()

    def describe(self, search: _Objects) -> None:
        self.advice.setText(_ADVICE[search.labels])
        if search.suggests_labels:
            text = "This looks like a label image, in which each object has a number of its own."
            self.offer.make(text, {"Measure the labels": self._take_labels})
        else:
            self.offer.make(search.note, {})

    def _take_labels(self) -> None:
        self.form.enter({"labels": True})
        self.canvas.show_labels(not is_colour_coded(self.pixels))
        self.start()

    def outline(self, found: Blob) -> QPainterPath:
        path, (x, y, width, height) = QPainterPath(), found.box
        path.addRect(x - 0.5, y - 0.5, width, height)
        return path

    def drawing(self, thickness: int) -> Step:
        listed = "; ".join(" ".join(map(str, each.box)) for each in self.found)
        return Step("draw_boxes", {"boxes": listed, "color": "red", "thickness": thickness // 2})
