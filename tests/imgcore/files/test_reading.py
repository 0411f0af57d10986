import contextlib
import importlib.util
import io
import json
import os
import runpy
import struct
import subprocess
import sys
import warnings
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms, ImageOps

from imgcore.errors import FileError
from imgcore.files import decode, encode, guards, profile_name, read, write

ROOT = Path(__file__).parents[3]
SHARED = ROOT.parent / "shared"
DEEP_HEIC = Path(__file__).with_name("ramp_10bit_turned.heic")
FORMATS = ["PNG", "JPEG", "TIFF", "WEBP", "BMP", "GIF", "PPM", "AVIF"]
OLDER = ["TGA", "JPEG2000"]


def saved(pixels, kind, **options):
    out = io.BytesIO()
    Image.fromarray(pixels).save(out, kind, **options)
    return out.getvalue()


def python(code, *arguments):
    return subprocess.run([sys.executable, "-c", code, *arguments], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.skipif(not (SHARED / "checks/files.py").exists(), reason="the real images are not beside this checkout")
def test_real_files():
    fault = runpy.run_path(str(SHARED / "checks/files.py"))["fault"]
    wanted = json.loads((SHARED / "data/files.json").read_text())
    if not importlib.util.find_spec("pi_heif"):
        wanted = {name: want for name, want in wanted.items() if not name.endswith(".heic")}
    faults = {name: fault(read(SHARED / "data" / name).pixels, want) for name, want in wanted.items()}
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.parametrize("kind", FORMATS)
def test_the_content_tells_the_format(noise, tmp_path, kind):
    path = tmp_path / "Zażółć gęślą Привет.JPG"
    path.write_bytes(saved(noise(3), kind))
    picture = read(str(path))
    assert picture.metadata.format.upper() == kind.replace("PPM", "PNM")
    assert_array_equal(picture.pixels, Image.open(path).convert("RGB"))
    assert picture.pixels.flags.c_contiguous
    assert picture.pixels.flags.writeable


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "WEBP", "AVIF"])
def test_orientation_is_applied_once(noise, kind, orientation):
    pixels, exif = noise(3), Image.Exif()
    exif[274] = orientation
    data = saved(pixels, kind, exif=exif.tobytes(), speed=10)
    picture = decode(data, "a")
    assert_array_equal(picture.pixels, ImageOps.exif_transpose(Image.open(io.BytesIO(data))))
    assert picture.pixels.shape[:2] == ((27, 19) if orientation > 4 else (19, 27))
    assert any("upright" in note for note in picture.notes) == (orientation > 1)
    assert_array_equal(decode(encode(picture, ".png"), "a").pixels, picture.pixels)


@pytest.mark.parametrize("kind", ["GIF", "WEBP", "TIFF", "AVIF"])
def test_pages(tmp_path, kind):
    frames = [np.full((16, 24, 3), (level, 90, 30), np.uint8) for level in (0, 100, 200)]
    path = tmp_path / "film"
    path.write_bytes(saved(frames[0], kind, save_all=True, append_images=[*map(Image.fromarray, frames[1:])]))
    for page, frame in enumerate(frames):
        picture = read(path, page=page)
        assert_allclose(picture.pixels[..., :3], frame, atol=4)
        assert (picture.metadata.page, picture.metadata.pages) == (page, 3)
        assert picture.notes[-1] == f"This is page {page + 1} of 3."
    with pytest.raises(FileError, match="3 pages, so there is no page 4"):
        read(path, page=3)


