"""A filter's transfer function over the spectrum, with its radius, band, wedge or notches to be set there."""

import math
from collections.abc import Mapping
from typing import cast

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem, QSizePolicy

from imgcore.algorithms.fourier.spectral import Spectral
from imgcore.algorithms.fourier.transforms import Padding
from imgcore.display.spectra import view_spectrum
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan
from imgcore.measure.stripes import find_peaks
from imgcore.pixels import Pixels

from ...model.spectra import CELLS, Shown
from ...widgets.basics import button, column, label, row
from ...widgets.spectrum_image import SpectrumImage
from .aid import Context, DialogAid, Draw, Point

_YELLOW, _FOUND, _VEIL = "#ffd43b", "#3ee0f0", (150, 20, 60)
_GRIP = 7
"""How near the pointer must be, in pixels of the screen."""


class TransferFunction(DialogAid):
    advice = "Red is removed. The wheel zooms."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = self.yielding = SpectrumImage("The transfer function over the spectrum")
        self.view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.view.setFixedHeight(260)
        self.veil, self.outline = pg.ImageItem(axisOrder="row-major"), QGraphicsPathItem()
        self.outline.setPen(pg.mkPen(_YELLOW, width=1.5))
        for item in self.veil, self.outline:
            self.view.box.addItem(item, ignoreBounds=True)
        self._last: dict[object, Shown] = {}
        self.caption = label(self.advice, quiet=True, elide=True, scale=0.9)
        self.beneath = row(self.caption)
        self.beneath.setStretch(0, 1)
        column(self.view, self.beneath, on=self).setSpacing(3)
        self.view.pointed.connect(self._pointed)
        self.form.edited.connect(self._outline)

    def take_input(self, pixels: Pixels) -> None:
        super().take_input(pixels)
        self._last = {}

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Draw:
        assert isinstance(plan, Spectral)
        key = params["padding"], params.get("region")
        shown = self._last.get(key) or Shown.of(view_spectrum(source, padding=cast(Padding, key[0]), side=CELLS))
        self._last = {key: shown}
        gains = np.abs(plan.response(768))
        veil = np.empty((*gains.shape, 4), np.uint8)
        veil[..., :3], veil[..., 3] = _VEIL, 130 * np.clip(1 - gains / max(gains.max(), 1), 0, 1)

        def draw() -> None:
            is_first = self.view.shown is None
            self.view.show_spectrum(shown)
            self.veil.setImage(veil, levels=(0, 255))
            self.veil.setRect(shown.area)
            self._outline()
            self.drawn(plan, is_first)

        return draw

    def path(self) -> QPainterPath:
        """The lines that stand for the form's values."""
        return QPainterPath()

    def drawn(self, plan: Spectral, is_first: bool) -> None:
        pass

    def _outline(self) -> None:
        self.outline.setPath(self.path())

    def _pointed(self, text: str) -> None:
        self.caption.setText(text or self.advice)


class Rings(TransferFunction):
    advice = "Drag the ring. Red is weakened. The wheel zooms."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._held = "radius"
        self.view.box.drag = self._drag
        self.view.viewport().setCursor(Qt.CursorShape.CrossCursor)

    def path(self) -> QPainterPath:
        path, radius, half = QPainterPath(), self.form.number("radius"), self._half_width()
        for each in () if self.form.fields["radius"].isHidden() else {radius, max(radius - half, 0), radius + half}:
            path.addEllipse(QPointF(), each, each)
        return path

    def drawn(self, plan: Spectral, is_first: bool) -> None:
        if is_first and (reach := max(4 * self.form.number("radius"), 100)) < min(plan.shape) / 2:
            self.view.box.setRange(QRectF(-reach, -reach, 2 * reach, 2 * reach))

    def grip(self, at: QPointF) -> str:
        """The parameter that a drag from here sets."""
        gap, half = abs(math.hypot(at.x(), at.y()) - self.form.number("radius")), self._half_width()
        return "width" if half and gap > half / 2 and abs(gap - half) < _GRIP * self.view.unit else "radius"

    def value_at(self, name: str, at: QPointF) -> float:
        distance = math.hypot(at.x(), at.y())
        return max(round(distance if name == "radius" else 2 * abs(distance - self.form.number("radius"))), 1)

    def _half_width(self) -> float:
        field = self.form.fields.get("width")
        return self.form.number("width") / 2 if field and not field.isHidden() else 0

    def _drag(self, start: QPointF, at: QPointF, is_first: bool) -> None:
        self._held = self.grip(start) if is_first else self._held
        if not self.form.fields[self._held].isHidden():
            self.form.enter({self._held: self.value_at(self._held, at)})


