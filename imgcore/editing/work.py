"""An image with its steps, as an index that fits JSON and named arrays. Documents and recovery both store this."""

import base64
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, get_args, get_origin, get_type_hints

import numpy as np
from numpy.lib import format as npy

from imgcore.editing import recipes
from imgcore.editing.references import Reference
from imgcore.errors import Cancelled, Error, FileError
from imgcore.files import Metadata, Picture
from imgcore.files.guards import Unreadable, check_header
from imgcore.files.picture import axes_from_data
from imgcore.files.stack import Layout, Stack
from imgcore.framework.second_image import OwnPage, SecondImage
from imgcore.framework.steps import Step
from imgcore.job import checkpoint, strips
from imgcore.limits import MAX_STEPS
from imgcore.measure.metrics import Convention
from imgcore.pixels import PEAKS, Pixels, checked

FORMAT = 2
"""Work is written in format 1 unless it is a stack."""
INDEX = "document.json"
_DAMAGE = Error, OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, RecursionError
_BINARY = "icc", "exif"
_FIRST_FIELDS = 7
"""The fields of the metadata that are always written. Later ones are left out while they have their defaults."""
_OF_THE_STACK = "axes", "narrowed"
"""The fields that say how a page stands to others. They are not written with the page."""


@dataclass(frozen=True)
class DocumentContent:
    picture: Picture
    steps: tuple[Step, ...] = ()
    reference: Reference | None = None
    convention: Convention = Convention()  # noqa: RUF009
    stack: Stack | None = None
    """All pages of a stack, of which `picture` is the first."""

    def original(self, name: str) -> SecondImage:
        """The image as it was opened, for a step that takes a second image."""
        return (SecondImage if self.stack is None else OwnPage)(self.picture.pixels, name)


def taken_apart(work: DocumentContent) -> tuple[dict[str, Any], dict[str, Pixels | Stack]]:
    """The index, and the arrays and stacks that it names. Within one piece of work, a name keeps its pixels."""
    parts: dict[str, Pixels | Stack] = {}

    def entry(picture: Picture, stack: Stack | None, stem: str) -> dict[str, Any]:
        if stack is not None:
            parts[f"{stem}.pages"] = stack
            return {"pages": f"{stem}.pages", "axes": stack.layout}
        parts[f"{stem}.npy"] = picture.pixels
        return {"pixels": f"{stem}.npy", **entry_of(picture)}

    def place(held: SecondImage) -> dict[str, Any]:
        if isinstance(held, OwnPage) and work.stack is not None:
            return {"own_page": True, "name": held.name}
        is_source = held.pixels is work.picture.pixels and work.stack is None
        name = "source.npy" if is_source else f"held-{held.digest[:32]}.npy"
        parts[name] = held.pixels
        return {"pixels": name, "name": held.name, "path": held.path and str(held.path)}

    index = {
        "format": 1 if work.stack is None else FORMAT,
        "source": entry(work.picture, work.stack, "source"),
        "recipe": recipes.to_data(work.steps, place),
        "reference": None,
    }
    if reference := work.reference:
        pages = None if work.stack is None else reference.pages
        is_source = reference.picture is work.picture if work.stack is None else pages is work.stack
        stem = "source" if is_source else f"reference-{reference.key if pages is None else pages.key}"
        follows = {"follows": True} if reference.follows else {}
        index["reference"] = {"name": reference.name, **entry(reference.picture, pages, stem), **follows}
    if work.convention != Convention():
        index["convention"] = vars(work.convention)
    return index, parts


def put_together(
    index: Any, array: Callable[[str], Pixels], stack: Callable[[str, Layout], Stack], name: str
) -> DocumentContent:
    """Call this within `damage_named`."""
    if type(index["format"]) is not int or index["format"] < 1:
        raise ValueError("it has no format number")
    if index["format"] > FORMAT:
        raise FileError(f"{name} has format {index['format']}, from a newer RasterLab. Update to open it.")
    if len(index["recipe"]["steps"]) > MAX_STEPS:
        raise Unreadable(f"it has {len(index['recipe']['steps']):,} steps, above the limit of {MAX_STEPS:,}")
    held: dict[str, SecondImage] = {}

    def image(entry: Any) -> tuple[Picture, Stack | None]:
        if "pages" not in entry:
            return picture_of(entry, array(entry["pixels"])), None
        pages = stack(_text(entry["pages"]), axes_from_data(entry["axes"]))
        return pages[0], pages

    def is_source(entry: Any) -> bool:
        return all(entry.get(kind) == index["source"].get(kind) for kind in ("pixels", "pages"))

    def fetch(entry: Any) -> SecondImage:
        if entry.get("own_page") is True:
            return OwnPage(source.pixels, _text(entry["name"]))
        if entry["pixels"] not in held:
            path = Path(entry["path"]) if entry["path"] else None
            pixels = source.pixels if is_source(entry) else array(entry["pixels"])
            held[entry["pixels"]] = SecondImage(pixels, _text(entry["name"]), path)
        return held[entry["pixels"]]

    convention = Convention(**index.get("convention", {}))
    (source, pages), entry, reference = image(index["source"]), index["reference"], None
    steps = tuple(recipes.from_data(index["recipe"], name, fetch, keep_unusable=True))
    if entry:
        clean, clean_pages = (source, pages) if is_source(entry) else image(entry)
        reference = Reference(_text(entry["name"]), clean, entry.get("follows") is True, pages=clean_pages)
    return DocumentContent(source, steps, reference, convention, pages)


