"""The widget that shows the current frame in one of the compare modes."""

import math
from dataclasses import dataclass, replace
from enum import Enum

from PySide6.QtCore import QMarginsF, QPoint, QRect, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from imgcore.display.screen import Span
from imgcore.framework.traits import Trait
from imgcore.pixels import colours

from .. import theme
from ..model.document import SLOW
from ..model.frames import Before, Frame, Layer, Request
from ..model.viewport import Viewport
from ..model.workspace import Workspace
from .overlays import Marks, paint_caption, paint_divider, paint_numbered
from .painting import LayerPainter, Placement
from .rulers import BOTTOM, LEFT, paint_rulers

_MOST_DIMMING = 10
"""The two sides share a display range unless that is this many times as wide as the narrower side's own."""


class Mode(Enum):
    AFTER = "Result"
    SPLIT = "Split"
    SIDE = "Side by side"
    DIFFERENCE = "Difference"


@dataclass(frozen=True)
class Pane:
    """One image on screen: centred in `area`, and visible within `clip`."""

    layer: Layer
    caption: str
    area: QRectF
    clip: QRectF
    span: Span
    icc: bytes | None = None
    is_before: bool = False
    over: tuple[Layer, float] | None = None
    """A second image that is laid on the first, corner on corner, with its opacity."""


@dataclass(frozen=True)
class RegistrationView:
    """A step's input beside its result, for matching points. The result lies over a target image if there is one."""

    source: Layer
    target: Layer | None = None
    target_name: str = ""
    result: Layer | None = None
    opacity: float = 1

    @property
    def right(self) -> Layer:
        return self.target or self.result or self.source

    def panes(self, left: QRectF, right: QRectF, icc: bytes | None) -> list[Pane]:
        over = (self.result, self.opacity) if self.target and self.result else None
        caption = f"To: {'the result over ' * bool(over)}{self.target_name or 'the result'}"
        return [
            Pane(self.source, "From: this image", left, left, self.source.span, icc, is_before=True),
            Pane(self.right, caption, right, right, self.right.span, None if self.target else icc, over=over),
        ]


def _changes_domain(frame: Frame) -> bool:
    """Whether a step between "before" and "after" gives a spectrum or the like, half of which would say little."""
    first = frame.request.focus if frame.request.before is Before.PREVIOUS else 0
    steps = [each.step for each in frame.replay.outcomes[first:] if each.is_applied]
    return any(step.operation.has(Trait.CHANGES_DOMAIN) and not step.region for step in steps)


