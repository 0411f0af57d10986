"""The plots that some operation dialogs add to their form."""

from collections.abc import Callable, Mapping

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app import theme
from app.model.worker import Worker
from app.widgets.basics import button, column, label, row
from app.widgets.form import Form
from app.widgets.plot import Plot
from imgcore.algorithms.edgemap import auto_thresholds, maxima_histogram
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan, Tone
from imgcore.measure.statistics import Distribution, distributions
from imgcore.pixels import Pixels, Values, extremes, peak


class Figure(QWidget):
    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Callable[[], None]:
        """Called on a worker. What it returns is then called on the GUI thread, to draw."""
        raise NotImplementedError


class TransferCurve(Figure):
    """Output level against input level, over the input's histogram."""

    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot("Transfer curve over the input's histogram", 170)
        self.plot.setFixedHeight(170)
        self._histogram: Distribution | None = None
        column(
            self.plot, label("Output against input level, over the input's histogram", quiet=True, scale=0.9), on=self
        )

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Callable[[], None]:
        assert isinstance(plan, Tone)
        levels, outputs = plan.plot(source)
        low, high = extremes(np.array(outputs))
        bottom, top = (
            min(low, 0),
            max(high, levels[-1] if high > peak(source) or levels[-1] < peak(source) else peak(source)),
        )
        histogram = self._histogram = self._histogram or distributions(source, (levels[0], levels[-1]))["Y"]

        def draw() -> None:
            self.plot.clear()
            self.plot.bars(histogram.edges, histogram.counts * (top / max(histogram.counts.max(), 1)))
            for ink, output in zip("RGB" if len(outputs) == 3 else "B", outputs, strict=True):
                self.plot.line(levels, output.astype(np.float64), ink)
            self.plot.plotItem.setRange(xRange=(levels[0], levels[-1]), yRange=(bottom, top), padding=0.02)
            self.plot.mark_levels(levels[0], levels[-1])

        return draw


class CannyThresholds(Figure):
    """The histogram of the maxima, with both thresholds as lines to drag."""

    def __init__(self, form: Form, pixels: Pixels, worker: Worker, failed: Callable[[str], object]) -> None:
        super().__init__()
        self._form, self._pixels, self._worker, self._failed = form, pixels, worker, failed
        self._histograms: dict[Value, tuple[Values, Values]] = {}
        self._drawn: Value = None
        self.plot = Plot("Histogram of the maxima", 130, y_axis=False)
        self.plot.setFixedHeight(130)
        self.lines = {"low": self._line("low", "orange", 0.65), "high": self._line("high", "B", 0.88)}
        self.auto = button("Auto", self._automatic, "Choose both thresholds from this histogram")
        column(
            self.plot, row(label("Maxima by magnitude (log counts)", quiet=True, scale=0.9), None, self.auto), on=self
        )
        form.edited.connect(self._follow)

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Callable[[], None]:
        passes = params["passes"]
        assert isinstance(passes, int)
        if passes not in self._histograms:
            self._histograms[passes] = maxima_histogram(source, passes)
        edges, counts = self._histograms[passes]

        def draw() -> None:
            if passes != self._drawn:  # the scale must hold still under a drag
                self._drawn = passes
                self._follow()
                for item in self.plot.plotItem.listDataItems():
                    self.plot.removeItem(item)
                self.plot.bars(edges, np.log1p(counts))
                self.plot.plotItem.setXRange(0, max(edges[-1], 1.2 * self.lines["high"].value()), padding=0.02)

        return draw

    def _line(self, name: str, ink: str, height: float) -> pg.InfiniteLine:
        colour = theme.ink(ink)
        options = {"position": height, "color": colour}
        line = pg.InfiniteLine(
            0, 90, pg.mkPen(colour, width=2), True, (0, None), pg.mkPen(colour, width=4), name, options
        )
        line.setCursor(Qt.CursorShape.SplitHCursor)
        line.sigDragged.connect(lambda: self._form.enter({name: float(f"{line.value():.3g}")}))
        self.plot.addItem(line)
        return line

    def _follow(self) -> None:
        for name, line in self.lines.items():
            line.setValue(self._form.number(name))

    def _automatic(self) -> None:
        passes = round(self._form.number("passes"))

        def found(pair: tuple[float, float]) -> None:
            self._form.enter({name: float(f"{value:.3g}") for name, value in zip(self.lines, pair, strict=True)})

        self._worker.submit(lambda: auto_thresholds(self._pixels, passes), found, self._failed, "Auto")
