"""NumPy's .npy. Only the header is parsed and the numbers copied, so nothing is ever unpickled.

The shape alone cannot tell three grey pages from one colour image, and has no room for a calibration. A stack's axes
are therefore noted in a line of JSON after the array, which NumPy ignores.
"""

import io
import json
import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from imgcore.files.encoding import Chunks, Encoding, Unwritable
from imgcore.files.formats.arrays import AxisRoles, axis_roles
from imgcore.files.guards import Unreadable, check_page, read_exactly, remembered
from imgcore.files.picture import Axis, Calibration, Picture, axes_from_data
from imgcore.files.samples import Decoded
from imgcore.job import strips
from imgcore.pixels import Values, describe

_STACK_MARK = b"\nRasterLab stack "
_LONGEST_NOTE = 4096
_STACK_HEADER_BYTES = 320
"""Room for the shape, which is known only once the pages have been counted. NumPy wants a multiple of 64."""


def decode(file: BinaryIO, page: int) -> Decoded:
    header = np.lib.format
    old = header.read_magic(file) == (1, 0)
    shape, fortran, dtype = (header.read_array_header_1_0 if old else header.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise Unreadable("it holds pickled Python objects, which could run code. Save a plain array of numbers")
    if dtype.kind not in "buif":
        raise Unreadable(f"it holds {dtype.name} values. Save an array of real numbers")
    start, every = file.tell(), tuple(range(len(shape)))
    noted, calibration = _noted(file, start + math.prod(shape) * dtype.itemsize, shape)
    roles = AxisRoles(shape, every[: len(noted)], every[len(noted) :]) if noted else axis_roles(shape)
    check_page(page, roles.pages)
    leading = len(roles.of_pages)
    alone = not fortran and roles.of_pages == every[:leading]  # the page lies in one piece
    roles.check(dtype.itemsize, 1 if alone else roles.pages)
    if alone:
        shape = (1,) * leading + shape[leading:]
    size = math.prod(shape) * dtype.itemsize

    def numbers() -> Values:
        file.seek(start + page * size * alone)
        return np.frombuffer(read_exactly(file, size), dtype).reshape(shape, order="F" if fortran else "C")

    decoded = roles.picture(numbers(), 0) if alone else roles.picture(remembered(file, "array", numbers), page)
    return replace(decoded, axes=noted, calibration=calibration) if noted else decoded


def encode(encoding: Encoding) -> Chunks:
    pixels, head = encoding.pixels, io.BytesIO()
    fields = {"descr": pixels.dtype.str, "fortran_order": False, "shape": pixels.shape}
    np.lib.format.write_array_header_1_0(head, fields)
    yield head.getvalue()
    for rows in strips(pixels.shape):
        yield pixels[rows].tobytes()


def write_stack(file: BinaryIO, pages: Iterable[Picture], axes: tuple[Axis, ...]) -> None:
    """`axes` are left out unless they fit the number of pages."""
    file.seek(_STACK_HEADER_BYTES)
    for count, page in enumerate(pages, 1):
        if count == 1:
            first = page
        if (page.pixels.shape, page.pixels.dtype) != (first.pixels.shape, first.pixels.dtype):
            raise Unwritable(
                f"page 1 is {describe(first.pixels)}, but page {count} is {describe(page.pixels)}. "
                "One array cannot hold both: use .tif"
            )
        file.write(np.ascontiguousarray(page.pixels).data)
    if not axes or math.prod(axis.size for axis in axes) != count:
        axes = (Axis("I", count),)
    file.write(_STACK_MARK + json.dumps({"axes": axes, "calibration": first.metadata.calibration}).encode())
    shape = (*(axis.size for axis in axes), *first.pixels.shape)
    magic, fields = np.lib.format.magic(1, 0), {"descr": first.pixels.dtype.str, "fortran_order": False, "shape": shape}
    length = _STACK_HEADER_BYTES - len(magic) - 2
    file.seek(0)
    file.write(magic + length.to_bytes(2, "little") + repr(fields).encode().ljust(length - 1) + b"\n")


def _noted(file: BinaryIO, end: int, shape: tuple[int, ...]) -> tuple[tuple[Axis, ...], Calibration | None]:
    """The axes and calibration that follow the array, if they do and fit it."""
    with suppress(ValueError, LookupError, TypeError, OverflowError, OSError, RecursionError):
        file.seek(end)
        if file.read(len(_STACK_MARK)) == _STACK_MARK:
            note = json.loads(file.read(_LONGEST_NOTE))
            axes, scale = axes_from_data(note["axes"]), note["calibration"]
            page = shape[len(axes) :]
            if tuple(axis.size for axis in axes) == shape[: len(axes)] and len(page) > 1 and page[2:] < (5,):
                return axes, scale and (float(scale[0]), float(scale[1]), str(scale[2]))
    return (), None
