"""The window never computes: work runs on a worker, and its results come back on the GUI thread."""

import functools
import logging
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import ParamSpec, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from imgcore import Cancelled, Error
from imgcore.errors import NO_MEMORY
from imgcore.job import Job, checkpoint, memory_errors

Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


def explain_failure(error: BaseException) -> str:
    """The message for the user. What the user did not cause is logged as well."""
    if isinstance(error, Error):
        return str(error)
    logging.getLogger("rasterlab").error("Unexpected failure", exc_info=error)
    if isinstance(error, MemoryError):
        return f"{NO_MEMORY} Close other images, or lower the cache in Preferences."
    return f"RasterLab met an unexpected problem ({type(error).__name__}: {error}). Help > Open log has the details."


def _give_way() -> None:
    """Lower this thread's priority, so that the window stays responsive. Only Linux has a priority per thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(10)


class _Mailbox(QObject):
    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, call: Callable[[], None]) -> None:
        call()


_mailbox = functools.cache(_Mailbox)


@dataclass(eq=False)
class Task:
    label: str
    job: Job = field(default_factory=Job)
    started: float = field(default_factory=time.monotonic)
    cancelled: Callable[[], object] = lambda: None


class Worker:
    """One thread. A new request cancels earlier ones, unless they are `queued`. A cancelled task delivers nothing."""

    def __init__(self, *, queued: bool = False) -> None:
        self._queued = queued
        self._thread = ThreadPoolExecutor(1, "rasterlab", _give_way)
        self._mailbox = _mailbox()
        self._tasks: list[Task] = []
        self._running = Task("")

    @property
    def task(self) -> Task | None:
        """The oldest request that has not been answered."""
        return self._tasks[0] if self._tasks else None

    def submit(
        self,
        work: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[str], object],
        label: str = "",
        cancelled: Callable[[], object] = lambda: None,
    ) -> None:
        if not self._queued:
            self.cancel()
        task = Task(label, cancelled=cancelled)
        self._tasks.append(task)

        def finish(answer: Callable[[], object]) -> None:
            self._tasks.remove(task)
            answer()

        def run() -> None:
            self._running = task
            try:
                with task.job, memory_errors():
                    checkpoint()
                    answer = functools.partial(done, work())
            except Cancelled:
                return
            except Exception as error:
                answer = functools.partial(failed, explain_failure(error))
            self.post(finish, answer)

        self._thread.submit(run)

    def post(self, callback: Callable[Arguments, object], *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        """From within a task: have the GUI thread call this, unless the task is cancelled first."""
        job = self._running.job
        self._mailbox.posted.emit(lambda: job.cancelled or callback(*args, **kwargs))

    def cancel(self) -> None:
        tasks, self._tasks = self._tasks, []
        for task in tasks:
            task.job.cancel()
            task.cancelled()

    def close(self, last: Callable[[], object] = lambda: None) -> None:
        """Cancel, and let the thread end after calling `last`. A queued worker finishes its work, and is waited for."""
        if not self._queued:
            self.cancel()
        self._thread.submit(last)
        self._thread.shutdown(wait=self._queued)
        self.cancel()