def entry_of(picture: Picture) -> dict[str, Any]:
    """All of an image but its pixels."""
    return {"metadata": _metadata_as_data(picture.metadata), "notes": picture.notes}


def picture_of(entry: Any, pixels: Pixels) -> Picture:
    return Picture(pixels, _metadata_from_data(entry["metadata"]), tuple(map(_text, entry["notes"])))


@contextmanager
def damage_named(name: str, *kinds: type[Exception]) -> Iterator[None]:
    """Turn any error from reading damaged work, and errors of these kinds, into a message."""
    damage: tuple[type[Exception], ...] = (*_DAMAGE, *kinds)
    try:
        yield
    except (FileError, Cancelled):
        raise
    except Unreadable as error:
        raise FileError(f"Cannot open {name}: {error}.") from None
    except damage as error:
        detail = f"{error} is missing" if type(error) is KeyError else str(error).rstrip(".")
        raise FileError(f"Cannot open {name}: it is damaged ({detail[:200]}).") from error


def write_array(file: IO[bytes], pixels: Pixels) -> None:
    header = {"descr": npy.dtype_to_descr(pixels.dtype), "fortran_order": False, "shape": pixels.shape}
    npy.write_array_header_1_0(file, header)
    for rows in strips(pixels.shape):
        checkpoint(rows.start / len(pixels))
        file.write(pixels[rows].tobytes())


def read_array(file: IO[bytes], size: int) -> Pixels:
    """From a .npy file of this many bytes. Its header is checked before any memory is spent."""
    npy.read_magic(file)
    try:
        shape, transposed, dtype = npy.read_array_header_1_0(file)
    except (SyntaxError, TokenError) as error:  # NumPy parses the header as Python
        raise ValueError("the header of one of its arrays cannot be read") from error
    if dtype.newbyteorder("=") not in PEAKS or len(shape) not in (2, 3) or not 0 < math.prod(shape[2:]) <= 4:
        raise ValueError("one of its arrays is no image")
    check_header(shape[1], shape[0], math.prod(shape[2:]) * dtype.itemsize)
    if math.prod(shape) * dtype.itemsize != size - file.tell():
        raise ValueError("an image is cut short")
    flat = np.empty(math.prod(shape), dtype)
    for start in range(0, len(flat), 2**20):
        checkpoint(start / len(flat))
        part = flat[start : start + 2**20]
        part[:] = np.frombuffer(file.read(part.nbytes), dtype, len(part))
    return np.ascontiguousarray(checked(flat.reshape(shape, order="F" if transposed else "C")))


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError("a name or note is not text")
    return value


def _metadata_as_data(metadata: Metadata) -> dict[str, Any]:
    return {
        each.name: base64.b64encode(value).decode() if isinstance(value, bytes) else value
        for place, each in enumerate(fields(Metadata))
        if each.name not in _OF_THE_STACK
        and ((value := getattr(metadata, each.name)) != each.default or place < _FIRST_FIELDS)
    }


def _metadata_from_data(data: dict[str, Any]) -> Metadata:
    values: dict[str, Any] = {name: tuple(value) if isinstance(value, list) else value for name, value in data.items()}
    values |= {name: base64.b64decode(values[name]) for name in _BINARY if values[name] is not None}
    hints = get_type_hints(Metadata)
    if wrong := [name for name, value in values.items() if not _fits(value, hints[name])]:
        raise TypeError(f"its {wrong[0]} is of the wrong kind")
    return Metadata(**values)


def _fits(value: object, hint: Any) -> bool:
    parts = get_args(hint)
    if get_origin(hint) is not tuple:
        return (
            any(_fits(value, each) for each in parts)
            if parts
            else isinstance(value, int | float if hint is float else hint)
        )
    if not isinstance(value, tuple):
        return False
    parts = parts[:1] * len(value) if parts[-1] is Ellipsis else parts
    return len(parts) == len(value) and all(map(_fits, value, parts))
