"""A document on disk, for recovery: document.json beside the pixels of its source and reference."""

import base64
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from app.model.frames import Reference, Steps
from imgcore import FileError, Picture
from imgcore.editing import recipes
from imgcore.files import Metadata, atomic_write
from imgcore.pixels import checked

FORMAT = 1
INDEX = "document.json"
_BINARY = "icc", "exif"


@dataclass(frozen=True)
class Snapshot:
    name: str
    path: Path | None
    picture: Picture
    steps: Steps
    reference: Reference | None


def store(folder: Path, snapshot: Snapshot) -> None:
    """Pixels are written once. The index comes last, so it never names a file that is not whole."""
    folder.mkdir(parents=True, exist_ok=True)
    reference, files = snapshot.reference, {INDEX}

    def stored(picture: Picture, name: str) -> dict[str, Any]:
        files.add(name)
        if not (folder / name).exists():
            with atomic_write(folder / name) as file:
                np.save(file, picture.pixels, allow_pickle=False)
        metadata = asdict(picture.metadata)
        metadata |= {key: base64.b64encode(metadata[key]).decode() for key in _BINARY if metadata[key] is not None}
        return {"pixels": name, "metadata": metadata, "notes": picture.notes}

    index = {
        "format": FORMAT,
        "name": snapshot.name,
        "path": snapshot.path and str(snapshot.path),
        "source": stored(snapshot.picture, "source.npy"),
        "recipe": recipes.to_data(snapshot.steps),
        "reference": None,
    }
    if reference:
        name = "source.npy" if reference.picture is snapshot.picture else f"reference-{reference.key}.npy"
        index["reference"] = {"name": reference.name, **stored(reference.picture, name)}
    with atomic_write(folder / INDEX) as file:
        file.write(json.dumps(index).encode())
    for leftover in folder.iterdir():
        if leftover.name not in files:
            leftover.unlink()


def title(folder: Path) -> str:
    try:
        return str(json.loads((folder / INDEX).read_bytes())["name"])
    except (OSError, ValueError, LookupError, TypeError):
        return "(unreadable)"


def load(folder: Path) -> Snapshot:
    def picture(entry: dict[str, Any]) -> Picture:
        fields = entry["metadata"]
        fields |= {key: base64.b64decode(fields[key]) for key in _BINARY if fields[key] is not None}
        fields["dpi"] = fields["dpi"] and tuple(fields["dpi"])
        pixels = np.load(folder / Path(entry["pixels"]).name, allow_pickle=False)
        return Picture(checked(pixels), Metadata(**fields), tuple(entry["notes"]))

    try:
        index = json.loads((folder / INDEX).read_bytes())
        if index["format"] != FORMAT:
            raise FileError(f"The work in {folder} was stored by a newer RasterLab. Update to restore it.")
        source, entry = picture(index["source"]), index["reference"]
        is_source = entry and entry["pixels"] == index["source"]["pixels"]
        reference = Reference(entry["name"], source if is_source else picture(entry)) if entry else None
        steps = tuple(recipes.from_data(index["recipe"], str(folder / INDEX)))
        return Snapshot(index["name"], index["path"] and Path(index["path"]), source, steps, reference)
    except FileError:
        raise
    except (OSError, EOFError, ValueError, LookupError, TypeError) as error:
        raise FileError(f"The work in {folder} is damaged and cannot be restored: {error}") from error
