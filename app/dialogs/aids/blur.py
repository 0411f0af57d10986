"""The blur that a step assumes, and setting a motion from a streak in the picture."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QLine, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel

from app.canvas.painting import to_image
from app.dialogs.aids.aid import Aid, Context, Draw
from app.widgets.basics import button, column, label, row
from imgcore.algorithms.display import shrunk
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan
from imgcore.pixels import Pixels, colours, peak

_SIDE = 84
_STREAK = "Measure a streak"


class AssumedBlur(Aid):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.picture, self.facts = QLabel(), label(quiet=True, wrap=True, scale=0.9)
        self.picture.setFixedSize(_SIDE, _SIDE)
        self.picture.setAccessibleName("The blur of one point")
        self.streak = button(_STREAK, self._ask, "Drag along the trail of a bright point to set the motion")
        row(self.picture, column(self.facts, row(self.streak, None), None), on=self).setSpacing(10)

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Draw:
        spread = colours(plan.stages["Point-spread function"]())
        lit = np.argwhere(spread > peak(spread) / 20)
        height, width = np.ptp(lit, axis=0) + 1
        reach = int(np.abs(lit - np.array(spread.shape) // 2).max()) + 2
        around = np.pad(spread, reach)[spread.shape[0] // 2 :, spread.shape[1] // 2 :][: 2 * reach + 1, : 2 * reach + 1]
        small = shrunk(np.ascontiguousarray(around), _SIDE)
        image = to_image(small, (0, float(small.max()) / peak(small)))

        def draw() -> None:
            self.picture.setPixmap(QPixmap.fromImage(image).scaled(_SIDE, _SIDE, Qt.AspectRatioMode.KeepAspectRatio))
            self.facts.setText(f"What this blur makes of one point: about {width}×{height} pixels.")

        return draw

    def _ask(self) -> None:
        self.streak.setText("Drag along it on the picture…")
        self.context.canvas.ask_for_line(self._measured)

    def _measured(self, line: QLine) -> None:
        self.streak.setText(_STREAK)
        self.form.enter({"psf": "motion", "dx": line.dx(), "dy": line.dy()})
