import contextlib
import io
import struct
import zlib
from importlib.util import find_spec

import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import io as matlab
from scipy import ndimage

from imgcore.errors import FileError
from imgcore.files import RawSizeNeeded, decode, guards, losses, raw_layouts, read


def npy(array):
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


def mat(compress=False, **variables):
    out = io.BytesIO()
    matlab.savemat(out, variables, do_compression=compress)
    return out.getvalue()


@pytest.mark.parametrize(
    ("layout", "dtype", "channels"),
    [
        ("90x64", "u1", 1),
        ("90x64x3", "u1", 3),
        ("90x64:uint16", "<u2", 1),
        ("90x64x3:uint16be", ">u2", 3),
        ("90x64:float32", "<f4", 1),
    ],
)
def test_a_raw_file_s_layout_is_found_and_read(noise, tmp_path, layout, dtype, channels):
    smooth = ndimage.gaussian_filter(noise(channels, "f4", (64, 90)), 2, axes=(0, 1))
    pixels = ((smooth - smooth.min()) / np.ptp(smooth) * (255 if dtype == "u1" else 4095)).astype(dtype)
    pixels.tofile(path := tmp_path / "a.raw")
    assert (layouts := raw_layouts(path))[0] == layout
    assert_array_equal(read(path, raw=layout).pixels, pixels)
    for wrong in None, "45x64", "0x0", "large", "90x64:uint12":
        with pytest.raises(RawSizeNeeded, match=f"likeliest first: {layout},") as refusal:
            read(path, raw=wrong)
        assert refusal.value.layouts == layouts


def test_raw_names_spellings_and_chance_signatures(tmp_path):
    path = tmp_path / "scan_3_24x10.raw"
    for start in b"P5 ", b"\xff\xd8\xff", b"\x0a\5\1\x08", b"":
        path.write_bytes(start.ljust(240, b"\1"))
        assert read(path, raw="24 × 10:8").pixels.tobytes() == path.read_bytes()
    assert raw_layouts(path)[0] == "24x10"
    assert [read(path, raw=raw).pixels.dtype for raw in ("12X10:16", "12x10:16be", "6x10:32")] == ["u2", "u2", "f4"]
    with pytest.raises(FileError, match="above the limit"):
        read(path, raw="30000x30000")
    assert read(path.rename(tmp_path / "a.img"), raw="24x10").pixels.shape == (10, 24)
    path.write_bytes(npy(np.ones((2, 3), np.uint8)))
    assert read(path, raw="24x10").pixels.shape == (2, 3)


@pytest.mark.parametrize("save", [npy, lambda array: mat(a=array), lambda array: mat(True, a=array)])
def test_arrays_of_other_types_and_layouts(noise, save):
    grey, colour = noise(), noise(3)
    for array, wanted in [
        (grey / 7, (grey / 7).astype(np.float32)),
        (grey > 99, (grey > 99) * np.uint8(255)),
        (grey.astype(">i4"), grey),
        (grey * np.int64(9), grey * np.uint16(9)),
        (grey - np.int16(99), grey - np.float32(99)),
        (np.moveaxis(colour, 2, 0), colour),
    ]:
        picture = decode(save(array), "a")
        assert_array_equal(picture.pixels, wanted, strict=True)
        assert len(picture.notes) == 1
    assert_array_equal(decode(save(np.asfortranarray(colour)), "a").pixels, colour, strict=True)


def test_stacks_and_variables_are_pages(noise, tmp_path):
    path, cube, colour = tmp_path / "a", noise(6), noise(3)
    for array in cube, noise(size=(6, 19, 19)):
        path.write_bytes(npy(array))
        assert_array_equal(read(path, page=4).pixels, cube[..., 4] if array is cube else array[4])
    path.write_bytes(mat(True, sigma=3.0, title="words", map=np.ones((64, 3)), more={"x": 1}, cube=cube, rgb=colour))
    assert_array_equal(read(path, page=4).pixels, cube[..., 4])
    picture = read(path, page=6)
    assert_array_equal(picture.pixels, colour)
    assert picture.notes == ("This is from the variable rgb (19×27×3).", "This is page 7 of 8.")


def test_arrays_that_are_refused():
    small = mat(a=np.zeros((19, 27), np.uint8))

    def deflated(data):
        body = zlib.compress(data[128:])
        return data[:128] + struct.pack("<II", 15, len(body)) + body

    for data, cause in [
        (npy(np.array([[None]])), "pickled"),
        (npy(np.zeros((2, 2), complex)), "complex128"),
        (npy(np.zeros(5)), "rows and columns"),
        (npy(np.zeros((9, 9)))[:-1], "cut short"),
        (npy(np.zeros((9, 9))).replace(b"(9, 9), }        ", b"(30000, 30000), }"), "above the limit"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "7.3 file is damaged" if find_spec("h5py") else "h5py"),
        (mat(a={"inside": np.ones((3, 3), complex)}, sigma=2), "a.inside is complex"),
        (small[:-30], "cut short"),
        (deflated(small.replace(struct.pack("<II", 19, 27), struct.pack("<II", 30000, 30000))), "above the limit"),
        (deflated(small.replace(struct.pack("<II", 2, 19 * 27), struct.pack("<II", 2, 2**31))), "does not match"),
    ]:
        with pytest.raises(FileError, match=cause):
            decode(data, "a")


