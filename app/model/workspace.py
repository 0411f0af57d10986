"""The open documents, and one set of signals that follows whichever is current."""

import gc
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, QRect, QTimer, Signal

from app.model.document import Document
from app.model.frames import Before, Frame, Reference
from app.model.storage import Settings
from app.model.worker import Worker
from imgcore import Picture
from imgcore.editing.history import DEFAULT_BUDGET, Cache
from imgcore.framework.steps import Step
from imgcore.measure.metrics import Convention


def crop_params(area: QRect) -> dict[str, int]:
    return {"x": area.x(), "y": area.y(), "width": area.width(), "height": area.height()}


class Workspace(QObject):
    opened = Signal(Document)
    closed = Signal(Document)
    document_changed = Signal(Document)
    switched = Signal()
    changed = Signal()
    """Anything that decides which commands can run."""
    requested = Signal()
    rendered = Signal()
    """The current document has a new frame, or another document is current."""
    strip_rendered = Signal(int, object)
    selection_changed = Signal()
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
        self.disk = Worker(queued=True)
        """For opening, saving and exporting, in the order asked."""

    @property
    def cache_megabytes(self) -> int:
        return self.settings.get("cache_megabytes", DEFAULT_BUDGET // 2**20)

    @property
    def frame(self) -> Frame | None:
        return self.current.frame if self.current else None

    @property
    def editable(self) -> bool:
        """Whether steps may be changed: an open dialog has the document to itself."""
        return self.frame is not None and not self.dialog_open

    @property
    def document(self) -> Document:
        """The current document, for commands that are only enabled when there is one."""
        assert self.current
        return self.current

    @property
    def selection(self) -> QRect | None:
        """The part of the selected rectangle that lies on the shown picture."""
        if not (self.current and self.current.selection and self.frame):
            return None
        height, width = self.frame.after.pixels.shape[:2]
        inside = self.current.selection & QRect(0, 0, width, height)
        return None if inside.isEmpty() else inside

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
        """`saved` says that closing it would lose nothing. By default, that holds if it comes from a file."""
        document = Document(picture, name, self.cache, path, steps)
        document.saved_steps = document.steps if (path is not None if saved is None else saved) else None
        document.reference = reference
        if self.current:  # a peak belongs to one picture's range, but the channels are the user's habit
            document.convention = Convention(self.current.convention.channels)
        document.failed.connect(self.failed)
        document.preview_failed.connect(self._preview_failed)
        document.changed.connect(self._document_changed)
        self.documents.append(document)
        self.opened.emit(document)
        if show:
            self.switch(document)
        return document

    def switch(self, document: Document | None) -> None:
        if document is self.current:
            return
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

    def close(self, document: Document) -> None:
        index = self.documents.index(document)
        self.documents.remove(document)
        if document is self.current:
            self.switch(self.documents[min(index, len(self.documents) - 1)] if self.documents else None)
        self.closed.emit(document)
        document.close()
        QTimer.singleShot(200, self, gc.collect)  # the only full collection: it frees what cycles still hold

    def export(self, path: Path, write: Callable[[], object]) -> None:
        """Write a file on the worker, and say how that went."""
        self.disk.submit(
            write, lambda _: self.said.emit(f"Saved {path.name}."), self.failed.emit, f"Saving {path.name}"
        )

    def select(self, rectangle: QRect | None) -> None:
        self.document.selection = rectangle
        self.selection_changed.emit()
        self.changed.emit()

    def compare(self, before: Before, difference: bool) -> None:
        self.before, self.difference = before, difference
        if self.current:
            self.current.set_comparison(before, difference)
        self.changed.emit()

    def set_dialog_open(self, is_open: bool) -> None:
        self.dialog_open = is_open
        self.changed.emit()

    def _document_changed(self) -> None:
        self.document_changed.emit(self.sender())
        self.changed.emit()

    def _preview_failed(self, message: str) -> None:
        if message and not self.dialog_open:  # a dialog shows it in place
            self.failed.emit(message)
