import io
import struct

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from imgcore.errors import FileError
from imgcore.files import Metadata, Picture, decode, encode, read
from imgcore.files.formats import tiff_writer


def through(samples, **options):
    out = io.BytesIO()
    tifffile.imwrite(out, samples, **options)
    return decode(out.getvalue(), "a")


def by_hand(data, width, height, bits, photometric, extra=None):
    """One uncompressed strip, for the kinds that no library here writes."""
    tags = {256: [width], 257: [height], 258: [bits], 259: [1], 262: [photometric], 273: [8], 278: [height]}
    tags |= {279: [len(data)], **(extra or {})}
    tags = {tag: value for tag, value in tags.items() if value != [None]}
    entries = [struct.pack("<HHI2H", tag, 3, len(value), *[*value, 0][:2]) for tag, value in sorted(tags.items())]
    directory = struct.pack("<H", len(tags)) + b"".join(entries) + bytes(4)
    return decode(b"II*\0" + struct.pack("<I", 8 + len(data)) + data + directory, "a")


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize(
    "options",
    [
        {"byteorder": ">"},
        {"bigtiff": True, "compression": "zstd"},
        {"tile": (16, 16), "compression": "lzw", "predictor": True},
        {"planarconfig": "separate", "compression": "packbits", "rowsperstrip": 4},
        {"planarconfig": "separate", "tile": (16, 16), "compression": "zlib", "byteorder": ">"},
    ],
)
def test_layouts(noise, dtype, options):
    pixels = noise(3, dtype)
    picture = through(np.moveaxis(pixels, 2, 0) if "planarconfig" in options else pixels, photometric="rgb", **options)
    assert_array_equal(picture.pixels, pixels, strict=True)
    assert picture.pixels.flags.c_contiguous
    assert picture.notes == ()


@pytest.mark.parametrize(("bits", "step"), [(1, 255), (2, 85), (4, 17), (8, 1), (12, 1), (14, 1)])
@pytest.mark.parametrize("white_is_zero", [False, True])
def test_packed_depths(noise, bits, step, white_is_zero):
    samples = noise(dtype=np.uint16, top=2**bits - 1)
    digits = (samples[..., None] >> np.arange(bits)[::-1] & 1).reshape(19, -1)
    picture = by_hand(np.packbits(digits, axis=1).tobytes(), 27, 19, bits, int(not white_is_zero))
    wanted = (2**bits - 1 - samples if white_is_zero else samples) * step
    assert_array_equal(picture.pixels, wanted.astype(np.uint8 if bits <= 8 else np.uint16), strict=True)
    assert picture.metadata.bits == bits


@pytest.mark.parametrize(
    ("stored", "values", "dtype"),
    [
        ("i1", [0, 127], np.uint8),
        ("i2", [0, 32767], np.uint16),
        ("i2", [-1000, 3000], np.float32),
        ("i4", [-5, 70000], np.float32),
        ("u4", [0, 2**31], np.float32),
        ("f2", [-0.5, np.inf], np.float32),
        ("f8", [0.25, np.nan], np.float32),
    ],
)
def test_other_sample_types_keep_their_values(stored, values, dtype):
    picture = through(np.array([values], stored))
    assert_array_equal(picture.pixels, np.array([values], dtype), strict=True)
    assert len(picture.notes) == 1


def test_a_file_that_does_not_say_what_its_samples_mean():
    assert by_hand(b"\1\2\3", 1, 1, 8, None, {277: [3]}).pixels.tolist() == [[[1, 2, 3]]]
    assert by_hand(b"\1\2", 2, 1, 8, None).pixels.tolist() == [[1, 2]]
    assert by_hand(b"\x80", 2, 1, 1, None).pixels.tolist() == [[0, 255]]


def test_extra_samples(noise):
    stored = np.array([[[100, 50, 0, 128], [0, 0, 0, 0]]], np.uint8)
    assert through(stored, photometric="rgb", extrasamples=[1]).pixels.tolist() == [[[199, 100, 0, 128], [0] * 4]]
    five = noise(5)
    picture = through(five, photometric="rgb", planarconfig="contig", extrasamples=[0, 2])
    assert_array_equal(picture.pixels, five[..., [0, 1, 2, 4]])
    assert picture.notes == ("1 extra channel was left out.",)
    two = noise(2)
    inverted = through(two, photometric="miniswhite", extrasamples=[2]).pixels
    assert_array_equal(inverted, np.dstack([255 - two[..., 0], two[..., 1]]))


