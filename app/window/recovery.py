"""Unsaved work is mirrored on disk, and offered back after a crash.

Each running copy has a folder and holds a lock beside it. A folder whose lock can be taken belongs to a copy that died.
"""

import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject
from PySide6.QtWidgets import QWidget

from app.dialogs.prompts import ask
from app.storage import home
from app.window import snapshots
from app.window.document import Document
from app.window.snapshots import Snapshot
from app.window.workspace import Workspace
from app.worker import Worker
from imgcore import FileError


def _lock(folder: Path) -> QLockFile | None:
    lock = QLockFile(f"{folder}.lock")
    lock.setStaleLockTime(0)  # only its owner's death frees it, never its age
    return lock if lock.tryLock(0) else None


class Recovery(QObject):
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self.worker = Worker(queued=True)
        self._folder = home() / "recovery" / uuid.uuid4().hex
        with suppress(OSError):  # storing will fail too, and say so
            self._folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self._locks = {self._folder: _lock(self._folder)}
        workspace.opened.connect(self._mirror)
        workspace.document_changed.connect(self._mirror)
        workspace.closed.connect(self._drop)

    def offer(self) -> None:
        found: list[Path] = []
        with suppress(OSError):
            for session in sorted(filter(Path.is_dir, self._folder.parent.iterdir())):
                if session not in self._locks and (lock := _lock(session)):
                    self._locks[session] = lock
                    found += [index.parent for index in session.glob(f"*/{snapshots.INDEX}")]
        if found:
            names = "\n".join(f"• {snapshots.title(folder)}" for folder in found[:12]) + "\n…" * (len(found) > 12)
            ask(
                self._window,
                f"RasterLab was not closed properly, and has kept your unsaved work:\n\n{names}",
                {"Restore": partial(self._restore, found), "Discard": partial(self._remove, *found)},
                decline="Later",
            )

    def finish(self) -> None:
        """Work that was neither restored nor discarded stays for the next start."""
        self.worker.close()
        for session, lock in self._locks.items():
            if not any(session.glob(f"*/{snapshots.INDEX}")):
                shutil.rmtree(session, ignore_errors=True)
            if lock:
                lock.unlock()

    def _restore(self, folders: list[Path]) -> None:
        def loaded(folder: Path, snapshot: Snapshot) -> None:
            workspace = self._workspace
            document = workspace.open(
                snapshot.picture, snapshot.name, snapshot.path, snapshot.steps, snapshot.reference, saved=False
            )
            self._mirror(document, then=partial(self._remove, folder))

        for folder in folders:
            self._workspace.disk.submit(
                partial(snapshots.load, folder), partial(loaded, folder), self._workspace.failed.emit, "Restoring"
            )

    def _mirror(self, document: Document, then: Callable[[], object] = lambda: None) -> None:
        if not document.modified:
            self._drop(document)
            return
        # Only steps that have been computed: one that brought the process down must not do so again.
        snapshot = Snapshot(document.name, document.path, document.picture, document.steps, document.reference)
        folder = self._folder / document.id

        def store() -> None:
            try:
                snapshots.store(folder, snapshot)
            except OSError as error:
                raise FileError(f"{folder}: {error.strerror}.") from error

        self.worker.submit(store, lambda _: then(), lambda why: self._workspace.said.emit(f"No recovery copy: {why}"))

    def _drop(self, document: Document) -> None:
        self._remove(self._folder / document.id)

    def _remove(self, *folders: Path) -> None:
        def remove() -> None:
            for folder in folders:
                with suppress(OSError):
                    (folder / snapshots.INDEX).unlink()  # first, so that a kill cannot leave half a document on offer
                shutil.rmtree(folder, ignore_errors=True)

        self.worker.submit(remove, lambda _: None, self._workspace.said.emit)
