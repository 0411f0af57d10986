"""The list of steps, where any of them can be edited, switched off, moved or deleted."""

from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from imgcore.measure.metrics import metric_text

from .. import theme
from ..model.analysis import Analysis
from ..model.workspace import Workspace
from ..widgets.basics import icon_button, label, local_key, row, tooltip
from .panel import Panel


class _Row(NamedTuple):
    title: str
    detail: str = ""
    psnr: str = ""
    enabled: bool | None = None
    """Whether the step is switched on. None for the original, and for a new step that is only previewed."""
    problem: bool = False


class HistoryPanel(Panel):
    edit_requested = Signal(int)
    chosen = Signal()

    def __init__(self, workspace: Workspace, analysis: Analysis) -> None:
        super().__init__(workspace, (260, 420))
        self._analysis = analysis
        self._rows: list[_Row] = []
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setWordWrap(True)
        self.list.setAlternatingRowColors(True)
        self.list.setAccessibleName("History")
        self.list.setHeaderLabels(["Step", "PSNR"])
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.setColumnWidth(1, self.fontMetrics().horizontalAdvance("000.00") + 12)
        self.edit = icon_button("edit", "Edit the step (Enter)", self._edit)
        self.up = icon_button("up", "Move up (Alt+Up)", lambda: self._move(-1))
        self.down = icon_button("down", "Move down (Alt+Down)", lambda: self._move(1))
        self.delete = icon_button("delete", "Delete the step (Del)", self._delete)
        # On macOS, Return activates no item, and the key marked Delete is Backspace.
        controls = {"Alt+Up": self.up, "Alt+Down": self.down, "Del": self.delete, "Backspace": self.delete}
        for keys, control in (controls | {"Return": self.edit, "Enter": self.edit}).items():
            local_key(QKeySequence(keys), self.list, control.click)
        self._advice = label("Add a step from the menus, or find one with Ctrl+K.", quiet=True, wrap=True)
        self.arrange(self.list, self._advice, row(self.edit, self.up, self.down, None, self.delete))
        self.list.itemActivated.connect(self.edit.click)
        self.list.itemChanged.connect(self._toggled)
        self.list.itemSelectionChanged.connect(self._selected)
        for signal in workspace.requested, workspace.rendered, workspace.changed, analysis.psnr_ready:
            signal.connect(self._refresh)
        workspace.switched.connect(self.list.clearSelection)
        self._refresh()

    @property
    def index(self) -> int | None:
        """The index of the selected step."""
        selected, document = self.list.selectedItems(), self.workspace.current
        index = self.list.indexOfTopLevelItem(selected[0]) - 1 if selected else -1
        return index if document and 0 <= index < len(document.planned) else None

    def choose(self, index: int) -> None:
        self.list.setCurrentIndex(self.list.model().index(index + 1, 0))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and "list" in vars(self):
            self._rows = [_Row("")] * len(self._rows)
            self._refresh()

    def _describe(self) -> list[_Row]:
        document, frame = self.workspace.document, self.workspace.frame

        def psnr(key: str) -> str:
            value = self._analysis.psnr.get(key)
            return "" if value is None else metric_text("psnr", value)

        rows = [_Row("Original", psnr=psnr(document.history.key))]
        outcomes = iter(frame.replay.outcomes if frame else ())
        for index, step in enumerate(document.preview[0] if document.preview else document.planned):
            outcome = next(outcomes, None)
            if outcome and outcome.step != step:  # from here on, the frame is of other steps
                outcome, outcomes = None, iter(())
            problem = outcome.problem.removeprefix(f"{step.op}: ") if outcome else ""
            is_new = index >= len(document.planned)
            rows.append(
                _Row(
                    f"{index + 1}. {step.operation.title}",
                    f"Skipped: {problem}" if problem else "Preview: " * is_new + step.settings[:200],
                    psnr(outcome.key) if outcome and step.enabled and not problem else "",
                    None if is_new else step.enabled,
                    bool(problem),
                )
            )
        return rows

    def _refresh(self) -> None:
        self.explain_absence("" if self.workspace.current else "The steps that you apply will be listed here.")
        rows = self._describe() if self.workspace.current else []
        with QSignalBlocker(self.list):
            if len(rows) != len(self._rows):
                self.list.clearSelection()
            while self.list.topLevelItemCount() > len(rows):
                self.list.takeTopLevelItem(len(rows))
            for index, each in enumerate(rows):
                if each not in self._rows[index : index + 1]:
                    self._fill(self.list.topLevelItem(index) or QTreeWidgetItem(self.list), each)
        if len(rows) > len(self._rows):
            self.list.scrollToBottom()
        self._rows = rows
        self._advice.setVisible(len(rows) == 1)
        self.list.setColumnHidden(1, not (self.workspace.current and self.workspace.current.reference))
        self._enable()

    def _fill(self, item: QTreeWidgetItem, each: _Row) -> None:
        item.setText(0, f"{each.title}\n{each.detail}".strip())
        item.setToolTip(0, each.detail and tooltip(each.detail))
        item.setText(1, each.psnr)
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        states = {None: None, True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
        item.setData(0, Qt.ItemDataRole.CheckStateRole, states[each.enabled])
        ink = theme.ink("R") if each.problem else theme.ink("disabled") if each.enabled is False else None
        item.setData(0, Qt.ItemDataRole.ForegroundRole, ink)
        lines = 5 if each.problem else 2 if each.detail else 1
        item.setSizeHint(0, QSize(0, lines * self.fontMetrics().height() + 10))

    def _enable(self) -> None:
        index = self.index if self.workspace.editable else None
        for control in self.edit, self.delete:
            control.setEnabled(index is not None)
        self.up.setEnabled(bool(index))
        self.down.setEnabled(index is not None and index + 1 < len(self.workspace.document.planned))

    def _selected(self) -> None:
        self._enable()
        self.chosen.emit()

    def _edit(self) -> None:
        self.edit_requested.emit(self.index)

    def _toggled(self, item: QTreeWidgetItem) -> None:
        document, index = self.workspace.document, self.list.indexOfTopLevelItem(item) - 1
        self._rows[index + 1] = _Row("")
        if self.workspace.editable:
            steps = list(document.planned)
            step = steps[index] = replace(steps[index], enabled=not steps[index].enabled)
            document.commit(tuple(steps), f"Switch {'on' if step.enabled else 'off'} {step.operation.title}")
        self._refresh()

    def _move(self, by: int) -> None:
        steps, index = list(self.workspace.document.planned), self.index
        assert index is not None
        steps.insert(index + by, step := steps.pop(index))
        self.workspace.document.commit(tuple(steps), f"Move {step.operation.title}")
        self.choose(index + by)

    def _delete(self) -> None:
        steps, index = list(self.workspace.document.planned), self.index
        assert index is not None
        title = steps.pop(index).operation.title
        self.workspace.document.commit(tuple(steps), f"Delete {title}")
        self.choose(min(index, len(steps) - 1))