@pytest.mark.parametrize("scale", [1, 256, 257])
def test_palettes(noise, scale):
    indices, table = noise(), noise(size=(3, 256))
    picture = through(indices, photometric="palette", colormap=table.astype(np.uint16) * scale)
    assert_array_equal(picture.pixels, table.T[indices], strict=True)


@pytest.mark.parametrize(("dtype", "unit"), [(np.uint8, 1), (np.uint16, 257)])
def test_cmyk_loses_its_profile(profile, dtype, unit):
    inks = np.array([[[255, 0, 0, 0], [0, 0, 255, 51]]], dtype) * unit
    picture = through(inks, photometric="separated", iccprofile=profile(b"CMYK"))
    assert_array_equal(picture.pixels, np.array([[[0, 255, 255], [204, 204, 0]]], dtype) * unit, strict=True)
    assert picture.metadata.icc is None
    assert "CMYK" in picture.notes[0]


@pytest.mark.parametrize("photometric", [8, 9])
def test_lab(photometric):
    # The published D50 coordinates of sRGB's red, green, white and middle grey.
    lab = np.array([[54.29, 80.80, 69.89], [87.82, -79.27, 80.99], [100, 0, 0], [53.585, 0, 0]])
    stored = np.rint(lab * [655.35, 256, 256] + np.array([0, 32768, 32768]) * (photometric == 9)) % 65536
    picture = by_hand(stored.astype("<u2").tobytes(), 4, 1, 16, photometric, {277: [3]})
    assert_allclose(picture.pixels[0] / 257, [[255, 0, 0], [0, 255, 0], [255] * 3, [128] * 3], atol=1)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_subsampled_ycbcr_is_converted_and_turned_once(noise, orientation):
    luma = noise(size=(2, 4), top=100) + 60
    data = b"".join(luma[:, x : x + 2].tobytes() + bytes([128, 148]) for x in (0, 2))
    picture = by_hand(data, 4, 2, 8, 6, {277: [3], 530: [2, 2], 274: [orientation]})
    turned = by_hand(luma.tobytes(), 4, 2, 8, 1, {274: [orientation]}).pixels
    assert_allclose(picture.pixels, turned[..., None] + np.array([28.04, -14.28, 0]), atol=1)


@pytest.mark.parametrize("mode", ["L", "RGB", "YCbCr", "CMYK"])
def test_jpeg_inside(mode):
    image, out = Image.new("RGB", (40, 24), (200, 90, 30)).convert(mode), io.BytesIO()
    image.save(out, "TIFF", compression="jpeg")
    assert_allclose(decode(out.getvalue(), "a").pixels, image.convert("L" if mode == "L" else "RGB"), atol=3)


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt"])
@pytest.mark.parametrize("tags", [{}, {266: 2}, {262: 0}])
def test_fax(noise, compression, tags):
    bits, out = noise() > 127, io.BytesIO()
    Image.fromarray(bits).save(out, "TIFF", compression=compression, tiffinfo=tags)
    assert_array_equal(decode(out.getvalue(), "a").pixels, bits * 255)


def test_previews_are_not_pages(noise, tmp_path):
    pages = [noise(), noise(3, size=(5, 6))]
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(noise(size=(2, 2)), subfiletype=1)
        for page in pages:
            file.write(page)
    picture = read(tmp_path / "a.tif", page=1)
    assert_array_equal(picture.pixels, pages[1])
    assert picture.notes == ("This is page 2 of 2.",)


def test_a_stack_description_is_not_carried_into_a_single_page(noise):
    assert through(np.stack([noise(), noise()]), imagej=True).metadata.exif is None


def test_complex_samples_are_refused():
    with pytest.raises(FileError, match="not supported"):
        through(np.zeros((2, 2), np.complex64))


@pytest.mark.parametrize("big", [False, True])
def test_libtiff_reads_what_is_written(noise, monkeypatch, big):
    if big:
        monkeypatch.setattr(tiff_writer, "CLASSIC_LIMIT", 0)
    exif = Image.Exif()
    exif[34665] = {36867: "2020:01:02 03:04:05"}
    pixels = noise(3, size=(600, 500))
    data = encode(Picture(pixels, Metadata(exif=exif.tobytes())), ".tif")
    assert data[2:3] == (b"+" if big else b"*")
    assert_array_equal(Image.open(io.BytesIO(data)), pixels)
    assert b"2020:01:02" in decode(data, "a").metadata.exif
