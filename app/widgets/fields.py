"""An editor for each kind of parameter."""

import math

from PySide6.QtCore import QEvent, QLocale, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QValidator
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QSlider, QWidget

from app.widgets.basics import combo, label, row, tooltip
from imgcore.framework.parameters import Extent, Level, Parameter, Value
from imgcore.pixels import Pixels, is_float
from imgcore.text import number_text


class Field(QWidget):
    edited = Signal()
    """By the user, not by `set_value`."""

    def value(self) -> Value:
        raise NotImplementedError

    def set_value(self, value: Value) -> None:
        raise NotImplementedError


class NumberBox(QDoubleSpinBox):
    """Shows no trailing zeros, and takes a decimal point or comma."""

    def __init__(self, low: float, high: float, step: float = 1, whole: bool = False) -> None:
        super().__init__()
        self.automatic = False
        self.setLocale(QLocale.c())
        self.setDecimals(0 if whole else 12)
        self.setRange(low, high)
        self.setSingleStep(step)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 7) + 28)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and event.text().isalpha():
            return False  # no number has letters, so they stay free for the canvas's keys
        return super().event(event)

    def textFromValue(self, value: float) -> str:
        if self.automatic:
            return "auto"
        return f"{value:.12f}".rstrip("0").rstrip(".") if abs(value) < 1e-4 else number_text(value, 7)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if self.automatic and text == "auto":
            return QValidator.State.Intermediate, text, position
        return super().validate(text.replace(",", "."), position)


class NumberField(Field):
    """A slider over the useful range, and a box for any valid value."""

    def __init__(self, parameter: Parameter, pixels: Pixels) -> None:
        super().__init__()
        limits = parameter.range
        self._low, high = parameter.slider(pixels)
        self._whole = parameter.kind == "int"
        self._step = float(limits.step)
        if not self._whole and not (isinstance(limits, Level) and not is_float(pixels)):
            self._step = 10 ** math.floor(math.log10((high - self._low) / 100))
        self._exact: float = self._low
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, round((high - self._low) / self._step))
        self.slider.setPageStep(max(1, self.slider.maximum() // 10))
        self.slider.setMinimumWidth(60)
        self.box = NumberBox(limits.low, limits.high, self._step, self._whole)
        self.auto = QCheckBox("Auto") if parameter.auto else None
        self.unit = label(limits.unit, quiet=True)
        self.unit.setMinimumWidth(self.fontMetrics().horizontalAdvance("levels"))
        layout = row(self.slider, self.box, self.unit, on=self)
        for part in self.slider, self.box:
            part.setAccessibleName(parameter.name)
        if self.auto and parameter.auto:
            self.auto.setToolTip(tooltip(f"Auto: {parameter.auto.meaning}"))
            self.auto.clicked.connect(self._toggled)
            layout.insertWidget(0, self.auto)
        self.setFocusProxy(self.box)
        self._show(high if isinstance(limits, Extent) else min(max(1, self._low), high))  # where Auto leaves off
        self.slider.valueChanged.connect(lambda position: self._changed(self._at(position)))
        self.box.valueChanged.connect(self._changed)

    def value(self) -> Value:
        if self.auto and self.auto.isChecked():
            return None
        return round(self._exact) if self._whole else self._exact

    def set_value(self, value: Value) -> None:
        if self.auto:
            self.auto.setChecked(value is None)
        self._show(self._exact if value is None else float(str(value)))

    def _at(self, position: int) -> float:
        return round(self._low + position * self._step, 10)

    def _show(self, number: float) -> None:
        self._exact = number
        with QSignalBlocker(self.slider), QSignalBlocker(self.box):
            self.slider.setValue(int(min(max(round((number - self._low) / self._step), 0), self.slider.maximum())))
            if self.box.value() != number:  # or it would rewrite what is being typed
                self.box.setValue(number)
            if self.auto:
                self.box.automatic = self.auto.isChecked()
                if self.box.automatic or self.box.text() == "auto":
                    self.box.lineEdit().setText(self.box.textFromValue(number))

    def _changed(self, number: float) -> None:
        self.set_value(number)
        self.edited.emit()

    def _toggled(self) -> None:
        self._show(self._exact)
        self.edited.emit()


class ChoiceField(Field):
    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.box = combo(parameter.help, ((choice, choice) for choice in parameter.choices))
        self.box.currentIndexChanged.connect(self.edited)
        self.setFocusProxy(self.box)
        row(self.box, on=self)

    def value(self) -> Value:
        return self.box.currentText()

    def set_value(self, value: Value) -> None:
        with QSignalBlocker(self.box):
            self.box.setCurrentText(str(value))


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
