"""Viewing, saving and opening an operation's intermediate images."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from imgcore import Picture, write
from imgcore.files import WRITE_FORMATS, losses
from imgcore.pixels import Pixels

from ..canvas.canvas import Canvas
from ..model.frames import Layer
from ..model.worker import Worker
from ..widgets.basics import combo, icon_button, label, row
from ..widgets.prompts import choose_target
from .save_options import confirm_save

REMOVED = "What was removed"


class StagePicker(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._workspace = canvas, canvas.workspace
        self._stages: Mapping[str, Callable[[], Pixels]] = {}
        self._shown: Layer | None = None
        self.result_caption: str | None = None
        """If this is not None, the result is shown alone with this caption, whatever the compare mode."""
        self.worker = Worker()
        self.box = combo("The stage to show on the canvas", ())
        self.box.currentIndexChanged.connect(self._choose)
        self.save = icon_button("save", "Save this stage…", self._save)
        self.open = icon_button("open", "Open this stage as a tab", self._open)
        self.caption = label("Stage")
        row(self.caption, self.box, self.save, self.open, on=self).setStretch(1, 1)
        self.hide()

    def offer(self, stages: Mapping[str, Callable[[], Pixels]]) -> None:
        """List the stages of a new result. The chosen stage stays chosen if one has the same name."""
        if list(stages) != list(self._stages):
            chosen = self.box.currentText()
            with QSignalBlocker(self.box):
                self.box.clear()
                self.box.addItems(["Result", *stages])
                self.box.setCurrentText(chosen)
        self._stages = stages
        self.setVisible(bool(stages))
        self.box.setEnabled(True)
        self._choose()

    def withdraw(self) -> None:
        """The stages are out of date. The canvas shows the result until new ones are offered."""
        if self._stages:
            self._stages = {}
            self.box.setEnabled(False)
            self._choose()

    def show_result(self) -> None:
        self.box.setCurrentIndex(0)

    def finish(self) -> None:
        self.worker.close()
        self._canvas.show_alone(None)

    def _choose(self) -> None:
        self.worker.cancel()
        self._hold(None)
        name = self.box.currentText()
        if stage := self._stages.get(name):
            self.worker.submit(lambda: Layer(stage()), self._arrived, self._workspace.failed.emit, name)
        else:
            self._canvas.show_alone(self.result_caption)

    def _arrived(self, layer: Layer) -> None:
        self._hold(layer)
        self._canvas.show_alone(f"Stage: {self.box.currentText()}", layer)

    def _hold(self, layer: Layer | None) -> None:
        self._shown = layer
        self.save.setEnabled(layer is not None)
        self.open.setEnabled(layer is not None)

    def _named(self) -> tuple[Picture, str]:
        assert self._shown
        return Picture(self._shown.pixels), f"{Path(self._workspace.document.page_name).stem} {self.box.currentText()}"

    def _open(self) -> None:
        picture, name = self._named()
        self._workspace.open(picture, name, show=False)
        self._workspace.said.emit(f"Opened {name} as a tab.")

    def _save(self) -> None:
        (picture, name), workspace, window = self._named(), self._workspace, self._canvas.window()

        def chosen(path: Path) -> None:
            confirm_save(
                window,
                workspace,
                path,
                lambda: losses(path, picture),
                lambda agreed: workspace.export(path, lambda: write(path, picture, **agreed.options)),
            )

        choose_target(self, "Save stage", f"{name}.png", WRITE_FORMATS, chosen)
