"""The image that a dialog works on. It changes when the user turns the page, or when a plugin is reloaded."""

from PySide6.QtCore import QObject, Signal

from imgcore.editing.history import Replay

from .document import Document
from .frames import Steps
from .worker import Worker


class StepInput(QObject):
    outdated = Signal()
    """The image is no longer what these steps give. `renewed` follows once the new one has been computed."""
    renewed = Signal(object)
    """Emitted with the new pixels."""

    def __init__(self, parent: QObject, document: Document, steps: Steps) -> None:
        """The input is the result of `steps`, which must already have been computed."""
        super().__init__(parent)
        self._document, self._steps = document, steps
        self._key = document.history.result_key(steps)
        self.is_outdated = False
        self.worker = Worker()
        document.requested.connect(self._compare)
        document.rendered.connect(self._fetch)

    def finish(self) -> None:
        self._document.requested.disconnect(self._compare)
        self._document.rendered.disconnect(self._fetch)
        self.worker.close()

    def _compare(self) -> None:
        if not self.is_outdated and self._document.history.result_key(self._steps) != self._key:
            self.is_outdated = True
            self.outdated.emit()

    def _fetch(self) -> None:
        """Get the new input. This runs after the canvas's frame has been computed, so the result is in the cache."""
        self._compare()
        if self.is_outdated:
            history, steps = self._document.history, self._steps
            self.worker.submit(lambda: history.replay(steps), self._arrived, self._document.failed.emit)

    def _arrived(self, replay: Replay) -> None:
        if replay.key == self._document.history.result_key(self._steps):  # or else yet another frame is on its way
            self._key, self.is_outdated = replay.key, False
            self.renewed.emit(replay.pixels)
