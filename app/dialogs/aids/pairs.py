"""Setting pairs of points on the canvas: on the step's input at the left, and on its result at the right."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QSlider

from imgcore import ParameterError
from imgcore.algorithms.geometry.fitting import LEAST_PAIRS, likely_match
from imgcore.framework.grids import parse_grid
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Plan
from imgcore.framework.second_image import SecondImage
from imgcore.pixels import Pixels, Values

from ...canvas.view import RegistrationView
from ...model.frames import Layer
from ...model.worker import Worker
from ...widgets.basics import boxed, button, column, label, row
from ...widgets.picture_field import PictureField
from .aid import Context, DialogAid, Draw

_GRIP = 9
"""In logical pixels: how near to a point a press takes hold of it."""
_SIDES = slice(0, 2), slice(2, 4)
"""The columns of a pair's point on the input, and of its point on the result."""


class PointPairs(DialogAid):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._workspace, self.worker = context.canvas.workspace, Worker()
        """Not the dialog's worker, whose task each edit cancels."""
        self._registration: RegistrationView | None = None
        self._result: Layer | None = None
        self._held: tuple[int, Values] | None = None
        """During a drag: the index of its pair, and all the pairs as it began."""
        self._unmatched: int | None = None
        """The side on which the newest pair's point is only a guess, which the next click there replaces."""
        self._resizes = not len(self._pairs())
        """Whether the result takes the second image's size. A step that is opened again keeps its own."""
        self.second = PictureField(self._workspace, is_optional=True)
        self.second.setToolTip("The image to register this one to. It is only shown, and is no part of the step.")
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(0, 100)
        self.opacity.setValue(50)
        self.opacity.setAccessibleName("The result's opacity over the second image")
        self.corners = button("Corners", self._add_corners, "Start from the four corners, to straighten a page")
        self.advice = label(quiet=True, wrap=True)
        self._blending = boxed(row(label("Result's opacity"), self.opacity))
        choosing = row(label("Register to"), self.second, self.corners)
        choosing.setStretch(1, 1)
        column(self.advice, choosing, self._blending, on=self)
        self._blending.hide()
        context.canvas.gesture = self._dragged
        self.form.edited.connect(self._edited)
        self._workspace.rendered.connect(self._rendered)
        self.opacity.valueChanged.connect(lambda: self._show())
        self.second.edited.connect(self._load)
        self.second.choose_likely()
        self._edited()
        self._load()

    def lack(self) -> str:
        model = str(self.form.fields["model"].value())
        missing = LEAST_PAIRS[model] - len(self._pairs())
        if not 0 < missing < LEAST_PAIRS[model]:
            return ""
        return f"The {model} model needs {missing} more {'pair' if missing == 1 else 'pairs'}."

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Value]) -> Draw:
        if not params["points"]:
            return lambda: self._take_result(None)
        frame = self._workspace.frame
        is_last = frame and frame.request.focus == len(frame.request.steps) - 1
        result = frame.after if frame and is_last else Layer(plan.run(source))
        return lambda: self._take_result(result)

    def take_input(self, pixels: Pixels) -> None:
        super().take_input(pixels)
        self._load()

    def finish(self) -> None:
        self.worker.close()
        self._workspace.rendered.disconnect(self._rendered)
        self.second.blockSignals(True)
        self.context.canvas.marks.pairs = ()
        self.context.canvas.show_registration(None)

    def _pairs(self) -> Values:
        """None at all while a cell is refused."""
        with suppress(ParameterError):
            return np.array(parse_grid(self.form.fields["points"].value()), np.float64)
        return np.zeros((0, 4))

    def _enter(self, pairs: Values) -> None:
        self.form.enter({"points": "; ".join(" ".join(f"{each:.7g}" for each in pair) for pair in pairs)})

    def _load(self) -> None:
        """Prepare the input and the second image for painting."""
        try:
            second, pixels = self.second.value(), self.context.pixels
        except ParameterError:  # it is still being opened
            return
        known = self._workspace.frame.layers if self._workspace.frame else []

        def layer(wanted: Pixels) -> Layer:
            return next((each for each in known if each.pixels is wanted), None) or Layer(wanted)

        def work() -> RegistrationView:
            if isinstance(second, SecondImage):
                return RegistrationView(layer(pixels), layer(second.pixels), second.name)
            return RegistrationView(layer(pixels))

        self.worker.submit(work, self._loaded, self.context.complain)

    def _loaded(self, registration: RegistrationView) -> None:
        earlier, self._registration = self._registration, registration
        self._blending.setVisible(registration.target is not None)
        self._show()
        if self._resizes and (registration.target or (earlier and earlier.target)):
            height, width = registration.target.pixels.shape[:2] if registration.target else (None, None)
            self.form.enter({"width": width, "height": height})
        self._resizes = True

    def _rendered(self) -> None:
        if self._workspace.frame and self._workspace.frame.problem:
            self._take_result(None)

    def _take_result(self, result: Layer | None) -> None:
        self._result = result
        self._show()

    def _show(self) -> None:
        if self._registration:
            self._registration = replace(self._registration, result=self._result, opacity=self.opacity.value() / 100)
            self.context.canvas.show_registration(self._registration)

    def _edited(self) -> None:
        pairs = self._pairs()
        if len(pairs) != len(self.context.canvas.marks.pairs) and self._held is None:
            self._unmatched = None
        self.context.canvas.marks.pairs = pairs.tolist()
        self.corners.setEnabled(not len(pairs))
        if self._unmatched is None:
            self.advice.setText("Click a feature on the left, then its place on the right. Drag a point to move it.")
        else:
            side = ("left", "right")[self._unmatched]
            self.advice.setText(f"Now click the place of point {len(pairs)} on the {side}, or drag it there.")
        self._take_result(None if self.lack() else self._result)

    def _add_corners(self) -> None:
        if not self.form.problem():
            (height, width), values = self.context.pixels.shape[:2], self.form.values()
            sizes = np.array([width, height, values["width"] or width, values["height"] or height])
            self.form.set_values({"model": "projective"})
            self._enter(np.tile([[0, 0], [1, 0], [1, 1], [0, 1]], 2) * (sizes - 1))

    def _dragged(self, first: QPoint, last: QPoint, ended: bool) -> None:
        pairs, side = self._pairs(), int(not self.context.canvas.pressed_before)
        if not self._registration or (self.form.problem() and not len(pairs)):
            return
        if self._held is None:
            pairs, index = self._take_hold(pairs, side, np.array(first.toTuple(), np.float64))
            self._held = index, pairs
        index, pairs = self._held[0], self._held[1].copy()
        pairs[index, _SIDES[side]] += (last - first).toTuple()
        self._enter(pairs)
        if ended:
            self._held = None

    def _take_hold(self, pairs: Values, side: int, place: Values) -> tuple[Values, int]:
        """The pairs after a press at this place, and the index of the one that the drag then moves."""
        distances = np.hypot(*(pairs[:, _SIDES[side]] - place).T)
        grip = _GRIP * self.devicePixelRatioF() / self.context.canvas.viewport.zoom
        if self._unmatched == side:
            self._unmatched = None
        elif len(pairs) and distances.min() <= grip:
            return pairs, int(distances.argmin())
        else:
            self._unmatched = 1 - side
            pairs = np.vstack([pairs, np.tile(self._partner(pairs, side, place), 2)])
        pairs[-1, _SIDES[side]] = place
        return pairs, len(pairs) - 1

    def _partner(self, pairs: Values, side: int, place: Values) -> Values:
        """Where the pairs so far would put a point on the other side, kept within the image there."""
        assert self._registration
        other = self._registration.source if side else self._registration.right
        guessed = likely_match(pairs[:, _SIDES[side]], pairs[:, _SIDES[1 - side]], place)
        return np.asarray(np.clip(np.rint(guessed), 0, np.array(other.pixels.shape[1::-1]) - 1))