class Wedge(Rings):
    advice = "Drag to turn the wedge, or drag its edge or ring."

    def path(self) -> QPainterPath:
        path, radius = super().path(), self.form.number("radius")
        far = max(self.view.shown.view.shape) if self.view.shown else radius
        for turn in 0, 180:
            for side in -0.5, 0.5:
                angle = math.radians(self.form.number("angle") + turn + side * self.form.number("spread"))
                way = QPointF(math.cos(angle), math.sin(angle))
                path.moveTo(way * radius)
                path.lineTo(way * far)
        return path

    def grip(self, at: QPointF) -> str:
        distance, near = math.hypot(at.x(), at.y()), _GRIP * self.view.unit
        if distance < self.form.number("radius") + near:
            return "radius"
        off_edge = math.radians(abs(self._off_axis(at) - self.form.number("spread") / 2))
        return "spread" if off_edge * distance < near else "angle"

    def value_at(self, name: str, at: QPointF) -> float:
        if name == "radius":
            return super().value_at(name, at)
        return round(2 * self._off_axis(at)) if name == "spread" else round(_direction(at)) % 180

    def _off_axis(self, at: QPointF) -> float:
        return abs((_direction(at) - self.form.number("angle") + 90) % 180 - 90)


class Notches(TransferFunction):
    advice = "Click a peak to notch it, or to free it."

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.marks = pg.ScatterPlotItem(size=11, pen=pg.mkPen(_YELLOW), brush=None)
        self.view.box.addItem(self.marks, ignoreBounds=True)
        self.marks.mouseClickEvent = lambda event: event.ignore()  # a click on a mark is the view's too
        self.beneath.addWidget(button("Find peaks", self._find, "List the peaks of waves that cover the image"))
        self.view.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.view.clicked.connect(self._toggle)
        self._marked: list[Point] = []
        self._scaled = self._scale()
        self.form.edited.connect(self._follow_padding)
        self.form.fields["points"].edited.connect(self._keep_empty)

    def drawn(self, plan: Spectral, is_first: bool) -> None:
        self._marked = [(each.u, each.v) for each in plan.notches]
        pen = pg.mkPen(_YELLOW if self.points("points") else _FOUND)
        self.marks.setData(pos=[(sign * u, sign * v) for u, v in self._marked for sign in (1, -1)], pen=pen)

    def _toggle(self, at: QPointF) -> None:
        """The first click also lists the peaks that were found automatically, so that they stay notched."""
        if not (self.view.shown and self.view.shown.area.contains(at)):
            return
        listed, reach = self.points("points"), _GRIP * self.view.unit
        points = listed or self._marked
        kept = [(u, v) for u, v in points if min(math.dist((s * u, s * v), at.toTuple()) for s in (1, -1)) > reach]
        if kept == points:
            kept.append(self.view.shown.strongest_near(at, reach))
        elif not listed:
            kept = points
        if not kept:
            self.form.set_values({"automatic": False})
        self.enter_points("points", kept)

    def _keep_empty(self) -> None:
        """When the last row is removed, its peak must not be found again."""
        if not (self.form.problem() or self.points("points")):
            self.form.enter({"automatic": False})

    def _scale(self) -> int:
        return 1 if self.form.fields["padding"].value() == "none" else 2

    def _follow_padding(self) -> None:
        """Padding doubles the frequency at which a wave lies."""
        factor, self._scaled = self._scale() / self._scaled, self._scale()
        if factor != 1:
            self.enter_points("points", [(factor * u, factor * v) for u, v in self.points("points")])

    def _find(self) -> None:
        pixels, padding = self.context.source, cast(Padding, self.form.fields["padding"].value())

        def found(points: list[tuple[float, float]]) -> None:
            self.enter_points("points", points)
            if not points:
                self.context.complain("No periodic noise was found. Click a peak to notch it all the same.")

        self.context.compute(lambda: find_peaks(pixels, padding), found, "Finding peaks")


def _direction(at: QPointF) -> float:
    return math.degrees(math.atan2(at.y(), at.x()))
