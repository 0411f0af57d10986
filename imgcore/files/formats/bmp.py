"""BMP, by our own code: Pillow refuses some bit fields and misreads some grey palettes."""

import struct
from typing import BinaryIO

import numpy as np

from imgcore.files.encoding import Chunks, Encoding
from imgcore.files.formats.png import dots_per_inch, dots_per_metre
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page, file_size, read_exactly
from imgcore.files.samples import Decoded, expand_palette, widen
from imgcore.job import strips
from imgcore.pixels import Pixels, Values, rescale

_FILE_HEADER = 14
_CORE, _INFO, _OS2, _V5 = 12, 40, 64, 124  # a header is told by its size
_PLAIN, _RLE8, _RLE4, _FIELDS, _ALPHA_FIELDS = 0, 1, 2, 3, 6
_DEPTHS = {_PLAIN: (1, 2, 4, 8, 16, 24, 32), _RLE8: (8,), _RLE4: (4,), _FIELDS: (16, 32), _ALPHA_FIELDS: (16, 32)}
_MASKS = {16: (0x7C00, 0x3E0, 0x1F), 32: (0xFF0000, 0xFF00, 0xFF)}
_EMBEDDED, _SRGB = b"DEBM", b"BGRs"


def decode(file: BinaryIO, page: int) -> Decoded:
    check_page(page, 1)
    start, size = struct.unpack("<10xII", read_exactly(file, 18))
    header = (bytes(4) + read_exactly(file, size - 4)).ljust(_V5, b"\0")
    if size == _CORE:
        width, height, bits = struct.unpack_from("<4xHH2xH", header)
    else:
        width, height, bits = struct.unpack_from("<4xii2xH", header)
    compression, x_density, y_density, used = struct.unpack_from("<I4xiiI", header, 16)
    if bits not in _DEPTHS.get(compression, ()):
        raise Unreadable(f"BMP files with {bits} bits per pixel and compression {compression} are not supported")
    check_header(width, abs(height), max(1, bits // 8))

    masks: tuple[int, ...] = _MASKS.get(bits, ())
    if compression in (_FIELDS, _ALPHA_FIELDS):
        fields = read_exactly(file, 12 if compression == _FIELDS else 16) if size == _INFO else header[40:56]
        masks = struct.unpack("<4I", fields.ljust(16, b"\0"))
    elif bits == 32 and size != _OS2 and header[52:56] == b"\0\0\0\xff":
        masks += (0xFF000000,)
    if bits <= 8:
        palette = _palette(file, start, min(used or 256, 2**bits), 3 if size == _CORE else 4)
    file.seek(max(start, file.tell()))

    notes: list[str] = []
    order = slice(None, None, -1 if height > 0 else 1)
    if compression in (_RLE8, _RLE4):
        pixels = expand_palette(_unpack_runs(file.read(), width, abs(height), bits)[order], palette, notes)
    else:
        stride = (width * bits + 31) // 32 * 4
        rows = np.frombuffer(read_exactly(file, stride * abs(height)), np.uint8).reshape(-1, stride)[order]
        if bits <= 8:
            pixels = expand_palette(_indices(rows, bits)[:, :width], palette, notes)
        elif bits == 24:
            pixels = rows[:, : 3 * width].reshape(-1, width, 3)[..., ::-1]
        else:
            pixels = _split_fields(rows.view(f"<u{bits // 8}")[:, :width], masks, notes)
    depth = max(mask.bit_count() for mask in masks) if masks else min(bits, 8)
    return Decoded(pixels, depth, notes, icc=_profile(file, header), dpi=dots_per_inch(x_density, y_density))


def _palette(file: BinaryIO, end: int, count: int, entry: int) -> Pixels:
    # Old files shorten the palette without saying so; where the pixels start gives it away.
    count = min(count, max(0, end - file.tell()) // entry or count)
    return np.frombuffer(read_exactly(file, count * entry), np.uint8).reshape(count, entry)[:, 2::-1]


def _profile(file: BinaryIO, header: bytes) -> bytes | None:
    start, size = struct.unpack_from("<II", header, 112)
    if header[56:60] != _EMBEDDED or _FILE_HEADER + start + size > file_size(file):
        return None
    file.seek(_FILE_HEADER + start)
    return file.read(size)


def _indices(rows: Values, bits: int) -> Values:
    if bits == 8:
        return rows
    if bits == 1:
        return np.unpackbits(rows, axis=1)
    return np.dstack([rows >> shift & 2**bits - 1 for shift in range(8 - bits, -1, -bits)]).reshape(len(rows), -1)


def _split_fields(words: Values, masks: tuple[int, ...], notes: list[str]) -> Pixels:
    if len(masks) == 4 and not (words & masks[3]).any():
        if masks[3]:  # many programs declare alpha and then leave it blank
            notes.append("The alpha channel is zero everywhere and was left out.")
        masks = masks[:3]
    planes = []
    for mask in masks:
        # A field of more than 16 bits keeps its top 16.
        shift = max((mask & -mask).bit_length() - 1, mask.bit_length() - 16, 0)
        planes.append(widen(words >> shift & mask >> shift, mask >> shift or 1, notes))
    deepest = np.result_type(*planes)
    return np.dstack([rescale(plane, deepest) for plane in planes])


def _unpack_runs(data: bytes, width: int, height: int, bits: int) -> Values:
    """Indices from run-length coding. Pixels that the code skips take the first colour."""
    out = bytearray(width * height)
    spread = [bytes([byte] if bits == 8 else divmod(byte, 16)) for byte in range(256)]
    x = y = at = 0
    while y < height:
        if at + 2 > len(data):
            if y == height - 1 and x >= width:
                break
            raise Unreadable(CUT_SHORT)
        count, code = data[at], data[at + 1]
        at += 2
        if count:
            run = spread[code] * count
        elif code == 0:
            x, y = 0, y + 1
            continue
        elif code == 1:
            break
        elif code == 2:
            x, y, at = x + data[at], y + data[at + 1], at + 2
            continue
        else:
            count, size = code, (code * bits + 15) // 16 * 2
            run = data[at : at + size] if bits == 8 else b"".join(spread[byte] for byte in data[at : at + size])
            at += size
        run = run[: max(0, min(count, width - x))]
        out[y * width + x : y * width + x + len(run)] = run
        x += len(run)
    return np.frombuffer(out, np.uint8).reshape(height, width)


def encode(encoding: Encoding) -> Chunks:
    pixels, profile = encoding.pixels, encoding.icc or b""
    height, width = pixels.shape[:2]
    channels = {2: [0, 0, 0, 1], 3: [2, 1, 0], 4: [2, 1, 0, 3]}[pixels.shape[2]] if pixels.ndim == 3 else []
    bits = 1 if encoding.one_bit else 8 * max(1, len(channels))
    levels = () if channels else (0, 255) if encoding.one_bit else range(256)
    stride = (width * bits + 31) // 32 * 4
    size = _V5 if bits == 32 or profile else _INFO  # the simplest programs know only the short header
    start = _FILE_HEADER + size + 4 * len(levels)
    end = start + stride * height
    density = dots_per_metre(encoding.dpi) if encoding.dpi else (0, 0)

    yield struct.pack("<2sI4xI", b"BM", end + len(profile), start)
    yield struct.pack("<IiiHHI", size, width, height, 1, bits, _FIELDS if bits == 32 else _PLAIN)
    yield struct.pack("<IiiI4x", stride * height, *density, len(levels))
    if size == _V5:
        yield struct.pack("<4I", *_MASKS[32], 0xFF000000) if bits == 32 else bytes(16)
        place = (end - _FILE_HEADER, len(profile)) if profile else (0, 0)
        yield struct.pack("<4s48xIII4x", _EMBEDDED if profile else _SRGB, 4, *place)  # 4: perceptual intent
    yield b"".join(bytes([level, level, level, 0]) for level in levels)
    for rows in strips(pixels.shape):
        block = pixels[::-1][rows]
        if channels:
            block = block[..., channels].reshape(len(block), -1)
        elif encoding.one_bit:
            block = np.packbits(block, axis=1)
        yield np.pad(block, ((0, 0), (0, stride - block.shape[1]))).tobytes()
    yield profile
