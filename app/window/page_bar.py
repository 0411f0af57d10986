"""Under the canvas of a stack: a slider for each axis, and the switch that holds the display range."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QSlider, QWidget

from imgcore.files.picture import Axis
from imgcore.files.stack import Layout, axis_title, page_at, position
from imgcore.text import number_text

from ..canvas.canvas import Canvas
from ..widgets.basics import label, row, tooltip
from .stacks import KEYS

_PATIENCE_MS = 150
"""While a slider is dragged, a page gets this long to appear before the next takes its place."""


class PageBar(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._workspace = canvas, canvas.workspace
        self._layout: Layout = ()
        self.sliders: dict[str, QSlider] = {}
        self._places: dict[str, QLabel] = {}
        self.hold = QCheckBox("Hold range")
        self.hold.setToolTip(tooltip("Show every page over the present display range, so that their levels compare."))
        self.hold.clicked.connect(self._hold)
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(10)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(1, 1)
        row(self._grid, self.hold, on=self, margin=6).setSpacing(14)
        self._later = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._later.timeout.connect(self._turn)
        self._workspace.switched.connect(self._later.stop)
        self._workspace.requested.connect(self._follow)
        self._workspace.rendered.connect(self._rendered)
        canvas.painted.connect(self._show_hold)
        self.hide()

    def _rendered(self) -> None:
        if self._later.isActive():
            self._later.start(0)
        self._follow()

    def _follow(self) -> None:
        document = self._workspace.current
        layout = document.pages.layout if document and document.pages else ()
        if layout != self._layout:
            self._build(layout)
        if document and not self._later.isActive():
            for name, place in position(layout, document.wanted_page).items():
                with QSignalBlocker(self.sliders[name]):
                    self.sliders[name].setValue(place)
            self._label()

    def _build(self, layout: Layout) -> None:
        while item := self._grid.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        self._layout, self.sliders, self._places = layout, {}, {}
        for line, axis in enumerate(reversed(layout)):
            slider = QSlider(Qt.Orientation.Horizontal)
            slider.setMaximum(axis.size - 1)
            slider.setPageStep(max(1, axis.size // 10))
            slider.setAccessibleName(axis_title(axis.name))
            if line < len(KEYS):
                back, forth = (QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in KEYS[line])
                slider.setToolTip(tooltip(f"Keys: “{back}” back and “{forth}” forth"))
            slider.valueChanged.connect(self._moved)
            place = label(quiet=True)
            widest = max((_place_text(axis, at) for at in range(max(0, axis.size - 12), axis.size)), key=len)
            place.setMinimumWidth(place.fontMetrics().horizontalAdvance(widest + "0"))
            for column, widget in enumerate((label(axis_title(axis.name)), slider, place)):
                self._grid.addWidget(widget, line, column)
            self.sliders[axis.name], self._places[axis.name] = slider, place
        self.setVisible(bool(layout))

    def _label(self) -> None:
        for axis in self._layout:
            self._places[axis.name].setText(_place_text(axis, self.sliders[axis.name].value()))

    def _moved(self) -> None:
        self._label()
        if self._workspace.document.settled or not any(each.isSliderDown() for each in self.sliders.values()):
            self._turn()
        elif not self._later.isActive():
            self._later.start(_PATIENCE_MS)

    def _turn(self) -> None:
        self._later.stop()
        place = {name: slider.value() for name, slider in self.sliders.items()}
        self._workspace.document.turn_to(page_at(self._layout, place))

    def _hold(self, held: bool) -> None:
        if self._workspace.frame:
            self._canvas.viewport.span = self._canvas.span if held else None
        self._canvas.update()

    def _show_hold(self) -> None:
        """Keep the check box up to date, since the range can also be set in View > Display range."""
        self.hold.setChecked(bool(self._workspace.current and self._canvas.viewport.span))


def _place_text(axis: Axis, place: int) -> str:
    distance = (
        f"  ·  {number_text(round(place * axis.spacing, 9), 4)} {axis.unit}" if axis.spacing and axis.unit else ""
    )
    return f"{place + 1} / {axis.size}{distance}"
