"""MATLAB's .mat, versions 5 to 7, by our own code: SciPy inflates whatever length a variable claims."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

import numpy as np

from imgcore.files.formats import mat_hdf5
from imgcore.files.formats.arrays import AxisRoles
from imgcore.files.formats.mat_variables import DEEPEST, Variable, decode_page
from imgcore.files.guards import CUT_SHORT, Unreadable, file_size, read_exactly, remembered
from imgcore.files.samples import UNFINISHED_NOTE, Decoded
from imgcore.job import checkpoint
from imgcore.pixels import Values

_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_COMPLEX, _LOGICAL = 0x800, 0x200
_STORED = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 6))
_CELL, _STRUCT, _OBJECT, _SPARSE, _OPAQUE = 1, 2, 3, 5, 17
_LONGEST_FIELD, _BLOCK = 4096, 2**16
_LONGEST_NAMES = 2**22
"""Bytes for a struct's field names: room for 65,536 of MATLAB's longest."""
_DAMAGED = "it is damaged: a variable's data does not match its header"


class _Element:
    """One of the file's top elements, inflated only as far as it is read."""

    def __init__(self, file: BinaryIO, start: int, order: str) -> None:
        file.seek(start)
        self.file, self.order, self._inflater = file, order, None
        self.kind, size = struct.unpack(order + "II", read_exactly(file, 8))
        self._start, self.end = start, start + 8 + size
        self.position, self.size = 0, size
        """How much of its content has been read, and how much there is."""
        if self.kind == _COMPRESSED:
            self._inflater = zlib.decompressobj()
            self.kind, self.size = self.tag()
            self.position = 0

    def reopened(self) -> "_Element":
        return _Element(self.file, self._start, self.order)

    def tag(self) -> tuple[int, int]:
        """The type and size of the array that begins here."""
        return struct.unpack(self.order + "II", self._read(8))

    def skip_to(self, position: int) -> None:
        if not self.position <= position <= self.size:
            raise Unreadable(_DAMAGED)
        if self._inflater is None:
            self.file.seek(position - self.position, io.SEEK_CUR)
            self.position = position
        while self.position < position:
            self._read(min(position - self.position, 16 * _BLOCK))

    def verify(self) -> None:
        """Inflate the rest. zlib's checksum lies at the very end, and damaged data often inflates without complaint."""
        while self._inflater and not self._inflater.eof:
            if not self._inflate(16 * _BLOCK) and self._exhausted() and not self._inflater.eof:
                raise Unreadable(_DAMAGED)
            if self.position > self.size + 8:  # more than padding
                raise Unreadable(_DAMAGED)

    def field(self, longest: int = _LONGEST_FIELD) -> tuple[int, bytes]:
        """The type and content of the next field."""
        head = self._read(8)
        kind, size = struct.unpack(self.order + "II", head)
        if kind >> 16:  # up to four bytes share the eight with their type and size
            return kind & 0xFFFF, head[4 : 4 + (kind >> 16)]
        if size > longest:
            raise Unreadable(_DAMAGED)
        content = self._read(size)
        self._read(-size % 8)
        return kind, content

    def _read(self, count: int) -> bytes:
        if self._inflater is None:
            self.position += count
            return read_exactly(self.file, count)
        out = io.BytesIO()
        while out.tell() < count:
            if not out.write(self._inflate(count - out.tell())) and self._exhausted():
                raise Unreadable(CUT_SHORT)
        return out.getvalue()

    def _inflate(self, most: int) -> bytes:
        assert self._inflater
        checkpoint()
        data = self._inflater.unconsumed_tail or self.file.read(min(_BLOCK, self.end - self.file.tell()))
        try:
            inflated = self._inflater.decompress(data, most)
        except zlib.error as error:
            raise Unreadable("it is damaged: its compressed data is corrupt. Copy or download it again") from error
        self.position += len(inflated)
        return inflated

    def _exhausted(self) -> bool:
        assert self._inflater
        at_end = self.file.tell() >= min(self.end, file_size(self.file))
        return self._inflater.eof or (at_end and not self._inflater.unconsumed_tail)


