"""The lab's rows, best first."""

import math

from PySide6.QtCore import Qt

from imgcore import Trial
from imgcore.measure.metrics import ALL_METRICS, HIGHER_IS_BETTER, METRICS
from imgcore.reports.tables import Number, trial_cells

from ...widgets.sheet_view import SheetView

_FIGURES = [*ALL_METRICS, "estimate"]
_FIRST = 3


class LabTable(SheetView):
    def __init__(self) -> None:
        figures = [*ALL_METRICS.values(), "Estimate", "Bits/px", "ms"]
        super().__init__("Results", ["Image", "Filter", "Parameters", *figures], _FIRST)
        self._blind = False
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # the parameter that varies is usually the last
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(2, self.header().ResizeMode.Stretch)
        for index, width in enumerate([110, 134, 0, 62, 58, 58, 58, 58, 66, 76, 136, 66, 56]):
            self.setColumnWidth(index, round(width * self.fontMetrics().horizontalAdvance("0") / 8))
        self.header().sortIndicatorChanged.connect(self.resort)

    def prepare(self, blind: bool, several_pictures: bool, more: bool, coded: bool) -> None:
        self._blind = blind
        self.setColumnHidden(_FIRST + len(_FIGURES), not coded)
        self.setColumnHidden(0, not several_pictures)
        usual = ("psnr", "ssim") if coded else METRICS  # to leave room for the parameters
        for index, name in enumerate(_FIGURES, _FIRST):
            self.setColumnHidden(index, blind != (name == "estimate") or not (more or blind or name in usual))

    def add_trial(self, trial: Trial) -> None:
        cells = trial_cells(trial, False, ALL_METRICS, True)
        if "method" in trial.params:
            cells[1:3] = trial.kind, str(cells[2]).partition(", ")[2]
        if trial.problem:
            cells[2] = f"Failed: {trial.problem}"
            cells[_FIRST:-2] = [Number(None if name in HIGHER_IS_BETTER else math.inf, "") for name in ALL_METRICS]
        cells.insert(-2, Number(trial.estimate.merit if trial.estimate else None, str(trial.estimate or "")))
        self.add(cells)

    def rank_by(self, metric: str) -> None:
        name, order = "estimate" if self._blind else metric, Qt.SortOrder
        rising = name not in (*HIGHER_IS_BETTER, "estimate")
        self.sortByColumn(_FIRST + _FIGURES.index(name), order.AscendingOrder if rising else order.DescendingOrder)

    def resort(self) -> None:
        """Each image's rows stay together."""
        super().resort()
        if not self.isColumnHidden(0) and self.header().sortIndicatorSection():
            self.model().sort(0)
