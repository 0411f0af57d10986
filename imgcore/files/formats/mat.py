"""MATLAB's .mat, versions 5 to 7, by our own code: SciPy inflates whatever length a variable claims."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from imgcore.files.formats.arrays import axes_of, shape_text
from imgcore.files.guards import CUT_SHORT, Unreadable, check_page, file_size, read_exactly
from imgcore.files.samples import UNFINISHED_NOTE, Decoded
from imgcore.job import checkpoint
from imgcore.pixels import Values

_HEADER, _MATRIX, _COMPRESSED = 128, 14, 15
_COMPLEX, _LOGICAL = 0x800, 0x200
_STORED = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 6))
_LONGEST_FIELD, _BLOCK = 4096, 2**16
_DAMAGED = "it is damaged: a variable's data does not match its header"


class _Element:
    """One of the file's top elements, inflated only as far as it is read."""

    def __init__(self, file: BinaryIO, start: int, order: str) -> None:
        file.seek(start)
        self._file, self.order, self._inflater = file, order, None
        self.kind, size = struct.unpack(order + "II", read_exactly(file, 8))
        self.end = start + 8 + size
        if self.kind == _COMPRESSED:
            self._inflater = zlib.decompressobj()
            (self.kind,) = struct.unpack(order + "I4x", self._read(8))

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
            return read_exactly(self._file, count)
        out = io.BytesIO()
        while out.tell() < count:
            checkpoint()
            data = self._inflater.unconsumed_tail or self._file.read(min(_BLOCK, self.end - self._file.tell()))
            if not out.write(self._inflater.decompress(data, count - out.tell())) and not data:
                raise Unreadable(CUT_SHORT)
        return out.getvalue()


@dataclass(frozen=True)
class _Variable:
    name: str
    shape: tuple[int, ...]
    flags: int
    start: int


def decode(file: BinaryIO, page: int) -> Decoded:
    head = read_exactly(file, _HEADER)
    if head.startswith(b"MATLAB 7.3"):
        raise Unreadable("it is a MATLAB 7.3 file, which is not supported. In MATLAB, save it again with '-v7'")
    order = "<" if head.endswith(b"IM") else ">"
    notes: list[str] = []
    real = [found for found in _variables(file, order, notes) if not found.flags & _COMPLEX and min(found.shape) > 0]
    # Scalars and vectors are a picture's parameters, and narrow tables such as colour maps are seldom the point.
    pictures = [found for found in real if sum(side > 1 for side in found.shape) > 1]
    pictures = sorted(pictures or real, key=lambda found: sum(side > 4 for side in found.shape) < 2)
    if not pictures:
        raise Unreadable(
            CUT_SHORT
            if notes
            else "it holds no array of real numbers. Take the picture out of any struct, cell, sparse or complex "
            "array, and save it as a variable of its own"
        )
    layouts = [axes_of(found.shape, pages_last=True) for found in pictures]
    pages = sum(axes.pages for axes in layouts)
    check_page(page, pages)
    index = 0
    while page >= layouts[index].pages:
        page, index = page - layouts[index].pages, index + 1
    variable, axes = pictures[index], layouts[index]
    axes.check(np.dtype(_CLASSES[variable.flags & 0xFF]).itemsize, axes.pages)
    decoded = axes.picture(_array(_Element(file, variable.start, order), variable), page)
    if pages > 1:
        decoded.notes.append(f"This is from the variable {variable.name} ({shape_text(variable.shape)}).")
    decoded.pages, decoded.notes = pages, decoded.notes + notes
    return decoded


def _variables(file: BinaryIO, order: str, notes: list[str]) -> Iterator[_Variable]:
    """The numeric arrays, from their headers alone."""
    start, size = _HEADER, file_size(file)
    while start + 8 <= size:
        checkpoint()
        element = _Element(file, start, order)
        if element.end > size:
            notes.append(UNFINISHED_NOTE)
            return
        if element.kind == _MATRIX:
            (flags,) = struct.unpack_from(order + "I", element.field()[1])
            if flags & 0xFF in _CLASSES:
                shape = tuple(np.frombuffer(element.field()[1], order + "i4").tolist())
                if name := element.field()[1].decode("latin-1"):  # MATLAB's own bookkeeping has none
                    yield _Variable(name, shape, flags, start)
        start = element.end


def _array(element: _Element, variable: _Variable) -> Values:
    for _ in ("flags", "shape", "name"):
        element.field()
    count, dtype = math.prod(variable.shape), np.dtype(_CLASSES[variable.flags & 0xFF])
    kind, content = element.field(count * dtype.itemsize)
    if kind not in _STORED or len(content) != count * np.dtype(_STORED[kind]).itemsize:
        raise Unreadable(_DAMAGED)
    # MATLAB stores whole numbers in the smallest type that holds them, whatever their class.
    stored = np.frombuffer(content, element.order + _STORED[kind]).reshape(variable.shape, order="F")
    return stored.astype(bool if variable.flags & _LOGICAL else dtype, copy=False)
