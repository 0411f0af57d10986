"""Commands that add or change steps."""

from collections.abc import Callable
from functools import partial

from imgcore.editing.history import Replay
from imgcore.framework.regions import Region
from imgcore.framework.registry import Operation
from imgcore.framework.steps import Step
from imgcore.lab.trials import coder_trials, expand
from imgcore.pixels import Pixels, peak

from ..canvas.canvas import Canvas
from ..dialogs.operation import OperationDialog
from ..dialogs.overrides import override_for
from ..dialogs.tool_dialog import ToolDialog
from ..model.selection import crop_params
from ..model.worker import Worker


class Editing:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas, self._workspace = canvas, canvas.workspace
        self.worker = Worker()

    def start(self, operation: Operation) -> None:
        index = len(self._workspace.document.planned)
        frame = self._workspace.frame
        needs_warning = operation.by_peak and frame and not 0.5 < frame.after.span[1] <= 2

        def dialog(pixels: Pixels) -> OperationDialog:
            made = OperationDialog(self._canvas, operation, index, pixels)
            made.postponed.connect(lambda: self._workspace.document.when_settled(lambda: self.start(operation)))
            return made

        if own_dialog := override_for(operation).dialog:
            self._open(index, partial(own_dialog, self._canvas))
        elif operation.parameters or (self._workspace.selection and operation.takes_region) or needs_warning:
            self._open(index, dialog)
        else:
            self._workspace.document.add(Step(operation.id))

    def edit(self, index: int) -> None:
        step = self._workspace.document.planned[index]
        if step.operation.obstacle:
            self._workspace.failed.emit(f"This step cannot be edited here, but it is kept. {step.operation.obstacle}")
            return
        operation = step.operation
        self._open(index, lambda pixels: OperationDialog(self._canvas, operation, index, pixels))

    def find(self, finder: Callable[[Canvas, Pixels], ToolDialog]) -> None:
        self._open(len(self._workspace.document.planned), lambda pixels: finder(self._canvas, pixels))

    def find_lines(self) -> None:
        from ..dialogs.finders.lines import LinesDialog  # pyqtgraph must not hold up the start

        self.find(LinesDialog)

    def compare_coders(self) -> None:
        assert self._workspace.frame
        after = self._workspace.frame.after
        unit = (after.span[1] - after.span[0]) * peak(after.pixels) / 255
        self._workspace.sweep_wanted.emit(expand(coder_trials(unit)))

    def crop(self) -> None:
        area, frame = self._workspace.selection, self._workspace.frame
        assert area and frame
        self._workspace.select(None)
        self._workspace.document.add(Step("crop", crop_params(frame.after.pixels, area)))

    def select_all(self) -> None:
        assert self._workspace.frame
        height, width = self._workspace.frame.after.pixels.shape[:2]
        self._workspace.select(Region("rectangle", (0, 0, width, height)))

    def back_out(self) -> None:
        """Stop the running computation. If there is none, end the preview; if there is no preview, clear the marks."""
        document = self._workspace.document
        if not document.settled:
            document.cancel()
        elif document.preview:
            document.end_preview()
        else:
            self._canvas.clear_marks()
            self._workspace.select(None)

    def _open(self, index: int, make: Callable[[Pixels], ToolDialog]) -> None:
        """Show a dialog once the input of step `index` has been computed, unless the tab or its steps have changed."""
        workspace, document = self._workspace, self._workspace.document
        steps = document.planned

        def unchanged() -> bool:
            return workspace.current is document and workspace.editable and document.planned == steps

        def show(replay: Replay) -> None:
            if replay.key != document.history.result_key(steps[:index]):  # a plugin has been loaded again meanwhile
                document.when_settled(fetch)
            elif unchanged():
                make(replay.pixels).appear()

        def fetch() -> None:
            if unchanged():
                self.worker.submit(lambda: document.history.replay(steps[:index]), show, workspace.failed.emit)

        document.end_preview()
        document.when_settled(fetch)
