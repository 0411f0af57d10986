"""NumPy's .npy. Only the header is parsed and the numbers copied, so nothing is ever unpickled."""

import io
import math
from typing import BinaryIO

import numpy as np

from imgcore.files.encoding import Chunks, Encoding
from imgcore.files.formats.arrays import axes_of
from imgcore.files.guards import Unreadable, check_page, read_exactly
from imgcore.files.samples import Decoded
from imgcore.job import strips


def decode(file: BinaryIO, page: int) -> Decoded:
    header = np.lib.format
    old = header.read_magic(file) == (1, 0)
    shape, fortran, dtype = (header.read_array_header_1_0 if old else header.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise Unreadable("it holds pickled Python objects, which could run code. Save a plain array of numbers")
    if dtype.kind not in "buif":
        raise Unreadable(f"it holds {dtype.name} values. Save an array of real numbers")
    axes = axes_of(shape)
    check_page(page, axes.pages)
    leading = len(axes.of_pages)
    alone = not fortran and axes.of_pages == tuple(range(leading))  # the page lies in one piece
    axes.check(dtype.itemsize, 1 if alone else axes.pages)
    if alone:
        shape = (1,) * leading + shape[leading:]
    size = math.prod(shape) * dtype.itemsize
    file.seek(page * size * alone, io.SEEK_CUR)
    array = np.frombuffer(read_exactly(file, size), dtype).reshape(shape, order="F" if fortran else "C")
    return axes.picture(array, 0 if alone else page)


def encode(encoding: Encoding) -> Chunks:
    pixels, head = encoding.pixels, io.BytesIO()
    fields = {"descr": pixels.dtype.str, "fortran_order": False, "shape": pixels.shape}
    np.lib.format.write_array_header_1_0(head, fields)
    yield head.getvalue()
    for rows in strips(pixels.shape):
        yield pixels[rows].tobytes()
