"""What a document knows of its files: where Save writes, and what each file holds.

`Links` is a value, which a write or a look at the file replaces. Whether a tab counts as saved is derived from it.
"""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

from imgcore.editing.documents import is_document
from imgcore.editing.history import Outcome
from imgcore.editing.work import DocumentContent

from .baked import Baked, baked_by

Stamp: TypeAlias = tuple[int, int]
"""A file's time of change and size."""


def stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@dataclass(frozen=True)
class Saved:
    """The work as it was when it was read or written."""

    work: DocumentContent
    outcomes: tuple[Outcome, ...] = ()
    """What became of each step, if the result was written to an image file."""
    result_key: str = ""
    """The `Document.result_key` of those outcomes."""
    is_one_page: bool = False
    """Only one page of a stack was written."""


@dataclass(frozen=True)
class Links:
    source: Path | None = None
    """The file that the document was opened from."""
    target: Path | None = None
    """Where Save writes without asking."""
    stamps: Mapping[Path, Stamp | None] = field(default_factory=dict)
    """The stamp of each file when this editor last read or wrote it."""
    baked: Baked | None = ()
    """The steps that were saved into the source when it was overwritten, or None if they are not known."""
    raw: str | None = None
    """The size of a headerless source."""
    saved: Saved | None = None
    """The work that could be opened again after the tab is closed. None for work that exists nowhere else."""
    disturbance: str = ""
    """The result of `change_to` for `file` when it was last checked."""

    @property
    def file(self) -> Path | None:
        """The file that holds the work."""
        return self.target or self.source

    @property
    def keeps_steps(self) -> bool:
        """Whether `file` is a RasterLab document, and not an image file."""
        return self.file is not None and is_document(self.file)

    def is_export(self, path: Path, saved: Saved) -> bool:
        """Whether this write leaves the tab linked to its old file.

        That is so when a document is written as an image, which has no steps, and when one page of a stack is written.
        """
        return saved.is_one_page or (self.keeps_steps and not is_document(path))

    def holds(self, work: DocumentContent, result_key: Callable[[], str]) -> bool:
        """Whether this work is saved. `result_key` names the pixels that its steps give now."""
        if self.saved is None or self.disturbance:
            return False
        if self.keeps_steps:
            return work == self.saved.work
        # The same steps give other pixels once a plugin has changed, or a step that had failed has run.
        saved = self.saved
        return work.steps == saved.work.steps and (not saved.outcomes or saved.result_key == result_key())

    def after_writing(self, path: Path, written: Stamp | None, saved: Saved) -> "Links":
        links = replace(self, stamps={**self.stamps, path: written})
        if self.source and os.path.realpath(path) == os.path.realpath(self.source):
            baked = None if is_document(path) else baked_by(saved.outcomes)
            links = replace(links, stamps={**links.stamps, self.source: written}, baked=baked)
            links = replace(links, saved=None) if saved.is_one_page else links  # the other pages are in no file now
        return links if self.is_export(path, saved) else replace(links, target=path, saved=saved, disturbance="")

    def after_looking(self) -> "Links":
        return replace(self, disturbance=self.change_to(self.file))

    def change_to(self, path: Path | None) -> str:
        """What another program has done to the file: "changed", "deleted" or nothing."""
        if path is None or path not in self.stamps or (now := stamp(path)) == self.stamps[path]:
            return ""
        return "changed" if now else "deleted"
