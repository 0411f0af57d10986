"""The ways in which images and references come in."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication, QWidget

from imgcore import Picture, read
from imgcore.editing import documents, recipes
from imgcore.editing.references import Reference
from imgcore.editing.work import DocumentContent
from imgcore.framework.parameters import Value
from imgcore.framework.registry import built_in
from imgcore.framework.steps import Step
from imgcore.measure.metrics import Convention

from ..dialogs.loading import load
from ..dialogs.numbers import NumbersDialog
from ..model import snapshots
from ..model.baked import switched_off
from ..model.document import Document
from ..model.links import Links, Saved, stamp
from ..model.recovery import Recovery
from ..model.storage import RESOURCES
from ..model.workspace import Workspace
from ..widgets.prompts import PICTURES, ask, choose_files, present
from . import clipboard

UNSCORED = "Phone photo, no reference"
SAMPLES: dict[str, tuple[str, dict[str, dict[str, Value]]]] = {
    "Noisy cat": ("chelsea.png", {"impulse_noise": {"share": 0.05, "seed": 0}}),
    "Noisy camera": ("camera.png", {"normal_noise": {"sigma": 25, "share": 1, "seed": 0}}),
    UNSCORED: ("coffee.png", {"camera_noise": {"iso": 6400}}),
    "Coffee": ("coffee.png", {}),
    "Coins": ("coins.png", {}),
}
"""Each example's file, and the noise that is added to it. The file is the reference, except for `UNSCORED`."""
_RECENT = 10