def test_damaged_arrays_are_read_or_refused(noise):
    rng = np.random.default_rng(3)
    for whole in npy(noise()), mat(a=noise()), mat(True, a=noise()):
        for _ in range(100):
            data = bytearray(whole)
            data[rng.integers(200)] = rng.integers(256)
            with contextlib.suppress(FileError):
                decode(bytes(data), "a")


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2,NaN\n4,5,-6\n",
        "1,5;2;\r\n4;5;-6\r\n;;\r\n",
        "sep=;\n1,5;2;NA;\n4;5;−6;\n",
        "1,5\t2\tnan\n4\t5\t-6",
        "% made by MATLAB\n   1.5e+00   2.0e+00   NaN\n   4.0e+00   5.0e+00  -6.0e+00\n",
        "1.5, 2, nan,\r4, 5, -6,\r",
        '"1,5","2",""\n"4","5","-6"\n',
        ",0,1,2\n0,1.5,2,\n1,4,5,-6\n",
        '"","V1","V2","V3"\n"1",1.5,2,NA\n"2",4,5,-6\n',
        "Run 3\n\na,b,c\n1.5,2,\n4,5,-6\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tables(text, encoding):
    wanted = np.array([[1.5, 2, np.nan], [4, 5, -6]], np.float32)
    assert_array_equal(decode(text.encode(encoding), "a.csv").pixels, wanted, strict=True)


def test_the_type_of_a_table():
    for text, dtype in {"0 255": "u1", "2.14e+02 3.0": "u1", "0 256": "u2", "0.0 1.0": "f4", "-1 3": "f4"}.items():
        assert decode(text.encode(), "a.txt").pixels.dtype == dtype
    assert "will open as uint8" in losses("a.csv", np.ones((2, 2), np.uint16))[0]


def test_tables_that_are_refused(monkeypatch):
    monkeypatch.setattr(guards, "MAX_PIXELS", 20)
    for text, cause in {
        "1,2,3\n4,5\n": "line 2 has 2 numbers, but line 1 has 3",
        "1,2,3\n\n4,x,6\n": "'x' in line 3, column 2",
        "1,x,3\n4,5,6\n": "'x' in line 1, column 2",
        "1,234\t7\n5\t6\n": "decimals or thousands",
        "1,2,3\n#DIV/0!,5,6\n7,8,9\n": "line 2",
        "1;2;3\n#WERT;5;6\n7;8;9\n": "line 2",
        "1," * 1_000_002: "line 1 is too long",
        "1 " * 1_000_002: "line 1 is too long",
        "Dear reader": "not a table",
        "\n": "no numbers",
        "1 2 3\n" * 7: "above the limit",
    }.items():
        with pytest.raises(FileError, match=cause):
            decode(text.encode(), "a.txt")


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        *(("TGA", mode) for mode in ("L", "LA", "P", "RGB", "RGBA")),
        *(("PCX", mode) for mode in ("1", "L", "P", "RGB")),
        *(("JPEG2000", mode) for mode in ("L", "LA", "RGB", "RGBA")),
    ],
)
def test_formats_through_pillow(noise, kind, mode):
    image, out = Image.fromarray(noise(4 if "A" in mode else 3)).convert(mode), io.BytesIO()
    image.save(out, kind, rle=True)
    assert_array_equal(decode(out.getvalue(), "a").pixels, image.convert({"1": "L", "P": "RGB"}.get(mode, mode)))


