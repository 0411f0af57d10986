"""Saving documents, and closing them without losing work."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.dialogs.prompts import ask, choose_target
from app.dialogs.save_options import Agreement, confirm_save
from app.model.document import Document
from app.model.workspace import Workspace
from imgcore import Picture, write
from imgcore.files import WRITE_FORMATS
from imgcore.files.targets import TARGETS
from imgcore.pixels import is_float

Then = Callable[[], object]


class Saving:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self._agreed: dict[str, Agreement] = {}
        """By document id: what the last save was told, so that the next need not ask."""

    def save(self, document: Document, then: Then = lambda: None) -> None:
        if document.saved_to:
            self._write(document, document.saved_to, then, agreed=self._agreed.get(document.id))
        elif document.path and document.path.suffix.lower() in TARGETS:
            path = document.path
            ask(
                self._window,
                f"Save over the original {path.name}? Its present pixels will be gone for good.",
                {
                    "Save as…": lambda: self.save_as(document, then),
                    "Replace": lambda: self._write(document, path, then),
                },
            )
        else:
            self.save_as(document, then)

    def save_as(self, document: Document, then: Then = lambda: None) -> None:
        pixels = document.frame.after.pixels if document.frame else document.picture.pixels
        suffix = ".tif" if is_float(pixels) else ".png"
        if document.path and document.path.suffix.lower() in WRITE_FORMATS["JPEG"] + WRITE_FORMATS["TIFF"]:
            suffix = document.path.suffix
        name = Path(document.name).stem + " edited" * bool(document.path) + suffix
        start = document.saved_to or (document.path.with_name(name) if document.path else name)
        choose_target(
            self._window, "Save as", str(start), WRITE_FORMATS, lambda path: self._write(document, path, then)
        )

    def close(self, document: Document, then: Then = lambda: None) -> None:
        def close() -> None:
            if document in self._workspace.documents:
                self._workspace.close(document)
            then()

        if not document.modified:
            close()
            return
        self._workspace.switch(document)
        ask(
            self._window,
            f"{document.name} has changes that are not saved.",
            # It may be edited again while the file is being written.
            {"Save": lambda: self.save(document, lambda: self.close(document, then)), "Discard": close},
        )

    def _write(self, document: Document, path: Path, then: Then, agreed: Agreement | None = None) -> None:
        workspace, steps, history, source = self._workspace, document.planned, document.history, document.picture

        @cache
        def picture() -> Picture:
            return replace(source, pixels=history.replay(steps).pixels)

        def confirmed(agreement: Agreement) -> None:
            def written(_: None) -> None:
                workspace.said.emit(f"Saved {path.name}.")
                if document in workspace.documents:
                    self._agreed[document.id] = agreement
                    document.mark_saved(path, steps)
                then()

            workspace.disk.submit(
                lambda: write(path, picture(), **agreement.options),
                written,
                workspace.failed.emit,
                f"Saving {path.name}",
            )

        document.end_preview()
        confirm_save(self._window, workspace, path, picture, confirmed, agreed)
