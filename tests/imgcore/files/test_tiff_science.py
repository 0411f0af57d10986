import io
import struct
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from imgcore.errors import FileError
from imgcore.files import Metadata, Picture, decode, encode, losses, read, resized

GREEN = np.outer([0, 257, 0], np.arange(256)).astype(np.uint16)


def stored(samples, **options):
    out = io.BytesIO()
    tifffile.imwrite(out, samples, **options)
    return out.getvalue()


def through(samples, **options):
    return decode(stored(samples, **options), "a")


def declaring(text):
    return [(42113, "s", 0, text)]


def page_of(data):
    return tifffile.TiffFile(io.BytesIO(data)).pages[0]


@pytest.mark.parametrize(
    ("dtype", "text", "value", "written"),
    [
        ("f4", "-9999", -9999, "-9999"),
        ("f4", "-3.40282e+38", np.finfo("f4").min, "-3.40282e+38"),
        ("f4", "-3.4028234663852886e+38", np.finfo("f4").min, "-3.4028234663852886e+38"),
        ("f4", "nan", np.nan, "nan"),
        ("f8", "-1.79769313486232e+308", np.finfo("f8").min, "nan"),
        ("i2", "-32768", -32768, "-32768"),
        ("u2", "65535", 65535, "65535"),
        ("u1", "0", 0, "0"),
    ],
)
def test_no_data_is_nan_and_is_written_back(dtype, text, value, written):
    picture = through(np.array([[value, 7, 200]], dtype), extratags=declaring(text))
    assert_array_equal(picture.pixels, np.array([[np.nan, 7, 200]], np.float32), strict=True)
    data = encode(picture, ".tif")
    assert page_of(data).tags[42113].value == written
    assert_array_equal(page_of(data).asarray(), np.array([[float(written), 7, 200]], np.float32))
    assert_array_equal(decode(data, "a").pixels, picture.pixels)


def test_no_data_never_swallows_real_samples():
    unused = through(np.array([[1, 2]], np.uint8), extratags=declaring("0"))
    assert (unused.pixels.dtype, unused.notes, losses("b.tif", unused)) == (np.uint8, (), [])
    for pixels in np.array([[0, 2]], np.uint8), np.array([[0, np.nan]], np.float32):
        edited = replace(unused, pixels=pixels)
        assert "no-data" in losses("b.tif", edited)[0]
        assert_array_equal(decode(encode(edited, ".tif"), "a").pixels, pixels, strict=True)


@pytest.mark.parametrize(("dtype", "text"), [("f4", "-3.4e+38"), ("i2", "-9999"), ("u1", "255")])
def test_the_absent_tiles_of_a_sparse_map(dtype, text):
    tiles = iter([np.ones((16, 16), dtype), None])
    picture = through(tiles, shape=(16, 32), dtype=dtype, tile=(16, 16), compression="zlib", extratags=declaring(text))
    assert_array_equal(picture.pixels[0], [1] * 16 + [np.nan] * 16)
    assert not any("short" in note for note in picture.notes)


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("u1", {"imagej": True, "colormap": GREEN}),
        ("u2", {"imagej": True, "colormap": GREEN}),
        ("u1", {"photometric": "miniswhite", "description": "ImageJ=1.54f\n", "metadata": None}),
        ("u2", {"photometric": "palette", "colormap": np.tile(np.arange(65536, dtype=np.uint16), (3, 1))}),
    ],
)
def test_a_display_table_leaves_the_numbers(noise, dtype, options):
    pixels = noise(1, dtype)
    picture = through(pixels, **options)
    assert_array_equal(picture.pixels, pixels, strict=True)
    assert "display table" in picture.notes[0]
    assert "display table" in losses("b.tif", picture)[0]


@pytest.mark.parametrize("options", [{"imagej": True}, {"imagej": True, "byteorder": ">"}, {}])
def test_a_stack_behind_one_directory(noise, tmp_path, options):
    frames, path = np.stack([noise(1, np.uint16) for _ in range(5)]), tmp_path / "a.tif"
    path.write_bytes(stored(frames, truncate=True, **options))
    for page, frame in enumerate(frames):
        assert_array_equal(read(path, page=page).pixels, frame)
    assert "other 4 pages" in losses(path, frames[0])[0]
    path.write_bytes(path.read_bytes()[:-100])
    assert read(path).metadata.pages == 4
    assert "pages may be missing" in read(path).notes[0]


