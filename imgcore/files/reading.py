"""From a file to an image: tell the format, decode, turn upright, and say plainly what went wrong."""

import io
import logging
import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from imgcore.errors import Cancelled, FileError
from imgcore.files import icc
from imgcore.files.exif import reset_orientation, upright
from imgcore.files.formats import raw as headerless
from imgcore.files.guards import NoSuchPage, Unreadable
from imgcore.files.identifying import BY_CHANCE, DECODERS, RAW, READ_EXTENSIONS, identify
from imgcore.files.picture import FilePath, Metadata, Picture, resized
from imgcore.files.samples import UPRIGHT_NOTE, Decoded
from imgcore.files.sharing import OPEN_ELSEWHERE, in_use, patiently
from imgcore.pixels import channel_count, checked

# A logger with no handler at all prints to standard error.
for _library in ("PIL", "imagecodecs", "tifffile"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


class RawSizeNeeded(FileError):
    """A headerless file was given no size, or one that does not fit it. `layouts` are those that do."""

    def __init__(self, message: str, layouts: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.layouts = list(layouts)


def read(path: FilePath, *, page: int = 0, raw: str | None = None) -> Picture:
    """One page of an image file, counted from 0. The format is told by the content.

    `raw` is the size of a headerless file, as WxH[xC][:depth]. Other files ignore it.
    """

    def load() -> Picture:
        with open_file(path) as file:
            return _load(file, page, Path(path), raw)

    with explained(os.fspath(path)):
        return patiently(load)


def decode(data: bytes, name: str) -> Picture:
    """The first page of a file held in memory. `name` stands for it in messages."""
    return read_from(io.BytesIO(data), name, 0, None)


def read_from(file: BinaryIO, name: str, page: int, raw: str | None) -> Picture:
    with explained(name):
        return _load(file, page, Path(name), raw)


def page_note(page: int, pages: int) -> str:
    return f"This is page {page + 1} of {pages}."


def is_page_note(note: str) -> bool:
    return note.startswith("This is page ")


def raw_layouts(path: FilePath) -> list[str]:
    """The values of `raw` that fit a headerless file, likeliest first."""
    with explained(os.fspath(path)), patiently(lambda: open_file(path)) as file:
        return headerless.proposals(file, Path(path).name)


def count_pages(path: FilePath) -> int:
    """How many pages the file has, without decoding any; 0 if it is missing or no image."""
    try:
        read(path, page=-1)  # every decoder checks the page number first
    except FileError as error:
        if isinstance(error.__cause__, NoSuchPage):
            return error.__cause__.pages
    return 0


def open_file(path: FilePath) -> BinaryIO:
    file = Path(path)
    if file.is_dir():
        raise Unreadable("it is a folder")
    if not file.exists():
        raise Unreadable("there is no such file")
    if not file.is_file():  # opening a pipe could wait for ever
        raise Unreadable("it is not an ordinary file")
    try:
        return file.open("rb")
    except PermissionError:
        if sys.platform == "win32":  # open() hides Windows' own code for the cause, which this call gives
            import _winapi

            share_all = 7
            _winapi.CloseHandle(
                _winapi.CreateFile(str(file), _winapi.GENERIC_READ, share_all, 0, _winapi.OPEN_EXISTING, 0, 0)
            )
        raise


@contextmanager
def explained(name: str) -> Iterator[None]:
    try:
        yield
    except headerless.NoLayout as error:
        raise RawSizeNeeded(f"Cannot open {name}: {error}.", error.layouts) from error
    except Unreadable as error:
        raise FileError(f"Cannot open {name}: {error}.") from error
    except MemoryError as error:
        raise FileError(f"Cannot open {name}: there is not enough memory. Close other images or programs.") from error
    except OSError as error:
        cause = OPEN_ELSEWHERE if in_use(error) else error.strerror or error
        if in_use(error) and getattr(error, "winerror", None) == 5:  # on reading, this code has two meanings
            cause = "it is open in another program, or there is no permission to read it"
        raise FileError(f"Cannot open {name}: {cause}.") from error


def _load(file: BinaryIO, page: int, path: Path, raw: str | None) -> Picture:
    suffix = path.suffix.lower()
    may_be_bare = suffix == ".raw" or (raw is not None and suffix not in READ_EXTENSIONS)
    name = identify(file, suffix, may_be_bare)
    if name != RAW:
        try:
            return _decode(file, page, name)
        except Unreadable as error:
            if isinstance(error, NoSuchPage) or not (may_be_bare and name in BY_CHANCE):
                raise
    return _finish(headerless.decode(file, page, raw, path.name), RAW, page)


def _decode(file: BinaryIO, page: int, name: str) -> Picture:
    file.seek(0)
    try:
        return _finish(DECODERS[name][1](file, page), name, page)
    except (Unreadable, Cancelled, MemoryError, PermissionError):
        raise
    except ImportError as error:
        raise Unreadable(f"this installation lacks a decoder that it needs ({error})") from error
    except Exception as error:  # on bad data the codecs raise almost any type
        detail = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise Unreadable(f"this {name} file is damaged, cut short or of an unsupported kind ({detail})") from error


def _finish(decoded: Decoded, name: str, page: int) -> Picture:
    pixels, notes, dpi, profile = decoded.pixels, decoded.notes, decoded.dpi, decoded.icc or None
    if pixels.ndim == 3 and channel_count(pixels) == 1:
        pixels = pixels[..., 0]
    if dpi and not all(0 < value < np.inf for value in dpi):
        dpi = None
    exif, orientation = reset_orientation(decoded.exif)
    orientation = decoded.orientation or orientation
    if 2 <= orientation <= 8:
        pixels = upright(pixels, orientation)
        dpi = (dpi[1], dpi[0]) if dpi and orientation >= 5 else dpi
        notes.append(UPRIGHT_NOTE)
    if profile and not icc.fits(profile, pixels):
        notes.append(f"The colour profile ({icc.profile_name(profile)}) does not fit these pixels and was left out.")
        profile = None
    if decoded.pages > 1:
        notes.append(page_note(page, decoded.pages))
    measurements = decoded.calibration, decoded.nodata, tuple(dict.fromkeys(decoded.extras))
    axes = tuple(axis for axis in decoded.axes if axis.size > 1)
    axes = axes if math.prod(axis.size for axis in axes) == decoded.pages else ()  # a file may be cut short
    metadata = Metadata(name, decoded.bits, profile, dpi, exif, page, decoded.pages, *measurements)
    metadata = replace(metadata, axes=axes, narrowed=decoded.narrowed)
    metadata = resized(metadata, 1, 1, swapped=5 <= orientation <= 8)
    return Picture(np.require(checked(pixels), requirements=["C", "W"]), metadata, tuple(notes))
