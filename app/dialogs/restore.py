"""Restore: say what noise the picture has, preview the cure, and add it as ordinary steps."""

from functools import partial

from app.canvas.canvas import Canvas
from app.canvas.view import Mode
from app.dialogs.region_bar import RegionBar
from app.dialogs.stages import REMOVED
from app.dialogs.tool_dialog import ToolDialog
from app.model.frames import Before, Steps
from app.model.selection import cropped
from app.widgets.basics import formula, label
from app.widgets.prompts import buttons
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
        self.inside = RegionBar(canvas, self._earlier, None, is_ticked=True)
        self.inside.changed.connect(self._examine)
        self.arrange(
            self.finding, self.cure, self.inside, self.advice, self.stages, self.problem, self.progress, choices
        )
        self.document.preview_failed.connect(self._failed)
        self._examine()

    def done(self, result: int) -> None:
        if result and not self._added:
            return
        self.document.preview_failed.disconnect(self._failed)
        self.inside.finish()
        if result:
            self.document.commit((*self._earlier, *self._added), "Restore", len(self._earlier))
        else:
            self.document.end_preview()
        super().done(result)

    def _examine(self) -> None:
        self._added = ()
        self.ok.setEnabled(False)
        work = partial(prescribe, cropped(self._pixels, self.inside.region))
        self.worker.submit(work, lambda found: self._offer(found[1]), self.complain)

    def _offer(self, remedies: list[Remedy]) -> None:
        for each in self.ok, self.cure:
            each.setVisible(bool(remedies))
        self._cancel.setText("Cancel" if remedies else "Close")
        if not remedies:
            self.finding.setText("This picture needs nothing: it has no noise to speak of.")
            self.advice.setText("To smooth it all the same, choose a filter under Filter > Restore.")
            self.document.end_preview()
            return
        pixels, history = self._pixels, self.document.history
        region = self.inside.params
        self._added = tuple(Step(each.op, lookup(each.op).resolve(each.params, pixels) | region) for each in remedies)
        steps = (*self._earlier, *self._added)
        self.finding.setText("\n".join(each.finding for each in remedies))
        self.cure.setText("\n".join(step.label for step in self._added))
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
