"""Setting seeds on the image, and stepping through an operation that repeats."""

from collections.abc import Mapping

from PySide6.QtCore import QPoint

from imgcore.framework.parameters import Value
from imgcore.framework.plans import Iterated, Plan
from imgcore.pixels import Pixels

from ...canvas.view import Mode
from ...widgets.basics import button, label, row
from .aid import Context, DialogAid, Draw, Point


class Seeds(DialogAid):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.advice = label("A click on the image sets a seed, or removes one.", quiet=True, wrap=True)
        row(self.advice, on=self)
        self._origin = context.origin
        context.canvas.gesture = self._clicked
        self.form.edited.connect(self._mark)
        self._mark()
        # A split view would hide half of the image to click on, and half of what grows from the seeds.
        self._was_split = context.canvas.mode is Mode.SPLIT
        if self._was_split:
            context.canvas.set_mode(Mode.SIDE)

    def lack(self) -> str:
        return "" if self.points("seeds") or self.form.problem() else "There is no seed yet."

    def finish(self) -> None:
        self.context.canvas.marks.seeds = ()
        if self._was_split and self.context.canvas.mode is Mode.SIDE:
            self.context.canvas.mode = Mode.SPLIT

    def _mark(self) -> None:
        """Seeds count from the region's box, and stay on their pixels when that changes."""
        (left, top), self._origin = self._origin, self.context.origin
        places = [(left + x, top + y) for x, y in self.points("seeds")]
        self.context.canvas.marks.seeds = places
        self.context.canvas.update()
        if (left, top) != self._origin:
            self._enter(places)

    def _clicked(self, first: QPoint, last: QPoint, ended: bool) -> None:
        if ended:
            seeds, near = list(self.context.canvas.marks.seeds), 5 / self.context.canvas.viewport.zoom
            kept = [(x, y) for x, y in seeds if max(abs(x - last.x()), abs(y - last.y())) > near]
            self._enter(kept if kept != seeds else [*seeds, (last.x(), last.y())])

    def _enter(self, places: list[Point]) -> None:
        (left, top), (height, width) = self._origin, self.context.source.shape[:2]
        seeds = ((x - left, y - top) for x, y in places)
        self.enter_points("seeds", [(x, y) for x, y in seeds if 0 <= x < width and 0 <= y < height])


class OptionalSeeds(Seeds):
    def lack(self) -> str:
        return ""


class Stepper(DialogAid):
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
        assert isinstance(plan, Iterated)
        done = plan.iterations()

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
