"""Instruments' files that are cut or damaged, or lack their library, and formats that are only recognised."""

import contextlib
import gzip
import io
import sys
import warnings

import numpy as np
import pytest
from PIL import Image

from imgcore.batch import pair_up
from imgcore.errors import FileError
from imgcore.files import decode, guards
from tests.instruments import one_of_each


@pytest.fixture(scope="module")
def samples():
    for package in "astropy", "h5py":
        pytest.importorskip(package)
    return one_of_each()


def test_cut_files_are_refused_quietly(samples, capfd, recwarn):
    filters = list(warnings.filters)
    for name, data in samples.items():
        end = len(data.rstrip(b"\0")) - 16
        for size in [140, 200, *range(300, end, end // 12), end]:
            with pytest.raises(FileError, match=r"cut short|only tables or headers"):
                decode(data[:size], name)
    assert (capfd.readouterr().err, list(recwarn), warnings.filters) == ("", [], filters)


def test_damaged_files_are_read_or_refused(samples, recwarn, monkeypatch):
    monkeypatch.setattr(guards, "MAX_PIXELS", 10**6)  # a damaged size must not make the test slow
    rng = np.random.default_rng(4)
    for name, whole in samples.items():
        for _ in range(20):
            data = bytearray(whole)
            data[rng.integers(600)] = data[rng.integers(len(data))] = rng.integers(256)
            with contextlib.suppress(FileError):
                assert decode(bytes(data), name).pixels.size
    assert not recwarn


@pytest.mark.parametrize(
    ("module", "name"),
    [("pydicom", "plain.dcm"), ("astropy.io", "plain.fits"), ("h5py", "version_7_3.mat"), ("rawpy", "camera.dng")],
)
def test_a_missing_library_is_named(samples, monkeypatch, module, name):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(FileError, match=f"package {module.split('.')[0]}, which is not installed"):
        decode(samples[name], name)


def test_a_batch_finds_them_and_keeps_measurements_in_tiff(tmp_path):
    for name in "a.dcm", "b.FITS", "c.NEF":
        (tmp_path / name).touch()
    assert [target.name for _, target in pair_up([tmp_path], tmp_path / "out")] == ["a.tif", "b.tif", "c.png"]


def written(write):
    write(out := io.BytesIO())
    return out.getvalue()


def test_other_formats_are_refused_by_name():
    image = Image.new("RGB", (16, 16))
    files = {
        name: written(lambda out, name=name: image.save(out, name))
        for name in ("PDF", "ICO", "EPS", "DDS", "SGI", "QOI")
    }
    files |= {
        "npz": written(lambda out: np.savez(out, a=np.ones(3))),
        "gzip": gzip.compress(b"SIMPLE  ="),
        "SVG": b'<?xml version="1.0"?>\n<!-- drawn by hand -->\n<svg xmlns="">',
        "web page": b"\n<!DOCTYPE html><html><svg>",
        "HDF5": b"\x89HDF\r\n\x1a\n",
        "NIfTI": b"\x5c\x01".ljust(344, b"\0") + b"n+1\0",
        "MRC": b"\0\x01\x01".ljust(208, b"\0") + b"MAP DD",
        "MP4": b"\0\0\0\x18ftypisom",
        "AVI": b"RIFF\0\0\0\0AVI LIST",
        "OpenEXR": b"v/1\x01",
        "Radiance": b"#?RADIANCE\n",
    }
    for name, data in files.items():
        with pytest.raises(FileError, match=f"it is .*{name}.*, which RasterLab does not read. [A-Z]"):
            decode(data, "a.png")