@pytest.mark.parametrize("kind", [1, 2, 3], ids=["standard", "run-length", "RGB"])
@pytest.mark.parametrize("depth", [24, 32])
def test_sun_raster(noise, depth, kind):
    pixels = noise(3, size=(5, 7))
    stored = np.pad(pixels if kind == 3 else pixels[..., ::-1], [(0, 0), (0, 0), (depth // 8 - 3, 0)]).reshape(5, -1)
    data = np.pad(stored, [(0, 0), (0, stored.shape[1] % 2)]).tobytes()
    data = data.replace(b"\x80", b"\x80\0") if kind == 2 else data
    head = struct.pack(">8I", 0x59A66A95, 7, 5, depth, len(data), kind, 0, 0)
    assert_array_equal(decode(head + data, "a").pixels, pixels)


def pcx(planes, bits, width, is_coded, palette=b""):
    """`planes` is rows × planes × bytes."""
    head = struct.pack(
        "<4B6H48sxBH", 10, 5, is_coded, bits, 0, 0, width - 1, len(planes) - 1, 0, 0, palette, *planes.shape[1:]
    )
    return head.ljust(128, b"\0") + (b"".join(bytes([0xC1, v]) for v in planes.flat) if is_coded else planes.tobytes())


@pytest.mark.parametrize("is_coded", [False, True])
def test_pcx_plain_or_coded(noise, is_coded):
    colour, indices, palette = noise(3, size=(5, 7)), noise(size=(5, 16), top=15), noise(size=(16, 3))
    data = pcx(np.pad(np.moveaxis(colour, 2, 1), [(0, 0), (0, 0), (0, 1)]), 8, 7, is_coded)
    assert_array_equal(decode(data, "a").pixels, colour)
    with pytest.raises(FileError, match=r"cut short|damaged"):
        decode(data[:-9], "a")
    bit_planes = np.stack([np.packbits(indices >> bit & 1, axis=1) for bit in range(4)], axis=1)
    for planes, bits in (bit_planes, 1), ((indices[:, ::2] << 4 | indices[:, 1::2])[:, None], 4):
        assert_array_equal(decode(pcx(planes, bits, 16, is_coded, palette.tobytes()), "a").pixels, palette[indices])
    with pytest.raises(FileError, match="4 planes of 2 bits"):
        decode(pcx(bit_planes, 2, 8, is_coded), "a")


@pytest.mark.parametrize("container", ["jp2", "j2k"])
@pytest.mark.parametrize(("channels", "bits"), [(1, 16), (3, 16), (3, 12)])
def test_deep_jpeg_2000_keeps_its_depth(noise, container, channels, bits):
    samples = noise(channels, np.uint16, top=2**bits - 1)
    data = imagecodecs.jpeg2k_encode(samples, codecformat=container, bitspersample=bits, reversible=True)
    assert_array_equal(decode(data, "a").pixels, np.rint(samples * 65535.0 / (2**bits - 1)).astype("u2"), strict=True)
    with pytest.raises(FileError, match="cut short"):
        decode(data[:-200], "a")
    with pytest.raises(FileError, match="above the limit"):
        decode(data.replace(struct.pack(">II", 27, 19), struct.pack(">II", 30000, 30000)), "a")


def test_a_damaged_compressed_variable_never_gives_wrong_pixels(noise):
    pixels = noise(size=(16, 16), top=9)
    whole = mat(True, a=pixels)
    for position in range(136, len(whole)):
        with contextlib.suppress(FileError):
            damaged = whole[:position] + bytes([whole[position] ^ 4]) + whole[position + 1 :]
            assert_array_equal(decode(damaged, "a").pixels, pixels)


@pytest.mark.parametrize("compress", [False, True])
def test_images_inside_structs_and_cells(noise, compress):
    grey, cells = noise(), np.empty(2, object)
    cells[:] = "title", {"gain": 2, "frame": grey}
    for value, name in ({"note": "x", "empty": [], "image": grey}, "s.image"), (cells, "s{2}.frame"):
        found = decode(mat(compress, sigma=3.0, s=value), "a")
        assert_array_equal(found.pixels, grey)
        assert name in found.notes[0]


@pytest.mark.parametrize(
    ("shape", "first", "pages"),
    [
        ((5, 6, 32, 32, 3), np.s_[0, 0], 30),
        ((7, 32, 32, 3), np.s_[0], 7),
        ((6, 32, 32), np.s_[0], 6),
        ((32, 32, 3, 7), np.s_[..., 0], 7),
        ((32, 32, 3, 3), np.s_[..., 0], 3),
        ((32, 32, 5, 3), np.s_[..., 0, 0], 15),
        ((8, 8, 500), np.s_[..., 0], 500),
    ],
)
def test_the_image_axes_of_a_matlab_array(noise, tmp_path, shape, first, pages):
    (path := tmp_path / "a.mat").write_bytes(mat(a=(array := noise(size=shape))))
    assert_array_equal(read(path).pixels, array[first])
    assert read(path).metadata.pages == pages


def test_no_row_of_a_table_vanishes_unremarked():
    for mark in "#NV", "#N/A", "#Н/Д":
        found = decode(f"# a comment\n#TITLE\n1;2\n{mark};4\n5;6\n".encode(), "a.csv")
        assert_array_equal(found.pixels, [[1, 2], [np.nan, 4], [5, 6]])
    assert "line 2" in decode(b"1,2\n,\n5,6\n", "a.csv").notes[0]
    assert not decode(b"\n9,2\n5,6\n\n", "a.csv").notes
