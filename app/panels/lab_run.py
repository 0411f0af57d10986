"""One run of the filter lab: its pictures, its rows, and showing a row on the canvas."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from app.dialogs.lab_setup import Setup
from app.model.document import Document
from app.model.frames import Steps
from app.model.workspace import Workspace
from imgcore import Picture, Trial, read
from imgcore.editing.history import Cache, History
from imgcore.framework.steps import Step
from imgcore.lab.sweeps import Source
from imgcore.lab.trials import expand
from imgcore.pixels import Pixels


@dataclass
class _Subject:
    """A degraded picture: a file, or pixels with the steps that degrade them."""

    origin: Path | Picture
    steps: Steps = ()
    document_id: str = ""
    """The tab that shows it, if one does."""
    applied: Step | None = None
    """What the lab added there last. Another row takes its place."""

    def picture(self) -> Picture:
        return read(self.origin) if isinstance(self.origin, Path) else self.origin

    def pixels(self) -> Pixels:
        return History(self.picture().pixels, Cache(0)).replay(self.steps).pixels


class LabRun:
    def __init__(self, workspace: Workspace, setup: Setup) -> None:
        self._workspace, self.home_id = workspace, workspace.document.id
        assert workspace.document.reference
        self.reference = workspace.document.reference
        self.rows: list[Trial] = []
        self._subjects: dict[str, _Subject] = {}
        for document in workspace.documents:
            if document.id in setup.tabs:
                self._add(document.name, _Subject(document.picture, document.planned, document.id))
        for path in setup.files:
            self._add(path.name, _Subject(path))
        for noise in expand(setup.noises):
            self._add(noise.label, _Subject(self.reference.picture, (noise,)))

    @property
    def sources(self) -> dict[str, Source]:
        return {name: subject.pixels for name, subject in self._subjects.items()}

    def show(self, row: Trial, apply: bool, still_wanted: Callable[[], bool]) -> None:
        """Preview or apply a row in its picture's tab. A new tab is opened if that one has been changed or closed."""
        subject, workspace = self._subjects[row.picture], self._workspace

        def use(document: Document) -> None:
            workspace.switch(document)
            steps = (*subject.steps, row.step) if row.step else subject.steps
            if apply and row.step:
                subject.applied = row.step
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
                    subject.document_id = document.id
                use(document)

        if document := self._tab(subject):
            use(document)
        else:
            workspace.disk.submit(subject.picture, loaded, workspace.failed.emit, f"Opening {row.picture}")

    def _tab(self, subject: _Subject) -> Document | None:
        unchanged = subject.steps, (*subject.steps, subject.applied)
        found = (
            each for each in self._workspace.documents if each.id == subject.document_id and each.planned in unchanged
        )
        return next(found, None)

    def _add(self, name: str, subject: _Subject) -> None:
        unique, number = name, 1
        while unique in self._subjects:
            number += 1
            unique = f"{name} ({number})"
        self._subjects[unique] = subject
