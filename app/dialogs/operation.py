"""The dialog of any operation, generated from its declaration."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel

from imgcore import Error
from imgcore.display.screen import removed
from imgcore.framework.cautions import Caution
from imgcore.framework.parameters import Value
from imgcore.framework.registry import REGION, Operation
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait
from imgcore.lab.deblurring import deblurring_trials
from imgcore.pixels import Pixels, peak

from ..canvas.canvas import Canvas
from ..model.frames import Steps
from ..model.worker import Worker
from ..widgets.basics import button, formula, icon_button, label, row, tooltip
from ..widgets.form import Form
from ..widgets.offer import Offer
from ..widgets.prompts import buttons
from .find_best import FindBest
from .manual import show_operation_help
from .overrides import override_for
from .region_bar import RegionBar
from .stages import REMOVED
from .tool_dialog import ToolDialog


def _formula(operation: Operation, pixels: Pixels) -> list[QLabel]:
    """The formula, and a key to the symbols that all formulas use."""
    symbols = {
        r"\bv\b|v⁴": "u, v: cycles across and down" if re.search(r"\bu\b", operation.formula) else "v: the sample",
        r"\bv [+−] w\b": "w: that of the second image",
        r"\bP\b": f"P: the peak, {peak(pixels):g}",
        r"\bz\b": "z: v/P",
        r"\ba[0-7ᵢ]": "a0…a7: the neighbours, clockwise from top left",
    }
    key = " · ".join(meaning for pattern, meaning in symbols.items() if re.search(pattern, operation.formula))
    made = formula(operation.formula.replace("), gy", ")\ngy"))
    return [made, label(key, quiet=True, wrap=True, scale=0.85)] if key else [made]


class OperationDialog(ToolDialog):
    """Edits step `index` of the current document, or adds one there if that is the end. `pixels` is its input."""

    postponed = Signal()
    """It has closed to put another step first, and should be opened again."""

    def __init__(self, canvas: Canvas, operation: Operation, index: int, pixels: Pixels) -> None:
        from .aids import aids_for  # pyqtgraph must not hold up the start
        from .aids.aid import Context

        super().__init__(canvas, operation.title, index)
        self.operation, self._index, self._pixels = operation, index, pixels
        self._steps = self.document.planned
        self._draft = operation.id, index
        self.details = Worker()
        """The worker for stages, figures and plots, which are computed after the preview."""
        self.form = Form(operation.parameters.values(), pixels, self.workspace)
        self.form.defaults |= {
            name: each.dialog_default.value for name, each in operation.parameters.items() if each.dialog_default
        }
        self._memory = f"last/{operation.id}/{pixels.dtype}"
        if self.form.used != (0, peak(pixels)):  # levels that suited one range are of no use on another
            self._memory += "/{:.2g}..{:.2g}".format(*self.form.used)
        first = dict(self._first_values())
        is_inside = bool(first.pop(REGION, index == len(self._steps)))
        self.form.set_values(self.form.defaults | first)
        self.caution = Offer()
        own = self._steps[index].region if index < len(self._steps) else None
        self.inside = RegionBar(canvas, self._steps[:index], own, is_inside) if operation.takes_region else None
        self.aids = aids_for(Context(operation, self.form, pixels, canvas, self.worker, self.complain))
        self.yielding = next((aid.yielding for aid in self.aids if aid.yielding), None)
        self.numbers = label(wrap=True)
        self.numbers.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.numbers.hide()
        summary = label(operation.summary, wrap=True, quiet=True)
        if index < len(self._steps) and not self._steps[index].enabled:
            summary.setText(f"{operation.summary}\nThis step is switched off, and stays so after OK.")
        summary.setToolTip(operation.details and tooltip(operation.details))
        self.help = icon_button(
            "help", "Help on this operation", partial(show_operation_help, canvas.window(), operation)
        )
        heading = row(summary, self.help)
        heading.setStretch(0, 1)
        heading.setAlignment(self.help, Qt.AlignmentFlag.AlignTop)
        reset = button("Reset", lambda: self.form.enter(self.form.defaults), "Back to the defaults")
        self.best = FindBest(self.document, operation, self.form, index, pixels, self.worker, self.complain)
        if operation.has(Trait.DECONVOLVES) and index == len(self._steps):
            self.best.menu_extras["Compare the methods in the lab"] = self._compare_methods
        choices = buttons(self)
        self.ok = choices.buttons()[0]
        self.arrange(
            heading, *_formula(operation, pixels), *filter(None, [self.inside]), *self.aids, self.form, self.stages,
            self.numbers, self.caution, self.problem, self.progress, row(reset, self.best, None, choices),
        )  # fmt: skip
        self.best.setVisible(self.best.is_useful)
        next(iter(self.form.fields.values()), self.ok).setFocus()
        self.form.edited.connect(self._preview)
        if self.inside:
            self.inside.changed.connect(self.form.edited)
        self.document.rendered.connect(self._rendered)
        self.document.preview_failed.connect(self._failed)
        self._preview()

    def drop_results(self) -> None:
        super().drop_results()
        self.details.cancel()
        self.numbers.hide()

    def take_input(self, pixels: Pixels) -> None:
        self._pixels = self.best.pixels = pixels
        for aid in self.aids:
            aid.take_input(pixels)
        self._preview()

    def done(self, result: int) -> None:
        is_interrupted = self.workspace.current is not self.document
        if is_interrupted:
            self.end_typing()
        steps = self._edited_steps() if result and self.ok.isEnabled() else None
        if result and not steps:
            return
        self.document.rendered.disconnect(self._rendered)
        self.document.preview_failed.disconnect(self._failed)
        self.details.close()
        for part in *self.aids, self.inside:
            if part:
                part.finish()
        if steps:
            step, is_new = steps[self._index], self._index == len(self._steps)
            self.workspace.settings.set(self._memory, self._remembered(step.params))
            step = replace(step, enabled=is_new or self._steps[self._index].enabled)
            title = self.operation.title if is_new else f"Edit {self.operation.title}"
            self.document.commit((*steps[: self._index], step, *steps[self._index + 1 :]), title, self._index)
        else:
            if is_interrupted and not self.form.problem():
                is_inside = bool(self.inside and self.inside.region)
                self.document.drafts[self._draft] = self.form.values() | {REGION: is_inside}
            self.document.end_preview()
        super().done(result)

    def _first_values(self) -> Mapping[str, Value]:
        if draft := self.document.drafts.pop(self._draft, None):
            with suppress(Error):  # a plugin's parameters may have changed since
                values = {name: value for name, value in draft.items() if name != REGION}
                return self.operation.check(values) | {REGION: draft[REGION]}
        if self._index < len(self._steps):
            given = self._steps[self._index].fitting
            return self.operation.resolve({}, self._pixels) | {name: given[name] for name in given if name != REGION}
        if (from_selection := override_for(self.operation).from_selection) and self.workspace.selection:
            return from_selection(self._pixels, self.workspace.selection)
        first: dict[str, Value] = {}
        with suppress(Error):
            first = self._remembered(self.operation.check(self.workspace.settings.get(self._memory, {})))
        if from_original := override_for(self.operation).from_original:
            first |= from_original(self._pixels, self.document.picture.pixels)
        return first

    def _remembered(self, values: Mapping[str, Value]) -> dict[str, Value]:
        """The values that may be of use on another image."""
        parameters = self.operation.parameters
        return {name: value for name, value in values.items() if name in parameters and parameters[name].is_remembered}

    def _edited_steps(self) -> Steps | None:
        try:
            step = Step(
                self.operation.id,
                self.form.values() | (self.inside.params if self.inside else {}),
            )
        except Error as error:
            self._refuse(str(error))
            return None
        return (*self._steps[: self._index], step, *self._steps[self._index + 1 :])

    def _preview(self) -> None:
        self.worker.cancel()
        self.details.cancel()
        if lack := "".join(aid.lack() for aid in self.aids):
            self._refuse(lack)
            self.document.end_preview()
        elif steps := self._edited_steps():
            self._refuse("")
            self._prepare_early(steps[self._index])
            # A region can only be shown on pixels that no later step has moved.
            later = steps[self._index + 1 :] if steps[self._index].region else ()
            moved = any(each.operation.has(Trait.MOVES_PIXELS) and not each.region for each in later)
            self.document.show_preview(steps[: self._index + 1] if moved else steps, self._index)
        else:
            self.document.end_preview()

    def _prepare_early(self, step: Step) -> None:
        pixels, aids, post = self._pixels, [aid for aid in self.aids if aid.is_early], self.details.post

        def work() -> None:
            for aid in aids:
                post(aid.prepare(*step.operation.own_plan(pixels, step.params)[:2], step.params))

        if aids:
            self.details.submit(work, lambda _: None, lambda _: None)  # the preview names any problem

    def _refuse(self, problem: str) -> None:
        if problem:
            self.numbers.hide()
            self.stages.withdraw()
        self.complain(problem.removeprefix(f"{self.operation.documented_name}: "))
        self.ok.setEnabled(not problem)

    def _failed(self, message: str) -> None:
        self.complain(message or "The preview was cancelled.")

    def _rendered(self) -> None:
        frame, history = self.document.frame, self.document.history
        if not (frame and self.document.preview):
            return
        self._refuse(frame.problem)
        if frame.problem or self.input.is_outdated:
            return
        steps = frame.request.steps[: self._index + 1]
        # The work may outlive the dialog, and with it these attributes.
        pixels, aids, post, offer = self._pixels, self.aids, self.details.post, self.stages.offer

        removes = self.operation.has(Trait.REMOVES_DAMAGE)
        extra = {REMOVED: lambda: removed(pixels, history.replay(steps).pixels)} if removes else {}

        def work() -> None:
            source, plan, _ = steps[-1].operation.own_plan(pixels, steps[-1].params)
            post(offer, {**plan.stages, **extra})
            post(self._warn, steps[-1].operation.cautions(pixels, steps[-1].params, plan))
            if plan.figures:
                result = history.replay(steps).pixels if source.shape[:2] == pixels.shape[:2] else plan.run(source)
                post(self._show_numbers, plan.figures(result))
            for aid in aids:
                post(aid.prepare(source, plan, steps[-1].params))

        self.details.submit(work, lambda _: None, self.complain)

    def _show_numbers(self, figures: Mapping[str, str]) -> None:
        lines = []
        for name, value in figures.items():
            rows = re.split(r"(?<=\d;) (?=-?\d)", value)  # a matrix gets a line for each of its rows
            lines.append(("\n    " if len(rows) > 1 else " ").join([f"{name}:", *rows]))
        self.numbers.setText(("  ·  " if sum(map(len, lines)) < 44 else "\n").join(lines))
        self.numbers.setVisible(bool(lines))

    def _warn(self, cautions: Sequence[Caution]) -> None:
        remedies: dict[str, Callable[[], object]] = {}
        for remedy in (each.remedy for each in cautions if each.remedy):
            if not remedy.first:
                remedies[remedy.caption] = partial(self.form.enter, remedy.params)
            elif self._index == len(self._steps):
                remedies[remedy.caption] = partial(self._put_first, Step(remedy.first, remedy.params))
        self.caution.make(" ".join(each.text for each in cautions), remedies)

    def _put_first(self, step: Step) -> None:
        document = self.document
        self.reject()
        document.add(step)
        self.postponed.emit()

    def _compare_methods(self) -> None:
        if steps := self._edited_steps():
            workspace, step = self.workspace, steps[self._index]
            self.reject()
            workspace.sweep_wanted.emit(deblurring_trials(step))
