"""From a stack to a file, with one page in memory at a time."""

import itertools
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from imgcore.errors import FileError, ImageError
from imgcore.files.atomic import atomic_write
from imgcore.files.formats import npy, tiff_stack_writer
from imgcore.files.picture import FilePath, Picture, as_picture
from imgcore.files.stack import Layout, Stack, flat, page_count
from imgcore.files.targets import STACK_EXTENSIONS
from imgcore.files.writing import content_losses, encoding_of, explained, losses, target_of, write
from imgcore.pixels import ImageLike


def write_stack(path: FilePath, pages: Iterable[ImageLike]) -> None:
    """Save pages atomically as TIFF or .npy. A stack's axes and calibration are kept.

    `pages` is a stack, or any sequence or iterator of images. ImageJ opens the TIFF as the same hyperstack; for that,
    its pages are put in ImageJ's order, with channels fastest and time slowest.
    """
    stack, rest, layout = _taken_in(pages)
    if stack is not None and len(stack) == 1:
        write(path, stack[0])
        return
    check_holds_stack(path)
    with explained(os.fspath(path)):
        target = target_of(Path(path).suffix)
        names = tiff_stack_writer.imagej_axes(layout) if target.name == "TIFF" else None
        if names and list(names) != [axis.name for axis in layout]:
            stack = _as_stack(list(rest), layout) if stack is None else stack
            stack = stack.transposed(list(names)) if stack.layout == layout else stack
            layout = stack.layout
        if stack is not None:
            rest = stack.with_progress()
        with atomic_write(path) as file:
            if target.name == "TIFF":
                renamed = tuple(axis._replace(name=names[axis.name]) for axis in layout if names and axis.name in names)
                tiff_stack_writer.write(file, (encoding_of(page, target) for page in rest), renamed)
            else:
                npy.write_stack(file, rest, layout)


def write_noting_losses(path: FilePath, stack: Stack) -> list[str]:
    """Write a stack of any length, and return what that has lost."""
    if len(stack) == 1:
        lost = losses(path, page := stack[0])
        write(path, page)
        return lost
    found: list[str] = []
    kinds = set()

    def noted(page: Picture) -> Picture:
        kinds.add((page.pixels.shape, page.pixels.dtype))
        if page.metadata.page == 0:
            found.extend(stack_losses(path, page))
        return page

    write_stack(path, stack.derived(noted))
    if len(kinds) > 1 and stack.layout != flat(len(stack)):
        found.append("The pages differ in size or depth, so they were saved in one row, without their axes.")
    return found


def holds_stack(path: FilePath) -> bool:
    return Path(path).suffix.lower() in STACK_EXTENSIONS


def check_holds_stack(path: FilePath) -> None:
    if not holds_stack(path):
        cause = f"a {Path(path).suffix} file cannot hold a stack" if Path(path).suffix else "the name has no extension"
        raise FileError(f"Cannot save {os.fspath(path)}: {cause}. Use .tif or .npy, which hold many pages.")


def stack_losses(path: FilePath, page: Picture) -> list[str]:
    """A sentence for each thing that saving a stack there would lose, judged by one of its pages."""
    is_tiff, metadata = target_of(Path(path).suffix).name == "TIFF", page.metadata
    found = content_losses(path, page if is_tiff else replace(page, metadata=replace(metadata, calibration=None)))
    if is_tiff and len(metadata.axes) > 1 and tiff_stack_writer.imagej_axes(metadata.axes) is None:
        found.append("ImageJ's TIFF has at most three axes: the pages will be saved in one row, in their order.")
    return found


def _taken_in(pages: Iterable[ImageLike]) -> tuple[Stack | None, Iterable[Picture], Layout]:
    """The pages as a stack if they can be counted, else as an iterator; and the axes that they claim."""
    if isinstance(pages, Stack):
        return pages, (), pages.layout
    pictures = map(as_picture, pages)
    if (first := next(pictures, None)) is None:
        raise ImageError("A stack needs at least one page.")
    if isinstance(pages, Sequence | np.ndarray):
        stack = _as_stack([first, *pictures], first.metadata.axes)
        return stack, (), stack.layout
    return None, itertools.chain([first], pictures), first.metadata.axes


def _as_stack(pictures: list[Picture], layout: Layout) -> Stack:
    return Stack.of(pictures, layout if page_count(layout) == len(pictures) else flat(len(pictures)))
