"""The .rasterlab file: a ZIP archive of one piece of work. It is data only, and needs no other file."""

import json
import os
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from imgcore.editing.archives import LARGEST_INDEX, Archive, add_array, add_stack, archive_damage_named, stack_in
from imgcore.editing.pages import Processed, as_shown
from imgcore.editing.recipes import check_runnable
from imgcore.editing.work import INDEX, DocumentContent, put_together, taken_apart
from imgcore.errors import FileError
from imgcore.files import Picture, atomic_write, read
from imgcore.files.guards import NoSuchPage, Unreadable
from imgcore.files.picture import FilePath
from imgcore.files.reading import page_note
from imgcore.files.sources import SourceFile
from imgcore.files.stack import Stack
from imgcore.files.stack_reading import open_stack, read_stack
from imgcore.job import part
from imgcore.limits import MAX_STEPS

SUFFIX = ".rasterlab"


def is_document(path: FilePath) -> bool:
    return Path(path).suffix.lower() == SUFFIX


def save(path: FilePath, work: DocumentContent) -> None:
    index, parts = taken_apart(work)
    text = json.dumps(index, indent=1)
    if len(work.steps) > MAX_STEPS or len(text) > LARGEST_INDEX:
        raise FileError(f"Cannot save {os.fspath(path)}: its steps are too many or too long. Delete some.")
    sizes = [len(each) if isinstance(each, Stack) else 1 for each in parts.values()]
    with atomic_write(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(INDEX, text)
        for number, (name, content) in enumerate(parts.items()):
            with part(sum(sizes[:number]) / sum(sizes), sum(sizes[: number + 1]) / sum(sizes)):
                if isinstance(content, Stack):
                    add_stack(archive, name, content)
                else:
                    add_array(archive, name, content)


def load(path: FilePath) -> DocumentContent:
    source = SourceFile(path)
    with source.opened() as current, archive_damage_named(source.name):
        if (start := current().read(2)) != b"PK":
            raise Unreadable("it is not a RasterLab document" if start else "the file is empty")
        archive = Archive(current())
        if INDEX not in archive.names:
            raise Unreadable("it is not a RasterLab document")
        return put_together(archive.data(INDEX), archive.array, partial(stack_in, source), source.name)


def of_files(paths: Sequence[FilePath], raw: str | None = None) -> DocumentContent:
    """New work on all pages of these image files."""
    stack, first = open_stack(paths, raw)
    return DocumentContent(first, stack=stack if len(stack) > 1 else None)


def result(work: DocumentContent) -> Picture:
    """What the editor shows, with a note for each step that does not apply. A missing or failing plugin is an error."""
    check_runnable(work.steps)
    shown = as_shown(work.picture, work.steps)
    return replace(shown, notes=(*work.picture.notes, *shown.notes))


def results(work: DocumentContent) -> Stack:
    """As `result`, for every page."""
    check_runnable(work.steps)
    pages = Stack.of([work.picture]) if work.stack is None else work.stack
    return Processed(pages, lambda page: result(replace(work, picture=page))).stack


def read_result(path: FilePath, page: int = 0, raw: str | None = None) -> Picture:
    """The image in an image file, or the result of a document."""
    if not is_document(path):
        return read(path, page=page, raw=raw)
    if (work := load(path)).stack is None:
        return result(work)
    if not 0 <= page < len(work.stack):
        raise FileError(f"Cannot open {os.fspath(path)}: {NoSuchPage(page, len(work.stack))}.")
    picture = result(replace(work, picture=work.stack[page]))
    return replace(picture, notes=(*picture.notes, page_note(page, len(work.stack))))


def read_results(path: FilePath, raw: str | None = None) -> Stack:
    """As `read_result`, for every page."""
    return results(load(path)) if is_document(path) else read_stack(path, raw=raw)
