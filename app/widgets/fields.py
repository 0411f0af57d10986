"""An editor for each kind of parameter."""

import math
from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSlider, QWidget

from imgcore import ParameterError
from imgcore.display.screen import Span
from imgcore.framework.parameters import AnyOf, Extent, Level, Parameter, Value
from imgcore.framework.words import title
from imgcore.pixels import Pixels, is_float

from .basics import combo, label, row, tooltip
from .number_box import NumberBox

_PER_DECADE = 20


class Field(QWidget):
    edited = Signal()
    """The user has changed the value. `set_value` does not emit this."""

    def value(self) -> Value:
        """The entered value. Raises `ParameterError` while that is invalid."""
        raise NotImplementedError

    def set_value(self, value: Value) -> None:
        raise NotImplementedError


class NumberField(Field):
    """A slider over the useful range, and a box for any valid value."""

    def __init__(self, parameter: Parameter, pixels: Pixels, used: Span = (0, 255)) -> None:
        super().__init__()
        limits = parameter.range
        self._low, high = parameter.slider(pixels, used)
        self._whole = parameter.kind == "int"
        self._step = float(limits.step)
        if not self._whole and not (isinstance(limits, Level) and not is_float(pixels)):
            self._step = 10 ** math.floor(math.log10((high - self._low) / 100))
        self.number: float = (
            high if isinstance(limits, Extent) or parameter.name == "white" else min(max(1, self._low), high)
        )
        """The last valid number. The field returns to it when Auto is switched off."""
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self._is_logarithmic = not self._whole and 0 < 1000 * self._low <= high and not isinstance(limits, Level)
        self.slider.setRange(0, self._position(high))
        self.slider.setPageStep(max(1, self.slider.maximum() // 10))
        self.slider.setMinimumWidth(60)
        self.slider.setAccessibleName(parameter.name)
        self.box = NumberBox(parameter, self._step, _hundred_per_cent(parameter, pixels, used))
        self.auto = QCheckBox("Auto") if parameter.auto else None
        self.unit = label(limits.unit, quiet=True)
        self.unit.setMinimumWidth(self.fontMetrics().horizontalAdvance("levels"))
        layout = row(self.slider, self.box, self.unit, on=self)
        if self.auto and parameter.auto:
            self.auto.setToolTip(tooltip(f"Auto: {parameter.auto.meaning}"))
            self.auto.clicked.connect(self._toggled)
            layout.insertWidget(0, self.auto)
        self.setFocusProxy(self.box)
        self._follow(self.number)
        self.slider.valueChanged.connect(self._slid)
        self.box.valueChanged.connect(self._changed)
        self.box.refused.connect(self.edited)

    def value(self) -> Value:
        if self.box.problem:
            raise ParameterError(self.box.problem)
        if self.box.value() is None:
            return None
        return round(self.number) if self._whole else float(self.number)

    def set_value(self, value: Value) -> None:
        assert value is None or isinstance(value, int | float)
        self.box.show_value(value)
        self._follow(value)

    def _follow(self, value: float | None) -> None:
        self.number = self.number if value is None else value
        if self.auto:
            self.auto.setChecked(value is None)
        with QSignalBlocker(self.slider):
            self.slider.setValue(min(self._position(self.number), self.slider.maximum()))

    def _position(self, number: float) -> int:
        number = max(number, self._low)
        return round(
            _PER_DECADE * math.log10(number / self._low) if self._is_logarithmic else (number - self._low) / self._step
        )

    def _slid(self, position: int) -> None:
        if self._is_logarithmic:
            self.box.setValue(float(f"{self._low * 10 ** (position / _PER_DECADE):.2g}"))
        else:
            self.box.setValue(round(self._low + position * self._step, 10))

    def _toggled(self, automatic: bool) -> None:
        self.box.setValue(None if automatic else self.number)

    def _changed(self, value: float | None) -> None:
        self._follow(value)
        self.edited.emit()


def _hundred_per_cent(parameter: Parameter, pixels: Pixels, used: Span) -> float | None:
    """The value that "100%" stands for: white for a level, the image's side for a length, and 1 for a factor."""
    if isinstance(parameter.range, Level):
        return used[1]
    if isinstance(parameter.range, Extent):
        return float(pixels.shape[parameter.range.axis])
    return 1 if parameter.kind == "float" and parameter.range.unit in ("", "×") else None


class ChoiceField(Field):
    def __init__(self, parameter: Parameter, choices: Mapping[str, Value] | None = None) -> None:
        super().__init__()
        choices = choices or {title(choice): choice for choice in parameter.choices}
        self.box = combo(parameter.help, choices.items())
        self.box.currentIndexChanged.connect(self.edited)
        self.setFocusProxy(self.box)
        row(self.box, on=self)

    def value(self) -> Value:
        chosen: Value = self.box.currentData()
        return chosen

    def set_value(self, value: Value) -> None:
        with QSignalBlocker(self.box):
            self.box.setCurrentIndex(self.box.findData(value))


class SwitchField(Field):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.box = QCheckBox()
        self.box.setAccessibleName(parameter.name)
        self.box.clicked.connect(self.edited)
        self.setFocusProxy(self.box)
        row(self.box, label(parameter.help, quiet=True, wrap=True, scale=0.9), on=self).setStretch(1, 1)

    def value(self) -> Value:
        return self.box.isChecked()

    def set_value(self, value: Value) -> None:
        self.box.setChecked(bool(value))


class ChoicesField(Field):
    """A box to tick for each choice."""

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.boxes = {choice: QCheckBox(title(choice)) for choice in parameter.choices}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        for index, box in enumerate(self.boxes.values()):
            grid.addWidget(box, *divmod(index, 2))
            box.clicked.connect(self.edited)
        self.setFocusProxy(self.boxes[parameter.choices[0]])

    def value(self) -> Value:
        return "+".join(choice for choice, box in self.boxes.items() if box.isChecked()) or "none"

    def set_value(self, value: Value) -> None:
        for choice, box in self.boxes.items():
            box.setChecked(choice in AnyOf.members(value))
