"""From a file to a picture: tell the format, decode, turn upright, and say plainly what went wrong."""

import io
import logging
import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from imgcore.errors import Cancelled, FileError
from imgcore.files import icc
from imgcore.files.exif import reset_orientation, upright
from imgcore.files.formats import avif, bmp, gif, heic, jpeg, png, pnm, tiff, webp
from imgcore.files.guards import NoSuchPage, Unreadable
from imgcore.files.picture import FilePath, Metadata, Picture
from imgcore.files.samples import UPRIGHT_NOTE, Decoded
from imgcore.files.targets import WRITE_FORMATS
from imgcore.pixels import channel_count, checked

READ_EXTENSIONS: tuple[str, ...] = (
    *(extension for extensions in WRITE_FORMATS.values() for extension in extensions),
    *(".apng", ".jpe", ".jfif", ".pam", ".pfm", ".gif", ".avif", ".heic", ".heif", ".hif"),
)

_DECODERS: dict[str, tuple[bytes, Callable[[BinaryIO, int], Decoded]]] = {
    "PNG": (re.escape(png.SIGNATURE), png.decode),
    "JPEG": (rb"\xff\xd8\xff", jpeg.decode),
    "TIFF": (rb"II[*+]\0|MM\0[*+]", tiff.decode),
    "WebP": (rb"RIFF....WEBP", webp.decode),
    "BMP": (rb"BM.{13}\0\0\0", bmp.decode),
    "GIF": (rb"GIF8[79]a", gif.decode),
    "PNM": (rb"P[1-7fF][\s#]", pnm.decode),
    # Both use one container, which lists its brands in any order.
    "AVIF": (rb"....ftyp(....){0,10}avi[fs]", avif.decode),
    "HEIC": (rb"....ftyp(....){0,10}(he[iv][cxms]|m[is]f1)", heic.decode),
}

# A logger with no handler at all prints to standard error.
for _library in ("PIL", "imagecodecs", "tifffile"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


def read(path: FilePath, *, page: int = 0) -> Picture:
    """One page of a picture file, counted from 0. The format is told by the content."""
    with _explained(os.fspath(path)), _open(path) as file:
        return _load(file, page)


def decode(data: bytes, name: str) -> Picture:
    """The first page of a file held in memory. `name` stands for it in messages."""
    with _explained(name):
        return _load(io.BytesIO(data), 0)


def count_pages(path: FilePath) -> int:
    """How many pages the file has, without decoding any; 0 if it is missing or no picture."""
    try:
        read(path, page=-1)  # every decoder checks the page number first
    except FileError as error:
        if isinstance(error.__cause__, NoSuchPage):
            return error.__cause__.pages
    return 0


def _open(path: FilePath) -> BinaryIO:
    file = Path(path)
    if file.is_dir():
        raise Unreadable("it is a folder")
    if not file.exists():
        raise Unreadable("there is no such file")
    if not file.is_file():  # opening a pipe could wait for ever
        raise Unreadable("it is not an ordinary file")
    return file.open("rb")


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise FileError(f"Cannot open {name}: {error}.") from error
    except MemoryError as error:
        raise FileError(f"Cannot open {name}: there is not enough memory. Close other pictures or programs.") from error
    except OSError as error:
        raise FileError(f"Cannot open {name}: {error.strerror or error}.") from error


def _load(file: BinaryIO, page: int) -> Picture:
    name = _identify(file.read(64))
    file.seek(0)
    # Pillow warns about flaws in metadata. catch_warnings would be tidier, but is not safe beside other threads.
    warnings.filterwarnings("ignore", module=r"PIL\.")
    try:
        return _finish(_DECODERS[name][1](file, page), name, page)
    except (Unreadable, Cancelled, MemoryError):
        raise
    except ImportError as error:
        raise Unreadable(f"this installation lacks a decoder that it needs ({error})") from error
    except Exception as error:  # on bad data the codecs raise almost any type
        detail = " ".join(str(error).split()).rstrip(".") or type(error).__name__
        raise Unreadable(f"this {name} file is damaged, cut short or of an unsupported kind ({detail})") from error


def _identify(head: bytes) -> str:
    if not head:
        raise Unreadable("the file is empty")
    for name, (signature, _) in _DECODERS.items():
        if re.match(signature, head, re.DOTALL):
            return name
    raise Unreadable(f"it is not a picture in a known format ({', '.join(_DECODERS)})")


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
        notes.append(f"This is page {page + 1} of {decoded.pages}.")
    metadata = Metadata(name, decoded.bits, profile, dpi, exif, page, decoded.pages)
    return Picture(np.require(checked(pixels), requirements=["C", "W"]), metadata, tuple(notes))
