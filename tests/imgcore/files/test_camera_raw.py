import io
import struct

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

from imgcore.errors import FileError
from imgcore.files import decode, read
from tests.instruments import dng


@pytest.mark.parametrize("name", ["a.dng", "a.tif"])
def test_the_sensors_data_is_developed_with_the_cameras_white_balance(name):
    colour = np.array([0.4, 0.2, 0.1])
    picture = decode(dng(np.full((40, 48, 3), colour)), name)
    assert (picture.pixels.shape, picture.pixels.dtype, picture.metadata.bits) == ((40, 48, 3), np.uint16, 12)
    assert_allclose(picture.pixels[20, 24] / 65535, 1.055 * colour ** (1 / 2.4) - 0.055, atol=0.005)
    assert "camera's white balance" in picture.notes[0]


def test_it_is_turned_upright_and_keeps_a_hot_pixel():
    scene = np.full((40, 48, 3), 0.1)
    scene[10, 13] = 0.6
    picture = decode(dng(scene, orientation=6), "a")
    green = np.rot90(picture.pixels)[..., 1]
    assert green.shape == (40, 48) and green[10, 13] > 2 * np.median(green)


@pytest.mark.parametrize("name", ["a.tif", "a.nef", "a.dng"])
def test_a_tiff_with_a_cameras_tags_is_no_raw_file(noise, name):
    pixels, out = noise(3, np.uint16), io.BytesIO()
    with tifffile.TiffWriter(out) as file:
        file.write(pixels, subifds=1, extratags=[(271, "s", 0, "NIKON"), (50706, "B", 4, (1, 4, 0, 0))])
        file.write(pixels[::2, ::2], subfiletype=1)
    assert_array_equal(decode(out.getvalue(), name).pixels, pixels)


@pytest.mark.parametrize(
    "start",
    [b"II*\0\x10\0\0\0CR\2\0", b"\0\0\0\x18ftypcrx ", b"FUJIFILMCCD-RAW ", b"IIRO\x08\0\0\0", b"IIU\0\x18\0\0\0"],
)
def test_makers_signatures(start):
    with pytest.raises(FileError, match="camera raw file is damaged"):
        decode(start + bytes(2000), "a")


def test_the_size_limit():
    data = dng(np.zeros((40, 48, 3)))
    for tag, side in (256, 48), (257, 40):
        data = data.replace(struct.pack("<HHII", tag, 4, 1, side), struct.pack("<HHII", tag, 4, 1, 30000))
    with pytest.raises(FileError, match="30000×30000 pixels, above the limit"):
        decode(data, "a")


@pytest.mark.parametrize("start", [b"IIU\0\x08\0\0\0", b"\0MRM\0", b"\x08\0\x05\0CS", b"\x1f\x8b\x08", b"\xff\x0a"])
def test_bare_pixels_may_begin_like_another_format(tmp_path, start):
    (tmp_path / "a.raw").write_bytes(start.ljust(240))
    assert read(tmp_path / "a.raw", raw="24x10").pixels.tobytes() == start.ljust(240)
