"""Scores against the reference, or else the estimated noise, before and after."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QApplication, QCheckBox, QMenu

from imgcore import Noise, Scores
from imgcore.editing.references import Reference
from imgcore.framework.parameters import Auto, Level, Parameter
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait
from imgcore.lab.rows import merit
from imgcore.measure.metrics import ALL_METRICS, IN_DECIBELS, METRICS, Convention, metric_text
from imgcore.measure.remarks import Remark
from imgcore.pixels import peak
from imgcore.reports.tables import Cell, Number, Sheet, as_spreadsheet_text

from ..model.analysis import Analysis
from ..model.workspace import Workspace
from ..widgets.basics import boxed, button, column, combo, icon_button, label, row, scrolling, tooltip
from ..widgets.number_box import NumberBox
from ..widgets.offer import Offer
from .panel import Figures, Panel

_CHANNELS = [("All colours", "rgb"), ("Y", "y"), ("Studio Y", "y_studio")]


_PEAK = Parameter(
    "peak", "float", None, "P in PSNR and SSIM. Left empty, that of the reference's depth.", Level(1e-30), auto=Auto("")
)


class MetricsPanel(Panel):
    def __init__(self, workspace: Workspace, analysis: Analysis, references: QMenu) -> None:
        super().__init__(workspace, (300, 260))
        self.noise, self.offers = Figures(), [Offer(), Offer()]
        """The first offer is shown beside the figures, and the second when there are no figures."""
        self.before: Scores | None = None
        self.after: Scores | None = None
        self.source = label(bold=True, elide=True)
        self.figures, self.convention = Figures(), label(quiet=True, wrap=True, scale=0.85)
        self.channels = combo("The samples that are compared. Studio Y is 16..235, as in MATLAB.", _CHANNELS)
        self.peak = NumberBox(_PEAK)
        self.peak.refused.connect(lambda problem: workspace.said.emit(f"Not taken: {problem}."))
        workspace.typing_ends.connect(self.peak.settle)
        self.peak.setKeyboardTracking(False)
        self.peak.setToolTip(tooltip(_PEAK.help))
        self.per_channel, self.more = QCheckBox("Per channel"), QCheckBox("More")
        self.more.setToolTip(tooltip("Add SNR, PMSE and the largest difference, here and in the lab and reports."))
        self.options = icon_button("options", "Further options of the comparison", lambda: None)
        self.options.setMenu(QMenu(self.options))
        self.options.setPopupMode(self.options.ToolButtonPopupMode.InstantPopup)
        self.options.menu().aboutToShow.connect(self._list_options)
        self.copy = icon_button("copy", "Copy the figures", self._copy)
        change, self._choose = button("Change"), button("Choose a reference")
        for each in change, self._choose:
            each.setMenu(references)
        scroll = scrolling()
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scrolled = column(self.offers[0], self.figures, self.convention, None)
        scrolled.setContentsMargins(0, 0, 4, 0)  # or the verdicts would touch the scroll bar
        scroll.setWidget(boxed(scrolled))
        heading = row(self.source, change)
        heading.setStretch(0, 1)
        self.arrange(
            heading, scroll, row(self.channels, None, label("Peak"), self.peak),
            row(self.per_channel, self.more, None, self.options, self.copy),
            remedy=[self.offers[1], row(None, self._choose, None)], meanwhile=[self.noise],
        )  # fmt: skip
        self.channels.currentIndexChanged.connect(lambda: self._change({"channels": self.channels.currentData()}))
        self.peak.valueChanged.connect(lambda peak: self._change({"peak": peak}))
        self.more.toggled.connect(workspace.set_more_figures)
        workspace.more_figures_changed.connect(self._draw)
        self.per_channel.toggled.connect(self._draw)
        analysis.scores_ready.connect(self._take)
        analysis.noise_ready.connect(self._take_noise)
        workspace.switched.connect(self._switched)
        workspace.rendered.connect(self._outdate)
        workspace.selection_changed.connect(self._outdate)
        self._switched()

    def _switched(self) -> None:
        self.noise.hide()
        self._forget()

    def _forget(self) -> None:
        self.before = self.after = None
        self._offer()
        self._choose.setVisible(self.workspace.current is not None)
        if not self.workspace.current:
            self.explain_absence("Open an image, then a clean reference to score it against.")
        elif self.workspace.current.reference:
            self.noise.hide()
            self.explain_absence("Scoring…")
        else:
            mean = ", such as the mean of the pages" if self.workspace.current.pages else ""
            self.explain_absence(f"MSE, PSNR, MAE and SSIM need a clean image to compare with{mean}.")

    def _outdate(self) -> None:
        """Figures are grey until they belong to the image on screen."""
        self.figures.setEnabled(False)
        self.noise.setEnabled(False)
        if document := self.workspace.current:
            with QSignalBlocker(self.channels):
                self.channels.setCurrentIndex(self.channels.findData(document.convention.channels))
                self.peak.show_value(None if (top := document.convention.peak) == "max" else top)
                self.peak.setEnabled(top != "max")
        if not (self.after and self.workspace.current and self.workspace.current.reference):
            self._forget()

    def _change(self, options: Mapping[str, Any]) -> None:
        if document := self.workspace.current:
            document.set_convention(replace(document.convention, **options))

    def _list_options(self) -> None:
        menu, document = self.options.menu(), self.workspace.document
        menu.clear()
        white = peak(document.reference.picture.pixels) if document.reference else 1
        for text, name, value in (
            ("Peak is the reference's maximum", "peak", "max"),
            ("Compare the numbers as stored", "as_stored", True),
            ("Lay both over white", "background", white),
            ("Lay both over black", "background", 0),
        ):
            is_on = getattr(document.convention, name) == value
            action = menu.addAction(text, partial(self._change, {name: getattr(Convention, name) if is_on else value}))
            action.setCheckable(True)
            action.setChecked(is_on)

    def _mend(self, remark: Remark) -> None:
        document, frame = self.workspace.document, self.workspace.frame
        if not remark.white:
            self._change(remark.options)
        elif self.workspace.editable and frame and (reference := document.reference):
            (which, white), picture = remark.white, reference.picture
            if which == "image":
                document.add(Step("convert", {"depth": picture.pixels.dtype.name, "white": white}))
                return
            convert = Step("convert", {"depth": frame.after.pixels.dtype.name, "white": white}).run
            name, pages = f"{reference.name}, white {white:g}", reference.pages and reference.pages.map(convert)
            self.workspace.disk.submit(
                lambda: Reference(
                    name, replace(picture, pixels=convert(picture.pixels)), reference.follows, pages=pages
                ),
                partial(self.workspace.refer, document),
                self.workspace.failed.emit,
            )

    def _take_noise(self, before: Noise, after: Noise) -> None:
        shown = {"This image": after} if before is after else {"Before": before, "After": after}
        rows = [
            ["Estimated", *shown],
            ["Noise", *(noise.kind_text for noise in shown.values())],
            ["Amount", *(noise.amount for noise in shown.values())],
        ]
        self.noise.fill(rows, {})
        self.noise.setEnabled(True)
        self.noise.show()

    def _take(self, before: Scores | str, after: Scores | str) -> None:
        self.before = before if isinstance(before, Scores) and before is not after else None
        self.after = after if isinstance(after, Scores) else None
        self.explain_absence(after if isinstance(after, str) else "")
        self.figures.setEnabled(True)
        self._offer()
        self._draw()

    def _offer(self) -> None:
        document, frame, text = self.workspace.current, self.workspace.frame, ""
        remedies: dict[str, Callable[[], object]] = {}
        if document and frame and (reference := frame.request.reference) and not reference.follows:
            moves = reference.lagging(document.history, frame.request.steps)
            # A resize there and back is a common experiment, and leaves the pixels where they were.
            is_back = self.after and all(step.operation.has(Trait.RESCALES) for step in moves)
            # So does the identity, with which the dialogs of the warps begin.
            is_still = self.before and self.after and self.before.mse == self.after.mse
            if moves and not is_back and not (is_still and list(moves) == [frame.request.steps[frame.request.focus]]):
                text = f"{moves[-1].operation.title} has moved the image's pixels, but not the reference's."
                remedies["Let the reference follow"] = lambda: document.set_reference(replace(reference, follows=True))
        # The numbers of labels are no grey levels, so advice on their range would mislead.
        remarks = self.after.remarks if self.after and not (frame and frame.is_labelled(frame.after)) else ()
        text = "\n".join(filter(None, [text, *(remark.finding for remark in remarks)]))
        remedies |= {remark.action: partial(self._mend, remark) for remark in remarks if remark.action}
        for offer in self.offers:
            offer.make(text, remedies)

    def _pairs(self) -> list[tuple[str, str, float | None, float | None]]:
        """For each row: its title, the metric's name, and the values before and after."""
        before, after = self.before, self.after
        assert after
        shown = ALL_METRICS if self.workspace.more_figures else METRICS
        pairs = [(title, name, getattr(before, name, None), getattr(after, name)) for name, title in shown.items()]
        for name in ("mse", "psnr", "mae") if self.per_channel.isChecked() and len(after.per_channel) > 1 else ():
            for channel, errors in after.per_channel.items():
                old = getattr(before and before.per_channel.get(channel), name, None)
                pairs.append((f"{METRICS[name]} {channel}", name, old, getattr(errors, name)))
        return [(title + " (dB)" * (name in IN_DECIBELS), name, old, new) for title, name, old, new in pairs]

    def _draw(self) -> None:
        reference = self.workspace.current and self.workspace.current.reference
        if not (self.after and reference):
            return
        self.source.setText(f"Against {reference.name}{', following' if reference.follows else ''}")
        self.source.setToolTip(tooltip(reference.name))
        self.per_channel.setEnabled(len(self.after.per_channel) > 1)
        self.convention.setText("Within the selection. " * bool(self.workspace.selection) + self.after.convention)
        rows, inks = [["", "Before", "After", ""] if self.before else ["", "This image"]], {}
        for title, name, old, new in self._pairs():
            if not self.before:
                rows.append([title, metric_text(name, new)])
                continue
            verdict = "" if old is None or new is None else "same"
            if verdict and merit(name, old) != merit(name, new):
                verdict = "better" if merit(name, new) > merit(name, old) else "worse"
                inks[len(rows), 3] = "G" if verdict == "better" else "R"
            rows.append([title, metric_text(name, old), metric_text(name, new), verdict])
        self.figures.fill(rows, inks)

    def _copy(self) -> None:
        if self.after:
            rows: list[list[Cell]] = [
                [title, *(Number(value, "") for value in (old, new))] for title, _, old, new in self._pairs()
            ]
            table = as_spreadsheet_text(Sheet(["Metric", "Before", "After"], rows), self.workspace.decimal)
            QApplication.clipboard().setText(f"{table}{self.convention.text()}\n")
            self.workspace.said.emit("Copied the figures.")