@pytest.mark.parametrize("kind", ["GIF", "TIFF"])
def test_a_file_cut_after_its_first_page_says_so(noise, kind):
    first, *rest = (noise() for _ in range(4))
    data = saved(first, kind, save_all=True, append_images=[*map(Image.fromarray, rest)])
    assert not any("missing" in note for note in decode(data, "a").notes)
    picture = decode(data[: len(data) * 2 // 5], "a")
    assert_array_equal(picture.pixels, first)
    assert any("pages may be missing" in note for note in picture.notes)


def test_a_grey_gif_with_a_transparent_colour():
    pixels = np.arange(256, dtype=np.uint8).reshape(8, 32)
    assert_array_equal(decode(saved(pixels, "GIF"), "a").pixels, pixels, strict=True)
    keyed = decode(saved(pixels, "GIF", transparency=7), "a").pixels
    assert_array_equal(keyed, np.dstack([pixels, (pixels != 7) * 255]))


def test_cmyk_jpeg():
    out = io.BytesIO()
    Image.new("CMYK", (8, 8), (255, 0, 0, 51)).save(out, "JPEG")
    assert_allclose(decode(out.getvalue(), "a").pixels[0, 0], [0, 204, 204], atol=2)


def test_deep_jpeg(noise):
    samples = noise(1, np.uint16, top=4095)
    picture = decode(imagecodecs.jpeg8_encode(samples, 100, bitspersample=12), "a")
    assert_allclose(picture.pixels, samples * (65535 / 4095), atol=40)
    assert picture.metadata.bits == 12
    samples = noise(1, np.uint16)
    assert_array_equal(decode(imagecodecs.jpeg8_encode(samples, lossless=True, bitspersample=16), "a").pixels, samples)


@pytest.mark.parametrize("bits", [10, 12])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_deep_avif(noise, bits, channels):
    samples = noise(channels, np.uint16, top=2**bits - 1)
    picture = decode(imagecodecs.avif_encode(samples, 100, bitspersample=bits, speed=10), "a")
    assert_array_equal(picture.pixels, np.rint(samples * 65535.0 / (2**bits - 1)).astype(np.uint16), strict=True)
    assert picture.metadata.bits == bits


@pytest.mark.parametrize("channels", [1, 3])
def test_frames_of_a_deep_avif(noise, tmp_path, channels):
    frames = np.stack([noise(channels, np.uint16, top=1023) for _ in range(3)])
    (tmp_path / "a").write_bytes(imagecodecs.avif_encode(frames, 100, bitspersample=10, speed=10))
    for page, frame in enumerate(frames):
        assert_allclose(read(tmp_path / "a", page=page).pixels, frame * (65535 / 1023), atol=0.5)


def test_deep_heic_is_turned_once():
    pytest.importorskip("pi_heif")
    # No dependency encodes HEIC. pillow-heif made this file: a 64×32 grey ramp to the right, orientation 6.
    picture = read(DEEP_HEIC)
    assert (picture.pixels.shape, picture.pixels.dtype, picture.metadata.bits) == ((64, 32, 3), np.uint16, 10)
    assert_allclose(picture.pixels[:, 5, 1], np.linspace(0, 65535, 64), atol=300)


def test_profile_names(profile):
    assert profile_name(profile(name=b"Wide")) == "Wide"
    assert profile_name(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()) == "sRGB built-in"
    assert profile_name(b"junk") == "Unnamed profile"


def test_what_is_no_picture(tmp_path):
    (tmp_path / "empty.png").touch()
    (tmp_path / "text.bmp").write_text("BMW is a make of car, not an image.")
    (tmp_path / "folder").mkdir()
    causes = {"empty.png": "is empty", "text.bmp": "not an image", "folder": "a folder", "gone.png": "no such file"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        causes["pipe"] = "not an ordinary file"
    for name, cause in causes.items():
        with pytest.raises(FileError, match=f"{name}: .*{cause}"):
            read(tmp_path / name)


@pytest.fixture(params=[*FORMATS, *OLDER, "HEIC", "progressive", "12-bit", "deflate", "tiled", "tiled JPEG"])
def sample(request, noise):
    pixels, out = noise(3, size=(64, 96)), io.BytesIO()
    match request.param:
        case "HEIC":
            pytest.importorskip("pi_heif")
            return DEEP_HEIC.read_bytes()
        case "progressive":
            return saved(pixels, "JPEG", progressive=True)
        case "deflate":
            return encode(pixels, ".tif")
        case "12-bit":
            return imagecodecs.jpeg8_encode(pixels * np.uint16(16), bitspersample=12)
        case "tiled" | "tiled JPEG":
            tifffile.imwrite(out, pixels, compression="jpeg" if "JPEG" in request.param else None, tile=(32, 32))
            return out.getvalue()
    return saved(pixels, request.param)


def test_truncated_files_are_refused_quietly(sample, capfd, recwarn):
    for size in [1, 5, 12, 20, 40, *range(64, len(sample) - 16, len(sample) // 12)]:
        with pytest.raises(FileError, match=r"Cannot open half\.img: "):
            decode(sample[:size], "half.img")
    assert capfd.readouterr().err == ""
    assert not recwarn


def test_damaged_files_are_read_or_refused_quietly(sample, capfd, recwarn, monkeypatch):
    monkeypatch.setattr(guards, "MAX_PIXELS", 10**6)  # a damaged size must not make the test slow
    rng = np.random.default_rng(2)
    for _ in range(25):
        data = bytearray(sample)
        data[rng.integers(300)] = data[rng.integers(len(data))] = rng.integers(256)
        with contextlib.suppress(FileError):
            assert decode(bytes(data), "a").pixels.size
    assert capfd.readouterr().err == ""
    assert not recwarn


def claiming(kind, side):
    """A small RGB file whose header gives another size."""
    if kind == "PPM":
        return b"P6 %d %d 255\n" % (side, side)
    data = saved(np.zeros((19, 27, 3), np.uint8), kind, exif=Image.Exif().tobytes() if kind != "WEBP" else b"II*\0")
    if kind == "WEBP":
        return data[:24] + (side - 1).to_bytes(3, "little") * 2 + data[30:]
    if kind == "TIFF":
        return data.replace(b"\1\0\0\0\x1b\0", b"\1\0\0\0" + struct.pack("<H", side), 1).replace(
            b"\1\0\0\0\x13\0", b"\1\0\0\0" + struct.pack("<H", side), 1
        )
    layout = {"PNG": ">II", "JPEG": ">HH", "BMP": "<ii", "GIF": "<HH"}[kind]
    old = struct.pack(layout, *((19, 27) if kind == "JPEG" else (27, 19)))
    return data.replace(old, struct.pack(layout, side, side), 1)


@pytest.mark.parametrize("kind", FORMATS[:-1])
def test_the_size_limit_is_applied_to_the_header(kind):
    with pytest.raises(FileError, match="30000×30000 pixels, above the limit of 500 megapixels"):
        decode(claiming(kind, 30_000), "a")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_under_a_four_gigabyte_cap(noise, tmp_path):
    (tmp_path / "deep.ppm").write_bytes(b"P6 22000 22000 65535\n")
    (tmp_path / "wide.jpg").write_bytes(claiming("JPEG", 22_300))
    write(tmp_path / "small.png", noise())
    code = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
from imgcore.errors import FileError
from imgcore.files import read
for path in sys.argv[1:]:
    try:
        print(read(path).pixels.shape)
    except FileError as error:
        print(error)
"""
    done = python(code, *(tmp_path / name for name in ("deep.ppm", "wide.jpg", "small.png")))
    deep, wide, small = done.stdout.splitlines()
    assert "5.8 GB of memory" in deep
    assert "GB of memory" in wide
    assert (small, done.stderr) == ("(19, 27)", "")


@pytest.mark.parametrize("kind", [*FORMATS, *OLDER, "PCX"])
def test_pillows_own_guard_is_left_alone_and_raises_no_false_alarm(noise, monkeypatch, kind):
    data = saved(noise(3), kind)
    wanted, filters = decode(data, "a").pixels, list(warnings.filters)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert_array_equal(decode(data, "a").pixels, wanted)
    assert (Image.MAX_IMAGE_PIXELS, warnings.filters) == (10, filters)


@pytest.mark.filterwarnings("error")
def test_flawed_exif_gives_no_warning(noise):
    exif = Image.Exif()
    exif.update({271: "A maker with a long name", 282: 300.0, 296: 2, 315: "An artist whose name is cut off"})
    picture = decode(saved(noise(3), "JPEG", exif=exif.tobytes()[:-12]), "a")
    assert picture.metadata.dpi == (300, 300)
    assert b"A maker" in decode(encode(picture, ".tif"), "a").metadata.exif


def test_heic_without_its_package_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    with pytest.raises(FileError, match="pi-heif, which is not installed"):
        read(DEEP_HEIC)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_rows": 1}, {"optimize": True}, None])
def test_a_jpeg_may_lack_its_end_marker_but_no_more(noise, options):
    pixels = noise(3, size=(40, 24))
    deep = options is None
    data = (
        imagecodecs.jpeg8_encode(pixels * np.uint16(16), bitspersample=12) if deep else saved(pixels, "JPEG", **options)
    )
    for lacking in (1, 2):
        picture = decode(data[:-lacking], "a")
        assert_array_equal(picture.pixels, decode(data, "a").pixels)
        assert "end marker" in picture.notes[-1]
    markers = [at for at in range(3, len(data) - 2) if data[at] == 0xFF and data[at + 1]]
    for size in [*markers, *range(len(data) - 20, len(data) - 3)]:
        with pytest.raises(FileError, match="cut short"):
            decode(data[:size], "a")


def test_importing_loads_no_codec():
    codecs = {"PIL", "tifffile", "imagecodecs", "pi_heif", "pydicom", "astropy", "h5py", "rawpy"}
    done = python(f"import sys, imgcore.files; print({codecs} & set(sys.modules) or None)")
    assert done.stdout == "None\n"
