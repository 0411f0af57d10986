"""After the first start, another process compiles what Restore and the lab need. A thread would hold up the window."""

import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QProcessEnvironment

import imgcore

from .. import __version__
from .storage import Settings

_PACKAGE = __name__.partition(".")[0]
"""`app` in the repository, and `rasterlab` once it is installed."""
_ROOT = Path(imgcore.__file__).parents[1]


def _installation() -> str:
    """A description of this installation that changes whenever the cache of compiled code goes out of date."""
    files = sorted((_ROOT / "imgcore" / "algorithms" / "compiled").glob("*.py"))
    checksum = zlib.crc32(b"".join(each.read_bytes() for each in files))
    return f"{__version__} {sys.version_info[:2]} {_ROOT} {checksum}"


class Compiling(QProcess):
    def __init__(self, parent: QObject, settings: Settings) -> None:
        super().__init__(parent)
        self._settings = settings
        variables = QProcessEnvironment.systemEnvironment()
        variables.insert("PYTHONPATH", os.pathsep.join(filter(None, [str(_ROOT), variables.value("PYTHONPATH")])))
        self.setProcessEnvironment(variables)
        self.setProgram(sys.executable)
        self.setArguments(["--compile"] if getattr(sys, "frozen", False) else ["-P", "-m", _PACKAGE, "--compile"])
        self.started.connect(self._give_way)
        self.finished.connect(self._remember)

    def start_if_needed(self) -> None:
        if self._settings.get("compiled", "") != _installation():
            self.start()

    def stop(self) -> None:
        """Stop compiling. The rest is compiled after the next start."""
        self.kill()
        self.waitForFinished(2000)

    def _give_way(self) -> None:
        if sys.platform != "win32":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.processId(), 15)

    def _remember(self, status: int, how: QProcess.ExitStatus) -> None:
        if status == 0 and how == QProcess.ExitStatus.NormalExit:
            self._settings.set("compiled", _installation())
