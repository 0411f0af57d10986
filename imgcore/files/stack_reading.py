"""From the pages of one file, or from several files, to a stack."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from imgcore.errors import FileError
from imgcore.files.picture import UNNAMED_AXES, Axis, FilePath, Picture
from imgcore.files.reading import is_page_note, read_from
from imgcore.files.sources import SourceFile
from imgcore.files.stack import PageReader, Stack, flat, layout_text
from imgcore.job import checkpoint, part
from imgcore.pixels import describe, is_float


def read_stack(path: FilePath | Sequence[FilePath], *, raw: str | None = None) -> Stack:
    """All pages of an image file, or of several files of one size in the order given.

    A page is read when it is asked for, so the files must stay as they are meanwhile. `raw` is as in `read`.
    """
    return open_stack(path, raw)[0]


def open_stack(path: FilePath | Sequence[FilePath], raw: str | None = None) -> tuple[Stack, Picture]:
    """The stack and its first page, which has had to be read."""
    paths = [path] if isinstance(path, str | os.PathLike) else list(path)
    if not paths:
        raise FileError("A stack needs at least one file.")
    stack, first, dtype = _of_file(paths[0], raw) if len(paths) == 1 else _of_files(paths, raw)
    if dtype is not None:
        stack, first = stack.derived(lambda page: _widened(page, dtype)), _widened(first, dtype)
    return stack, replace(first, metadata=replace(first.metadata, pages=len(stack), axes=stack.layout))


def in_counting_order(paths: Iterable[Path]) -> list[Path]:
    """Sorted by name, with numbers taken by their value: frame2 comes before frame10."""

    def key(path: Path) -> list[tuple[str, int]]:
        return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", str(path).casefold())]

    return sorted(paths, key=key)


def _of_file(path: FilePath, raw: str | None) -> tuple[Stack, Picture, np.dtype[np.generic] | None]:
    """The stack, its first page, and the depth that all pages need, if that differs from page to page."""
    source = SourceFile(path)

    @contextmanager
    def opened() -> Iterator[PageReader]:
        with source.opened() as file:
            yield lambda index: _without_page_note(read_from(file(), source.name, index, raw))

    with opened() as read:
        first = read(0)
    stack = Stack(first.metadata.axes or flat(first.metadata.pages), opened, [source])
    if not first.metadata.narrowed or len(stack) == 1:
        return stack, first, None
    widest = first.pixels
    with opened() as read:
        for index in range(1, len(stack)):
            if is_float(widest):
                break
            checkpoint(index / len(stack))
            if (page := read(index)).metadata.narrowed and page.pixels.itemsize > widest.itemsize:
                widest = page.pixels
    return stack, first, widest.dtype


def _of_files(paths: Sequence[FilePath], raw: str | None) -> tuple[Stack, Picture, np.dtype[np.generic] | None]:
    stacks: list[Stack] = []
    dtypes = []
    for number, path in enumerate(paths):
        with part(number / len(paths), (number + 1) / len(paths)):
            stack, page = open_stack(path, raw)
        if not stacks:
            first = page
        stacks.append(stack)
        dtypes.append(page.pixels.dtype)
        same_numbers = page.pixels.dtype == first.pixels.dtype or (page.metadata.narrowed and first.metadata.narrowed)
        if page.pixels.shape != first.pixels.shape or not same_numbers or stack.axes != stacks[0].axes:
            raise FileError(
                f"Cannot make a stack: {os.fspath(paths[0])} is {_kind(stacks[0], first)}, "
                f"but {os.fspath(path)} is {_kind(stack, page)}. Choose files of one size and depth."
            )
    inner = stacks[0]

    @contextmanager
    def opened() -> Iterator[PageReader]:
        """One file is open at a time."""
        readers: dict[int, PageReader] = {}
        with ExitStack() as closing:

            def read(index: int) -> Picture:
                number, page = divmod(index, len(inner))
                if number not in readers:
                    closing.close()
                    readers.clear()
                    readers[number] = closing.enter_context(stacks[number].opened())
                return readers[number](page)

            yield read

    outer = Axis(next(name for name in UNNAMED_AXES if name not in inner.axes), len(paths))
    joined = Stack((outer, *inner.layout), opened, [file for each in stacks for file in each.files])
    return joined, first, max(dtypes, key=lambda dtype: dtype.itemsize) if len(set(dtypes)) > 1 else None


def _kind(stack: Stack, page: Picture) -> str:
    return f"{describe(page.pixels)}{f' with {layout_text(stack.layout)}' if len(stack) > 1 else ''}"


def _without_page_note(page: Picture) -> Picture:
    return replace(page, notes=tuple(each for each in page.notes if not is_page_note(each)))


def _widened(page: Picture, dtype: np.dtype[np.generic]) -> Picture:
    if not page.metadata.narrowed or page.pixels.itemsize >= dtype.itemsize:
        return page
    note = f"Other pages need {dtype.name}, so this one has that type too, unscaled."
    return replace(page, pixels=page.pixels.astype(dtype), notes=(*page.notes, note))
