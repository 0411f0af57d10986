"""A file that a stack goes on reading long after it was opened. It must never give pages of another version."""

import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from imgcore.errors import FileError
from imgcore.files.guards import Unreadable
from imgcore.files.picture import FilePath
from imgcore.files.reading import explained, open_file
from imgcore.files.sharing import patiently
from imgcore.job import checkpoint

_BYTES_PER_COPY = 2**24


class SourceFile:
    """The file is open only while pages are read, because Windows lets no program replace an open file."""

    def __init__(self, path: FilePath) -> None:
        self.name = os.fspath(path)
        self.path = Path(path).absolute()
        """The file that is read: the original, or the temporary copy after `keep`."""
        self._is_private, self._lock = False, threading.Lock()
        with explained(self.name), patiently(lambda: open_file(path)) as file:
            self._stamp = _stamp(os.fstat(file.fileno()))

    @property
    def size(self) -> int:
        return self._stamp[1]

    @property
    def is_lost(self) -> bool:
        """Whether the file has been changed or deleted, and no copy of it was kept."""
        try:
            return not self._is_private and _stamp(self.path.stat()) != self._stamp
        except OSError:
            return True

    @contextmanager
    def opened(self) -> Iterator[Callable[[], BinaryIO]]:
        """Gives a function to call before each page. Its answer is the same open file for as long as possible."""
        held: dict[Path, BinaryIO] = {}
        with ExitStack() as closing:

            def current() -> BinaryIO:
                path = self.path
                with explained(self.name):
                    if path not in held or held[path].closed:
                        closing.close()
                        held[path] = closing.enter_context(patiently(lambda: open_file(path)))
                    if not self._is_private and _stamp(os.fstat(held[path].fileno())) != self._stamp:
                        raise Unreadable("it has changed since its first page was read. Open it again")
                held[path].seek(0)
                return held[path]

            yield current

    def is_at(self, path: FilePath) -> bool:
        return os.path.realpath(path) == os.path.realpath(self.path)

    def keep(self) -> None:
        """Read from a temporary copy from now on, so that the file may be replaced or deleted."""
        with self._lock, self.opened() as current:
            if self._is_private:
                return
            try:
                folder = Path(tempfile.mkdtemp(prefix="rasterlab-"))
                remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
                with ExitStack() as on_failure, (folder / self.path.name).open("wb") as copy:
                    on_failure.callback(remove)
                    file = current()
                    while chunk := file.read(_BYTES_PER_COPY):
                        checkpoint(file.tell() / self.size)
                        copy.write(chunk)
                    current()  # it may have changed meanwhile
                    on_failure.pop_all()
            except OSError as error:
                raise FileError(f"Cannot keep a temporary copy of {self.name}: {error.strerror}.") from error
            self._is_private, self.path = True, folder / self.path.name


def _stamp(status: os.stat_result) -> tuple[int, int]:
    return status.st_mtime_ns, status.st_size
