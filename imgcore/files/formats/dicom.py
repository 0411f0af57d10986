"""DICOM, through pydicom. No text from the header reaches a note or an error, since it may name the patient."""

import hashlib
import io
import re
import zlib
from typing import Any, BinaryIO

import numpy as np

from imgcore.errors import Cancelled
from imgcore.files.formats.dicom_frames import compressed_frame, plain_frame, plain_length
from imgcore.files.formats.dicom_header import Header, read_header
from imgcore.files.formats.libraries import not_installed, without_warnings
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page
from imgcore.files.samples import PALETTE_NOTE, Decoded, widen
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values

EXTENSIONS = (".dcm", ".dicom", ".ima")
SIGNATURE = rb".{128}DICM"
"""The 128 bytes before it are free, and often hold a TIFF header."""
WITHOUT_PREAMBLE = (
    rb"DICM\x02\0|[\x02\x08]\0[\0-\x18]\0(UL|OB|UI|CS|DA|[\x02-\x60]\0\0\0)|\0\x08\0[\0-\x18](UL|UI|CS|DA)"
)
"""Older files begin with one of the first attributes of group 2 or 8."""

_LONGEST_DEFLATED_HEADER = 2**25
"""In bytes. Only so much of a deflated file is inflated before its size has been checked."""
_BLOCK = 2**16

_latest: list[tuple[bytes, Header]] = []
"""The header of the last stack that was read, with its digest. With a thousand frames, one takes a second to parse."""


def decode(file: BinaryIO, page: int) -> Decoded:
    try:
        import pydicom  # noqa: F401
    except ImportError as error:
        raise not_installed("DICOM", "pydicom") from error

    try:
        with without_warnings("pydicom"):
            return _decode(file, page)
    except (Unreadable, Cancelled, MemoryError, ImportError, PermissionError):
        raise
    except Exception:  # pydicom's messages quote the values that it could not parse
        raise Unreadable("this DICOM file is damaged or cut short. Copy or download it again") from None