def of_imagej(lines):
    """Written as it stands: some releases of tifffile would escape the backslash."""
    return {"description": f"ImageJ=1.54\n{lines}\n", "metadata": None, "resolution": (5, 4), "resolutionunit": 1}


def of_map(*keys):
    directory = [1, 1, 0, len(keys), *(number for key, value in keys for number in (key, 0, 1, value))]
    return {"extratags": [(33550, "d", 3, (30, 10, 0)), (34735, "H", len(directory), directory)]}


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        ({"imagej": True, "resolution": (5, 4), "metadata": {"unit": "micron"}}, (5, 4, "µm")),
        (of_imagej("unit=\\u00B5m\nyunit=nm"), (5, 4000, "µm")),
        (of_imagej("unit=\\u00C5"), (5, 4, "Å")),
        ({"imagej": True, "resolution": (5, 4), "metadata": {"unit": "pixel"}}, None),
        ({"ome": True, "metadata": {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.5}}, (4, 2, "µm")),
        ({"ome": True, "metadata": {"PhysicalSizeX": 2, "PhysicalSizeXUnit": "nm"}}, (0.5, 0.5, "nm")),
        (of_map((1024, 1), (3076, 9002)), (1 / 30, 0.1, "ft")),
        (of_map((1024, 1), (3072, 32633)), (1 / 30, 0.1, "m")),
        (of_map((1024, 2), (2048, 4326)), None),
    ],
)
def test_calibration_is_read_and_kept(noise, options, wanted):
    picture = through(noise(), **options)
    assert picture.metadata.calibration == pytest.approx(wanted)
    assert decode(encode(picture, ".tif"), "a").metadata.calibration == pytest.approx(wanted)
    assert not any("calibration" in loss for loss in losses("b.tif", picture))
    assert any("calibration" in loss for loss in losses("b.png", picture)) == bool(wanted)


def test_calibration_follows_a_resize(noise):
    metadata = Metadata(dpi=(72, 72), calibration=(5, 4, "µm"))
    assert resized(metadata, 2, 0.5) == replace(metadata, calibration=(10, 2, "µm"))
    assert resized(metadata, 2, 0.5, swapped=True).calibration == (2, 10, "µm")
    page = page_of(encode(Picture(noise(), metadata), ".tif"))
    assert (page.parent.imagej_metadata["unit"], page.resolution) == ("um", (5, 4))


@pytest.mark.parametrize("share", [0.5, 0.9])
@pytest.mark.parametrize(
    ("mode", "compression"),
    [*(("1", c) for c in ("group3", "group4", "tiff_ccitt")), ("L", "jpeg"), ("L", "tiff_lzw"), ("YCbCr", "tiff_lzw")],
)
def test_a_strip_that_decodes_short_is_reported(noise, mode, compression, share):
    out = io.BytesIO()
    Image.fromarray(noise(size=(64, 48))).convert(mode).save(out, "TIFF", compression=compression, strip_size=256)
    data = bytearray(out.getvalue())
    assert not any("short" in note for note in decode(bytes(data), "a").notes)
    counts = page_of(data).tags[279]
    struct.pack_into("<H" if counts.dtype == 3 else "<I", data, counts.valueoffset, int(counts.value[0] * share))
    try:
        report = " ".join(decode(bytes(data), "a").notes)
    except FileError as error:
        report = str(error)
    assert "runs short in 1 of" in report or "strip decodes short" in report


def test_the_field_files(data):
    def field(name, **options):
        return read(data / "field" / name, **options)

    twins = {
        "imagej_green_lut.tif": "clean.png",
        "palette_16bit.tif": "clean_12bit.tif",
        "no_end_marker.jpg": "whole.jpg",
    }
    twins |= {f"noisy{end}": "noisy.png" for end in ("_160x128.raw", ".npy", ".mat", ".csv", ".tga", ".pcx", ".jp2")}
    for name, twin in twins.items():
        assert_array_equal(field(name, raw="160x128").pixels, field(twin).pixels, strict=True)
    heights = field("heights_nodata.tif")
    assert np.isnan(heights.pixels).any() and np.nanmin(heights.pixels) > -1e4
    assert losses("b.tif", heights) == ["The original file's georeferencing will be left out."]
    assert field("imagej_calibrated.tif").metadata.calibration == (5, 5, "µm")
    second = field("imagej_one_directory.tif", page=1)
    assert second.metadata.pages == 5 and (second.pixels == 100).all()
