"""Transfer curves."""

import math
from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent

from imgcore.algorithms.levels.equalizing import OnPlane
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan, Tone
from imgcore.measure.statistics import Distribution, distributions
from imgcore.pixels import Pixels, extremes, is_float, peak

from ... import theme
from ...widgets.basics import column, label
from ...widgets.plot import Plot
from .aid import Context, DialogAid, Draw, Point


class TransferCurve(DialogAid):
    """Output level against input level, over the input's histogram."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.plot = Plot("Transfer curve over the input's histogram", 170)
        self.plot.setFixedHeight(170)
        self.yielding = self.plot
        self._histograms: dict[object, Distribution] = {}
        self.key = label("Output against input level, over the input's histogram", quiet=True, scale=0.9)
        column(self.plot, self.key, on=self)

    def take_input(self, pixels: Pixels) -> None:
        super().take_input(pixels)
        self._histograms = {}

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Draw:
        assert isinstance(plan, Tone)
        levels, outputs = plan.plot(source)
        low, high = extremes(np.array(outputs))
        bottom, top = (
            min(low, 0),
            max(high, levels[-1] if high > peak(source) or levels[-1] < peak(source) else peak(source)),
        )
        plane, name = (plan.plane, plan.name) if isinstance(plan, OnPlane) else (source, "y")
        if (key := (name, params.get("region"))) not in self._histograms:
            self._histograms[key] = distributions(plane, (levels[0], levels[-1]))["Y"]
        histogram = self._histograms[key]

        def draw() -> None:
            self.plot.clear()
            self.plot.bars(histogram.edges, histogram.counts * (top / max(histogram.counts.max(), 1)))
            for ink, output in zip("RGB" if len(outputs) == 3 else "B", outputs, strict=True):
                self.plot.line(levels, output.astype(np.float64), ink)
            self.plot.plotItem.setRange(xRange=(levels[0], levels[-1]), yRange=(bottom, top), padding=0.02)
            self.plot.mark_levels(levels[0], levels[-1])

        return draw


class EditedCurve(TransferCurve):
    """A curve whose points are dragged."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.key.setText("Drag the curve. A right click removes a point.")
        self.handles = pg.ScatterPlotItem(size=9, pen=None, brush=theme.ink("orange"))
        self.plot.plotItem.vb.addItem(self.handles, ignoreBounds=True)
        self._held: int | None = None
        self.plot.viewport().installEventFilter(self)
        self.form.edited.connect(self._show_handles)
        self._show_handles()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        box, points, (low, high) = self.plot.plotItem.vb, self._points(), self.form.used
        at = box.mapSceneToView(self.plot.mapToScene(event.position().toPoint()))
        digits = 3 - math.floor(math.log10(high - low)) if is_float(self.context.pixels) else 0
        x, y = (round(min(max(each, least), high), digits) for each, least in ((at.x(), low), (at.y(), min(low, 0))))
        if event.type() == QEvent.Type.MouseButtonPress:
            wide, tall = box.viewPixelSize()
            gaps = [math.hypot((a - at.x()) / wide, (b - at.y()) / tall) for a, b in points]
            near = gaps.index(min(gaps)) if min(gaps) < 9 else None
            if event.button() == Qt.MouseButton.LeftButton:
                points = points if near is not None else sorted([*points, (x, y)])
                self._held = points.index((x, y)) if near is None else near
            elif near is not None:
                del points[near]
            self.enter_points("points", points)
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._held = None
        elif self._held is not None:
            ends = [low, *(each for each, _ in points), high]
            points[self._held] = min(max(x, ends[self._held]), ends[self._held + 2]), y
            self.enter_points("points", points)
        return True

    def _points(self) -> list[Point]:
        return sorted(self.points("points"), key=lambda point: point[0]) or [(end, end) for end in self.form.used]

    def _show_handles(self) -> None:
        self.handles.setData(pos=self._points())
