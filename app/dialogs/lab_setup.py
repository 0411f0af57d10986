"""What the filter lab tries, and on which images."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QMenu, QTreeWidget, QTreeWidgetItem, QWidget

from imgcore import Error, Noise, operations
from imgcore.framework.registry import Menu, Operation, built_in, lookup
from imgcore.framework.steps import Step, value_text
from imgcore.framework.traits import Trait
from imgcore.lab.trials import coder_trials, combinations, usual_trials
from imgcore.pixels import peak, thinned, used_range
from imgcore.text import number_text

from ..model.document import Document
from ..model.workspace import Workspace
from ..widgets.basics import boxed, button, column, label, menu_text, row, show_problem, tooltip
from ..widgets.prompts import PICTURES, buttons, choose_files

CHECKED, UNCHECKED, DATA = Qt.CheckState.Checked, Qt.CheckState.Unchecked, Qt.ItemDataRole.UserRole


@dataclass(frozen=True)
class Setup:
    tabs: Sequence[str] = ()
    """The ids of the documents to use."""
    files: Sequence[Path] = ()
    noises: Sequence[str] = ()
    trials: Sequence[str] | None = None
    steps: Sequence[Step] = ()
    """Steps that a dialog wants compared. They are used in place of `trials`."""


def default_noises(unit: float) -> list[str]:
    """The kinds of noise that are ticked at first. `unit` is a 255th of the image's range."""
    level = number_text(25 * unit, 5)
    return ["impulse_noise:fraction=0.05", f"uniform_noise:amplitude={level}", f"gaussian_noise:sigma={level}"]


def _further_noises() -> list[str]:
    """These are offered too, but not ticked."""
    kinds = {
        "camera_noise": "iso=3200",
        "poisson_noise": "photons=50",
        "speckle_noise": "looks=8",
        "jpeg": "quality=20",
    }
    return [f"{built_in(op)}:{values}" for op, values in kinds.items()]


def default_setup(document: Document) -> Setup:
    """Use the document's image. If that is the reference itself, use noisy copies of it."""
    if document.reference and document.picture is document.reference.picture and not document.planned:
        assert document.frame
        low, high = (end * peak(document.picture.pixels) for end in document.frame.baseline.span)
        return Setup(noises=default_noises((high - low) / 255))
    return Setup(tabs=[document.id])


class TrialList(QTreeWidget):
    """Operations to tick, each with values to edit."""

    edited = Signal()

    def __init__(self, name: str, offered: Iterable[str], chosen: Sequence[str]) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setAccessibleName(name)
        self.setHeaderLabels([name, "Values"])
        self.setColumnWidth(0, 170)
        self.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        rest = [trial for trial in offered if not any(each.split(":")[0] == trial.split(":")[0] for each in chosen)]
        for trial in *chosen, *rest:
            self.add(trial, trial in chosen)
        self.itemClicked.connect(lambda item, column: self.editItem(item, 1) if column else None)
        self.itemChanged.connect(self.edited)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F2 and (item := self.currentItem()):
            self.editItem(item, 1)
        else:
            super().keyPressEvent(event)

    def add(self, trial: str, ticked: bool = True) -> None:
        op, _, values = trial.partition(":")
        item, operation = QTreeWidgetItem([lookup(op).title, values]), lookup(op)
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setCheckState(0, CHECKED if ticked else UNCHECKED)
        item.setData(0, DATA, op)
        item.setSizeHint(0, QSize(0, self.fontMetrics().height() + 8))
        names = ", ".join(each.documented_name for each in operation.parameters.values())
        item.setToolTip(1, tooltip(f"Click or press F2 to edit. Parameters: {names or 'none'}"))
        self.addTopLevelItem(item)
        self.edited.emit()

    def trials(self) -> list[str]:
        items = filter(None, map(self.topLevelItem, range(self.topLevelItemCount())))
        return [f"{item.data(0, DATA)}:{item.text(1)}" for item in items if item.checkState(0) == CHECKED]


class LabSetupDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, setup: Setup, noise: Noise, unit: float) -> None:
        """The usual filters are offered with the ranges that suit `noise`."""
        super().__init__(parent)
        self.setWindowTitle("Set up the filter lab")
        self.resize(640, 660)
        assert workspace.frame
        self._pixels, self._usual = workspace.frame.after.pixels, usual_trials(noise, unit)
        scored = workspace.document.reference is not None
        self.pictures = QListWidget()
        self.pictures.setAccessibleName("Degraded images")
        self.pictures.setFixedHeight(72)
        self.noises = TrialList("Noise", [*default_noises(unit), *_further_noises()], setup.noises if scored else ())
        self.noises.setFixedHeight(self.noises.header().sizeHint().height() + 5 * self.noises.sizeHintForRow(0) + 8)
        self.filters = TrialList("Filter", [*self._usual, *coder_trials(unit)], setup.trials or self._usual)
        self.count, self.problem = label(), label(wrap=True)
        for document in workspace.documents:
            self._add_picture(document.page_name, document.id, document.id in setup.tabs)
        self._add_files(setup.files)
        add_files = button("Add files…", lambda: choose_files(self, "Add files", PICTURES, self._add_files, many=True))
        add_filter = button("Add filter")
        add_filter.setMenu(self._filter_menu())
        choices = buttons(self, "Run")
        self.run = choices.buttons()[0]
        generated = boxed(column(label("Noise to generate from the reference", bold=True), self.noises))
        generated.setFixedHeight(generated.sizeHint().height())  # spare height goes to the filters
        column(
            row(label("Degraded images", bold=True), None, add_files), self.pictures,
            generated,
            row(label("Filters to try", bold=True), None, add_filter), self.filters,
            label("Click values to edit them. A list: size=3/5/7. A range: sigma=0.5..3..0.25.", quiet=True),
            self.problem, row(self.count, None, choices), on=self, margin=12,
        )  # fmt: skip
        generated.setVisible(scored)
        for signal in (
            self.pictures.itemChanged,
            self.pictures.model().rowsInserted,
            self.noises.edited,
            self.filters.edited,
        ):
            signal.connect(self._check)
        self._check()

    def setup(self) -> Setup:
        items = map(self.pictures.item, range(self.pictures.count()))
        ticked = [item.data(DATA) for item in items if item.checkState() == CHECKED]
        tabs, files = [t for t in ticked if isinstance(t, str)], [t for t in ticked if isinstance(t, Path)]
        trials = self.filters.trials()
        # Left as they are, the usual filters follow each image's own noise.
        return Setup(tabs, files, self.noises.trials(), None if trials == self._usual else trials)

    def _add_picture(self, name: str, data: str | Path, ticked: bool) -> None:
        item = QListWidgetItem(name)
        item.setData(DATA, data)
        item.setCheckState(CHECKED if ticked else UNCHECKED)
        self.pictures.addItem(item)

    def _add_files(self, paths: Sequence[Path]) -> None:
        for path in paths:
            self._add_picture(str(path), path, True)

    def _filter_menu(self) -> QMenu:
        menu = QMenu(self)
        unfit = Trait.MOVES_PIXELS | Trait.ADDS_CONTENT
        filters = [each for each in operations().values() if each.has(Trait.CODES) or not each.has(unfit)]
        for family in Menu:
            if members := [each for each in filters if each.menu is family]:
                submenu = menu.addMenu(family.value)
                for operation in members:
                    submenu.addAction(menu_text(operation.title), partial(self._add_filter, operation))
        return menu

    def _add_filter(self, operation: Operation) -> None:
        used = used_range(thinned(self._pixels, 500_000))
        first = [(each.documented_name, each.suited(self._pixels, used)) for each in operation.parameters.values()][:1]
        values = [f"{name}={value_text(value)}" for name, value in first]
        if methods := operation.parameters.get("method"):
            values = [
                *(each for each in values if not each.startswith("method=")),
                f"method={'/'.join(methods.choices)}",
            ]
        self.filters.add(f"{operation.id}:{','.join(values)}")
        self.filters.scrollToBottom()

    def _check(self) -> None:
        setup, count, problem = self.setup(), 0, ""
        try:
            pictures = len(setup.tabs) + len(setup.files) + combinations(setup.noises)
            count = pictures and combinations(self.filters.trials(), pictures)
        except Error as error:
            problem = str(error)
        show_problem(self.problem, problem)
        self.count.setText(f"{count:,} combinations" if count else "" if problem else "Tick an image and a filter.")
        self.run.setEnabled(bool(count))
