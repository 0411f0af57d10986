"""One run of the filter lab: its images, its rows, and showing a row on the canvas."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from imgcore import Error, ImageError, Picture, Trial, read
from imgcore.editing.history import Cache, History
from imgcore.job import part
from imgcore.lab.sweeps import Source, Sweep
from imgcore.lab.trials import expand
from imgcore.measure.metrics import check_same_size
from imgcore.pixels import Pixels

from ...dialogs.lab_setup import Setup
from ...model.document import Document
from ...model.frames import Steps
from ...model.selection import cropped
from ...model.workspace import Workspace


@dataclass
class _Subject:
    """A degraded image: a file, or pixels with the steps that degrade them."""

    origin: Path | Picture
    steps: Steps = ()
    document_id: str = ""
    """The tab that shows it, if one does."""
    offered: set[str] = field(default_factory=set)
    """The keys of the steps that the lab has shown there. If one was applied, another row takes its place."""
    history: History | None = None
    """That of the tab which it was taken from."""

    def is_in(self, document: Document) -> bool:
        """Whether this is its tab, with no further step but the lab's own."""
        added = [step.key for step in document.planned[len(self.steps) :]]
        same = document.id == self.document_id and document.planned[: len(self.steps)] == self.steps
        return same and len(added) <= 1 and self.offered.issuperset(added)

    def picture(self) -> Picture:
        return read(self.origin) if isinstance(self.origin, Path) else self.origin

    def pixels(self) -> Pixels:
        return (self.history or History(self.picture().pixels, Cache(0))).replay(self.steps).pixels


class LabRun:
    def __init__(self, workspace: Workspace, setup: Setup, whole: bool, previous: "LabRun | None") -> None:
        """Unless `whole`, only the selection is scored, and a large image on sample tiles."""
        home = workspace.document
        self._workspace, self.home_id, self._whole = workspace, home.id, whole
        self.reference, self.convention = home.reference, home.convention
        self._chosen_reference = home.work.reference
        self._selection, self._page = home.selection, home.page
        self.area = None if whole else workspace.selection
        self.rows: list[Trial] = []
        self.used = False
        """Whether a row has been applied or the table exported."""
        self._setup = setup
        self._home = home.history, home.planned
        self._subjects: dict[str, _Subject] = {}
        for document in workspace.documents:
            if document.id in setup.tabs:
                subject = _Subject(document.picture, document.planned, document.id, history=document.history)
                for old in previous._subjects.values() if previous else ():
                    if old.is_in(document):
                        subject.steps, subject.offered = old.steps, old.offered
                self._add(document.page_name, subject)
        for path in setup.files:
            self._add(path.name, _Subject(path))
        for noise in expand(setup.noises):
            if self.reference:
                self._add(noise.label, _Subject(self.reference.picture, (noise,)))

    @property
    def sources(self) -> dict[str, Source]:
        """What is scored."""
        return {name: partial(self._scored, subject) for name, subject in self._subjects.items()}

    def clean(self) -> tuple[str, Pixels] | None:
        """On a worker: the reference's name, and the part of it that the first image is scored against."""
        if not self.reference:
            return None
        return self.reference.name, cropped(self._clean(next(iter(self._subjects.values()))), self.area)

    @property
    def is_blind(self) -> bool:
        """Whether its rows have estimates for scores. Coders need no reference, which their first row shows."""
        return self.reference is None and not (self.rows and self.rows[0].scores)

    @property
    def is_coded(self) -> bool:
        return any(row.bits_per_pixel is not None for row in self.rows)

    @property
    def is_partial(self) -> bool:
        return bool(self.area) or any(row.is_sampled for row in self.rows[:: max(1, len(self.rows) // 200)])

    def picture_of(self, name: str) -> Callable[[], Pixels]:
        return cache(self._subjects[name].pixels)

    def sweep(self, on_row: Callable[[Trial], None]) -> None:
        """On a worker."""

        def noted(row: Trial) -> None:
            if self.area and row.basis:
                row.basis += f" Within the selection's box: {self.area.brief}."
            on_row(row)

        sweep = Sweep(self._setup.trials, self.convention, "psnr", not self._whole, self._setup.steps)
        count = len(self._subjects)
        for number, (name, subject) in enumerate(self._subjects.items()):
            with part(number / count, (number + 1) / count):
                clean = cropped(self._clean(subject), self.area) if self.reference else None
                sweep.run(clean, {name: partial(self._scored, subject)}, noted)

    def outdated(self) -> str:
        """Why the rows no longer answer for what is on screen, if they do not."""
        workspace, subjects = self._workspace, self._subjects.values()
        home = next((each for each in workspace.documents if each.id == self.home_id), None)
        if not home or workspace.document.id not in {home.id, *(each.document_id for each in subjects)}:
            return "another image is open"
        changes = {
            "page": home.page != self._page,
            "reference": home.work.reference is not self._chosen_reference,
            "convention": home.convention != self.convention,
            "selection": not self._whole and home.selection != self._selection,
            "history": any(each.history and not self._tab(each) for each in subjects),
        }
        return next((f"the {name} has changed" for name, changed in changes.items() if changed), "")

    def show(self, row: Trial, apply: bool, still_wanted: Callable[[], bool]) -> None:
        """Preview or apply a row in its image's tab. A new tab is opened if that one has been changed or closed."""
        subject, workspace = self._subjects[row.picture], self._workspace

        def use(document: Document) -> None:
            workspace.switch(document)
            steps = (*subject.steps, row.step) if row.step else subject.steps
            subject.offered |= {step.key for step in steps[len(subject.steps) :]}
            if apply and row.step:
                self.used = True
                document.commit(steps, row.step.operation.title, len(subject.steps))
            elif steps == document.planned:
                document.end_preview()
            else:
                document.show_preview(steps, max(len(steps) - 1, 0))

        def loaded(picture: Picture) -> None:
            if still_wanted():
                document = self._tab(subject)
                if document is None:
                    path = subject.origin if isinstance(subject.origin, Path) else None
                    document = workspace.open(picture, row.picture, path, subject.steps, self.reference, saved=True)
                    document.convention, subject.document_id = self.convention, document.id
                use(document)

        if document := self._tab(subject):
            use(document)
        else:
            workspace.disk.submit(subject.picture, loaded, workspace.failed.emit, f"Opening {row.picture}")

    def _clean(self, subject: _Subject) -> Pixels:
        """What this image is scored against. A reference that follows does so for each image's own steps."""
        assert self.reference
        own = self.reference.picture.pixels
        if self.reference.follows:
            with suppress(Error):  # the image's row will name the problem
                history = subject.history or History(subject.picture().pixels, Cache(0))
                # Steps outside a tab only add noise, which moves no pixel.
                steps = subject.steps if subject.history else ()
                size = history.replay(steps).pixels.shape[:2]
                own = self.reference.beside(history, steps).pixels
                if own.shape[:2] != size:  # such as a file that was saved after the crop
                    return self.reference.beside(*self._home).pixels
        return own

    def _scored(self, subject: _Subject) -> Pixels:
        pixels = subject.pixels()
        if self.reference:
            check_same_size(self._clean(subject), pixels)
        if not (scored := cropped(pixels, self.area)).size:
            raise ImageError("The selection lies outside this image.")
        return scored

    def _tab(self, subject: _Subject) -> Document | None:
        return next(filter(subject.is_in, self._workspace.documents), None)

    def _add(self, name: str, subject: _Subject) -> None:
        unique, number = name, 1
        while unique in self._subjects:
            number += 1
            unique = f"{name} ({number})"
        self._subjects[unique] = subject
