"""Restore: say what noise the picture has, preview the cure, and add it as ordinary steps."""

from functools import partial

from app.canvas.canvas import Canvas
from app.canvas.view import Mode
from app.dialogs.stages import REMOVED
from app.dialogs.tool_dialog import ToolDialog
from app.model.frames import Before, Steps
from app.widgets.basics import formula, label
from app.widgets.prompts import buttons
from imgcore import Noise
from imgcore.algorithms.display import removed
from imgcore.framework.registry import lookup
from imgcore.framework.steps import Step
from imgcore.measure.noise.prescription import Remedy, prescribe
from imgcore.pixels import Pixels


class RestoreDialog(ToolDialog):
    def __init__(self, canvas: Canvas, pixels: Pixels) -> None:
        super().__init__(canvas, "Restore")
        self._pixels, self._earlier = pixels, self.document.planned
        self._added: Steps = ()
        self.finding = label("Looking at the noise…", wrap=True, bold=True)
        self.advice, self.cure = label(quiet=True, wrap=True), formula("")
        self.cure.hide()
        choices = buttons(self)
        self.ok, self._cancel = choices.buttons()
        self.ok.setEnabled(False)
        self.arrange(self.finding, self.cure, self.advice, self.stages, self.problem, self.progress, choices)
        self.document.preview_failed.connect(self._failed)
        self.worker.submit(partial(prescribe, pixels), lambda found: self._offer(*found), self.complain)

    def done(self, result: int) -> None:
        if result and not self._added:
            return
        self.document.preview_failed.disconnect(self._failed)
        if result:
            self.document.commit((*self._earlier, *self._added), "Restore", len(self._earlier))
        else:
            self.document.end_preview()
        super().done(result)

    def _offer(self, noise: Noise, remedies: list[Remedy]) -> None:
        if not remedies:
            self.finding.setText("This picture needs nothing: it has no noise to speak of.")
            self.advice.setText("To smooth it all the same, choose a filter under Filter > Restore.")
            self.ok.hide()
            self._cancel.setText("Close")
            return
        pixels, history = self._pixels, self.document.history
        self._added = tuple(Step(each.op, lookup(each.op).resolve(each.params, pixels)) for each in remedies)
        steps = (*self._earlier, *self._added)
        self.finding.setText("\n".join(each.finding for each in remedies))
        self.cure.setText("\n".join(step.label for step in self._added))
        self.cure.show()
        these = "this as a step" if len(remedies) == 1 else "these as steps"
        self.advice.setText(f"The noise is estimated from the picture alone. OK adds {these}, which you can edit.")
        self.ok.setEnabled(True)
        self.ok.setFocus()
        if self.workspace.before is not Before.PREVIOUS:
            self.workspace.compare(Before.PREVIOUS, self.workspace.difference)
        self.canvas.set_mode(Mode.SPLIT)
        self.document.show_preview(steps, len(self._earlier))
        self.stages.offer({REMOVED: lambda: removed(pixels, history.replay(steps).pixels)})

    def _failed(self, message: str) -> None:
        self.complain(message or "The preview was cancelled.")
