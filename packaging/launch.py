"""Set up RasterLab in .venv, once, and run it. This script needs only Python's standard library.

python3 packaging/launch.py [ARGUMENTS]     the editor, or any `rasterlab` command
python3 packaging/launch.py --test [...]    the tests; further arguments go to pytest
python3 packaging/launch.py --benchmark     the benchmark
python3 packaging/launch.py --bundle        a folder in dist/ that runs without Python
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "--test": ("test", ["pytest", "--numprocesses=auto", "--maxprocesses=4"]),
    "--benchmark": ("test", ["tests.benchmarks"]),
    "--bundle": ("bundle", ["PyInstaller", "--noconfirm", "packaging/rasterlab.spec"]),
}
"""The optional dependencies that each needs, and the module that it runs."""


def install(extra: str) -> None:
    """Nothing is done if this was installed from the same pyproject.toml at the same place."""
    stamp = ENVIRONMENT / f"installed-{extra or 'editor'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT}. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)]):
        sys.exit("Python cannot make a virtual environment. On Debian and Ubuntu: sudo apt install python3-venv")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The libraries could not be installed: see pip's message above, then run this again.")
    for done in stamp, ENVIRONMENT / "installed-editor":
        done.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is run before anything has checked)
        sys.exit(f"RasterLab needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    if arguments and arguments[0] in TASKS:
        extra, module = TASKS[arguments[0]]
        install(extra)
        return subprocess.call([str(PYTHON), "-m", *module, *arguments[1:]], cwd=ROOT)
    install("")
    # -P: a folder named app where the user stands must not be taken for ours.
    return subprocess.call([str(PYTHON), "-P", "-m", "app", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
