import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from imgcore.errors import FileError
from imgcore.files import decode


def bmp(width, height, bits, data, *, compression=0, extra=b"", used=0, core=False):
    if core:
        header = struct.pack("<IHHHH", 12, width, height, 1, bits)
    else:
        header = struct.pack("<IiiHHI12xI4x", 40, width, height, 1, bits, compression, used)
    return struct.pack("<2s8xI", b"BM", 14 + len(header + extra)) + header + extra + data


def packed(samples, bits):
    if bits < 8:
        samples = np.packbits(np.unpackbits(samples[..., None], axis=2)[..., -bits:].reshape(len(samples), -1), axis=1)
    return b"".join(row.tobytes() + bytes(-row.nbytes % 4) for row in samples[::-1])


GREYS = b"".join(bytes([level] * 3 + [0]) for level in range(16))


@pytest.mark.parametrize("bits", [1, 2, 4, 8])
@pytest.mark.parametrize("core", [False, True])
def test_palettes(noise, bits, core):
    indices, table = noise(top=2**bits - 1), noise(size=(2**bits, 3 if core else 4))
    data = bmp(27, 19, bits, packed(indices, bits), extra=table.tobytes(), core=core)
    assert_array_equal(decode(data, "a").pixels, table[indices, 2::-1])


def test_a_short_grey_palette_top_down(noise):
    indices = noise(top=15)
    data = bmp(27, -19, 4, packed(indices[::-1], 4), extra=GREYS, used=16)
    assert_array_equal(decode(data, "a").pixels, indices, strict=True)


@pytest.mark.parametrize(
    ("bits", "fields"),
    [
        (16, [(11, 5), (5, 6), (0, 5)]),
        (16, [(8, 4), (4, 4), (0, 4), (12, 4)]),
        (32, [(24, 8), (4, 8), (16, 8)]),
        (32, [(20, 10), (10, 10), (0, 10)]),
    ],
)
def test_bit_fields(noise, bits, fields):
    words = noise(dtype=f"u{bits // 8}")
    masks = b"".join(struct.pack("<I", 2**size - 1 << shift) for shift, size in fields)
    data = bmp(27, 19, bits, packed(words, bits), compression=3 if len(fields) == 3 else 6, extra=masks)
    peak = 65535 if fields[0][1] > 8 else 255
    wanted = [np.rint((words >> shift) % 2**size / (2**size - 1) * peak) for shift, size in fields]
    assert_array_equal(decode(data, "a").pixels, np.dstack(wanted))


def test_the_fourth_byte_is_not_alpha_unless_declared(noise):
    stored = noise(4)
    assert_array_equal(decode(bmp(27, 19, 32, packed(stored, 32)), "a").pixels, stored[..., 2::-1])


@pytest.mark.parametrize(
    ("bits", "code", "bottom"),
    [
        (8, [2, 7, 0, 3, 1, 2, 3, 0, 0, 0, 0, 2, 3, 1, 2, 9, 0, 1], [7, 7, 1, 2, 3]),
        (4, [2, 0x76, 0, 3, 0x12, 0x30, 0, 0, 0, 2, 3, 1, 2, 0x99, 0, 1], [7, 6, 1, 2, 3]),
    ],
)
def test_runs_literals_and_jumps(bits, code, bottom):
    data = bmp(5, 3, bits, bytes(code), compression=1 if bits == 8 else 2, extra=GREYS, used=16)
    assert decode(data, "a").pixels.tolist() == [[0, 0, 0, 9, 9], [0] * 5, bottom]
    with pytest.raises(FileError, match="cut short"):
        decode(data[:-7], "a")
