"""The launcher, with the programs that it starts and the system that it runs on imitated."""

import importlib.util
import io
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
NO_WHEEL = "ERROR: No matching distribution found for opencv-python-headless>=5.0\n"


class Machine:
    """Stands for `subprocess`. A Python is its kind, or None where there is none that starts."""

    PIPE, DEVNULL, CalledProcessError = subprocess.PIPE, subprocess.DEVNULL, subprocess.CalledProcessError

    def __init__(self, folder):
        self.folder, self.own, self.inner = folder, "cp311", None
        self.has_venv, self.has_pip, self.complaints = True, True, ""
        self.made, self.installs, self.runs = 0, [], []

    def check_output(self, command, **_):
        kind = self.own if command[0] == sys.executable else self.inner
        if kind is None:
            raise FileNotFoundError(command[0])
        if "pip" in command and not self.has_pip:
            raise subprocess.CalledProcessError(1, command)
        return kind.encode()

    def call(self, command, **options):
        if command[1:4] != ["-m", "venv", "--clear"]:
            self.runs.append(SimpleNamespace(command=command, waited=True, **options))
            return 7
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir()
        self.inner, self.has_pip, self.made = self.own, self.has_venv, self.made + 1
        return int(not self.has_venv)

    def Popen(self, command, **options):
        if "pip" not in command:
            return self.runs.append(SimpleNamespace(command=command, waited=False, **options))
        self.installs.append(command)
        return nullcontext(SimpleNamespace(stderr=io.StringIO(self.complaints), returncode=int(bool(self.complaints))))


@pytest.fixture
def launcher(tmp_path):
    root = tmp_path / "Łukasz"
    (root / "packaging").mkdir(parents=True)
    shutil.copy(ROOT / "pyproject.toml", root)
    spec = importlib.util.spec_from_file_location(
        "launch", shutil.copy(ROOT / "packaging/launch.py", root / "packaging")
    )
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.sys = SimpleNamespace(**vars(sys) | {"platform": "linux"})
    return module


@pytest.fixture
def machine(launcher):
    launcher.subprocess = Machine(launcher.ENVIRONMENT)
    return launcher.subprocess


def failure(launcher):
    with pytest.raises(SystemExit) as caught:
        launcher.main([])
    return caught.value.code


def test_only_wheels_of_the_libraries_are_installed_and_only_once(launcher, machine):
    assert [launcher.main(["ops"]), launcher.main([])] == [7, 7]
    (command,) = machine.installs
    assert command[command.index("install") + 1 :] == ["--only-binary=:all:", *launcher.requirements("")]


def test_the_checkout_is_found_through_the_environment(launcher, machine, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", "theirs")
    for arguments in ["ops"], ["--test"]:
        launcher.main(arguments)
    assert [run.env["PYTHONPATH"].split(os.pathsep) for run in machine.runs] == [[str(launcher.ROOT), "theirs"]] * 2


def test_new_requirements_are_added_to_the_same_environment(launcher, machine):
    for arguments in [], ["--test"], [], ["--bundle"], ["--test"]:
        launcher.main(arguments)
    assert (machine.made, len(machine.installs)) == (1, 3)
    project = launcher.ROOT / "pyproject.toml"
    project.write_bytes(project.read_bytes().replace(b'"numpy>=', b'"numpy<9,>='))
    launcher.main([])
    launcher.STAMP.write_text("[damaged")
    launcher.main([])
    assert (machine.made, len(machine.installs)) == (1, 5)


@pytest.mark.parametrize("inner", [None, "cp313"], ids=["gone", "changed"])
def test_an_environment_that_lost_its_python_is_made_anew(launcher, machine, inner):
    launcher.main(["--test"])
    machine.own, machine.inner = "cp313", inner
    for arguments in [], ["--test"], []:
        launcher.main(arguments)
    assert (machine.made, len(machine.installs)) == (2, 3)


def test_a_sound_environment_is_kept_whichever_python_launches(launcher, machine):
    launcher.main([])
    machine.own = "cp313"
    launcher.main([])
    assert (machine.made, len(machine.installs)) == (1, 1)


@pytest.mark.parametrize(("system", "advice"), [("win32", "x64"), ("darwin", "macOS 13"), ("linux", "glibc")])
def test_a_missing_wheel_is_named_and_another_python_starts_afresh(launcher, machine, system, advice):
    launcher.sys.platform, launcher.sys.stderr, machine.complaints = system, io.StringIO(), NO_WHEEL
    assert "(wheel) of opencv-python-headless for Python 3." in (message := failure(launcher)) and advice in message
    assert NO_WHEEL in launcher.sys.stderr.getvalue() and not machine.runs
    machine.own, machine.complaints = "cp313", ""
    launcher.main([])
    assert machine.inner == "cp313" and machine.runs


def test_other_failures_are_not_blamed_on_wheels(launcher, machine):
    machine.complaints = "WARNING: Retrying (Retry(total=0)) after connection broken\n" + NO_WHEEL
    assert "connection" in failure(launcher)
    machine.complaints = "ERROR: Could not install packages due to an OSError: [Errno 28] No space left on device\n"
    assert "pip's message" in failure(launcher)


@pytest.mark.parametrize("system", ["win32", "darwin", "linux"])
def test_only_linux_is_sent_to_apt(launcher, machine, system):
    launcher.sys.platform, machine.has_venv = system, False
    assert ("apt install" in failure(launcher)) == (system == "linux")
    machine.has_venv = True  # what the failure left behind starts, but has no pip
    launcher.main([])
    assert machine.made == 2


def test_on_windows_only_the_editor_leaves_the_console(launcher, machine, tmp_path, monkeypatch):
    launcher.sys.platform = "win32"
    monkeypatch.chdir(tmp_path)
    for name in "a.png", "info":
        Path(name).touch()
    for arguments in [], ["a.png"], ["info", "a.png"], ["--help"], ["missing.png"]:
        launcher.main(arguments)
    started = [(Path(run.command[0]).name, run.waited) for run in machine.runs]
    assert started == [("pythonw.exe", False)] * 2 + [("python.exe", True)] * 3


def test_a_real_python_tells_its_kind(launcher):
    assert launcher.kind_of(sys.executable) and launcher.kind_of(launcher.python()) is None


@pytest.mark.parametrize(
    ("python", "system", "processor", "wanted"),
    [
        ("3.11", "win32", "AMD64", True),
        ("3.14", "darwin", "arm64", True),
        ("3.14", "linux", "aarch64", True),
        ("3.13", "win32", "ARM64", False),
        ("3.15", "linux", "x86_64", False),
    ],
)
def test_heic_is_asked_for_only_where_it_has_wheels(launcher, python, system, processor, wanted):
    (heic,) = [each for each in map(Requirement, launcher.requirements("")) if each.name == "pi-heif"]
    where = {"python_version": python, "sys_platform": system, "platform_machine": processor}
    assert heic.marker.evaluate(where) == wanted


@pytest.mark.parametrize(
    ("python", "system", "processor", "lacking"),
    [("3.14", "win32", "AMD64", set()), ("3.13", "win32", "ARM64", {"astropy"}), ("3.15", "darwin", "arm64", {"h5py"})],
)
def test_instruments_readers_are_asked_for_only_where_they_have_wheels(launcher, python, system, processor, lacking):
    where = {"python_version": python, "sys_platform": system, "platform_machine": processor}
    asked = {
        each.name
        for each in map(Requirement, launcher.requirements(""))
        if not each.marker or each.marker.evaluate(where)
    }
    assert {"pydicom", "rawpy", "astropy", "h5py"} - asked == lacking
