"""Arrays and stacks in a ZIP archive. A stack is a folder with an array and a JSON file of metadata for each page."""

import functools
import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, BinaryIO

from imgcore.editing.work import damage_named, entry_of, picture_of, read_array, write_array
from imgcore.files import Picture
from imgcore.files.guards import CUT_SHORT, Unreadable
from imgcore.files.sources import SourceFile
from imgcore.files.stack import Layout, PageReader, Stack, page_count
from imgcore.job import part
from imgcore.pixels import Pixels

LARGEST_INDEX = 32 * 2**20
_BEST_PACKING = 1040
"""Deflate cannot shrink data further, so a larger claim is false."""


class Archive:
    """An archive that is being read. Use it within `archive_damage_named`."""

    def __init__(self, file: BinaryIO) -> None:
        if not zipfile.is_zipfile(file):
            raise Unreadable(CUT_SHORT)
        self._zip, self._length = zipfile.ZipFile(file), os.fstat(file.fileno()).st_size
        self.names = frozenset(self._zip.namelist())

    def array(self, member: str) -> Pixels:
        size = self._size(member)
        with self._zip.open(member) as stream:
            return read_array(stream, size)

    def data(self, member: str) -> Any:
        if self._size(member) > LARGEST_INDEX:
            raise Unreadable(f"its list of steps is larger than the limit of {LARGEST_INDEX // 2**20} MB")
        with self._zip.open(member) as stream:
            return json.loads(stream.read(LARGEST_INDEX + 1))

    def _size(self, member: str) -> int:
        info = self._zip.getinfo(member)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{member} is packed in an unknown way")
        if info.file_size > _BEST_PACKING * min(info.compress_size, self._length):
            raise ValueError(f"{member} claims to be far larger than the file can hold")
        return info.file_size


def archive_damage_named(name: str) -> AbstractContextManager[None]:
    return damage_named(name, zipfile.BadZipFile, zlib.error, RuntimeError, OverflowError)


def add_array(archive: zipfile.ZipFile, name: str, pixels: Pixels) -> None:
    with archive.open(name, "w", force_zip64=True) as member:
        write_array(member, pixels)


def add_stack(archive: zipfile.ZipFile, folder: str, stack: Stack) -> None:
    for index, page in enumerate(stack):
        with part(index / len(stack), (index + 1) / len(stack)):
            name = _page_name(folder, index)
            add_array(archive, f"{name}.npy", page.pixels)
            archive.writestr(f"{name}.json", json.dumps(entry_of(page)))


def stack_in(source: SourceFile, folder: str, layout: Layout) -> Stack:
    """The stack that `add_stack` stored. Its pages stay in the file until they are asked for."""

    @contextmanager
    def opened() -> Iterator[PageReader]:
        with source.opened() as current:
            archive_in = functools.lru_cache(1)(Archive)

            def read(index: int) -> Picture:
                file, name = current(), _page_name(folder, index)
                with archive_damage_named(source.name):
                    archive = archive_in(file)
                    if not all(f"{_page_name(folder, each)}.npy" in archive.names for each in (index, last)):
                        raise ValueError("a page is missing")
                    return picture_of(archive.data(f"{name}.json"), archive.array(f"{name}.npy"))

            yield read

    last = page_count(layout) - 1
    return Stack(layout, opened, [source])


def _page_name(folder: str, index: int) -> str:
    return f"{folder}/{index + 1:06d}"
