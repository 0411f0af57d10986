"""The Plugins menu, and the notice of a plugin that does not load."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from imgcore import operations
from imgcore.files import atomic_write
from imgcore.framework.registry import Operation
from imgcore.plugins import places
from imgcore.plugins.example import example

from ..canvas.canvas import Canvas
from ..dialogs.check import CheckDialog, own_operations
from ..dialogs.manual import show_manual
from ..dialogs.operation import OperationDialog
from ..model.plugins import Plugins
from ..widgets.actions import Actions, Command, Submenu
from ..widgets.basics import menu_text
from ..widgets.offer import Offer
from ..widgets.prompts import choose_files, choose_target

_KINDS = {"Python files": [".py"]}


class PluginCommands:
    def __init__(self, canvas: Canvas, commands: Actions, start: Callable[[Operation], object]) -> None:
        self._canvas, self._workspace, self._commands, self._start = canvas, canvas.workspace, commands, start
        self.notice = Offer(wide=True)
        self._shows_problem = False
        self.model = Plugins(self._workspace)
        self.model.changed.connect(self._changed)

    def menu(self) -> Submenu:
        """The menu's fixed commands. The plugins' operations are inserted above them."""
        return Submenu(
            "&Plugins",
            [
                None,
                Command(
                    "check_plugin",
                    "&Check against…",
                    lambda: CheckDialog(self._canvas, self.model).appear(),
                    lambda: self._workspace.editable and own_operations(),
                    synonyms="compare verify test built-in",
                    tip="Compare your operation with a built-in one, pixel by pixel.",
                ),
                None,
                Command(
                    "new_plugin",
                    "&New plugin…",
                    self._new,
                    synonyms="own custom Python",
                    tip="Start from a commented example.",
                ),
                Command("load_plugin", "&Load plugin…", self._choose, synonyms="own custom Python"),
                Command("reload_plugins", "&Reload plugins", self.model.reload),
                Command(
                    "plugins_folder",
                    "Open the plugins &folder",
                    lambda: _show(places.folder()) if self._make_folder() else None,
                ),
                None,
                Command(
                    "plugins_manual", "&How to write a plugin", lambda: show_manual(self._canvas.window(), "plugins.md")
                ),
            ],
            id="plugins",
        )

    def load(self, paths: Sequence[Path]) -> None:
        self.model.load(paths)

    def finish(self) -> None:
        self.model.finish()

    def _choose(self) -> None:
        choose_files(self._canvas.window(), "Load plugin", _KINDS, self.load, many=True)

    def _new(self) -> None:
        def chosen(path: Path) -> None:
            def write() -> None:
                with atomic_write(path) as file:
                    file.write(example(path.resolve()).encode())

            def written(_: None) -> None:
                self.load([path])
                self._offer(f"Edit {path} in any text editor. Each time you save it, it is loaded again.", path)

            self._workspace.writer.submit(write, written, self._workspace.failed.emit, f"Saving {path.name}")

        if self._make_folder():
            choose_target(self._canvas.window(), "New plugin", str(places.folder() / "my_mean.py"), _KINDS, chosen)

    def _make_folder(self) -> bool:
        try:
            places.folder().mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._workspace.failed.emit(f"Cannot make {places.folder()}: {error.strerror}.")
            return False
        return True

    def _offer(self, text: str, source: object, is_problem: bool = False) -> None:
        """Show a notice. Its button opens the plugin's folder, because some systems would run the file itself."""
        self._shows_problem = is_problem
        remedies = {"Show folder": partial(_show, source.parent)} if isinstance(source, Path) else {}
        self.notice.make(text, {**remedies, "Dismiss": self.notice.hide})

    def _changed(self) -> None:
        self._commands.lead("plugins", [self._command(each) for each in own_operations()])
        if problems := self.model.problems:
            source, others = list(problems)[-1], len(problems) - 1
            more = f"\nAlso not loaded: {', '.join(Path(each).name for each in list(problems)[:-1])}" if others else ""
            self._offer(f"Not loaded. {problems[source]}{more}", source, is_problem=True)
        elif self._shows_problem:
            self.notice.make("", {})
        for dialog in self._canvas.window().findChildren(OperationDialog):
            now = operations().get(dialog.operation.id)
            if dialog.isVisible() and (not now or now.parameters != dialog.operation.parameters):
                dialog.reject()
                self._workspace.said.emit(f"The parameters of {dialog.operation.title} have changed. Open it again.")

    def _command(self, operation: Operation) -> Command:
        return Command(
            f"op.{operation.id}",
            menu_text(operation.title) + "…" * bool(operation.parameters),
            partial(self._start, operation),
            lambda: self._workspace.editable,
            synonyms=", ".join([operation.documented_name, *operation.other_names, *operation.synonyms]),
            tip=operation.summary,
        )


def _show(folder: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(folder))
