"""The filter lab: which filter restores this picture best?"""

import time
from collections import deque
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QApplication, QMenu, QSizePolicy, QSplitter

from app.canvas.painting import to_image
from app.dialogs.lab_setup import LabSetupDialog, Setup, default_setup
from app.dialogs.prompts import choose_target, present
from app.model.document import Document
from app.model.worker import Worker
from app.model.workspace import Workspace
from app.panels.lab_plot import LabPlot
from app.panels.lab_run import LabRun
from app.panels.panel import Panel
from app.widgets.basics import button, combo, label, row
from app.widgets.progress import Progress
from app.widgets.sheet_view import SheetView
from imgcore import Error, Trial, sweep
from imgcore.lab.sweeps import best_rows
from imgcore.measure.metrics import METRICS, metric_text
from imgcore.reports.pages import save_sweep
from imgcore.reports.tables import as_spreadsheet_text, sweep_sheet, trial_cells

_REPORTS = {"HTML report": [".html"], "CSV": [".csv"], "Markdown": [".md"], "LaTeX": [".tex"]}
_QUESTION = "Which filter restores this picture best? "


class LabPanel(Panel):
    def __init__(self, workspace: Workspace, references: QMenu) -> None:
        super().__init__(workspace, (700, 290))
        self.worker = Worker()
        self.run: LabRun | None = None
        self._setups: dict[str, Setup] = {}
        self._arrivals: deque[Trial] = deque()
        self._intake = QTimer(self, interval=100)
        self._intake.timeout.connect(self._take_rows)
        self.start = button("Try the usual filters", self._start, "Mean, median, Gaussian, bilateral, non-local means…")
        self.again, self.set_up = button("Run", self._start), button("Set up…", self._set_up)
        self._first_set_up, self._choose = button("Set up…", self._set_up), button("Choose a reference")
        self._choose.setMenu(references)
        self.ranking = combo("The metric that picks the best", [(f"Best by {t}", name) for name, t in METRICS.items()])
        self.ranking.setCurrentIndex(self.ranking.findData("psnr"))
        self.verdict = label()
        self.verdict.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.apply = button("Apply", lambda: self._show(apply=True), "Add the chosen row to its picture's history")
        self.export = button("Export")
        self.export.setMenu(self._export_menu())
        self.table = SheetView("Results", ["Picture", "Filter", "Parameters", *METRICS.values(), "ms"], 3)
        self.table.setIconSize(QSize(24, 24))
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(2, self.table.header().ResizeMode.Stretch)
        for index, width in enumerate([110, 168, 0, 66, 52, 48, 58, 52]):
            self.table.setColumnWidth(index, round(width * self.fontMetrics().horizontalAdvance("0") / 8))
        self._split = split = QSplitter(childrenCollapsible=False)
        split.addWidget(self.table)
        split.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        progress = Progress(lambda: [self.worker], self._stop)
        heading = row(self.again, self.set_up, self.ranking, self.verdict, progress, self.apply, self.export)
        heading.setStretch(3, 1)
        self.arrange(heading, split, remedy=[row(None, self._choose, self.start, self._first_set_up, None)])
        self.table.chosen.connect(self._show)
        self.table.clicked.connect(lambda: self._show())
        self.ranking.currentIndexChanged.connect(self._mark)
        workspace.changed.connect(self._enable)
        workspace.rendered.connect(self._enable)
        workspace.closed.connect(self._closed)
        self._enable()

    @cached_property
    def plot(self) -> LabPlot:
        """Made on first use, to keep it out of the start-up time."""
        plot = LabPlot()
        plot.picked.connect(lambda trial: self.table.choose(self.run.rows.index(trial)) if self.run else None)
        plot.restyled.connect(self._mark, Qt.ConnectionType.QueuedConnection)
        self._split.addWidget(plot)
        self._split.setSizes([5600, 4400])
        return plot

    @property
    def busy(self) -> bool:
        return self._intake.isActive()

    def _chosen(self) -> Trial | None:
        choice = self.table.choice()
        return self.run.rows[choice] if self.run and choice is not None else None

    def _enable(self) -> None:
        document, chosen = self.workspace.current, self._chosen()
        ready = bool(document and document.reference)
        for each in self.start, self.again, self.set_up, self._first_set_up:
            each.setEnabled(ready and self.workspace.editable)
        self.start.setVisible(ready)
        self._first_set_up.setVisible(ready)
        self._choose.setVisible(bool(document) and not ready)
        self.apply.setEnabled(bool(chosen and chosen.op and chosen.scores) and self.workspace.editable)
        self.export.setEnabled(bool(self.run and self.run.rows) and not self.busy)
        advice = "" if ready else "The lab needs a clean reference." if document else "Open a picture first."
        self.explain_absence("" if self.run else _QUESTION + advice)

    def _setup(self) -> Setup:
        return self._setups.get(self.workspace.document.id) or default_setup(self.workspace.document)

    def _set_up(self) -> None:
        dialog = LabSetupDialog(self.window(), self.workspace, self._setup())

        def accepted() -> None:
            self._setups[self.workspace.document.id] = dialog.setup()
            self._start()

        dialog.accepted.connect(accepted)
        present(dialog)

    def _start(self) -> None:
        setup = self._setup()
        try:
            run = LabRun(self.workspace, setup)
        except Error as error:
            self.workspace.failed.emit(str(error))
            return
        self._clear()
        self.run, arrivals = run, self._arrivals
        self.table.setColumnHidden(0, len(run.sources) == 1)
        self.worker.submit(
            lambda: sweep(run.reference.picture.pixels, run.sources, setup.trials, on_row=arrivals.append),
            lambda _: self._take_rows(),
            self.workspace.failed.emit,
        )
        self._intake.start()
        self._enable()

    def _stop(self) -> None:
        self.worker.cancel()
        self.workspace.said.emit("The sweep was cancelled: the table is incomplete.")

    def _clear(self) -> None:
        self.worker.cancel()
        self._intake.stop()
        self.run, self._arrivals = None, deque()
        self.table.empty()
        self._mark()

    def _closed(self, document: Document) -> None:
        self._setups.pop(document.id, None)
        if self.run and self.run.home_id == document.id:
            self._clear()
            self._enable()

    def _take_rows(self) -> None:
        """In small portions: a sweep of a tiny picture makes rows faster than a table takes them."""
        deadline, count = time.monotonic() + 0.012, len(self.table)
        while self.run and self._arrivals and time.monotonic() < deadline:
            trial = self._arrivals.popleft()
            cells, icon = trial_cells(trial), QIcon()
            if trial.problem:
                cells[2] = f"Failed: {trial.problem}"
            if trial.thumbnail is not None:
                icon = QIcon(QPixmap.fromImage(to_image(trial.thumbnail)))
            self.run.rows.append(trial)
            self.table.add(cells, (1, icon))
        if not (self._arrivals or self.worker.task):
            self._intake.stop()
            self.table.resort()
            self._enable()
        # Marking walks all rows, so a long sweep is marked less often.
        if not self.busy or (len(self.table) > count and (count < 500 or count // 500 != len(self.table) // 500)):
            self._mark()

    def _mark(self) -> None:
        rows, metric, chosen = self.run.rows if self.run else [], self.ranking.currentData(), self._chosen()
        winners = best_rows(rows, metric)
        self.table.stress({index for index, each in enumerate(rows) if winners.get(each.picture) is each})
        picture = chosen.picture if chosen else rows[0].picture if rows else ""
        self.plot.draw([each for each in rows if each.picture == picture], metric, chosen)
        self.verdict.clear()
        if best := winners.get(picture):
            name = best.step.label if best.step else "Unfiltered"
            self.verdict.setText(f"{name}: {metric_text(metric, best.value(metric))}{' so far' * self.busy}")

    def _show(self, apply: bool = False) -> None:
        self._enable()
        trial = self._chosen()
        if self.run and trial and trial.scores:
            if not self.workspace.dialog_open:
                self.run.show(trial, apply, lambda: self._chosen() is trial and not self.workspace.dialog_open)
            QTimer.singleShot(0, self, self._mark)  # a click on the plot must end before the plot is redrawn

    def _export_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.addAction("Copy for a spreadsheet", self._copy)
        for kind in _REPORTS:
            menu.addAction(f"{kind}…", partial(self._export, kind))
        return menu

    def _copy(self) -> None:
        assert self.run
        QApplication.clipboard().setText(as_spreadsheet_text(sweep_sheet(self.run.rows, self.ranking.currentData())))
        self.workspace.said.emit("Copied the table.")

    def _export(self, kind: str) -> None:
        run, metric = self.run, self.ranking.currentData()
        assert run
        reference = run.reference.name, run.reference.picture.pixels

        def chosen(path: Path) -> None:
            self.workspace.export(path, lambda: save_sweep(path, run.rows, reference, run.sources, metric))

        choose_target(self, "Export results", f"filter comparison{_REPORTS[kind][0]}", _REPORTS, chosen)
