"""What the bundle must hold that PyInstaller cannot find by following imports."""

import importlib.util
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOR_PLUGINS = ("scipy.ndimage", "scipy.signal")
"""Modules that RasterLab may not need, but that are the first that a student's plugin imports."""
_LICENCE = re.compile(r"(LICEN[CS]E|COPYING|NOTICE|PATENTS)(?!.*\.pyc?$)", re.IGNORECASE)


def _folder(package: str) -> Path:
    spec = importlib.util.find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent


def _loaded(package: str, *other_users: Path) -> set[str]:
    """The modules that a lazy package loads for the names that RasterLab, and these files, take from it."""
    files = [*(ROOT / "imgcore").rglob("*.py"), *(ROOT / "app").rglob("*.py"), *other_users]
    text = "\n".join([*FOR_PLUGINS, *(path.read_text(encoding="utf-8") for path in files)])
    uses = re.findall(rf"\b{package}\.(\w+)|from {package} import ([\w, ]+)", text)
    names = sorted(set(re.findall(r"\w+", " ".join(map(" ".join, uses)))))
    return _imported(package, f"import {package}\nfor name in {names}: getattr({package}, name, None)")


def _imported(package: str, code: str) -> set[str]:
    """The modules of a package that this code loads."""
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    modules = subprocess.check_output(command, text=True).split()
    return {name for name in modules if name.startswith(f"{package}.")}


def codecs() -> list[str]:
    """imagecodecs imports its sixty codecs by name, and releases move them. One codec may fall back on another."""
    users = _folder("tifffile") / "tifffile.py", _folder("imagecodecs") / "imagecodecs.py"
    return sorted(_loaded("imagecodecs", *users))


def unused_scipy() -> list[str]:
    """SciPy's parts import one another inside functions, which would bring in all of them."""
    parts = {f"scipy.{path.parent.name}" for path in _folder("scipy").glob("[!_]*/__init__.py")}
    return sorted(parts - _loaded("scipy"))


def fits_modules() -> list[str]:
    """What reading FITS loads of astropy, which imports some of it by name."""
    return sorted(_imported("astropy", "import astropy.io.fits")) if importlib.util.find_spec("astropy") else []


def unused_astropy() -> list[str]:
    """Its parts too import one another inside functions."""
    if not (used := fits_modules()):
        return []
    folder = _folder("astropy")
    paths = [*folder.glob("*/__init__.py"), *folder.glob("io/*/__init__.py")]
    parts = {".".join(path.parent.relative_to(folder.parent).parts) for path in paths}
    return sorted(parts - set(used))


def licences(sources: Iterable[str]) -> Iterator[tuple[str, Path]]:
    """The licence texts of whatever these files came from, each with a relative path to keep it under."""
    bundled = {Path(source).resolve() for source in sources}
    for library in metadata.distributions():
        home = Path(str(library.locate_file(""))).resolve()
        files = {file: home / file for file in library.files or []}
        if not bundled.isdisjoint(files.values()):
            bundled -= set(files.values())
            for file, path in files.items():
                if _LICENCE.match(file.name) or (file.parts[0].endswith(".dist-info") and "licenses" in file.parts):
                    yield "/".join([library.name, *file.parts[1:]]), path
    texts = ROOT / "packaging" / "licences"
    for text in texts.rglob("*.txt"):  # these wheels come without the texts of their licence
        yield f"Qt, PySide6, libheif and libde265/{text.relative_to(texts).as_posix()}", text
    for folder in sysconfig.get_path("stdlib"), sys.base_prefix:
        if (text := Path(folder) / "LICENSE.txt").exists():
            yield "Python/LICENSE.txt", text
            break
    yield from _of_system_libraries(sorted(path.name for path in bundled if re.match(r"lib.*\.so", path.name)))


def _of_system_libraries(names: list[str]) -> Iterator[tuple[str, Path]]:
    """Only Debian's family is asked. There, a package's terms refer to texts that all packages share."""
    if not names or not shutil.which("dpkg-query"):
        return
    owners = subprocess.run(["dpkg-query", "--search", *(f"*/{name}" for name in names)], capture_output=True).stdout
    for package in sorted(set(re.findall(r"^([\w.+-]+):", owners.decode(), re.MULTILINE))):
        if (text := Path("/usr/share/doc") / package / "copyright").exists():
            yield f"system/{package}.txt", text
    for text in Path("/usr/share/common-licenses").glob("*"):
        yield f"system/common-licenses/{text.name}", text
