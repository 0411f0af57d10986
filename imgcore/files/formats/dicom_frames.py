"""The stored samples of one DICOM frame. pydicom unpacks plain and run-length data, and imagecodecs the JPEG family."""

import struct
from typing import Any, BinaryIO

import numpy as np

from imgcore.files.formats.dicom_header import Header
from imgcore.files.formats.jpeg2000 import CODESTREAM
from imgcore.files.guards import CUT_SHORT, Unreadable, file_size, read_exactly
from imgcore.pixels import Values

_ITEM, _END_OF_ITEMS = b"\xfe\xff\x00\xe0", b"\xfe\xff\xdd\xe0"
_UNDEFINED_LENGTH = 0xFFFFFFFF
_JPEG_LOSSLESS, _JPEG_LS = 0xC3, 0xF7
_JPEG_FRAMES = (0xC0, 0xC1, 0xC2, _JPEG_LOSSLESS, 0xC9, 0xCA, _JPEG_LS)
_MISMATCH = "it is damaged: its pixel data does not match its DICOM header. Copy or download it again"


def plain_length(header: Header, frames: int) -> int:
    """The bytes that so many frames take without compression."""
    options = header.options
    samples = 2 if options["photometric_interpretation"] == "YBR_FULL_422" else options["samples_per_pixel"]
    return int(-(-frames * options["rows"] * options["columns"] * samples * options["bits_allocated"] // 8))


def plain_frame(file: BinaryIO, header: Header, page: int, frames_present: int) -> tuple[Values, str]:
    """The samples and their photometric interpretation. `file` must hold `frames_present` frames."""
    if header.length == _UNDEFINED_LENGTH or header.length < plain_length(header, header.pages):
        raise Unreadable(_MISMATCH)
    if header.start + plain_length(header, frames_present) > file_size(file):
        raise Unreadable(CUT_SHORT)
    if header.options["bits_allocated"] != 1:
        return _through_pydicom(file, header, page)
    shape = header.options["rows"], header.options["columns"]
    count = shape[0] * shape[1]
    whole_bytes, bits = divmod(page * count, 8)  # frames follow each other without padding
    file.seek(header.start + whole_bytes)
    packed = np.frombuffer(read_exactly(file, (bits + count + 7) // 8), np.uint8)
    return np.unpackbits(packed, bitorder="little")[bits : bits + count].reshape(shape), "MONOCHROME2"


def compressed_frame(file: BinaryIO, header: Header, page: int) -> tuple[Values, str]:
    from pydicom import encaps, uid

    syntax, options = header.image.file_meta.TransferSyntaxUID, header.options
    jpegs = *uid.JPEGTransferSyntaxes, *uid.JPEGLSTransferSyntaxes
    if syntax not in (uid.RLELossless, *jpegs, *uid.JPEG2000TransferSyntaxes):
        raise Unreadable(
            f"its kind of DICOM compression ({syntax.name if syntax.keyword else 'a private one'}) is not supported. "
            "Export it again without compression"
        )
    if _count_items(file, header.start) <= header.pages:  # the first item is a table of offsets
        raise Unreadable(_MISMATCH)
    if syntax == uid.RLELossless:
        return _through_pydicom(file, header, page, decoding_plugin="pydicom")
    file.seek(header.start)
    data = encaps.get_frame(file, page, number_of_frames=header.pages, extended_offsets=options.get("extended_offsets"))
    samples, bits, colour = (_jpeg if syntax in jpegs else _jpeg2000)(data, options)
    if options["pixel_representation"]:  # two's complement, in as many bits as were compressed
        spare = 8 * samples.itemsize - min(bits, options["bits_stored"])
        samples = (samples.view(f"i{samples.itemsize}") << spare) >> spare
    else:
        samples = samples.view(f"u{samples.itemsize}")
    return samples, colour


def _through_pydicom(file: BinaryIO, header: Header, page: int, **more: Any) -> tuple[Values, str]:
    from pydicom.pixels.decoders.base import get_decoder

    file.seek(header.start)
    decoder = get_decoder(header.image.file_meta.TransferSyntaxUID)
    samples, _ = decoder.as_array(file, index=page, raw=True, **header.options, **more)
    return samples, header.options["photometric_interpretation"]


def _count_items(file: BinaryIO, start: int) -> int:
    """pydicom would pass on a fragment that is cut short, and a JPEG decoder would fill in the rest."""
    count, size = 0, file_size(file)
    while start + 8 <= size:
        file.seek(start)
        tag, length = struct.unpack("<4sI", file.read(8))
        if tag == _END_OF_ITEMS:
            return count
        if tag != _ITEM:
            raise Unreadable(_MISMATCH)
        count, start = count + 1, start + 8 + length
    raise Unreadable(CUT_SHORT)


def _check_size(rows: int, columns: int, channels: int, options: dict[str, Any]) -> None:
    """The limits were applied to the DICOM header, but a codec allocates what its own header says."""
    if (rows, columns, channels) != (options["rows"], options["columns"], options["samples_per_pixel"]):
        raise Unreadable(_MISMATCH)


def _jpeg(data: bytes, options: dict[str, Any]) -> tuple[Values, int, str]:
    """The samples, their bits and their photometric interpretation."""
    import imagecodecs

    at = 2
    while data[at + 1] not in _JPEG_FRAMES:
        at += 1 if data[at + 1] == 0xFF else 2 + int.from_bytes(data[at + 2 : at + 4])
    bits, rows, columns, channels = struct.unpack_from(">BHHB", data, at + 4)
    _check_size(rows, columns, channels, options)
    if b"\xff\xd9" not in data[at:]:
        raise Unreadable(_MISMATCH)
    colour = options["photometric_interpretation"]
    if data[at + 1] == _JPEG_LS:
        samples = imagecodecs.jpegls_decode(data)
        return samples if samples.shape[:2] == (rows, columns) else np.moveaxis(samples, 0, 2), bits, colour
    if channels == 1:
        return imagecodecs.jpeg_decode(data), bits, colour
    if data[at + 1] == _JPEG_LOSSLESS:
        return imagecodecs.jpeg_decode(data, colorspace="RGB", outcolorspace="RGB"), bits, colour
    # Where the stream names its own colour space, that is more often right than the DICOM header.
    is_named = b"JFIF\0" in data[:at] or b"\0\x0eAdobe" in data[:at] or data[at + 10 : at + 19 : 3] == b"RGB"
    stored = None if is_named else "RGB" if colour == "RGB" else "YCbCr"
    return imagecodecs.jpeg_decode(data, colorspace=stored, outcolorspace="RGB"), bits, "RGB"


def _jpeg2000(data: bytes, options: dict[str, Any]) -> tuple[Values, int, str]:
    import imagecodecs

    start = data.index(CODESTREAM)
    right, bottom, left, top, channels, depth = struct.unpack_from(">8x4I16xHB", data, start)
    _check_size(bottom - top, right - left, channels, options)
    colour = options["photometric_interpretation"]
    # The codec undoes its own colour transforms.
    colour = "RGB" if colour in ("YBR_RCT", "YBR_ICT") else colour
    return imagecodecs.jpeg2k_decode(data[start:]), (depth & 0x7F) + 1, colour
