"""Marks over the image. They are drawn in screen pixels, so they stay sharp at any zoom."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QLine, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QTransform

from imgcore.framework.regions import Region

from .painting import Placement

_YELLOW, _CYAN, _WHITE, _ORANGE = map(QColor, ("#ffd43b", "#3ee0f0", "#ffffff", "#ff9d2e"))
_SHADE = QColor(0, 0, 0, 170)


@dataclass
class Marks:
    point: QPoint | None = None
    line: QLine | None = None
    outlines: Sequence[QPainterPath] = ()
    """Of what was found, with (0, 0) the centre of the top left pixel."""
    chosen: QPainterPath | None = None
    seeds: Sequence[tuple[float, float]] = ()
    pairs: Sequence[Sequence[float]] = ()
    """Rows of x and y on a step's input, and x and y on its result."""
    region: Region | None = None
    """The region of interest (ROI) of the step in a dialog."""
    corners: list[QPoint] = field(default_factory=list)
    """The corners of a polygon that is being drawn."""
    next_corner: QPoint = field(default_factory=QPoint)
    patches: Sequence[tuple[int, int, int]] = ()
    """Squares as (x, y, side), the first being the explained pixel's own."""

    def paint(self, painter: QPainter, place: Placement, selection: Region | None) -> None:
        def centre(x: float, y: float) -> QPointF:
            return place.point(x + 0.5, y + 0.5)

        def stroke(path: QPainterPath, colour: QColor, width: float = 1.5, dashed: bool = False) -> None:
            painter.strokePath(path, QPen(_SHADE, (width + 1.5) * place.ratio))
            painter.strokePath(
                path, QPen(colour, width * place.ratio, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
            )

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        to_screen, seen = QTransform(place.zoom, 0, 0, place.zoom, *centre(0, 0).toTuple()), painter.clipBoundingRect()
        for path in map(to_screen.map, self.outlines):
            if path.controlPointRect().adjusted(-2, -2, 2, 2).intersects(seen):
                stroke(path, _CYAN)
        if self.chosen:
            stroke(to_screen.map(self.chosen), _YELLOW, 3)
        for seed in self.seeds:
            path = QPainterPath()
            path.addEllipse(centre(*seed), 4 * place.ratio, 4 * place.ratio)
            stroke(path, _YELLOW, 2)
        for index, (x, y, side) in reversed(list(enumerate(self.patches))):
            path = QPainterPath()
            path.addRect(place.rectangle(x, y, x + side, y + side))
            stroke(path, _CYAN if index else _YELLOW, 1)
        if selection and selection != self.region:
            stroke(_outline(selection, place, seen), _WHITE, dashed=True)
        if self.region:
            stroke(_outline(self.region, place, seen), _ORANGE, 2)
        if self.corners:
            path = QPainterPath()
            path.addPolygon([centre(each.x(), each.y()) for each in (*self.corners, self.next_corner)])
            path.addEllipse(centre(self.corners[0].x(), self.corners[0].y()), 4 * place.ratio, 4 * place.ratio)
            stroke(path, _WHITE)
        if self.line:
            start, end = centre(self.line.x1(), self.line.y1()), centre(self.line.x2(), self.line.y2())
            path = QPainterPath(start)
            path.lineTo(end)
            path.addEllipse(start, 3 * place.ratio, 3 * place.ratio)
            stroke(path, _YELLOW)
        if self.point is not None:
            half, path = QPointF(1, 1) * max(place.zoom / 2, 5 * place.ratio), QPainterPath()
            middle = centre(self.point.x(), self.point.y())
            path.addRect(QRectF(middle - half, middle + half))
            stroke(path, _YELLOW, 2)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _outline(region: Region, place: Placement, seen: QRectF) -> QPainterPath:
    path, numbers = QPainterPath(), region.numbers
    if region.kind == "polygon":
        path.addPolygon(list(map(place.point, numbers[::2], numbers[1::2])))
        path.closeSubpath()
    else:
        area = place.rectangle(numbers[0], numbers[1], numbers[0] + numbers[2], numbers[1] + numbers[3])
        (path.addEllipse if region.kind == "ellipse" else path.addRect)(area)
    if (bounds := path.boundingRect()).width() + bounds.height() < 4 * (seen.width() + seen.height()):
        return path
    frame = QPainterPath()  # at a high zoom, dashing all of it would take long
    frame.addRect(seen.adjusted(-9, -9, 9, 9))
    return path & frame


def paint_numbered(painter: QPainter, place: Placement, points: Sequence[Sequence[float]]) -> None:
    """Handles, numbered from 1. Each is a ring, so that its pixel stays in sight."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    font, radius, seen = painter.font(), 6 * place.ratio, painter.clipBoundingRect()
    font.setPixelSize(round(13 * place.ratio))
    font.setBold(True)
    for number, (x, y) in enumerate(points, 1):
        if seen.contains(centre := place.point(x + 0.5, y + 0.5)):
            ring, digits = QPainterPath(), QPainterPath()
            ring.addEllipse(centre, radius, radius)
            digits.addText(centre + QPointF(1.3, -1) * radius, font, str(number))
            if digits.boundingRect().right() > seen.right():
                digits.translate(-2.6 * radius - digits.boundingRect().width(), 0)
            painter.strokePath(ring, QPen(_SHADE, 4 * place.ratio))
            painter.strokePath(ring, QPen(_YELLOW, 2 * place.ratio))
            painter.strokePath(digits, QPen(_SHADE, 3 * place.ratio))
            painter.fillPath(digits, _YELLOW)


def paint_caption(painter: QPainter, text: str, area: QRectF, right: bool) -> None:
    """A label in a top corner of `area`, in logical pixels."""
    metrics = painter.fontMetrics()
    text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()) - 32)
    if len(text) < 3:
        return
    width = metrics.horizontalAdvance(text) + 16
    box = QRectF(area.right() - width - 8 if right else area.left() + 8, area.top() + 8, width, metrics.height() + 6)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(20, 22, 28, 190))
    painter.drawRoundedRect(box, 5, 5)
    painter.setPen(_WHITE)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_divider(painter: QPainter, x: float, height: float) -> None:
    """The split's line and its handle, in logical pixels."""
    shade, middle = QColor(20, 22, 28, 150), QPointF(x, height / 2)
    painter.fillRect(QRectF(x - 2, 0, 4, height), shade)
    painter.fillRect(QRectF(x - 1, 0, 2, height), _WHITE)
    painter.setPen(QPen(shade, 1))
    painter.setBrush(_WHITE)
    painter.drawEllipse(middle, 12, 12)
    painter.setPen(QPen(QColor(40, 44, 52), 1.6))
    for side in -1, 1:
        painter.drawPolyline([middle + QPointF(side * dx, dy) for dx, dy in ((3, -4), (7, 0), (3, 4))])
