"""The open documents, and one set of signals that follows whichever is current."""

import gc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale, QObject, QPoint, QTimer, Signal

from imgcore import Picture, Stack
from imgcore.editing.history import DEFAULT_BUDGET, Cache
from imgcore.editing.references import Reference
from imgcore.editing.work import DocumentContent
from imgcore.files.stack import release
from imgcore.framework.regions import Region
from imgcore.framework.steps import Step
from imgcore.measure.metrics import Convention

from .document import Document
from .frames import Before, Frame
from .links import Links, Saved
from .selection import cropped
from .storage import Settings
from .worker import Worker

_LARGEST_KEPT_BYTES = 256 * 2**20
"""A stack up to this size is copied to a temporary file. A larger one is not, because that would take too long."""


class Workspace(QObject):
    opened = Signal(Document)
    closed = Signal(Document)
    document_changed = Signal(Document)
    switched = Signal()
    changed = Signal()
    """Something has changed that may enable or disable commands."""
    requested = Signal()
    rendered = Signal()
    """The current document has a new frame, or another document is current."""
    strip_rendered = Signal(QPoint, object)
    selection_changed = Signal()
    sweep_wanted = Signal(object)
    """Asks the lab to compare these steps on the current image."""
    more_figures_changed = Signal()
    typing_ends = Signal()
    """A number that was typed without Enter must take effect now, while its document is still current."""
    failed = Signal(str)
    said = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.settings = Settings()
        self.cache = Cache(self.cache_megabytes * 2**20)
        self.documents: list[Document] = []
        self.current: Document | None = None
        self.before, self.difference = Before.PREVIOUS, False
        self.dialog_open = False
        self.more_figures = False
        """Whether Metrics, the lab and reports add SNR, PMSE and the largest difference."""
        self.more_moments = False
        """Whether Histogram and reports add the moments and entropy."""
        self.disk = Worker(queued=True)
        """The worker that opens and copies, in the order of the requests."""
        self.writer = Worker(queued=True)
        """The worker that saves and exports. Closing waits for it to finish."""

    @property
    def cache_megabytes(self) -> int:
        return self.settings.get("cache_megabytes", DEFAULT_BUDGET // 2**20)

    @property
    def decimal(self) -> str:
        """The decimal mark of tables for a spreadsheet."""
        system = "comma" if QLocale.system().decimalPoint() == "," else "point"
        chosen = self.settings.get("decimal_mark", "system")
        return "," if (system if chosen == "system" else chosen) == "comma" else "."

    @property
    def frame(self) -> Frame | None:
        return self.current.frame if self.current else None

    @property
    def editable(self) -> bool:
        """Whether commands may change the steps. While a dialog is open, only that dialog may."""
        return self.frame is not None and not self.dialog_open

    @property
    def document(self) -> Document:
        """The current document, for commands that are only enabled when there is one."""
        assert self.current
        return self.current

    @property
    def convention(self) -> Convention:
        return self.current.convention if self.current else Convention()

    @property
    def selection(self) -> Region | None:
        """The current selection, or None if there is none or it lies outside the shown image."""
        region = self.current and self.current.selection
        return region if region and self.frame and cropped(self.frame.after.pixels, region).size else None

    def open(
        self,
        picture: Picture,
        name: str,
        path: Path | None = None,
        steps: Sequence[Step] = (),
        reference: Reference | None = None,
        *,
        saved: bool | None = None,
        show: bool = True,
    ) -> Document:
        """Open an image in a new tab.

        `saved` says that closing the tab would lose nothing. By default, that is so if the image comes from a file.
        """
        # A peak belongs to one image's range, but the channels are the user's habit.
        convention = Convention(self.convention.channels)
        work, saved = (
            DocumentContent(picture, tuple(steps), reference, convention),
            path is not None if saved is None else saved,
        )
        return self.add(work, name, Links(path, saved=Saved(work) if saved else None), show)

    def add(self, work: DocumentContent, name: str, links: Links, show: bool = True, at: int | None = None) -> Document:
        document = Document(work, name, self.cache, links)
        document.stopped.connect(self._stopped)
        document.failed.connect(self.failed)
        document.preview_failed.connect(self._preview_failed)
        document.changed.connect(self._document_changed)
        self.documents.insert(len(self.documents) if at is None else at, document)
        self.opened.emit(document)
        if show and self.dialog_open:  # switching would close the dialog
            self.said.emit(f"Opened {name} in another tab.")
        elif show:
            self.switch(document)
        self.changed.emit()
        self._keep_if_small(work.stack)
        self._keep_if_small(work.reference.pages if work.reference else None)
        return document

    def refer(self, document: Document, reference: Reference) -> None:
        """Score a document against this reference, unless it has been closed meanwhile."""
        if document in self.documents:
            document.set_reference(reference := reference.fitted_to(document.pages))
            self._keep_if_small(reference.pages)

    def switch(self, document: Document | None) -> None:
        if document is self.current:
            return
        self.typing_ends.emit()
        old, self.current = self.current, document
        for name in "requested", "rendered", "strip_rendered":
            if old:
                getattr(old, name).disconnect(getattr(self, name))
            if document:
                getattr(document, name).connect(getattr(self, name))
        if old:
            old.end_preview()
        self.switched.emit()
        self.rendered.emit()
        self.changed.emit()
        if document:
            document.set_comparison(self.before, self.difference)
            document.look_at_file()

    def close(self, document: Document) -> None:
        self.typing_ends.emit()
        index = self.documents.index(document)
        self.documents.remove(document)
        if document is self.current:
            self.switch(self.documents[min(index, len(self.documents) - 1)] if self.documents else None)
        self.closed.emit(document)
        document.close()
        QTimer.singleShot(200, self, gc.collect)  # the only full collection: it frees what cycles still hold

    def export(self, path: Path, write: Callable[[], object]) -> None:
        """Write a file on the worker, and say how that went."""
        self.writer.submit(
            write, lambda _: self.said.emit(f"Saved {path.name}."), self.failed.emit, f"Saving {path.name}"
        )

    def select(self, region: Region | None) -> None:
        self.document.select(region)
        self.selection_changed.emit()
        self.changed.emit()

    def compare(self, before: Before, difference: bool) -> None:
        self.before, self.difference = before, difference
        if self.current:
            self.current.set_comparison(before, difference)
        self.changed.emit()

    def set_more_figures(self, more: bool) -> None:
        self.more_figures = more
        self.more_figures_changed.emit()

    def set_dialog_open(self, is_open: bool) -> None:
        self.dialog_open = is_open
        self.changed.emit()

    def _keep_if_small(self, stack: Stack | None) -> None:
        """Copy a small stack's files, so that the tab still works if they are changed or deleted."""
        if stack and 0 < sum(file.size for file in stack.files) <= _LARGEST_KEPT_BYTES:
            self.disk.submit(partial(release, None, [stack]), lambda _: None, self.said.emit, "Opening")

    def _document_changed(self) -> None:
        self.document_changed.emit(self.sender())
        self.changed.emit()

    def _stopped(self) -> None:
        self.said.emit("Stopped. Redo brings back the steps that were waiting.")

    def _preview_failed(self, message: str) -> None:
        if message and not self.dialog_open:  # a dialog shows it in place
            self.failed.emit(message)
