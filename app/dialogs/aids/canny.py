"""Choosing Canny's thresholds."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from imgcore.algorithms.features.edgemap import auto_thresholds, maxima_histogram
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan
from imgcore.pixels import Pixels, Values

from ... import theme
from ...widgets.basics import button, column, label, row
from ...widgets.plot import Plot
from .aid import Context, DialogAid, Draw


class CannyThresholds(DialogAid):
    """The histogram of the maxima, with both thresholds as lines to drag."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._histograms: dict[object, tuple[Values, Values]] = {}
        self._drawn: object = None
        self.plot = Plot("Histogram of the maxima", 130, y_axis=False)
        self.plot.setFixedHeight(130)
        self.lines = {"low": self._line("low", "orange"), "high": self._line("high", "B")}
        self.auto = button("Auto", self._automatic, "Choose both thresholds from this histogram")
        column(
            self.plot, row(label("Maxima by magnitude (log counts)", quiet=True, scale=0.9), None, self.auto), on=self
        )
        self.form.edited.connect(self._follow)

    def take_input(self, pixels: Pixels) -> None:
        super().take_input(pixels)
        self._histograms, self._drawn = {}, None

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Draw:
        passes, sigma = params["passes"], params.get("sigma")
        assert isinstance(passes, int) and isinstance(sigma, float | None)
        if (key := (passes, sigma, params.get("region"))) not in self._histograms:
            self._histograms[key] = maxima_histogram(source, passes, sigma)
        edges, counts = self._histograms[key]

        def draw() -> None:
            if key != self._drawn:  # the scale must hold still under a drag
                self._drawn = key
                self._follow()
                for item in self.plot.plotItem.listDataItems():
                    self.plot.removeItem(item)
                self.plot.bars(edges, np.log1p(counts))
                self.plot.plotItem.setYRange(0, 1.2 * np.log1p(counts.max(initial=1)), padding=0)  # room for the names
                self.plot.plotItem.setXRange(0, max(edges[-1], 1.2 * self.lines["high"].value()), padding=0.02)

        return draw

    def _line(self, name: str, ink: str) -> pg.InfiniteLine:
        colour = theme.ink(ink)
        side = (1 if name == "low" else 0, 0.5)  # each name lies on the side away from the other line
        options = {"position": 0.92, "color": colour, "anchors": [side, side]}
        line = pg.InfiniteLine(
            0, 90, pg.mkPen(colour, width=2), True, (0, None), pg.mkPen(colour, width=4), name, options
        )
        line.setCursor(Qt.CursorShape.SplitHCursor)
        line.sigDragged.connect(lambda: self.form.enter({name: float(f"{line.value():.3g}")}))
        self.plot.addItem(line)
        return line

    def _follow(self) -> None:
        for name, line in self.lines.items():
            line.setValue(self.form.number(name))

    def _automatic(self) -> None:
        passes, pixels = round(self.form.number("passes")), self.context.source
        sigma = None if self.form.problem() or self.form.values()["sigma"] is None else self.form.number("sigma")

        def found(pair: tuple[float, float]) -> None:
            self.form.enter({name: float(f"{value:.3g}") for name, value in zip(self.lines, pair, strict=True)})

        self.context.compute(lambda: auto_thresholds(pixels, passes, sigma), found, "Auto")
