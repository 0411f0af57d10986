"""A stack: a sequence of two-dimensional pages with named axes, each page made when it is asked for."""

import math
import operator
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import TypeAlias, overload

import numpy as np

from imgcore.errors import ImageError
from imgcore.files.picture import AXIS_TITLES, UNNAMED_AXES, Axis, FilePath, Picture
from imgcore.files.sources import SourceFile
from imgcore.job import part
from imgcore.pixels import ImageLike, Pixels, checked

Layout: TypeAlias = tuple[Axis, ...]
"""A stack's axes, the slowest first."""
PageReader: TypeAlias = Callable[[int], Picture]


class Stack(Sequence[Picture]):
    """Pages that are read when they are asked for, so that a stack may be far larger than memory."""

    def __init__(
        self,
        layout: Layout,
        opened: Callable[[], AbstractContextManager[PageReader]],
        files: Iterable[SourceFile] = (),
    ) -> None:
        """`opened` gives a function that reads pages. What it holds open is shared by one pass over the stack."""
        self.layout = tuple(axis for axis in layout if axis.size > 1)
        self.opened, self.files = opened, tuple(files)
        self.key = uuid.uuid4().hex
        """Identifies its pixels in caches and in stored work."""

    @classmethod
    def of(cls, pictures: Sequence[Picture], layout: Layout | None = None) -> "Stack":
        """A stack of pages that are already in memory."""
        return cls(flat(len(pictures)) if layout is None else layout, lambda: nullcontext(pictures.__getitem__))

    @property
    def axes(self) -> dict[str, int]:
        """The size of each axis by its name, the slowest first."""
        return {axis.name: axis.size for axis in self.layout}

    def __len__(self) -> int:
        return page_count(self.layout)

    @overload
    def __getitem__(self, index: int) -> Picture: ...

    @overload
    def __getitem__(self, index: slice) -> "Stack": ...

    def __getitem__(self, index: int | slice) -> "Picture | Stack":
        if isinstance(index, slice):
            if not (chosen := range(len(self))[index]):
                raise ImageError(f"That slice holds none of the {len(self)} pages.")
            return self.selection(chosen, flat(len(chosen)))
        if not -len(self) <= (index := operator.index(index)) < len(self):
            raise IndexError(f"The stack has {len(self)} pages, counted from 0, so there is no page {index}.")
        with self.opened() as read:
            return self._numbered(read(index % len(self)), index % len(self))

    def __iter__(self) -> Iterator[Picture]:
        with self.opened() as read:
            for index in range(len(self)):
                yield self._numbered(read(index), index)

    def __repr__(self) -> str:
        return f"<Stack of {layout_text(self.layout)}>"

    def with_progress(self) -> Iterator[Picture]:
        """The pages, as equal parts of the progress of the work in hand."""
        with self.opened() as read:
            for index in range(len(self)):
                with part(index / len(self), (index + 1) / len(self)):
                    page = self._numbered(read(index), index)
                yield page

    def map(self, function: Callable[[Pixels], ImageLike]) -> "Stack":
        """The stack whose pages are `function` of these pages' pixels. The calibration is kept if the size is."""

        def mapped(page: Picture) -> Picture:
            pixels, metadata = checked(function(page.pixels)), page.metadata
            same_size = pixels.shape[:2] == page.pixels.shape[:2]
            return Picture(pixels, metadata if same_size else replace(metadata, calibration=None))

        return self.derived(mapped)

    def derived(self, change: Callable[[Picture], Picture]) -> "Stack":
        @contextmanager
        def opened() -> Iterator[PageReader]:
            with self.opened() as read:
                yield lambda index: change(self._numbered(read(index), index))

        return Stack(self.layout, opened, self.files)

    def selection(self, indices: Sequence[int], layout: Layout) -> "Stack":
        """These pages in this order, counted along other axes."""

        @contextmanager
        def opened() -> Iterator[PageReader]:
            with self.opened() as read:
                yield lambda index: read(indices[index])

        return Stack(layout, opened, self.files)

    def transposed(self, names: Sequence[str]) -> "Stack":
        """The same pages with their axes in the order of these names, the slowest first."""
        order = [list(self.axes).index(name) for name in names]
        indices = np.arange(len(self)).reshape(tuple(self.axes.values())).transpose(order)
        return self.selection(indices.ravel().tolist(), tuple(self.layout[axis] for axis in order))

    def page_beside(self, other: "Stack", page: int) -> int:
        """As a reference for `other`: which of these pages belongs to that one of the other's.

        Pages are matched by their axes, and are repeated along an axis that only the other has. In stacks of one
        length, the axes that they do not share are matched in order: saving for ImageJ may have renamed one.
        """
        shared = self.axes.items() & other.axes.items()
        own, others = (tuple(axis for axis in each.layout if axis[:2] not in shared) for each in (self, other))
        if own and len(self) != len(other):
            raise ImageError(
                f"The reference has {layout_text(self.layout)}, but the image {layout_text(other.layout)}."
            )
        place = position(other.layout, page)
        return page_at(self.layout, place | position(own, page_at(others, place)))

    def beside(self, other: "Stack") -> "Stack":
        return self.selection([self.page_beside(other, page) for page in range(len(other))], other.layout)

    def _numbered(self, page: Picture, index: int) -> Picture:
        return replace(page, metadata=replace(page.metadata, page=index, pages=len(self), axes=self.layout))


def release(path: FilePath | None, stacks: Iterable[Stack]) -> None:
    """Make these stacks read from a temporary copy of this file, so it can be replaced. None means every file."""
    for file in (file for stack in stacks for file in stack.files if path is None or file.is_at(path)):
        if not file.is_lost:
            file.keep()


def flat(pages: int) -> Layout:
    return (Axis(UNNAMED_AXES[0], pages),)


def page_count(layout: Layout) -> int:
    return math.prod(axis.size for axis in layout)


def position(layout: Layout, page: int) -> dict[str, int]:
    """Where a page lies along each axis."""
    places = np.unravel_index(page, [axis.size for axis in layout]) if layout else ()
    return {axis.name: int(place) for axis, place in zip(layout, places, strict=True)}


def page_at(layout: Layout, place: dict[str, int]) -> int:
    page = 0
    for axis in layout:
        page = page * axis.size + place[axis.name]
    return page


def axis_title(name: str) -> str:
    return AXIS_TITLES.get(name, "Page" if name == UNNAMED_AXES[0] else f"Axis {name}")


def layout_text(layout: Layout) -> str:
    """Such as "6 pages (Z 3 × C 2)"."""
    count, is_plain = page_count(layout), [axis.name for axis in layout] in ([], [UNNAMED_AXES[0]])
    axes = "" if is_plain else f" ({' × '.join(f'{axis.name} {axis.size}' for axis in layout)})"
    return f"{count} page{'s' * (count != 1)}{axes}"
