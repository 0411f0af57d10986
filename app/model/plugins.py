"""The editor's plugins: loaded off the GUI thread, and again whenever their files are saved."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias

from PySide6.QtCore import QObject, QTimer, Signal

from imgcore import FileError
from imgcore.framework.registry import Operation
from imgcore.plugins import loading, places
from imgcore.plugins.loading import Source

from .document import Document
from .worker import Worker
from .workspace import Workspace

_Stamp: TypeAlias = tuple[int, int, int] | None


class Plugins(QObject):
    """Polls the plugins' files. A file system watcher would lose a file that an editor saves by renaming."""

    changed = Signal()
    """The operations or the problems have changed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.problems: dict[Source, str] = {}
        self._named: list[Path] = []
        self._workers: dict[Source, Worker] = {}
        """Each plugin has its own worker, so that one that hangs holds up no other."""
        self._loaded: dict[Path, _Stamp] = {}
        self._seen: dict[Path, _Stamp] = {}
        self._finder = Worker()
        # The search of installed packages waits for the event loop, or it would hold up the first window.
        self._search = QTimer(self, singleShot=True, interval=0)
        self._search.timeout.connect(lambda: self._finder.submit(places.modules, self._found, workspace.failed.emit))
        self._search.start()
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._look)
        self._timer.start()
        for path in places.files():
            self._read(path, quiet=True)

    @property
    def busy(self) -> bool:
        return self._search.isActive() or any(worker.task for worker in (self._finder, *self._workers.values()))

    def load(self, paths: Sequence[Path]) -> None:
        """Load these files until the editor closes. They may take over an id that another plugin has."""
        for path in (each.resolve() for each in paths):
            self._named.append(path)
            self._read(path)

    def reload(self) -> None:
        for path in self._files():
            self._read(path)

    def finish(self) -> None:
        self._timer.stop()
        self._search.stop()
        self._finder.close()
        for source, worker in self._workers.items():
            worker.close()
            loading.remove(source)
        self._workers.clear()

    def _files(self) -> list[Path]:
        return list(dict.fromkeys([*places.files(), *self._named]))

    def _found(self, modules: list[str]) -> None:
        for module in modules:
            self._read(module, quiet=True)

    def _look(self) -> None:
        """Reload the files whose change has lasted for two polls.

        While it is being saved, a file may be empty or absent.
        """
        now = dict.fromkeys(self._loaded) | {path: _stamp(path) for path in self._files()}
        settled = [path for path, stamp in now.items() if self._loaded.get(path) != stamp == self._seen.get(path)]
        self._seen = now
        for path in sorted(settled, key=lambda path: now[path] is not None):  # a renamed file first frees its ids
            if now[path]:
                self._read(path)
            else:
                self._drop(path)

    def _read(self, source: Source, quiet: bool = False) -> None:
        if isinstance(source, Path):
            self._loaded[source] = _stamp(source)
        if source not in self._workers:
            self._workers[source] = Worker()
        arrived, failed = partial(self._arrived, source, quiet), partial(self._failed, source)
        self._workers[source].submit(partial(loading.read, source), arrived, failed)
        if not quiet:
            self._workspace.said.emit(f"Loading {Path(source).name}…")

    def _drop(self, path: Path) -> None:
        del self._loaded[path]
        self._workers.pop(path).close()
        self.problems.pop(path, None)
        loading.remove(path)
        self._workspace.said.emit(f"{path.name} has gone. Its steps are kept.")
        self._announce()

    def _arrived(self, source: Source, quiet: bool, operations: list[Operation]) -> None:
        try:
            loading.install(source, operations, insist=source in self._named)
        except FileError as error:
            self._failed(source, str(error))
            return
        self.problems.pop(source, None)
        if not quiet:
            self._workspace.said.emit(f"Loaded {Path(source).name}: {', '.join(each.title for each in operations)}.")
        self._announce()

    def _failed(self, source: Source, problem: str) -> None:
        loading.suspend(source, problem)
        self.problems.pop(source, None)  # so that the newest comes last
        self.problems[source] = problem
        self._workspace.said.emit(f"{Path(source).name} was not loaded.")
        self._announce()

    def _announce(self) -> None:
        for document in self._workspace.documents:
            if any(step.operation.origin for step in (document.preview[0] if document.preview else document.planned)):
                document.refresh()
        self.changed.emit()


def unfinished(document: Document) -> str:
    """The title of a plugin's step that is still being computed and may never end, or an empty string."""
    steps, shown = document.planned, document.frame.request if document.frame else None
    if not (document.settled or document.awaited):
        return ""
    done = list(zip(shown.steps, shown.versions, strict=True)) if shown else []
    wanted = [(step, step.operation.version) for step in steps]
    waiting = (step for count, step in enumerate(steps, 1) if wanted[:count] != done[:count])
    return next((step.operation.title for step in waiting if step.enabled and step.operation.origin), "")


def _stamp(path: Path) -> _Stamp:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino
