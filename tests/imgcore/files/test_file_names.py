"""Names that Windows treats specially. Other systems imitate it, for the check of names alone."""

import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import imgcore
from app import cli
from imgcore.editing import recipes
from imgcore.files import names
from imgcore.framework.second_image import SecondImage
from imgcore.framework.steps import Step
from tests.support import picture


@pytest.fixture
def windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(names, "sys", SimpleNamespace(platform="win32"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("scan 12:30.png", "colon"),
        ("1:2.png", "colon"),
        (r"C:\photos\a:b.png", "colon"),
        (r"\\?\C:\photos\a.png:b.png", "colon"),
        (r"\\server\share\12:30\a.png", "colon"),
        ("why?.png", "contain '?'"),
        ("a|b.png", "contain '|'"),
        ("a\tb.png", r"contain '\t'"),
        ("nul", "NUL for a device"),
        ("C:/photos/Con.png", "CON for a device"),
        ("C:com1 .ome.tif", "COM1 for a device"),
        ("table.csv.", "end of a name"),
        ("table.csv ", "end of a name"),
    ],
)
def test_windows_refuses(windows, name, cause):
    with pytest.raises(imgcore.FileError, match=f"Cannot save {re.escape(name)}: .*{re.escape(cause)}"):
        names.check_name(name)


def test_windows_accepts(windows):
    for name in (
        *(r"C:\a.png", "c:/a.png", "C:a.png", r"\\?\C:\a.png", "//?/C:/a.png", r"\\.\C:\a.png", r"\\server\b\a.png"),
        *(r"\\?\UNC\server\b\a.png", r"..\a.png", "..", ".", "console.png", "com10.png", "a.nul.png", "Łódź [1].png"),
    ):
        names.check_name(name)


@pytest.mark.parametrize("stem", ["in.png:hidden", "NUL"])
def test_nothing_is_written_under_such_a_name(windows, stem, capsys):
    imgcore.write("in.png", picture((12, 12)))
    before = Path("in.png").read_bytes()
    for arguments in (
        ["apply", "in.png", f"{stem}.png"],
        ["apply", "in.png", f"{stem}.rasterlab"],
        ["compare", "in.png", "in.png", "--report", f"{stem}.csv"],
        ["sweep", "in.png", "in.png", "--try", "mean:size=3", "--report", f"{stem}.html"],
        ["batch", "negative", "in.png", "--out-dir", stem],
    ):
        assert cli.main(arguments) != 0
        assert re.search(f"Cannot .*{stem}.*Windows", capsys.readouterr().err), arguments
    with pytest.raises(imgcore.FileError, match=rf"{stem}\.json.*Windows"):
        recipes.save(Path(f"{stem}.json"), [Step("combine", {"other": SecondImage(picture(), "held")})])
    assert list(Path().iterdir()) == [Path("in.png")] and Path("in.png").read_bytes() == before


def test_what_this_system_allows_is_written(tmp_path):
    if sys.platform == "win32":
        paths = [rf"{tmp_path}\a.png", rf"\\?\{tmp_path}\b.png"]
    else:
        paths = [tmp_path / "12:30?.png", tmp_path / "NUL.png"]
    for path in paths:
        imgcore.write(path, picture())
        assert (imgcore.read(path).pixels == picture()).all()
    assert len(list(tmp_path.iterdir())) == 2
