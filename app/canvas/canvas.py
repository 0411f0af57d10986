"""Mouse and keyboard on the view: zoom, pan, the divider and the tools."""

import math
from collections.abc import Callable
from enum import Enum
from typing import TypeAlias

from PySide6.QtCore import QEvent, QLine, QObject, QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from imgcore.framework.regions import Region

from ..model.workspace import Workspace
from .selecting import closed, ends_polygon, spanned
from .view import Pane, View

_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}


Gesture: TypeAlias = Callable[[QPoint, QPoint, bool], None]
"""Called during a drag with its first pixel, its latest pixel, and whether it has ended."""


class Tool(Enum):
    PAN = "Pan"
    SELECT = "Select rectangle"
    ELLIPSE = "Select ellipse"
    POLYGON = "Select polygon"
    INSPECT = "Explain pixel"
    LINE = "Line profile"


_SELECTING = Tool.SELECT, Tool.ELLIPSE, Tool.POLYGON


class Canvas(View):
    hovered = Signal(object, QPoint)
    """The pane under the pointer (None beside the image), and the pixel."""
    picked = Signal()
    region_moved = Signal(object)
    """The region of the step in a dialog has been dragged."""
    line_drawn = Signal(bool)
    """Emitted while a line is drawn, with whether the drag has ended."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tool = Tool.PAN
        self.gesture: Gesture | None = None
        """A dialog can set this to receive left-button drags in place of the tool."""
        self.pressed_before = False
        """Whether the latest drag began on the "before" pane."""
        self._drag: Callable[[QPointF, bool], None] | None = None
        self._pointer: QPointF | None = None
        # What lies under a resting pointer changes with the image and with the zoom.
        self.painted.connect(self._hover, Qt.ConnectionType.QueuedConnection)
        workspace.rendered.connect(self._hover)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Image")

    @property
    def _pans(self) -> bool:
        return self.tool is Tool.PAN and not self.gesture

    def ask_for_line(self, drawn: Callable[[QLine], object]) -> None:
        """The next drag draws a line."""

        def drag(first: QPoint, last: QPoint, ended: bool) -> None:
            self.marks.line = None if ended else QLine(first, last)
            self.update()
            if ended and first != last:
                self.gesture = None
                drawn(QLine(first, last))

        self.gesture = drag

    def zoom_step(self, direction: int) -> None:
        self.zoom_to(self.viewport.next_stop(direction))

    def zoom_to(self, zoom: float, anchor: QPointF | None = None) -> None:
        self.viewport.zoom_to(zoom, anchor or QPointF())
        self.update()

    def fit(self) -> None:
        self.viewport.fitted = True
        self.update()

    def reveal(self, area: QRectF) -> None:
        """Bring a part of the image into view, unless it is there."""
        if panes := self.panes():
            place, (height, width) = self.place(panes[-1]), panes[-1].layer.pixels.shape[:2]
            on_screen = place.rectangle(area.left(), area.top(), area.right() + 1, area.bottom() + 1)
            if not on_screen.intersects(panes[-1].area):
                self.viewport.pan(panes[-1].area.center() - on_screen.center(), width, height)
                self.update()

    def clear_marks(self) -> None:
        self.marks.point = self.marks.line = None
        self.marks.corners = []
        self.picked.emit()
        self.line_drawn.emit(True)

    def start_flicker(self) -> None:
        """Show "before" until the held key is let go, wherever the focus is."""
        if application := QApplication.instance():
            application.installEventFilter(self)
        self.flicker = True
        self.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        released = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyRelease and not event.isAutoRepeat()
        if released or event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.ApplicationDeactivate):
            if application := QApplication.instance():
                application.removeEventFilter(self)
            self.flicker = False
            self.update()
        return False

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            if pane := self._pane_at(event.position()):
                anchor = event.position() * self.devicePixelRatioF() - pane.area.center()
                self.zoom_to(self.viewport.zoom * (1 + event.value()), anchor)
            return True
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not (pane := self._pane_at(event.position())):
            return
        is_held = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if event.phase() != Qt.ScrollPhase.NoScrollPhase and not is_held:  # two fingers on a touchpad
            height, width = pane.layer.pixels.shape[:2]
            moved = QPointF(event.pixelDelta()) if event.hasPixelDelta() else QPointF(event.angleDelta()) / 2
            self.viewport.pan(moved * self.devicePixelRatioF(), width, height)
            self.update()
        else:
            notches = event.angleDelta().y() / 120
            whole = abs(notches) == 1  # a wheel; a touchpad sends fractions
            zoom = self.viewport.next_stop(int(notches)) if whole else self.viewport.zoom * 1.4**notches
            self.zoom_to(zoom, event.position() * self.devicePixelRatioF() - pane.area.center())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        start, left = event.position(), event.button() == Qt.MouseButton.LeftButton
        if not (pane := self._pane_at(start)):
            return
        self.pressed_before = pane.is_before
        if left and self._on_divider(start):
            self._drag = self._move_divider
        elif left and (region := self._movable_at(pane, start)):
            self._drag = self._moving(region, pane, start)
        elif not left or self._pans:
            self._drag = self._panning(pane, start)
        else:
            first, use = self._pixel(pane, start, clamp=True), self.gesture or self._use_tool
            self._drag = lambda position, ended: use(first, self._pixel(pane, position, clamp=True), ended)
            self._drag(start, False)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position, pane = event.position(), self._pane_at(event.position())
        if pane is None:
            return
        if self._drag:
            self._drag(position, False)
        elif self._on_divider(position):
            self.setCursor(Qt.CursorShape.SplitHCursor)
        elif self._movable_at(pane, position):
            self.setCursor(Qt.CursorShape.SizeAllCursor)
        else:
            self.setCursor(Qt.CursorShape.OpenHandCursor if self._pans else Qt.CursorShape.CrossCursor)
        if self.marks.corners:
            self.marks.next_corner = self._pixel(pane, position, clamp=True)
            self.update()
        self._pointer = position
        self._hover()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and self.workspace.frame:
            drag(event.position(), True)

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self._hover()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Arrows move the explained pixel, or else the view; with Shift, the divider."""
        if self.marks.corners and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._close_polygon()
            return
        if event.key() not in _ARROWS or not (panes := self.panes()):
            super().keyPressEvent(event)
            return
        step = QPoint(*_ARROWS[Qt.Key(event.key())])
        height, width = panes[-1].layer.pixels.shape[:2]
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._move_divider(QPointF((self.split + step.x() / 50) * self.width(), 0), True)
        elif self.tool is Tool.INSPECT:
            point = QPoint(width // 2, height // 2) if self.marks.point is None else self.marks.point + step
            if QRect(0, 0, width, height).contains(point):
                self._use_tool(point, point, True)
        else:
            self.viewport.pan(QPointF(step) * -60, width, height)
            self.update()

    def _hover(self) -> None:
        if self._pointer is None or not (pane := self._pane_at(self._pointer)):
            self.hovered.emit(None, QPoint())
            return
        pixel = self._pixel(pane, self._pointer)
        self.hovered.emit(pane if pixel == self._pixel(pane, self._pointer, clamp=True) else None, pixel)

    def _pane_at(self, position: QPointF) -> Pane | None:
        panes = self.panes()
        return next(
            (pane for pane in panes if position.x() * self.devicePixelRatioF() < pane.clip.right()),
            panes[-1] if panes else None,
        )

    def _pixel(self, pane: Pane, position: QPointF, clamp: bool = False) -> QPoint:
        at = self.place(pane).position(position * self.devicePixelRatioF())
        x, y, (height, width) = math.floor(at.x()), math.floor(at.y()), pane.layer.pixels.shape[:2]
        return QPoint(min(max(x, 0), width - 1), min(max(y, 0), height - 1)) if clamp else QPoint(x, y)

    def _on_divider(self, position: QPointF) -> bool:
        on_handle = abs(position.y() - self.height() / 2) < 14
        reach = 14 if on_handle else 6 if self._pans else 0
        return self.is_split(self.panes()) and abs(position.x() - self.split * self.width()) < reach

    def _move_divider(self, position: QPointF, ended: bool) -> None:
        self.split = min(max(position.x() / self.width(), 0.01), 0.99)
        self.update()

    def _panning(self, pane: Pane, last: QPointF) -> Callable[[QPointF, bool], None]:
        def drag(position: QPointF, ended: bool) -> None:
            nonlocal last
            if position != last:
                height, width = pane.layer.pixels.shape[:2]
                self.viewport.pan((position - last) * self.devicePixelRatioF(), width, height)
                last = position
                self.update()

        return drag

    def _movable_at(self, pane: Pane, position: QPointF) -> Region | None:
        """A dialog's region can be dragged with any tool but a gesture, and the selection with a selecting tool."""
        region = self.marks.region or (self.workspace.selection if self.tool in _SELECTING else None)
        pixel, is_free = (
            self._pixel(pane, position),
            not (self.gesture or self.marks.corners or self.tool is Tool.INSPECT),
        )
        return region if region and is_free and region.holds(pixel.x(), pixel.y()) else None

    def _moving(self, region: Region, pane: Pane, start: QPointF) -> Callable[[QPointF, bool], None]:
        first = self._pixel(pane, start)

        def drag(position: QPointF, ended: bool) -> None:
            shift = self._pixel(pane, position, clamp=True) - first
            if self.marks.region:
                self.region_moved.emit(region.moved(shift.x(), shift.y()))
            else:
                self.workspace.select(None if ended and position == start else region.moved(shift.x(), shift.y()))

        return drag

    def _add_corner(self, corner: QPoint, ended: bool) -> None:
        self.marks.next_corner = corner
        if ended and ends_polygon(self.marks.corners, corner, 8 / self.viewport.zoom):
            self._close_polygon()
        elif ended and corner not in self.marks.corners[-1:]:
            self.marks.corners.append(corner)
            self.workspace.said.emit("Click each corner. A double click, or a click on the first, closes the polygon.")

    def _close_polygon(self) -> None:
        corners, self.marks.corners = self.marks.corners, []
        self.workspace.select(closed(corners))

    def _use_tool(self, first: QPoint, last: QPoint, ended: bool) -> None:
        if self.tool is Tool.POLYGON:
            self._add_corner(last, ended)
        elif self.tool in _SELECTING:
            self.workspace.select(spanned("rectangle" if self.tool is Tool.SELECT else "ellipse", first, last))
        elif self.tool is Tool.LINE:
            self.marks.line = QLine(first, last) if first != last else None
            self.line_drawn.emit(ended)
        elif last != self.marks.point:
            self.marks.point = last
            self.picked.emit()
        self.update()
