"""The command line on other systems, by imitating them."""

import errno
import io
import os
import sys
from pathlib import Path

import pytest

import imgcore
from app import __version__, cli
from app.cli import shell
from imgcore.editing.recipes import as_command
from imgcore.files import guards
from imgcore.framework.steps import parse_step
from tests.support import picture


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "Łódź [1].png", "b.png":
        imgcore.write(name, picture((12, 12)))


def test_windows_gets_its_wildcards_and_home(tmp_path, monkeypatch):
    given = ["*.png", "Ł* [1].png", "*.tif", "~/b*", "--out-dir=~/out", "~x", "median:size=3"]
    assert shell.expanded(given) == given or os.name == "nt"
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    expected = ["b.png", "Łódź [1].png", "Łódź [1].png", "*.tif", str(tmp_path / "b.png"), f"--out-dir={tmp_path}/out"]
    assert shell.expanded(given) == [*expected, "~x", "median:size=3"]


def test_redirected_output_is_utf8_whatever_the_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written := io.BytesIO(), "cp1252"))
    assert cli.main(["compare", "b.png", "Łódź [1].png"]) == 0
    assert all(word in written.getvalue().decode() for word in ("Łódź", "∞", "σ"))


def test_no_console_and_a_closed_pipe_are_no_crash(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdout", None)
    assert cli.main(["info", "b.png"]) == 0

    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with (tmp_path / "pipe").open("wb") as pipe:
        monkeypatch.setattr(sys, "stdout", Closed(pipe))
        monkeypatch.setattr(sys, "platform", "win32")
        assert cli.main(["ops"]) == 1


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("C:\\a.png", 'rasterlab apply C:\\a.png b.png "median:size=3,border=clamp"'),
        ("Tom’s & Ann's.png", """rasterlab apply "Tom’s & Ann's.png" b.png "median:size=3,border=clamp\""""),
        ("$5 Tom’s; ls.png", "& rasterlab apply '$5 Tom’’s; ls.png' b.png 'median:size=3,border=clamp'"),
        ("%PATH%.png", "& rasterlab apply '%PATH%.png' b.png 'median:size=3,border=clamp'"),
    ],
)
def test_the_copied_command_suits_both_of_windows_shells_or_says_so(monkeypatch, name, expected):
    monkeypatch.setattr(sys, "platform", "win32")
    assert as_command([parse_step("median:size=3,border=clamp")], name, "b.png") == expected


def test_csv_for_a_spreadsheet_with_decimal_commas():
    assert cli.main(["compare", "b.png", "b.png", "--report", "r.csv", "--decimal-comma"]) == 0
    assert Path("r.csv").read_text().splitlines()[1] == "b.png;0,0;inf;0,0;1,0"


def test_the_version_and_a_mistyped_command(capsys):
    for arguments, status, words in (["--version"], 0, __version__), (["compar", "a", "b"], 2, "mean 'compare'"):
        with pytest.raises(SystemExit) as stop:
            cli.main(arguments)
        assert stop.value.code == status and words in "".join(capsys.readouterr())


def test_without_proc_memory_is_judged_by_what_is_installed(monkeypatch):
    monkeypatch.setattr(guards, "Path", lambda _: Path("nowhere"))
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": 100, "SC_PAGE_SIZE": 4096}.get, raising=False)
    guards.check_header(400, 500, 1)
    with pytest.raises(guards.Unreadable, match="memory"):
        guards.check_header(500, 500, 1)
