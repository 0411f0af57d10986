"""One filter's score against its parameter, and the coders' scores against their bits per pixel."""

import html
import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from imgcore import Trial
from imgcore.lab.rows import axis_name, curves, leaders, rate_curves
from imgcore.text import number_text

from ... import theme
from ...widgets.basics import label
from ...widgets.plot import Plot

_INKS = "B", "orange", "G", "R", "Y"
_SYMBOLS = {"o": "●", "s": "■", "t": "▼", "d": "◆"}
"""pyqtgraph's names, and the same shapes as text."""


def _look(index: int) -> tuple[str, str]:
    """The ink and the symbol of a curve."""
    return _INKS[index % len(_INKS)], list(_SYMBOLS)[index % len(_SYMBOLS)]


class _TrialPlot(Plot):
    picked = Signal(object)

    def trace(self, points: Sequence[tuple[float, float, Trial]], chosen: Trial | None, index: int = 0) -> None:
        """A line with a dot to click for each row. Each index has its own look."""
        (x, y, trials), (ink, symbol) = zip(*points, strict=True), _look(index)
        self.line(np.array(x), np.array(y), ink)
        sizes = [13 if trial is chosen else 8 for trial in trials]
        dots = pg.ScatterPlotItem(x, y, data=trials, pen=None, brush=theme.ink(ink), symbol=symbol, size=sizes)
        dots.sigClicked.connect(lambda _, spots, event: self.picked.emit(spots[0].data()))
        self.addItem(dots)


class RatePlot(_TrialPlot):
    def __init__(self) -> None:
        super().__init__("Each coder's score against its bits per pixel", 160)
        self.plotItem.setLabel("bottom", "bits per pixel")
        self.key = label(wrap=True, scale=0.85)
        """Above the plot, because inside so low a plot it would cover the curves."""
        self.key.setTextFormat(Qt.TextFormat.RichText)

    def draw(self, rows: Sequence[Trial], metric: str, chosen: Trial | None) -> None:
        """`rows` are those of one image."""
        self.clear()
        self.plotItem.setLabel("left", axis_name(rows, metric))
        entries = []
        for index, (name, points) in enumerate(rate_curves(rows, metric).items()):
            self.trace(points, chosen, index)
            ink, symbol = _look(index)
            mark = f'<span style="color:{theme.ink(ink).name()}">{_SYMBOLS[symbol]}</span>'
            entries.append(f"<nobr>{mark} {html.escape(name)}</nobr>")
        self.key.setText(" &nbsp; ".join(entries))


class LabPlot(_TrialPlot):
    def __init__(self) -> None:
        super().__init__("The chosen filter's score against its parameter", 160)

    def draw(self, rows: Sequence[Trial], metric: str, chosen: Trial | None) -> None:
        """`rows` are those of one image. The filter is the chosen row's, or else the winner's."""
        self.clear()
        kind = next((row.kind for row in [chosen, *leaders(rows, metric)] if row and row.op), "")
        name, points = curves([row for row in rows if row.kind == kind], metric).get(kind, ("", []))
        if not points:
            return
        x = [point[0] for point in points]
        self.plotItem.setLabel("left", axis_name(rows, metric))
        self.plotItem.setLabel("bottom", html.escape(f"{kind}: {name.replace('_', ' ')}"))
        self.plotItem.getAxis("bottom").setTicks([[(v, number_text(v, 3)) for v in x]] if len(x) < 10 else None)
        self.trace(points, chosen)
        if (level := rows[0].value(metric)) is not None and math.isfinite(level):
            pen = pg.mkPen(theme.ink("disabled"), style=Qt.PenStyle.DashLine)
            options = {"position": 0.2, "color": theme.ink("disabled"), "anchors": [(0.5, 1), (0.5, 1)]}
            self.addItem(pg.InfiniteLine(level, 0, pen, label="unfiltered", labelOpts=options))
