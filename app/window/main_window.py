"""The main window puts the parts together. They talk through the workspace."""

from functools import partial
from importlib import import_module

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QMainWindow, QMenu, QStackedWidget

from .. import theme
from ..canvas.canvas import Canvas
from ..model.analysis import Analysis
from ..model.recovery import Recovery
from ..model.workspace import Workspace
from ..panels.histogram import HistogramPanel
from ..panels.history import HistoryPanel
from ..panels.inspector import InspectorPanel
from ..panels.lab.panel import LabPanel
from ..panels.metrics import MetricsPanel
from ..panels.profile import ProfilePanel
from ..panels.quick import QuickPanel
from ..panels.spectrum import SpectrumPanel
from ..widgets.actions import Actions
from ..widgets.basics import boxed, column, menu_text, title_text
from ..widgets.prompts import tell
from .docks import Docks
from .editing import Editing
from .exports import Exports
from .menus import Menus
from .notices import FileNotice, LabelNotice, StepNotice
from .opening import UNSCORED, Opening, local_files
from .page_bar import PageBar
from .plugins import PluginCommands
from .saving import Saving
from .stacks import StackCommands
from .status import Status
from .tabs import Tabs
from .toolbar import Toolbar
from .viewing import Viewing
from .welcome import Welcome


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(self)
        theme.apply(workspace.settings.get("theme", "system"))
        self.analysis, self.canvas, self.tabs = Analysis(workspace), Canvas(workspace), Tabs(workspace)
        self.opening = Opening(self, workspace)
        self.editing, self.exports = Editing(self.canvas), Exports(self.canvas)
        self.recovery, self.commands = Recovery(workspace), Actions(self, self._before_command)
        self.notice, self.step_notice = FileNotice(workspace, self.commands), StepNotice(workspace)
        self.label_notice = LabelNotice(self.canvas, self.analysis, self.commands)
        self.plugins = PluginCommands(self.canvas, self.commands, self.editing.start)
        restore = partial(self.opening.open_example, UNSCORED, lambda: self.commands["op.restore"].trigger())
        self.welcome = Welcome(self.opening.choose, self.opening.open_example, restore)
        self.stacks, self.page_bar = StackCommands(self, workspace), PageBar(self.canvas)
        self._pages = QStackedWidget()
        editor = column(self.tabs, self.notice, self.step_notice, self.label_notice, self.canvas, self.page_bar)
        editor.setSpacing(0)
        editor.setStretchFactor(self.canvas, 1)
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(boxed(editor))
        centre = column(self._pages, self.plugins.notice)
        centre.setSpacing(0)
        centre.setStretch(0, 1)
        self.setCentralWidget(boxed(centre))
        references = QMenu(self)
        self._make_panels(references)
        self.saving = Saving(self, workspace, self.opening.reload, self.lab.at_stake)
        menus = Menus(
            self, self.canvas, self.docks, self.tabs, self.commands,
            self.opening, self.saving, self.editing, self.exports, Viewing(self.canvas, self.docks), self.plugins,
            self.stacks,
        )  # fmt: skip
        for submenu in menus.all():
            self.menuBar().addMenu(self.commands.build(submenu))
        references.addActions(self.commands.submenu("reference").actions())
        self.commands["flicker"].setAutoRepeat(False)
        self.toolbar, self.status = Toolbar(self.canvas, self.commands), Status(self.canvas, self.analysis)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.docks.restore()
        self.tabs.close_requested.connect(self.saving.close)
        workspace.failed.connect(lambda text: tell(self, text))
        workspace.changed.connect(self._refresh)
        workspace.sweep_wanted.connect(lambda: self.docks.reveal("Lab"))
        self.docks.changed.connect(self._refresh)
        self._refresh()

    def prepare_plots(self) -> None:
        """Import the plotting library while the user is still choosing an image. The first window does not need it."""
        read = partial(import_module, "..dialogs.aids", __package__)
        self.workspace.disk.submit(read, lambda _: self.histogram.curves, self.workspace.failed.emit)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()) or event.mimeData().hasImage():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = local_files(event.mimeData())
        if len(paths) == 1 and paths[0].suffix.lower() == ".json" and self.workspace.editable:
            self.exports.apply_recipe(paths[0])
        else:
            self.opening.take(event.mimeData())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self.workspace.current:
            self.workspace.current.look_at_file()

    def closeEvent(self, event: QCloseEvent) -> None:
        workspace = self.workspace
        workspace.typing_ends.emit()
        again = partial(QTimer.singleShot, 0, self, self.close)
        if workspace.writer.task:
            event.ignore()
            self.saving.when_written(again)
            return
        if unsaved := next(filter(self.saving.at_risk, workspace.documents), None):
            event.ignore()
            self.saving.close(unsaved, again)
            return
        self.docks.remember()
        workspace.settings.flush()
        for document in list(workspace.documents):
            workspace.close(document)
        for dialog in self.findChildren(QDialog):
            if dialog.isVisible():
                dialog.reject()
        workspace.disk.cancel()  # it may be waiting for a plugin that never returns
        for worker in (
            self.analysis.worker,
            self.editing.worker,
            self.inspector.worker,
            self.spectrum.worker,
            workspace.disk,
            workspace.writer,
        ):
            worker.close()
        self.plugins.finish()
        self.lab.finish()
        self.recovery.finish()

    def _make_panels(self, references: QMenu) -> None:
        workspace, analysis = self.workspace, self.analysis
        self.history, self.quick = HistoryPanel(workspace, analysis), QuickPanel(workspace)
        self.histogram, self.metrics = (
            HistogramPanel(workspace, analysis),
            MetricsPanel(workspace, analysis, references),
        )
        self.lab, self.profile = LabPanel(self.canvas), ProfilePanel(self.canvas)
        self.spectrum = SpectrumPanel(workspace)
        self.inspector = InspectorPanel(self.canvas, lambda: self.history.index)
        self.history.edit_requested.connect(self.editing.edit)
        self.history.chosen.connect(self.inspector.refresh)
        panels = {
            "History": self.history,
            "Quick adjust": self.quick,
            "Histogram": self.histogram,
            "Metrics": self.metrics,
            "Lab": self.lab,
            "Inspector": self.inspector,
            "Profile": self.profile,
            "Spectrum": self.spectrum,
        }
        self.docks = Docks(self, panels, workspace.settings)

    def _before_command(self) -> None:
        self.status.clearMessage()  # a button that its command disables or covers never takes its tip back
        self.workspace.typing_ends.emit()

    def _refresh(self) -> None:
        document = self.workspace.current
        self._pages.setCurrentIndex(int(document is not None))
        self.setWindowTitle(f"{title_text(document.name)}[*] – RasterLab" if document else "RasterLab")
        self.setWindowModified(bool(document and document.modified))
        self.commands.refresh()
        self.commands["undo"].setText(f"&Undo {menu_text(document.stack.undoText()) if document else ''}".strip())
        self.commands["redo"].setText(f"&Redo {menu_text(document.stack.redoText()) if document else ''}".strip())
