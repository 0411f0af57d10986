"""What a document knows of its files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from app.model.frames import Steps

Stamp: TypeAlias = tuple[int, int]
"""A file's time of change and size."""


def stamp(path: Path) -> Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@dataclass
class Links:
    source: Path | None = None
    """What it was opened from."""
    target: Path | None = None
    """Where Save writes without asking."""
    stamps: dict[Path, Stamp | None] = field(default_factory=dict)
    """Each file as it was when it was last read or written here."""
    baked: Steps | None = ()
    """The steps whose result the source holds, since a save over it. None if they are not known."""

    raw: str | None = None
    """The size of a headerless source."""

    @property
    def file(self) -> Path | None:
        """The one that holds the work."""
        return self.target or self.source

    def disturbance(self, path: Path | None) -> str:
        """What another program has done to the file: "changed", "deleted" or nothing."""
        if path is None or path not in self.stamps or (now := stamp(path)) == self.stamps[path]:
            return ""
        return "changed" if now else "deleted"