def _decode(file: BinaryIO, page: int) -> Decoded:
    from pydicom import uid
    from pydicom.dataset import FileMetaDataset
    from pydicom.filereader import read_dataset

    head = file.read(132)
    file.seek(132 if re.match(SIGNATURE, head, re.DOTALL) else 4 if head.startswith(b"DICM") else 0)
    meta = FileMetaDataset(read_dataset(file, False, True, stop_when=lambda tag, *_: tag.group != 2))
    start, is_deflated = file.tell(), meta.get("TransferSyntaxUID") == uid.DeflatedExplicitVRLittleEndian
    header = read_header(_inflated(file, start, _LONGEST_DEFLATED_HEADER), meta) if is_deflated else _header(file, meta)
    check_page(page, header.pages)
    options = header.options
    pixel_bytes = options["samples_per_pixel"] * max(4, options["bits_allocated"] // 8)
    check_header(options["columns"], options["rows"], pixel_bytes * (page + 1 if is_deflated else 1))
    if is_deflated:
        inflated = _inflated(file, start, header.start + plain_length(header, page + 1) + 1)
        samples, colour = plain_frame(inflated, header, page, page + 1)
    elif header.image.file_meta.TransferSyntaxUID in uid.UncompressedTransferSyntaxes:
        samples, colour = plain_frame(file, header, page, header.pages)
    else:
        samples, colour = compressed_frame(file, header, page)

    notes: list[str] = []
    frame = header.frames[page % len(header.frames)]
    if colour in ("MONOCHROME1", "MONOCHROME2") and samples.ndim == 2:
        pixels = _grey(samples, header, page, colour == "MONOCHROME1", notes)
    else:
        pixels = _colours(samples, header, colour, notes)
    if frame.spacing_is_at_detector:
        notes.append("The calibration is that of the detector, on which the body appears magnified.")
    bits = options.get("bits_stored") or options["bits_allocated"]
    return Decoded(
        pixels, bits, notes, header.pages, calibration=frame.calibration, extras=["DICOM header"], axes=header.axes
    )


def _header(file: BinaryIO, meta: Any) -> Header:
    def digest(header: Header) -> bytes:
        file.seek(0)
        return hashlib.sha256(file.read(header.start)).digest()

    start = file.tell()
    for known, header in _latest[:]:
        if digest(header) == known:
            return header
    file.seek(start)
    header = read_header(file, meta)
    if header.pages > 1:
        _latest[:] = [(digest(header), header)]
    return header


def _inflated(file: BinaryIO, start: int, most: int) -> BinaryIO:
    """Up to `most` bytes of a deflated data set. pydicom would inflate all of it, whatever its size."""
    file.seek(start)
    inflater, out = zlib.decompressobj(-zlib.MAX_WBITS), io.BytesIO()
    while out.tell() < most and not inflater.eof:
        checkpoint()
        data = inflater.unconsumed_tail or file.read(_BLOCK)
        if not out.write(inflater.decompress(data, most - out.tell())) and not data:
            raise Unreadable(CUT_SHORT)
    out.seek(0)
    return out


def _grey(samples: Values, header: Header, page: int, lowest_is_white: bool, notes: list[str]) -> Pixels:
    """The depth follows from the header alone, so that all frames and all files of a series have the same."""
    from pydicom.pixels.processing import apply_modality_lut

    options, frame = header.options, header.frames[page % len(header.frames)]
    if options["bits_allocated"] == 1:
        return widen(samples, 1, notes)
    bits, is_signed = options.get("bits_stored") or 0, bool(options.get("pixel_representation"))
    lowest_plus_highest: float = -1 if is_signed else 2**bits - 1
    if tables := header.image.get("ModalityLUTSequence"):
        samples = apply_modality_lut(samples.astype(np.int64), header.image)
        lowest_plus_highest = 2 ** tables[0].LUTDescriptor[2] - 1
        notes.append("The file's modality table was applied to the stored numbers.")
    elif any((each.slope, each.intercept) != (1, 0) for each in header.frames):
        samples = samples * np.float64(frame.slope) + frame.intercept
        lowest_plus_highest = lowest_plus_highest * frame.slope + 2 * frame.intercept
        formula = f"{frame.slope:g} × stored number {'−' if frame.intercept < 0 else '+'} {abs(frame.intercept):g}"
        notes.append(f"The values are {'Hounsfield units' if frame.in_hounsfield_units else 'rescaled'}: {formula}.")
    elif frame.in_hounsfield_units:
        notes.append("The values are Hounsfield units.")
    elif is_signed or samples.itemsize > 2:
        notes.append(f"The {samples.dtype.name} numbers were converted to float32, unscaled.")
    pixels: Values
    if samples.dtype.kind == "u" and samples.itemsize <= 2:
        pixels = samples.astype(np.uint16 if samples.itemsize == 2 or options["bits_allocated"] > 8 else np.uint8)
    else:
        pixels = samples.astype(np.float32)
    if lowest_is_white and frame.in_hounsfield_units:
        notes.append("The file asks for low values to be shown white (MONOCHROME1). They were left as measured.")
    elif lowest_is_white:
        notes.append(
            f"The file stores white as its lowest level, so each level became {lowest_plus_highest:g} − level."
        )
        pixels = lowest_plus_highest - (pixels if pixels.dtype.kind == "f" else pixels.clip(0, lowest_plus_highest))
    return pixels


def _colours(samples: Values, header: Header, colour: str, notes: list[str]) -> Pixels:
    from pydicom.pixels.processing import apply_color_lut, convert_color_space

    if colour == "PALETTE COLOR" and samples.ndim == 2:
        notes.append(PALETTE_NOTE)
        colours = apply_color_lut(samples, header.image)
        # Some files declare 8-bit entries and store each in 16 bits.
        is_padded = header.image.RedPaletteColorLookupTableDescriptor[2] == 8 and colours.itemsize == 2
        return (colours | colours >> 8).astype(np.uint8) if is_padded else colours
    if colour not in ("RGB", "YBR_FULL", "YBR_FULL_422") or samples.shape[2:] != (3,) or samples.dtype.kind != "u":
        raise Unreadable("its kind of DICOM colour is not supported. Export it as RGB or grey")
    if colour != "RGB":
        samples = convert_color_space(samples, "YBR_FULL", "RGB")
    if header.options["photometric_interpretation"] != "RGB":
        notes.append("YCbCr was converted to RGB.")
    top = 2 ** header.options["bits_stored"] - 1
    if samples.itemsize > 2:
        notes.append(f"Levels 0..{top} were scaled to 0..1.")
        return np.asarray(samples / top, np.float32)
    return widen(samples, top, notes)
