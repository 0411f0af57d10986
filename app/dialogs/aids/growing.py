"""Setting seeds on the picture, and stepping through an operation that repeats."""

from collections.abc import Mapping

from PySide6.QtCore import QPoint, QPointF

from app.dialogs.aids.aid import Aid, Context, Draw
from app.widgets.basics import button, label, row
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan
from imgcore.pixels import Pixels


class Seeds(Aid):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        row(label("Click the picture to set a seed, and a seed to remove it.", bold=True, wrap=True), on=self)
        context.canvas.gesture = self._clicked
        self.form.edited.connect(self._mark)
        self._mark()

    def finish(self) -> None:
        self.context.canvas.marks.seeds = ()

    def _mark(self) -> None:
        left, top = self.context.origin
        self.context.canvas.marks.seeds = [(left + x, top + y) for x, y in self.points("seeds")]
        self.context.canvas.update()

    def _clicked(self, first: QPoint, last: QPoint, ended: bool) -> None:
        if ended:
            last = last - QPointF(*self.context.origin).toPoint()
            seeds, near = self.points("seeds"), 5 / self.context.canvas.viewport.zoom
            kept = [(x, y) for x, y in seeds if max(abs(x - last.x()), abs(y - last.y())) > near]
            self.enter_points("seeds", kept if kept != seeds else [*seeds, (last.x(), last.y())])


class Stepper(Aid):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._done = 0
        first, self.back = button("Start", lambda: self._go(0)), button("Back", lambda: self._go(self._at() - 1))
        self.next = button("Next", lambda: self._go(self._at() + 1))
        parts = first, self.back, self.next, button("End", lambda: self._go(None))
        for each in parts:
            each.setMinimumWidth(50)
        row(label("Step through"), *parts, on=self)

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Draw:
        assert plan.figures
        done = int(plan.figures(source)["Iterations"])

        def draw() -> None:
            self._done = done
            self.back.setEnabled(done > 0)
            self.next.setEnabled(done == params["iterations"])

        return draw

    def _at(self) -> int:
        asked = None if self.form.problem() else self.form.values()["iterations"]
        return asked if isinstance(asked, int) else self._done

    def _go(self, count: int | None) -> None:
        self.form.enter({"iterations": count and max(count, 0)})
