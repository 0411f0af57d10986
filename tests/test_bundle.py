"""The bundle's description, with PyInstaller and the system imitated."""

import plistlib
import runpy
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import imagecodecs
import numpy as np
import pytest
import tifffile

import app
from tests.instruments import one_of_each
from tests.support import picture

PACKAGING = Path(__file__).parents[1] / "packaging"
contents = SimpleNamespace(**runpy.run_path(str(PACKAGING / "contents.py")))


def test_files_are_read_and_transformed_with_only_the_modules_that_are_kept(tmp_path):
    for compression in "jpeg", "lzw", "zlib", "zstd", "lzma", "webp", "jpeg2000", "jpegxl", "lerc", "png":
        tifffile.imwrite(tmp_path / f"{compression}.tif", picture((32, 32, 3)), compression=compression)
    codecs = {f"imagecodecs.{path.name.split('.')[0]}" for path in Path(imagecodecs.__file__).parent.glob("_[!_]*")}
    left_out = [*codecs - set(contents.codecs()), *contents.unused_scipy(), *contents.unused_astropy()]
    assert {"imagecodecs._blosc", "scipy.cluster"} <= set(left_out)
    if find_spec("astropy") and find_spec("h5py"):
        assert {"astropy.coordinates", "astropy.table", "astropy.wcs"} <= set(left_out)
        for name, content in one_of_each().items():
            (tmp_path / name).write_bytes(content)
    code = f"""import sys; sys.modules.update(dict.fromkeys({left_out})); import imgcore, scipy.ndimage, scipy.signal
for name in sys.argv[1:]: imgcore.apply(imgcore.read(name).pixels, "frequency_filter")"""
    subprocess.run([sys.executable, "-c", code, *tmp_path.iterdir()], cwd=PACKAGING.parent, check=True)


def test_licences_are_those_of_what_is_bundled():
    texts = dict(contents.licences([np.__file__, imagecodecs.__file__]))
    assert all(path.is_file() for path in texts.values())
    assert {name.split("/")[0] for name in texts} - {"Python"} == {
        "numpy",
        "imagecodecs",
        "Qt, PySide6, libheif and libde265",
    }
    assert "imagecodecs/licenses/LICENSE-libtiff" in texts
    assert "harfbuzz" in texts["Qt, PySide6, libheif and libde265/third-party/qtbase.txt"].read_text("utf-8")


def described(system, folder, monkeypatch):
    """PyInstaller's classes, after the description has called them."""
    made = MagicMock()
    made.COLLECT.return_value.name = str(folder)
    names = {name: getattr(made, name) for name in ("Analysis", "PYZ", "EXE", "COLLECT", "BUNDLE")}
    with monkeypatch.context() as patch:
        for module in "PyInstaller.depend.bindepend", "PySide6.QtGui", "contents":
            patch.setitem(sys.modules, module, MagicMock())
        patch.setattr(sys, "path", [*sys.path])
        patch.setattr(sys, "platform", system)
        runpy.run_path(str(PACKAGING / "rasterlab.spec"), {**names, "SPECPATH": str(PACKAGING), "workpath": folder})
    return made


@pytest.mark.parametrize(
    ("system", "consoles"),
    [
        ("linux", {"rasterlab": True}),
        ("win32", {"rasterlab": True, "rasterlab-editor": False}),
        ("darwin", {"rasterlab": False}),
    ],
)
def test_each_system_gets_its_programs(system, consoles, tmp_path, monkeypatch):
    made = described(system, tmp_path, monkeypatch)
    assert {call.kwargs["name"]: call.kwargs["console"] for call in made.EXE.call_args_list} == consoles
    assert made.BUNDLE.called == (system == "darwin")


def test_finder_is_told_what_the_application_opens(tmp_path, monkeypatch):
    options = described("darwin", tmp_path, monkeypatch).BUNDLE.call_args.kwargs
    document, pictures = plistlib.loads(plistlib.dumps(options["info_plist"]))["CFBundleDocumentTypes"]
    assert document["CFBundleTypeExtensions"] == ["rasterlab"] and options["version"] == app.__version__
    assert {"png", "jpg", "tif", "heic"} <= set(pictures["CFBundleTypeExtensions"])
