"""The filter lab: which filter restores this image best?"""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMenu, QSizePolicy, QSplitter, QTabWidget

from imgcore import Error, Noise, Trial
from imgcore.framework.steps import Step
from imgcore.lab.rows import BITS_BASIS, best_rows, leaders
from imgcore.measure.diagnosis import Diagnosis
from imgcore.measure.metrics import METRICS
from imgcore.reports.pages import save_sweep
from imgcore.reports.tables import as_spreadsheet_text, sweep_sheet

from ...canvas.canvas import Canvas
from ...dialogs.lab_setup import LabSetupDialog, Setup, default_setup
from ...model.document import Document
from ...model.worker import Worker
from ...widgets.basics import boxed, button, column, combo, label, row, show_problem
from ...widgets.progress import Progress
from ...widgets.prompts import choose_target, present
from ..panel import Panel
from .contact_sheet import ContactSheet
from .run import LabRun
from .table import LabTable

if TYPE_CHECKING:
    from .plot import LabPlot, RatePlot

_REPORTS = {"HTML report": [".html"], "CSV": [".csv"], "Markdown": [".md"], "LaTeX": [".tex"]}


class LabPanel(Panel):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas.workspace, (700, 290))
        self.worker, self._surveyor = Worker(), Worker()
        self.run: LabRun | None = None
        self._setups: dict[str, Setup] = {}
        self._arrivals: deque[Trial] = deque()
        self._intake = QTimer(self, interval=100)
        self._intake.timeout.connect(self._take_rows)
        self.start = button(
            "Try the usual filters", self._try_usual, "Median, Gaussian, non-local means, BM3D and more"
        )
        self.again, self.set_up = button("Run", self._start), button("Set up…", self._set_up)
        self.whole = button("Whole image", lambda: self._start(whole=True), "Score every pixel, which takes longer")
        self._first_set_up = button("Set up…", self._set_up)
        self.ranking = combo("The metric that picks the best", [(f"Best by {t}", name) for name, t in METRICS.items()])
        self.ranking.setCurrentIndex(self.ranking.findData("psnr"))
        self.verdict, self.stale = label(bold=True, elide=True), label(elide=True)
        self.basis = label(quiet=True, wrap=True, scale=0.85)
        self.apply = button("Apply", lambda: self._show(apply=True), "Add the chosen row to its image's history")
        self.export = button("Export")
        self.export.setMenu(self._export_menu())
        self.table, self.sheet, self.views = LabTable(), ContactSheet(canvas), QTabWidget()
        self.views.setTabPosition(QTabWidget.TabPosition.East)
        self.views.setDocumentMode(True)
        self.views.setUsesScrollButtons(False)
        self.views.addTab(self.sheet, "Crops")
        split = QSplitter(childrenCollapsible=False)
        split.addWidget(self.table)
        split.addWidget(self.views)
        split.setSizes([5500, 4500])
        split.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        progress = Progress(lambda: [self.worker], self._stop)
        heading = row(
            self.again,
            self.set_up,
            self.whole,
            self.ranking,
            self.verdict,
            self.stale,
            progress,
            self.apply,
            self.export,
        )
        for each in self.verdict, self.stale:
            heading.setStretchFactor(each, 1)
        self.arrange(heading, split, self.basis, remedy=[row(None, self.start, self._first_set_up, None)])
        self.table.chosen.connect(self._show)
        self.table.clicked.connect(lambda: self._show())
        self.sheet.picked.connect(self._choose)
        self.ranking.currentIndexChanged.connect(self._rank)
        self.workspace.changed.connect(self._enable)
        self.workspace.rendered.connect(self._enable)
        self.workspace.more_figures_changed.connect(self._choose_columns)
        self.workspace.sweep_wanted.connect(self._compare)
        self.workspace.closed.connect(self._closed)
        self._enable()

    @cached_property
    def plot(self) -> "LabPlot":
        from .plot import LabPlot

        plot = LabPlot()
        plot.picked.connect(self._choose)
        plot.restyled.connect(self._mark, Qt.ConnectionType.QueuedConnection)
        self.views.addTab(plot, "Plot")
        return plot

    @cached_property
    def rate_plot(self) -> "RatePlot":
        from .plot import RatePlot

        plot = RatePlot()
        plot.picked.connect(self._choose)
        self.views.setTabVisible(self.views.addTab(boxed(column(plot.key, plot)), "Rate"), False)
        return plot

    @property
    def busy(self) -> bool:
        return self._intake.isActive() or self._surveyor.task is not None

    def at_stake(self, document: Document) -> bool:
        """Whether closing it would discard a sweep of which nothing has been kept."""
        return bool(self.run and self.run.home_id == document.id and not self.run.used and (self.run.rows or self.busy))

    def finish(self) -> None:
        for worker in self.worker, self._surveyor, self.sheet.worker:
            worker.close()

    def _chosen(self) -> Trial | None:
        choice = self.table.choice()
        return self.run.rows[choice] if self.run and choice is not None else None

    def _choose(self, trial: Trial) -> None:
        if self.run:
            self.table.choose(self.run.rows.index(trial))

    def _enable(self) -> None:
        run, chosen, editable = self.run, self._chosen(), self.workspace.editable
        for each in self.start, self.again, self.whole, self.set_up, self._first_set_up:
            each.setEnabled(editable)
        self.apply.setEnabled(bool(chosen and chosen.op and not chosen.problem) and editable)
        self.export.setEnabled(bool(run and run.rows) and not self.busy)
        reason = run.outdated() if run else ""
        show_problem(self.stale, reason and f"Out of date: {reason}.")
        self.verdict.setVisible(not reason)
        advice = "It needs no reference." if self.workspace.current else "Open an image first."
        self.explain_absence("" if run else f"Which filter restores this image best? {advice}")

    def _setup(self) -> Setup:
        return self._setups.get(self.workspace.document.id) or default_setup(self.workspace.document)

    def _set_up(self) -> None:
        workspace, document = self.workspace, self.workspace.document
        history, steps = document.history, document.planned

        def survey() -> tuple[Noise, float]:
            found = Diagnosis(history.replay(steps).pixels)
            return found.noise, found.levels.unit

        def ask(found: tuple[Noise, float]) -> None:
            if workspace.current is document and workspace.editable:
                dialog = LabSetupDialog(self.window(), workspace, self._setup(), *found)
                dialog.accepted.connect(lambda: self._start(setup=dialog.setup()))
                present(dialog)

        self._surveyor.submit(survey, ask, workspace.failed.emit)

    def _start(self, whole: bool = False, setup: Setup | None = None) -> None:
        if setup:
            self._setups[self.workspace.document.id] = setup
        self.workspace.document.end_preview()
        try:
            run = LabRun(self.workspace, self._setup(), whole, self.run)
        except Error as error:
            self.workspace.failed.emit(str(error))
            return
        self._clear()
        self.run = run
        self._choose_columns()
        work = partial(run.sweep, self._arrivals.append)
        self.worker.submit(work, lambda _: self._take_rows(), self.workspace.failed.emit)
        self._intake.start()
        self._rank()
        self._enable()

    def _try_usual(self) -> None:
        self._start(setup=replace(self._setup(), trials=None, steps=()))

    def _compare(self, steps: Sequence[Step]) -> None:
        self.workspace.select(None)
        self._start(setup=Setup(tabs=[self.workspace.document.id], steps=steps))

    def _choose_columns(self) -> None:
        if not (run := self.run):
            return
        self.table.prepare(run.is_blind, len(run.sources) > 1, self.workspace.more_figures, run.is_coded)
        self.ranking.setVisible(not run.is_blind)
        tab = self.views.indexOf(self.rate_plot.parentWidget())
        if run.is_coded != self.views.isTabVisible(tab):
            self.views.setTabVisible(tab, run.is_coded)
            self.views.setCurrentIndex(tab if run.is_coded else 0)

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
        """In small portions: a sweep of a tiny image makes rows faster than a table takes them."""
        deadline, count = time.monotonic() + 0.012, len(self.table)
        while self.run and self._arrivals and time.monotonic() < deadline:
            self.run.rows.append(self._arrivals.popleft())
            self.table.add_trial(self.run.rows[-1])
        if not (self._arrivals or self.worker.task):
            self._intake.stop()
        # Marking walks all rows, so a long sweep is marked less often.
        if not self.busy or (len(self.table) > count and (count < 500 or count // 500 != len(self.table) // 500)):
            self._choose_columns()
            if not count:  # the first row says whether there are scores or estimates
                self.table.rank_by(self.ranking.currentData())
            self.table.resort()
            self._mark()
        if not self.busy:
            self._enable()
            if not self._chosen():
                self._choose_winner()

    def _rank(self) -> None:
        self.table.rank_by(self.ranking.currentData())
        self._mark()
        if not self.busy:
            self._choose_winner()

    def _choose_winner(self) -> None:
        """It is previewed too, unless the user is in the middle of something that is about the image on screen."""
        if not self.run or self.run.outdated():
            return
        self.table.scrollToTop()
        for winner in list(best_rows(self.run.rows, self.ranking.currentData()).values())[:1]:
            if self._is_free() and not self.workspace.writer.task:
                self._choose(winner)
                return
            with QSignalBlocker(self.table):
                self._choose(winner)
            self._enable()
            self._mark()

    def _is_free(self) -> bool:
        return not (self.workspace.dialog_open or QApplication.activeModalWidget())

    def _mark(self) -> None:
        run, metric, chosen = self.run, self.ranking.currentData(), self._chosen()
        rows = run.rows if run else []
        winners = best_rows(rows, metric)
        self.table.stress({index for index, each in enumerate(rows) if winners.get(each.picture) is each})
        picture = chosen.picture if chosen else next(iter(winners), "")
        own, best = [each for each in rows if each.picture == picture], winners.get(picture)
        self.plot.draw(own, metric, chosen)
        if is_coded := bool(run and run.is_coded):
            self.rate_plot.draw(own, metric, chosen)
        self.verdict.setText(self._verdict(best, chosen, metric))
        self.whole.setVisible(bool(run and run.is_partial))
        if not (run and best):
            self.basis.clear()
            self.sheet.show_rows([], metric, None)
            return
        against = f" against {run.reference.name}" if run.reference else ""
        self.basis.setText(f"{picture}{against}. {best.basis}" + f" {BITS_BASIS}" * is_coded)
        # Crops wait for the end: they would take a core from the sweep, and spoil its times.
        self.sheet.show_rows([] if self.busy else [own[0], *leaders(own, metric)], metric, run.picture_of(picture))
        self.sheet.highlight(chosen)

    def _verdict(self, best: Trial | None, chosen: Trial | None, metric: str) -> str:
        """The winner. A coder only ever loses to the image itself, so for coders it is the row that is chosen."""
        if chosen and chosen.bits_per_pixel is not None and not (best and best.op):
            return f"{chosen.text(metric)} at {chosen.bits_per_pixel:.2f} bits per pixel: {chosen.label}"
        if best and not best.op and self.run and self.run.is_coded:
            return "Choose a row or a dot to see that coder's result."
        return f"{best.label}: {best.text(metric)}{' so far' if self.busy else ''}" if best else ""

    def _show(self, apply: bool = False) -> None:
        self._enable()
        trial = self._chosen()
        if self.run and trial and not trial.problem:
            if not self.workspace.dialog_open:
                self.run.show(trial, apply, lambda: self._chosen() is trial and self._is_free())
            QTimer.singleShot(0, self, self._mark)  # a click on the plot must end before the plot is redrawn

    def _export_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.addAction("Copy for a spreadsheet", self._copy)
        for kind in _REPORTS:
            menu.addAction(f"{kind}…", partial(self._export, kind))
        return menu

    def _copy(self) -> None:
        assert self.run
        self.run.used = True
        sheet = sweep_sheet(self.run.rows, self.ranking.currentData(), self.workspace.more_figures)
        QApplication.clipboard().setText(as_spreadsheet_text(sheet, self.workspace.decimal))
        self.workspace.said.emit("Copied the table.")

    def _export(self, kind: str) -> None:
        run, metric, more = self.run, self.ranking.currentData(), self.workspace.more_figures
        assert run

        def chosen(path: Path) -> None:
            run.used, decimal = True, self.workspace.decimal
            self.workspace.export(
                path, lambda: save_sweep(path, run.rows, run.clean(), run.sources, metric, more, decimal)
            )

        choose_target(self, "Export results", f"filter comparison{_REPORTS[kind][0]}", _REPORTS, chosen)
