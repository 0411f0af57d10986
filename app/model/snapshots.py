"""Work in a recovery folder: the parts of a document as loose files, so that an edit rewrites only the index."""

import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

from imgcore.editing.archives import add_stack, stack_in
from imgcore.editing.work import (
    INDEX,
    DocumentContent,
    damage_named,
    put_together,
    read_array,
    taken_apart,
    write_array,
)
from imgcore.files import atomic_write
from imgcore.files.sources import SourceFile
from imgcore.files.stack import Layout, Stack
from imgcore.pixels import Pixels

from .links import Links


@dataclass(frozen=True)
class Snapshot:
    name: str
    links: Links
    work: DocumentContent


def store(folder: Path, snapshot: Snapshot) -> None:
    """Pixels are written once. The index comes last, so it never names a file that is not whole."""
    folder.mkdir(parents=True, exist_ok=True)
    (index, arrays), links = taken_apart(snapshot.work), snapshot.links
    for name, content in arrays.items():
        if not (folder / name).exists():
            with atomic_write(folder / name) as file:
                if isinstance(content, Stack):
                    with zipfile.ZipFile(file, "w") as archive:
                        add_stack(archive, name, content)
                else:
                    write_array(file, content)
    index |= {"name": snapshot.name, "path": links.source and str(links.source)}
    optional = {
        "saved_to": links.target and str(links.target),
        "stamps": {str(path): stamp for path, stamp in links.stamps.items()},
        "raw": links.raw,
        "overwritten": links.baked != (),
        "baked": links.baked,
    }
    with atomic_write(folder / INDEX) as file:
        file.write(json.dumps(index | {key: value for key, value in optional.items() if value}).encode())
    for leftover in folder.iterdir():
        if leftover.name not in (INDEX, *arrays):
            leftover.unlink()


def title(folder: Path) -> str:
    try:
        return str(json.loads((folder / INDEX).read_bytes())["name"])
    except (OSError, ValueError, LookupError, TypeError):
        return "(unreadable)"


def load(folder: Path) -> Snapshot:
    def array(name: str) -> Pixels:
        path = folder / Path(name).name
        with path.open("rb") as file:
            return read_array(file, path.stat().st_size)

    def stack(name: str, layout: Layout) -> Stack:
        source = SourceFile(folder / Path(name).name)
        source.keep()  # the folder is deleted once the work has been restored
        return stack_in(source, name, layout)

    with damage_named(f"the work in {folder}"):
        index = json.loads((folder / INDEX).read_bytes())
        work = put_together(index, array, stack, f"The work in {folder}")
        source, target = (Path(index[key]) if index.get(key) else None for key in ("path", "saved_to"))
        stamps = {Path(path): stamp and tuple(stamp) for path, stamp in index.get("stamps", {}).items()}
        # Earlier releases noted that the source had been overwritten, but not with which steps.
        baked = tuple(map(str, index.get("baked", ()))) or (None if "overwritten" in index else ())
        links = Links(source, target, stamps, baked, index.get("raw"))
        return Snapshot(str(index["name"]), links, work)
