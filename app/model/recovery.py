"""Unsaved work is mirrored on disk, and offered back after a crash.

Each running copy has a folder and holds a lock beside it. A folder whose lock can be taken belongs to a copy that died.
"""

import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject

from imgcore import Cancelled, FileError
from imgcore.editing.work import INDEX
from imgcore.home import home
from imgcore.job import Job

from . import snapshots
from .document import Document
from .snapshots import Snapshot
from .worker import Worker
from .workspace import Workspace


def _lock(folder: Path) -> QLockFile | None:
    lock = QLockFile(f"{folder}.lock")
    lock.setStaleLockTime(0)  # only its owner's death frees it, never its age
    # Qt will not judge a lock that is empty or from another host. Removing one fails while its owner lives, since the
    # system's own lock is on it.
    return lock if lock.tryLock(0) or (lock.removeStaleLockFile() and lock.tryLock(0)) else None


class Recovery(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.worker = Worker(queued=True)
        self._folder = home() / "recovery" / uuid.uuid4().hex
        with suppress(OSError):  # storing will fail too, and say so
            self._folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        self._locks = {self._folder: _lock(self._folder)}
        self._jobs: dict[str, Job] = {}
        """The job of each document's copy, by document id, so that a copy that is no longer needed can stop."""
        workspace.opened.connect(self._mirror)
        workspace.document_changed.connect(self._mirror)
        workspace.closed.connect(self._drop)

    def abandoned(self) -> list[Path]:
        """The folders of documents that crashed editors left. From now on, no other editor will offer them."""
        found: list[Path] = []
        with suppress(OSError):
            for session in sorted(filter(Path.is_dir, self._folder.parent.iterdir())):
                if session not in self._locks and (lock := _lock(session)):
                    self._locks[session] = lock
                    found += [index.parent for index in session.glob(f"*/{INDEX}")]
        return found

    def finish(self) -> None:
        """Release the locks. Work that was neither restored nor discarded stays for the next start."""
        self.worker.close()
        for session, lock in self._locks.items():
            if not any(session.glob(f"*/{INDEX}")):
                shutil.rmtree(session, ignore_errors=True)
            if lock:
                lock.unlock()

    def restore(self, folders: list[Path]) -> None:
        def loaded(folder: Path, snapshot: Snapshot) -> None:
            document = self._workspace.add(snapshot.work, snapshot.name, snapshot.links)
            self._mirror(document, then=partial(self.remove, folder))

        for folder in folders:
            self._workspace.disk.submit(
                partial(snapshots.load, folder), partial(loaded, folder), self._workspace.failed.emit, "Restoring"
            )

    def _mirror(self, document: Document, then: Callable[[], object] = lambda: None) -> None:
        if not document.modified:
            self._drop(document)
            return
        # Only steps that have been computed: one that brought the process down must not do so again.
        snapshot = Snapshot(document.name, document.links, replace(document.work, steps=document.steps))
        folder, job = self._folder / document.id, self._jobs.setdefault(document.id, Job())

        def store() -> None:
            try:
                with suppress(Cancelled), job:
                    snapshots.store(folder, snapshot)
            except OSError as error:
                raise FileError(f"{folder}: {error.strerror}.") from error

        self.worker.submit(store, lambda _: then(), lambda why: self._workspace.said.emit(f"No recovery copy: {why}"))

    def _drop(self, document: Document) -> None:
        self._jobs.pop(document.id, Job()).cancel()
        self.remove(self._folder / document.id)

    def remove(self, *folders: Path) -> None:
        def delete() -> None:
            for folder in folders:
                with suppress(OSError):
                    (folder / INDEX).unlink()  # first, so that a kill cannot leave half a document on offer
                shutil.rmtree(folder, ignore_errors=True)

        self.worker.submit(delete, lambda _: None, self._workspace.said.emit)
