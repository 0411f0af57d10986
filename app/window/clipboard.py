"""Images on the clipboard. Other programs take 8 bits, so deeper pixels also travel in a form of our own."""

import io
import re
from collections.abc import Callable

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from imgcore import Picture
from imgcore.display.screen import Span
from imgcore.editing.work import damage_named, read_array, write_array
from imgcore.files import decode
from imgcore.pixels import Pixels

from ..canvas.painting import to_image, to_pixels

_EXACT = "application/x-rasterlab-npy"


def packed(pixels: Pixels, span: Span) -> tuple[QImage, bytes]:
    """The 8-bit image as it is shown, and the exact samples of a deeper one. Call this on a worker."""
    exact = io.BytesIO()
    if pixels.itemsize > 1:
        write_array(exact, pixels)
    return to_image(pixels, span if pixels.itemsize > 1 else (0, 1)), exact.getvalue()


def put(image: QImage, exact: bytes) -> None:
    if not exact:
        QApplication.clipboard().setImage(image)
        return
    data = QMimeData()
    data.setImageData(image)
    data.setData(_EXACT, exact)
    QApplication.clipboard().setMimeData(data)


def picture_in(data: QMimeData) -> Callable[[], Picture] | None:
    """A function for a worker that loads the pasted image, or None if there is no image.

    A spreadsheet offers its cells as an image too. That is ignored, because the user means their numbers.
    """
    if content := _content(data, _EXACT):
        return lambda: _unpacked(content)
    text = data.text()[:2000]
    if re.search(r"\d", text) and ("\t" in text or re.fullmatch(r"[-+−\d\s.,;/eE]+", text)):
        return None
    if content := _content(data, "image/png"):
        return lambda: decode(content, "the pasted image")
    if data.hasImage() and not (image := QImage(data.imageData())).isNull():
        return lambda: Picture(to_pixels(image))
    return None


def _content(data: QMimeData, kind: str) -> bytes:
    return bytes(data.data(kind).data()) if kind in data.formats() else b""


def _unpacked(content: bytes) -> Picture:
    with damage_named("the pasted image"):
        return Picture(read_array(io.BytesIO(content), len(content)))
