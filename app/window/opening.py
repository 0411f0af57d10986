"""The ways in which pictures and references come in."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from app.canvas.painting import to_pixels
from app.dialogs.numbers import NumbersDialog
from app.dialogs.prompts import PICTURES, ask, choose_files, present
from app.model import snapshots
from app.model.document import Document
from app.model.frames import Reference
from app.model.recovery import Recovery
from app.model.storage import RESOURCES
from app.model.workspace import Workspace
from imgcore import Picture, read
from imgcore.editing import recipes
from imgcore.files import decode
from imgcore.framework.steps import Step

UNSCORED = "Grainy photo, no reference"
SAMPLES = {
    "Noisy cat": ("chelsea.png", [Step("impulse_noise", {"share": 0.05, "seed": 0})]),
    "Noisy camera": ("camera.png", [Step("normal_noise", {"sigma": 25, "share": 1, "seed": 0})]),
    UNSCORED: ("coffee.png", [Step("normal_noise", {"sigma": 22})]),
    "Coffee": ("coffee.png", []),
    "Coins": ("coins.png", []),
}
"""Each is opened as its own reference, with these steps; but for one, whose clean pixels are out of reach."""
_RECENT = 10


def local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Opening:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self.recent = [path for path in workspace.settings.get("recent", list[str]()) if isinstance(path, str)]

    def choose(self) -> None:
        choose_files(self._window, "Open", PICTURES, self.open, many=True)

    def open(self, paths: Sequence[Path], reference: Path | None = None, page: int = 0) -> None:
        """Open each in a tab. A reference alone is opened too."""
        references: list[Reference] = []

        def opened(path: Path, picture: Picture) -> None:
            name = path.name + f" (page {page + 1})" * bool(page)
            self._workspace.open(picture, name, path.absolute(), reference=next(iter(references), None))
            self.recent = list(dict.fromkeys([str(path.absolute()), *self.recent]))[:_RECENT]
            self._workspace.settings.set("recent", self.recent)

        if reference:
            self._read(reference, lambda picture: references.append(Reference(reference.name, picture)))
        for path in paths or filter(None, [reference]):
            self._read(path, partial(opened, path), page)

    def open_example(self, title: str = next(iter(SAMPLES)), then: Callable[[], object] = lambda: None) -> None:
        (name, steps), workspace = SAMPLES[title], self._workspace

        def load() -> Picture:
            picture = read(RESOURCES / "samples" / name)
            return replace(picture, pixels=recipes.run(picture.pixels, steps)) if title == UNSCORED else picture

        def opened(picture: Picture) -> None:
            if title == UNSCORED:
                document = workspace.open(picture, f"grainy {name}", saved=True)
            else:
                document = workspace.open(picture, name, None, steps, Reference("the original", picture), saved=True)
            document.when_settled(then)

        workspace.disk.submit(load, opened, workspace.failed.emit, f"Opening {name}")

    def offer_recovery(self, recovery: Recovery) -> None:
        if found := recovery.abandoned():
            names = [f"• {snapshots.title(folder)}" for folder in found[:12]] + (["…"] if len(found) > 12 else [])
            ask(
                self._window,
                "\n".join(["RasterLab was not closed properly, and has kept your unsaved work:\n", *names]),
                {"Restore": partial(recovery.restore, found), "Discard": partial(recovery.remove, *found)},
                decline="Later",
            )

    def choose_page(self) -> None:
        path, metadata = self._workspace.document.path, self._workspace.document.picture.metadata
        assert path
        dialog = QInputDialog(self._window)
        dialog.setWindowTitle("Open another page")
        dialog.setLabelText(f"Page, from 1 to {metadata.pages}:")
        dialog.setIntRange(1, metadata.pages)
        dialog.setIntValue(metadata.page + 2)
        dialog.intValueSelected.connect(lambda number: self.open([path], page=number - 1))
        present(dialog)

    def duplicate(self) -> None:
        old = self._workspace.document
        name = f"{Path(old.name).stem} copy"
        self._workspace.open(old.picture, name, None, old.planned, old.reference, saved=not old.modified)

    def paste(self) -> None:
        data = QApplication.clipboard().mimeData()
        if data is None or not self.take(data):
            self._workspace.said.emit("The clipboard holds no picture, file or numbers.")

    def take(self, data: QMimeData) -> bool:
        """Open what was pasted or dropped, if that is possible."""
        if paths := local_files(data):
            self.open(paths)
        elif content := bytes(data.data("image/png").data()) if "image/png" in data.formats() else b"":
            self._load("Pasted picture", lambda: decode(content, "the pasted picture"))
        elif data.hasImage() and not (image := QImage(data.imageData())).isNull():
            self._load("Pasted picture", lambda: Picture(to_pixels(image)))
        elif any(sign.isdigit() for sign in data.text()[:100]):
            present(NumbersDialog(self._window, self._workspace, data.text()))
        else:
            return False
        return True

    def choose_reference(self) -> None:
        document = self._workspace.document

        def chosen(paths: list[Path]) -> None:
            self._read(paths[0], partial(self._refer, document, paths[0].name))

        choose_files(self._window, "Reference", PICTURES, chosen)

    def reference_from_tab(self, other: Document) -> None:
        history, picture, steps = other.history, other.picture, other.planned
        self._workspace.disk.submit(
            lambda: replace(picture, pixels=history.replay(steps).pixels, notes=()),
            partial(self._refer, self._workspace.document, other.name),
            self._workspace.failed.emit,
        )

    def use_original(self) -> None:
        self._workspace.document.set_reference(Reference("the original", self._workspace.document.picture))

    def _refer(self, document: Document, name: str, picture: Picture) -> None:
        if document in self._workspace.documents:
            document.set_reference(Reference(name, picture))

    def _read(self, path: Path, done: Callable[[Picture], object], page: int = 0) -> None:
        self._workspace.disk.submit(
            lambda: read(path, page=page), done, self._workspace.failed.emit, f"Opening {path.name}"
        )

    def _load(self, name: str, make: Callable[[], Picture]) -> None:
        workspace = self._workspace
        workspace.disk.submit(make, lambda picture: workspace.open(picture, name), workspace.failed.emit, name)