def local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Opening:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self.recent = [path for path in workspace.settings.get("recent", list[str]()) if isinstance(path, str)]

    def choose(self) -> None:
        choose_files(self._window, "Open", PICTURES, self.open, many=True)

    def open(self, paths: Sequence[Path], reference: Path | None = None, raw: str | None = None) -> None:
        """Open each file in a tab, with this reference. If only a reference is given, it is opened as the image too."""
        references: list[Reference] = []
        waiting: list[Document] = []

        def opened(path: Path, found: tuple[DocumentContent, Links]) -> None:
            work, links = found
            if not links.target:
                work = replace(work, convention=Convention(self._workspace.convention.channels))
            work = replace(work, reference=references[0].fitted_to(work.stack)) if references else work
            document = self._workspace.add(work, path.name, replace(links, saved=Saved(work)))
            if reference and not references:  # its size is still being asked for
                waiting.append(document)
            self.recent = list(dict.fromkeys([str(path.absolute()), *self.recent]))[:_RECENT]
            self._workspace.settings.set("recent", self.recent)

        def referred(clean: Reference) -> None:
            references.append(clean)
            for document in waiting:
                self._workspace.refer(document, clean)

        if reference:
            self._read_reference(reference, referred, raw)
        for path in paths or filter(None, [reference]):
            load(self._window, self._workspace, path, partial(_linked, path, None), partial(opened, path), raw)

    def reload(self, old: Document) -> None:
        """Read the file again and keep the tab's steps. A document has steps of its own, so it opens in a new tab."""
        workspace, path = self._workspace, old.path
        assert path

        def loaded(found: tuple[DocumentContent, Links]) -> None:
            if old not in workspace.documents:
                return
            (work, links), reference, baked = found, old.reference, old.links.baked
            # After a save over the file, the reference is the only copy of the original.
            if reference and reference.picture is old.picture and baked == ():
                reference = Reference(reference.name, work.picture, reference.follows, pages=work.stack)
            steps = switched_off(old.planned, baked)
            reference, at = reference and reference.fitted_to(work.stack), workspace.documents.index(old)
            work = replace(work, steps=steps, reference=reference, convention=old.convention)
            target = None if old.links.target == path else old.links.target
            saved = None if target or any(step.enabled for step in steps) else Saved(work)
            links = replace(links, target=target, stamps={**old.links.stamps, **links.stamps}, saved=saved)
            new = workspace.add(work, old.name, links, show=workspace.current is old, at=at)
            new.viewport = old.viewport
            if new.pages and old.pages and new.pages.axes == old.pages.axes:
                new.turn_to(old.wanted_page)
            workspace.close(old)
            which = "may have been" if baked is None else "were"
            off = f" The steps that {which} saved into it are switched off." if steps != old.planned else ""
            workspace.said.emit(f"Reloaded {path.name}.{off}")

        if documents.is_document(path):
            self.open([path])
        else:
            metadata = old.picture.metadata  # work from an earlier release may be one page of a stack
            reading = partial(_linked, path, metadata.page if metadata.pages > 1 and not old.pages else None)
            load(self._window, workspace, path, reading, loaded, old.links.raw)

    def open_example(self, title: str = next(iter(SAMPLES)), then: Callable[[], object] = lambda: None) -> None:
        (name, noises), workspace = SAMPLES[title], self._workspace
        steps = [Step(built_in(op), params) for op, params in noises.items()]

        def sample() -> Picture:
            picture = read(RESOURCES / "samples" / name)
            return replace(picture, pixels=recipes.run(picture.pixels, steps)) if title == UNSCORED else picture

        def opened(picture: Picture) -> None:
            if title == UNSCORED:
                document = workspace.open(picture, f"noisy {name}", saved=True)
            else:
                document = workspace.open(picture, name, None, steps, Reference("the original", picture), saved=True)
            document.when_settled(then)

        workspace.disk.submit(sample, opened, workspace.failed.emit, f"Opening {name}")

    def offer_recovery(self, recovery: Recovery) -> None:
        if found := recovery.abandoned():
            names = [f"• {snapshots.title(folder)}" for folder in found[:12]] + (["…"] if len(found) > 12 else [])
            ask(
                self._window,
                "\n".join(["RasterLab was not closed properly, and has kept your unsaved work:\n", *names]),
                {"Restore": partial(recovery.restore, found), "Discard": partial(recovery.remove, *found)},
                decline="Later",
            )

    def duplicate(self) -> None:
        old = self._workspace.document
        name = f"{Path(old.name).stem} copy"
        copy = self._workspace.add(old.work, name, Links(saved=None if old.modified else Saved(old.work)))
        copy.turn_to(old.wanted_page)

    def paste(self) -> None:
        data = QApplication.clipboard().mimeData()
        if data is None or not self.take(data):
            self._workspace.said.emit("The clipboard holds no image, file or numbers.")

    def take(self, data: QMimeData) -> bool:
        """Open what was pasted or dropped, if that is possible."""
        if paths := local_files(data):
            self.open(paths)
        elif pasted := clipboard.picture_in(data):
            workspace = self._workspace
            workspace.disk.submit(
                pasted, partial(workspace.open, name="Pasted image"), workspace.failed.emit, "Pasting"
            )
        elif any(sign.isdigit() for sign in data.text()[:100]):
            present(NumbersDialog(self._window, self._workspace, data.text()))
        else:
            return False
        return True

    def choose_reference(self) -> None:
        refer = partial(self._workspace.refer, self._workspace.document)
        choose_files(self._window, "Reference", PICTURES, lambda paths: self._read_reference(paths[0], refer))

    def reference_from_tab(self, other: Document) -> None:
        history, picture, steps, name = other.history, other.picture, other.planned, other.name
        pages = other.results().stack if other.pages else None
        self._workspace.disk.submit(
            lambda: Reference(name, replace(picture, pixels=history.replay(steps).pixels, notes=()), pages=pages),
            partial(self._workspace.refer, self._workspace.document),
            self._workspace.failed.emit,
        )

    def use_original(self) -> None:
        document = self._workspace.document
        document.set_reference(Reference("the original", document.picture, pages=document.pages))

    def toggle_following(self) -> None:
        document = self._workspace.document
        assert document.reference
        document.set_reference(replace(document.reference, follows=not document.reference.follows))

    def _read_reference(self, path: Path, done: Callable[[Reference], object], raw: str | None = None) -> None:
        def read_pages(raw: str | None) -> Reference:
            if documents.is_document(path):
                return Reference.of(path.name, documents.read_results(path))
            work = documents.of_files([path], raw)
            return Reference(path.name, work.picture, pages=work.stack)

        load(self._window, self._workspace, path, read_pages, done, raw)


def _linked(path: Path, page: int | None, raw: str | None) -> tuple[DocumentContent, Links]:
    """Read a file, and note its stamp. A `page` of None is every page."""
    links = Links(path.absolute(), stamps={path.absolute(): stamp(path)})  # first: it may change while it is read
    if documents.is_document(path):
        return documents.load(path), replace(links, target=links.source, baked=None)
    work = documents.of_files([path], raw) if page is None else DocumentContent(read(path, page=page, raw=raw))
    return work, replace(links, raw=raw if work.picture.metadata.format == "Raw" else None)
