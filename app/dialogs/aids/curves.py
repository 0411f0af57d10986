"""Transfer curves."""

from collections.abc import Mapping

import numpy as np

from app.dialogs.aids.aid import Aid, Context, Draw
from app.widgets.basics import column, label
from app.widgets.plot import Plot
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan, Tone
from imgcore.measure.statistics import Distribution, distributions
from imgcore.pixels import Pixels, extremes, peak


class TransferCurve(Aid):
    """Output level against input level, over the input's histogram."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.plot = Plot("Transfer curve over the input's histogram", 170)
        self.plot.setFixedHeight(170)
        self.yielding = self.plot
        self._histogram: Distribution | None = None
        column(
            self.plot, label("Output against input level, over the input's histogram", quiet=True, scale=0.9), on=self
        )

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Draw:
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