def decode(file: BinaryIO, page: int) -> Decoded:
    head = read_exactly(file, _HEADER)
    if head.startswith(b"MATLAB 7.3") or head.endswith((b"\0\x02IM", b"\x02\0MI")):
        return mat_hdf5.decode(file, page)
    notes: list[str] = []
    variables = list(_variables(file, "<" if head.endswith(b"IM") else ">", notes))
    if notes and not any(found.is_image for found in variables):
        raise Unreadable(CUT_SHORT)
    decoded = decode_page(variables, page)
    decoded.notes += notes
    return decoded


def _variables(file: BinaryIO, order: str, notes: list[str]) -> Iterator[Variable]:
    """The arrays, those inside structs and cells included."""
    start, size = _HEADER, file_size(file)
    while start + 8 <= size:
        checkpoint()
        element = _Element(file, start, order)
        if element.end > size:
            notes.append(UNFINISHED_NOTE)
            return
        if element.kind == _MATRIX:
            yield from _arrays_in(element, "", 0)
        start = element.end


def _arrays_in(element: _Element, path: str, depth: int) -> Iterator[Variable]:
    """The array at which the element stands, or those that it contains. A nested one has a `path` and no own name."""
    (flags,) = struct.unpack_from(element.order + "I", element.field()[1])
    kind = flags & 0xFF
    shape = (1, 1) if kind == _OPAQUE else tuple(np.frombuffer(element.field()[1], element.order + "i4").tolist())
    own_name = element.field()[1].decode("latin-1")
    if not (name := path or own_name):  # MATLAB's own bookkeeping has none
        return
    if kind in _CLASSES and not flags & _COMPLEX:
        yield Variable(name, shape, depth > 0, partial(_page, element, element.position, flags))
    elif kind in _CLASSES or kind in (_SPARSE, _OBJECT, _OPAQUE):
        yield Variable(name, shape, depth > 0, is_object=kind in (_OBJECT, _OPAQUE))
    elif kind in (_CELL, _STRUCT) and depth < DEEPEST:
        for member in _members(element, kind, math.prod(shape)):
            checkpoint()
            size = element.tag()[1]
            end = element.position + size
            if size:  # an empty member has no header
                yield from _arrays_in(element, name + member, depth + 1)
            element.skip_to(end)


def _members(element: _Element, kind: int, count: int) -> Iterator[str]:
    """How each member of a cell array or struct is addressed, in the order in which they are stored."""
    if kind == _CELL:
        yield from (f"{{{index + 1}}}" for index in range(count))
        return
    (length,) = struct.unpack(element.order + "i", element.field()[1])
    names = element.field(_LONGEST_NAMES)[1].decode("latin-1")
    fields = [names[at : at + length].partition("\0")[0] for at in range(0, len(names), max(length, 1))]
    for index in range(count if fields else 0):
        yield from (f"({index + 1}).{field}" if count > 1 else f".{field}" for field in fields)


def _page(element: _Element, position: int, flags: int, roles: AxisRoles, page: int) -> Decoded:
    """From the array whose numbers lie at `position` in this top element. Its checksum covers all its pages."""
    count, dtype = math.prod(roles.shape), np.dtype(_CLASSES[flags & 0xFF])

    def numbers() -> Values:
        roles.check(dtype.itemsize, roles.pages)
        again = element.reopened()
        again.skip_to(position)
        kind, content = again.field(count * dtype.itemsize)
        if kind not in _STORED or len(content) != count * np.dtype(_STORED[kind]).itemsize:
            raise Unreadable(_DAMAGED)
        again.verify()
        # MATLAB stores whole numbers in the smallest type that holds them, whatever their class.
        stored = np.frombuffer(content, element.order + _STORED[kind]).reshape(roles.shape, order="F")
        return stored.astype(bool if flags & _LOGICAL else dtype, copy=False)

    key = f"array at {position} before {element.end}"
    return roles.picture(remembered(element.file, key, numbers) if roles.pages > 1 else numbers(), page)
