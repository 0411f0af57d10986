"""Which format a file has: by its content, and by its name only where the format has no signature."""

import re
from collections.abc import Callable
from typing import BinaryIO

from imgcore.files.formats import (
    avif,
    bmp,
    camera_raw,
    dicom,
    fits,
    gif,
    heic,
    jpeg,
    jpeg2000,
    legacy,
    mat,
    npy,
    pcx,
    png,
    pnm,
    table,
    tiff,
    webp,
)
from imgcore.files.formats.unsupported import refuse_by_name
from imgcore.files.guards import Unreadable
from imgcore.files.samples import Decoded
from imgcore.files.targets import WRITE_FORMATS

RAW, _TEXT, _DICOM, _CAMERA = "Raw", "Text", "DICOM", "Camera raw"
PICTURE_EXTENSIONS: tuple[str, ...] = (
    *(extension for name, extensions in WRITE_FORMATS.items() if name != _TEXT for extension in extensions),
    *(".apng", ".jpe", ".jfif", ".pam", ".pfm", ".gif", ".avif", ".heic", ".heif", ".hif"),
    *(".mat", ".tga", ".pcx", ".jp2", ".j2k", ".j2c", ".jpc", ".jpf", ".jpx", ".ras", ".sun", ".sr"),
    *dicom.EXTENSIONS,
    *fits.EXTENSIONS,
    *camera_raw.EXTENSIONS,
)
"""Names that promise an image. A .txt beside it is more often a remark, and a .raw needs its size."""
MEASUREMENT_EXTENSIONS: tuple[str, ...] = (*dicom.EXTENSIONS, *fits.EXTENSIONS)
"""Of formats that cannot be written, and whose negative values and calibration only TIFF would keep."""
READ_EXTENSIONS: tuple[str, ...] = (*PICTURE_EXTENSIONS, *WRITE_FORMATS[_TEXT], ".raw")

DECODERS: dict[str, tuple[bytes, Callable[[BinaryIO, int], Decoded]]] = {
    # These two come first, because they may begin like a TIFF.
    _DICOM: (dicom.SIGNATURE, dicom.decode),
    _CAMERA: (camera_raw.SIGNATURE, camera_raw.decode),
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
    "JPEG 2000": (rb"\0\0\0\x0cjP  |" + jpeg2000.CODESTREAM, jpeg2000.decode),
    "Sun raster": (rb"\x59\xa6\x6a\x95", legacy.decode_sun),
    "NumPy": (rb"\x93NUMPY", npy.decode),
    "MATLAB": (rb"MATLAB [57]\.|[ -~]{4}.{120}(\0[\x01\x02]IM|[\x01\x02]\0MI)", mat.decode),
    "FITS": (fits.SIGNATURE, fits.decode),
    "PCX": (pcx.SIGNATURE, pcx.decode),
    "TGA": (legacy.TGA_HEADER, legacy.decode_tga),
    _TEXT: (rb"(\xef\xbb\xbf)?[-+.,;0-9eE\s]{16,}\Z", table.decode),
}
BY_CHANCE = ("JPEG", "BMP", "PNM", "PCX", "TGA", _TEXT, _CAMERA)
"""Formats whose signatures are so short that bare pixels may begin with one."""
_GUESSED = ("PCX", "TGA", _TEXT)
"""Formats without a real signature. They could take other data for their own without ever finding a fault."""
_HEAD_BYTES, _GUESSING_BYTES = 1024, 128


def identify(file: BinaryIO, suffix: str, headerless: bool) -> str:
    """The name of the file's decoder. `headerless`: a file without a signature is bare pixels."""
    file.seek(0)
    if not (head := file.read(_HEAD_BYTES)):
        raise Unreadable("the file is empty")
    for name, (signature, _) in DECODERS.items():
        if name not in _GUESSED and re.match(signature, head, re.DOTALL):
            return _CAMERA if name == "TIFF" and camera_raw.is_raw_tiff(file, suffix) else name
    if not headerless:
        refuse_by_name(head)
        if re.match(dicom.WITHOUT_PREAMBLE, head):
            return _DICOM
    for name in _GUESSED:
        if suffix != ".raw" and re.match(DECODERS[name][0], head[:_GUESSING_BYTES], re.DOTALL):
            return name
    if suffix in (*WRITE_FORMATS[_TEXT], ".tsv"):
        return _TEXT
    if headerless:
        return RAW
    if suffix == ".mat":
        raise Unreadable("it is not a MATLAB file of version 5 to 7.3. In MATLAB, load it and save it with '-v7'")
    raise Unreadable(f"it is not an image in a known format ({', '.join(sorted(DECODERS, key=str.lower))})")