class View(QWidget):
    painted = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.mode = Mode.SPLIT
        self.split = 0.5
        self.gain = 8.0
        self.flicker = False
        self._covered = 0
        self.marks = Marks()
        self._stand_in: tuple[Layer | None, str] | None = None
        self._registration: RegistrationView | None = None
        self._strips: list[tuple[QPoint, Layer]] = []
        self._layers = LayerPainter()
        self._repaint_soon = QTimer(self, singleShot=True, interval=80)  # a repaint per strip would slow the filter
        self._repaint_soon.timeout.connect(self.update)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 160)
        workspace.switched.connect(self._switched)
        slow = QTimer(self, singleShot=True, interval=round(1200 * SLOW))  # by then the caption has changed
        slow.timeout.connect(self.update)
        workspace.requested.connect(self._strips.clear)
        workspace.requested.connect(slow.start)
        workspace.rendered.connect(slow.stop)
        workspace.rendered.connect(self._rendered)
        workspace.strip_rendered.connect(self._add_strip)
        workspace.selection_changed.connect(self.update)

    @property
    def viewport(self) -> Viewport:
        return self.workspace.document.viewport

    @property
    def span(self) -> Span:
        """The result's display range, as fractions of the peak."""
        assert self.workspace.frame
        return self._spans(self.workspace.frame)[1]

    @property
    def shows_labels(self) -> bool:
        """Whether the result is shown in a colour for each level."""
        frame = self.workspace.frame
        return frame is not None and self._is_labels(frame, frame.after)

    def show_labels(self, wanted: bool) -> None:
        frame = self.workspace.frame
        assert frame
        self.viewport.labels = None if wanted == frame.is_labelled(frame.after) else wanted
        self.update()

    def _is_labels(self, frame: Frame, layer: Layer) -> bool:
        if colours(layer.pixels).ndim == 3 or not layer.key:  # a stage or a difference has no key
            return False
        return frame.is_labelled(layer) if self.viewport.labels is None else self.viewport.labels

    def _spans(self, frame: Frame) -> tuple[Span, Span]:
        """The display ranges before and after. They are equal, unless one side would then be almost black."""
        own = frame.before.span, frame.after.span
        if not self.viewport.span and frame.is_labelled(frame.before) != frame.is_labelled(frame.after):
            return own
        (lows, highs), widths = zip(*own, strict=True), [high - low for low, high in own]
        shared = self.viewport.span or (min(lows), max(highs))
        is_too_wide = shared[1] - shared[0] > _MOST_DIMMING * min(widths)
        return own if is_too_wide and not self.viewport.span else (shared, shared)

    def set_mode(self, mode: Mode) -> None:
        self.mode = mode
        self.update()
        self.workspace.compare(self.workspace.before, mode is Mode.DIFFERENCE)

    def show_alone(self, caption: str | None, layer: Layer | None = None) -> None:
        """Show one image (a stage, or by default the result) whatever the compare mode. No caption ends that."""
        self._stand_in = None if caption is None else (layer, caption)
        self.update()

    def show_registration(self, registration: RegistrationView | None) -> None:
        """Show these two panes whatever the compare mode. None ends that."""
        self._registration = registration
        self.update()

    def keep_clear_of(self, dialog: QRect) -> None:
        """Shortly after this call, fit the image beside a dialog at this place on the screen. An empty one is none."""
        overlap = self.mapFromGlobal(dialog.topRight()).x()
        width = overlap if not dialog.isEmpty() and 0 < overlap < self.width() / 3 else 0

        def refit() -> None:
            self._covered = width
            self.update()

        QTimer.singleShot(40, self, refit)

    def panes(self) -> list[Pane]:
        frame, ratio = self.workspace.frame, self.devicePixelRatioF()
        if frame is None:
            return []
        whole = QRectF(0, 0, self.width() * ratio, self.height() * ratio)
        awaited = self.workspace.document.awaited
        before, after = self._sides(frame, awaited, whole)
        if self.flicker:
            return [before]
        left, right = self._halves(whole.adjusted(self._covered * ratio, 0, 0, 0))
        if self._registration:
            return self._registration.panes(left, right, after.icc)
        if self._stand_in:
            layer, caption = self._stand_in
            return [Pane(layer, caption, whole, whole, layer.span) if layer else replace(after, caption=caption)]
        if self.mode is Mode.SIDE:
            return [replace(before, area=left, clip=left), replace(after, area=right, clip=right)]
        if self.mode is Mode.AFTER or (self.mode is Mode.SPLIT and before.layer is after.layer and not awaited):
            return [after if self.workspace.document.preview or awaited else replace(after, caption="")]
        if before.layer.pixels.shape[:2] != after.layer.pixels.shape[:2]:
            return [replace(after, caption=f"{after.caption}. Sizes differ: compare side by side")]
        if self.mode is Mode.SPLIT and _changes_domain(frame):
            return [replace(after, caption=f"{after.caption}. Axes differ: compare side by side")]
        if self.mode is Mode.SPLIT:
            x = round(whole.width() * self.split)
            return [
                replace(before, clip=whole.adjusted(0, 0, x - whole.width(), 0)),
                replace(after, clip=whole.adjusted(x, 0, 0, 0)),
            ]
        if not frame.difference:
            return [after]
        low, high = self.span
        caption = f"|After − {frame.before_name}| × {self.gain:g}"
        return [Pane(frame.difference, caption, whole, whole, (0, (high - low) / self.gain))]

    def _halves(self, area: QRectF) -> tuple[QRectF, QRectF]:
        half = math.floor(area.width() / 2 - self.devicePixelRatioF())
        return QRectF(area.left(), 0, half, area.height()), QRectF(area.right() - half, 0, half, area.height())

    def is_split(self, panes: list[Pane]) -> bool:
        return len(panes) == 2 and panes[0].area == panes[1].area

    def place(self, pane: Pane) -> Placement:
        height, width = pane.layer.pixels.shape[:2]
        return Placement(self.viewport.origin(pane.area, width, height), self.viewport.zoom, self.devicePixelRatioF())

    def paintEvent(self, event: QPaintEvent) -> None:
        panes, ratio = self.panes(), self.devicePixelRatioF()
        if panes and self.viewport.fitted and not self.flicker:
            height, width = (max(pane.layer.pixels.shape[axis] for pane in panes) for axis in (0, 1))
            covered = self._covered * ratio if panes[0].area == panes[-1].area else 0
            spare = QMarginsF(LEFT, BOTTOM, LEFT, BOTTOM) * ratio * any(pane.layer.rulers for pane in panes)
            self.viewport.fit(panes[0].area - spare, width, height, covered)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.ink("canvas"))
            for pane in panes:
                painter.save()
                painter.scale(1 / ratio, 1 / ratio)
                self._paint_pane(painter, pane)
                painter.restore()
            for pane in panes[-1:] if self.is_split(panes) else panes:
                if pane.layer.rulers:
                    paint_rulers(painter, pane.layer.rulers, pane.layer.pixels.shape, self.place(pane), pane.area)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.is_split(panes):
                paint_divider(painter, panes[1].clip.left() / ratio, self.height())
            elif len(panes) == 2:
                painter.fillRect(QRectF(panes[0].area.right() / ratio, 0, 2, self.height()), self.palette().window())
            for index, pane in enumerate(panes):
                area = QRectF(pane.clip.topLeft() / ratio, pane.clip.bottomRight() / ratio)
                paint_caption(painter, pane.caption, area, right=index == 0)
        self._layers.finish()
        self.painted.emit()

    def _paint_pane(self, painter: QPainter, pane: Pane) -> None:
        place, frame = self.place(pane), self.workspace.frame
        painter.setClipRect(pane.clip)
        span = None if frame and self._is_labels(frame, pane.layer) else pane.span
        self._layers.paint(painter, pane.layer, place, pane.area, span, pane.icc)
        if frame and pane.layer is frame.after and not pane.is_before:
            left, top, right, bottom = place.box(pane.area)
            self.viewport.box = slice(int(top), int(bottom) + 1), slice(int(left), int(right) + 1)
            for corner, strip in self._strips:
                moved = replace(place, origin=place.point(corner.x(), corner.y()))
                own = span if colours(strip.pixels).ndim == 2 else pane.span
                self._layers.paint(painter, strip, moved, pane.area, own, pane.icc)
        if pane.over:
            layer, opacity = pane.over
            painter.setOpacity(opacity)
            self._layers.paint(painter, layer, place, pane.area, layer.span, None)
            painter.setOpacity(1)
        self.marks.paint(painter, place, self.workspace.selection)
        if self._registration:
            paint_numbered(painter, place, [pair[:2] if pane.is_before else pair[2:] for pair in self.marks.pairs])

    def _sides(self, frame: Frame, awaited: Request | None, area: QRectF) -> tuple[Pane, Pane]:
        document, request = self.workspace.document, awaited or frame.request
        icc, before, name = document.picture.metadata.icc, frame.before, frame.before_name
        if awaited and request.before is Before.PREVIOUS and request.steps[: request.focus] == frame.request.steps:
            before, name = frame.after, f"step {request.focus}" if request.focus else "original"
        is_reference = before is frame.before and frame.request.before is Before.REFERENCE
        before_icc = request.reference.picture.metadata.icc if request.reference and is_reference else icc
        added = request.steps[len(document.planned) :] if document.preview else ()
        titles = [step.operation.title for step in added or request.steps[request.focus :][:1]]
        title = ", then ".join(titles) or "no steps yet"
        if request.steps and (region := request.steps[request.focus].region):
            title += f", inside the {region.kind}"
        caption = f"{'Preview' if document.preview else 'After'}: {title}{', still being computed…' if awaited else ''}"
        return (
            Pane(before, f"Before: {name}", area, area, self._spans(frame)[0], before_icc, is_before=True),
            Pane(frame.after, caption, area, area, self.span, icc),
        )

    def _switched(self) -> None:
        self.marks, self._stand_in, self._layers = Marks(), None, LayerPainter()

    def _rendered(self) -> None:
        self._strips.clear()
        self.update()

    def _add_strip(self, corner: QPoint, strip: Layer) -> None:
        self._strips.append((corner, strip))
        if not self._repaint_soon.isActive():
            self._repaint_soon.start()
