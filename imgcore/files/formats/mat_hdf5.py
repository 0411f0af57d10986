"""MATLAB's .mat of version 7.3, through h5py. It is an HDF5 file in which each array has its axes in reverse."""

from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from imgcore.files.formats.arrays import AxisRoles
from imgcore.files.formats.libraries import not_installed
from imgcore.files.formats.mat_variables import DEEPEST, Variable, decode_page
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, file_size
from imgcore.files.samples import Decoded
from imgcore.job import checkpoint

_BEST_COMPRESSION = 1100
"""Deflate shrinks data by a factor of 1032 at most, so an array that claims more than this is not in the file."""
_DAMAGED = "this MATLAB 7.3 file is damaged or cut short. Copy or download it again"


def decode(file: BinaryIO, page: int) -> Decoded:
    try:
        import h5py
    except ImportError as error:
        advice = (
            "It does not exist for Python 3.15 or later. In MATLAB, save the file with '-v7', or use an older Python"
        )
        raise not_installed("MATLAB 7.3", "h5py", advice) from error

    size, seen = file_size(file), set[Any]()
    try:
        with h5py.File(file, "r") as root:
            # Names that begin with # are MATLAB's own, and hold the contents of cells and objects.
            tops = [(name, item) for name, item in _children(root) if not name.startswith("#")]
            return decode_page([each for name, item in tops for each in _arrays_in(item, name, 0, size, seen)], page)
    except (OSError, KeyError, RuntimeError) as error:
        raise Unreadable(CUT_SHORT if "truncated file" in str(error) else _DAMAGED) from error


def _children(group: Any) -> Iterator[tuple[str, Any]]:
    """Links are not followed, since they can lead to other files."""
    import h5py

    return ((name, group[name]) for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))


def _class_of(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", "")
    return kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)


def _arrays_in(item: Any, name: str, depth: int, size: int, seen: set[Any]) -> Iterator[Variable]:
    """The array itself, or those in a struct or cell. `size` is the file's, and `seen` holds the containers so far."""
    import h5py

    checkpoint()
    kind, is_group = _class_of(item), isinstance(item, h5py.Group)
    if kind == "char" or item.attrs.get("MATLAB_empty") or not (is_group or getattr(item, "shape", None)):
        return
    if "MATLAB_sparse" in item.attrs:
        yield Variable(name, (int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1), depth > 0)
    elif kind not in ("logical", "struct", "cell") and "MATLAB_object_decode" in item.attrs:
        if kind != "function_handle":
            yield Variable(name, (1, 1), depth > 0, is_object=True)
    elif is_group or h5py.check_ref_dtype(item.dtype):
        if depth < DEEPEST and item.id not in seen:
            seen.add(item.id)
            for member, inner in _fields(item, size) if is_group else _cells(item, size):
                yield from _arrays_in(inner, name + member, depth + 1, size, seen)
    else:
        read = partial(_page, item, size) if item.dtype.kind in "buif" else None
        yield Variable(name, (*item.shape[::-1], 1)[: max(2, item.ndim)], depth > 0, read)


def _cells(references: Any, size: int) -> Iterator[tuple[str, Any]]:
    _check_present(references, size)
    root = references.file
    # HDF5's order of the reversed axes is MATLAB's order of the elements.
    return ((f"{{{index}}}", root[each]) for index, each in enumerate(references[()].flat, 1) if each)


def _fields(struct: Any, size: int) -> Iterator[tuple[str, Any]]:
    """In an array of structs, each field is a list of references that has no class of its own."""
    for field, item in _children(struct):
        if not _class_of(item) and getattr(item, "dtype", None) == np.dtype(object):
            yield from ((f"({index[1:-1]}).{field}", inner) for index, inner in _cells(item, size))
        else:
            yield f".{field}", item


def _check_present(array: Any, size: int) -> None:
    if array.external or array.is_virtual:
        raise Unreadable("one of its arrays is stored in another file. In MATLAB, load it and save it again")
    if array.nbytes > _BEST_COMPRESSION * size:
        raise Unreadable("it is damaged: an array claims to be far larger than the file can hold")


def _page(array: Any, size: int, roles: AxisRoles, page: int) -> Decoded:
    roles.check(array.dtype.itemsize, 1)
    _check_present(array, size)
    if array.chunks:  # each is inflated whole
        check_header(int(np.prod(array.chunks, dtype=float)), 1, array.dtype.itemsize)
    where = [slice(None)] * len(roles.shape)
    for axis, at in zip(roles.of_pages, np.unravel_index(page, [roles.shape[n] for n in roles.of_pages]), strict=True):
        where[axis] = slice(at, at + 1)
    samples = np.atleast_2d(array[tuple(where[: array.ndim][::-1])]).T
    return roles.picture(samples.astype(bool) if _class_of(array) == "logical" else samples, 0)
