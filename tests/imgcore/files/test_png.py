import io
import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from imgcore.files import decode, encode, read


def png(samples, bits, colour_type, **chunks):
    rows = samples.reshape(len(samples), -1)
    if bits < 8:
        rows = np.packbits(np.unpackbits(rows[..., None], axis=2)[..., -bits:].reshape(len(rows), -1), axis=1)
    data = b"".join(b"\0" + row.astype(">u2" if bits == 16 else "u1").tobytes() for row in rows)
    header = struct.pack(">IIBB3x", samples.shape[1], len(samples), bits, colour_type)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind.encode() + body + struct.pack(">I", zlib.crc32(kind.encode() + body))
        for kind, body in {"IHDR": header, **chunks, "IDAT": zlib.compress(data), "IEND": b""}.items()
    )


@pytest.mark.parametrize(("channels", "colour_type"), [(1, 0), (2, 4), (3, 2), (4, 6)])
def test_sixteen_bits_stay_sixteen_and_gamma_is_not_applied(noise, channels, colour_type):
    samples = noise(channels, np.uint16)
    picture = decode(png(samples, 16, colour_type, gAMA=struct.pack(">I", 250_000)), "a")
    assert_array_equal(picture.pixels, samples, strict=True)
    assert (picture.metadata.format, picture.metadata.bits, picture.notes) == ("PNG", 16, ())


@pytest.mark.parametrize(("bits", "channels"), [(1, 1), (2, 1), (4, 1), (8, 1), (16, 1), (8, 3), (16, 3)])
def test_a_colour_key_becomes_alpha(noise, bits, channels):
    dtype = np.uint16 if bits == 16 else np.uint8
    samples, peak = noise(channels, dtype, top=2**bits - 1), np.iinfo(dtype).max
    samples[0, 1] = samples[0, 0] ^ 1
    key = np.atleast_1d(samples[0, 0])
    picture = decode(png(samples, bits, 0 if channels == 1 else 2, tRNS=key.astype(">u2").tobytes()), "a")
    alpha = np.where((np.atleast_3d(samples) == key).all(axis=2), 0, peak)
    assert_array_equal(picture.pixels, np.dstack([samples * (peak // (2**bits - 1)), alpha]))
    assert "alpha" in picture.notes[-1]


@pytest.mark.parametrize("bits", [1, 2, 4, 8])
def test_palettes(noise, bits):
    indices, table = noise(top=2**bits - 1), noise(size=(2**bits, 3))
    picture = decode(png(indices, bits, 3, PLTE=table.tobytes()), "a")
    assert_array_equal(picture.pixels, table[indices])
    assert "palette" in picture.notes[0]
    greys = table[:, [0, 0, 0]].tobytes()
    assert_array_equal(decode(png(indices, bits, 3, PLTE=greys), "a").pixels, table[indices, 0], strict=True)
    with_alpha = decode(png(indices, bits, 3, PLTE=greys, tRNS=b"\x07"), "a").pixels
    assert_array_equal(with_alpha, np.dstack([table[indices, 0], np.where(indices, 255, 7)]))


def test_flawed_metadata_does_not_keep_the_pixels_back(noise, capfd):
    samples = noise(3)
    picture = decode(png(samples, 8, 2, iCCP=b"x\0\0junk", eXIf=b"II*\0\xff\xff", pHYs=b"\1"), "a")
    assert_array_equal(picture.pixels, samples)
    assert (picture.metadata.icc, picture.metadata.exif, picture.metadata.dpi) == (None, None, None)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("still_apart", [False, True])
def test_animation_frames_are_pages(noise, tmp_path, still_apart):
    frames = [noise(3) for _ in range(3)]
    first, *rest = map(Image.fromarray, frames)
    first.save(tmp_path / "a.png", save_all=True, append_images=rest, default_image=still_apart)
    for page, frame in enumerate(frames):
        picture = read(tmp_path / "a.png", page=page)
        assert_array_equal(picture.pixels, frame)
        assert picture.metadata.pages == 3


def test_strips_join_into_one_valid_stream(noise):
    pixels = noise(3, size=(700, 500))
    pixels[200:500] = pixels[0, :5].repeat(100, axis=0)
    data = encode(pixels, "png")
    assert_array_equal(Image.open(io.BytesIO(data)), pixels)
    stream, at = b"", 8
    while at < len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        stream += data[at + 8 : at + 8 + size] if kind == b"IDAT" else b""
        at += 12 + size
    assert len(zlib.decompress(stream)) == 700 * 1501  # zlib checks the checksum, which Pillow need not
