"""A metric against the parameter, one curve per filter."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from app import theme
from app.widgets.plot import Plot
from imgcore import Trial
from imgcore.framework.registry import lookup
from imgcore.lab.sweeps import curves
from imgcore.measure.metrics import METRICS


class LabPlot(Plot):
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__("The metric against each filter's parameter", 160)
        self.setMinimumWidth(220)
        self.plotItem.setLabel("bottom", "parameter")
        self._legend = pg.LegendItem(verticalSpacing=-7, labelTextSize="8pt")
        self.plotItem.layout.addItem(self._legend, 2, 3)
        self.plotItem.setContentsMargins(2, 6, 0, 2)

    def draw(self, rows: Sequence[Trial], metric: str, chosen: Trial | None) -> None:
        """`rows` are those of one picture."""
        self.clear()
        self._legend.clear()
        self._legend.setLabelTextColor(self.palette().text().color())
        self.plotItem.setLabel("left", METRICS[metric])
        found = curves(rows, metric)
        values = [x for _, points in found.values() for x, _, _ in points]
        # A σ of 0.5 and a strength of 50 share this axis.
        log = bool(values) and min(values) > 0 and max(values) / min(values) > 20
        place = np.log10 if log else np.asarray
        ticks = [(math.log10(v), f"{v:g}") for power in range(-4, 6) for v in (10.0**power, 3 * 10.0**power)]
        self.plotItem.getAxis("bottom").setTicks([ticks] if log else None)
        for (op, (name, points)), ink in zip(found.items(), cycle(theme.SERIES), strict=False):
            x, y, trials = zip(*points, strict=True)
            sizes = [12 if trial is chosen else 6 for trial in trials]
            self.line(place(x), np.array(y), ink)
            dots = pg.ScatterPlotItem(place(x), y, data=trials, size=sizes, pen=None, brush=theme.ink(ink))
            dots.sigClicked.connect(lambda _, spots, event: self.picked.emit(spots[0].data()))
            self.addItem(dots)
            self._legend.addItem(dots, f"{lookup(op).title}: {name.replace('_', ' ')}")
        self._legend.setMaximumHeight(max(1, 18 * len(found)))
        if rows and (level := rows[0].value(metric)) is not None and math.isfinite(level):
            pen = pg.mkPen(theme.ink("disabled"), style=Qt.PenStyle.DashLine)
            options = {"position": 0.2, "color": theme.ink("disabled"), "anchors": [(0.5, 1), (0.5, 1)]}
            self.addItem(pg.InfiniteLine(level, 0, pen, label="unfiltered", labelOpts=options))
