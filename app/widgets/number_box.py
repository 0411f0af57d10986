"""A box for a number. Invalid text is shown in red, and is never rounded or clipped to another value."""

import re
from fractions import Fraction

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import QAbstractSpinBox

from imgcore import ParameterError
from imgcore.framework.parameters import Parameter
from imgcore.text import number_text, parse_typed

from .. import theme

_STEPS = QAbstractSpinBox.StepEnabledFlag
_PASSED_ON = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo


class NumberBox(QAbstractSpinBox):
    valueChanged = Signal(object)
    """Emitted with a number that the parameter allows, or with None for "auto"."""
    refused = Signal(str)

    def __init__(self, parameter: Parameter, step: float = 1, whole: float | None = None) -> None:
        """`whole` is the value that "100%" stands for, or None if percentages are not accepted."""
        super().__init__()
        self._parameter, self._step, self._whole = parameter, step, whole
        self._value: float | None = None
        self._typing = False
        self.problem = ""
        self.setAccessibleName(parameter.name)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 7) + 28)
        self.lineEdit().textEdited.connect(self._typed)
        self.editingFinished.connect(self.settle)
        self.show_value(parameter.default if isinstance(parameter.default, int | float) else None)

    def value(self) -> float | None:
        """The last valid value."""
        return self._value

    def show_value(self, value: float | None) -> None:
        """Show a value without emitting a signal. Text that is being typed stays if it means the same value."""
        if not (self._typing and value == self._value):
            self._value, self._typing = value, False
            self.lineEdit().setText("auto" if value is None else number_text(value, 7))
            self._complain("")

    def setValue(self, value: float | None) -> None:
        self._typing = False
        self.show_value(value)
        self.valueChanged.emit(value)

    def settle(self) -> None:
        """Accept text that was typed without Enter."""
        if self._typing and not self.keyboardTracking():
            self._typing = False
            self._take()

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        return _STEPS.StepUpEnabled | _STEPS.StepDownEnabled

    def stepBy(self, steps: int) -> None:
        limits = self._parameter.range
        self.settle()
        value = min(max(round((self._value or 0) + steps * self._step, 10), limits.low), limits.high)
        self.setValue(round(value) | limits.odd if self._parameter.kind == "int" else value)
        self.selectAll()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            # Letters stay free for the canvas's keys, but for those of 1e-3 and 5 px, and Undo for the history.
            is_letter = (
                event.text().strip("eEp").isalpha() and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
            )
            if is_letter or any(map(event.matches, _PASSED_ON)) or event.text() == "\x19":
                return False
        return super().event(event)

    def _typed(self) -> None:
        self._typing = True
        if self.keyboardTracking():
            self._take()

    def _take(self) -> None:
        try:
            value = self._parameter.check(self._meant(self.text().strip()))
        except ParameterError as error:
            self._complain(str(error))
            self.refused.emit(self.problem)
            return
        assert value is None or isinstance(value, int | float)
        self._value = value
        self._complain("")
        self.valueChanged.emit(value)

    def _meant(self, text: str) -> float | str | None:
        """The number that the text stands for.

        Other text is returned, so that the parameter's check can name the problem.
        """
        if self._parameter.auto and text.lower() in ("auto", ""):
            return None
        bare = re.sub(rf"\s*{re.escape(self._parameter.range.unit)}$", "", text)
        try:
            number = parse_typed(bare, None if self._whole is None else Fraction(self._whole))
        except ParameterError:
            return text
        if self._parameter.kind == "int" and (number.denominator == 1 or text.endswith("%")):
            return round(number)
        return float(number) if abs(number) < 10**300 else text

    def _complain(self, problem: str) -> None:
        if problem != self.problem:
            self.problem, palette = problem, QPalette()
            if problem:
                palette.setColor(QPalette.ColorRole.Text, theme.ink("R"))
            self.lineEdit().setPalette(palette)
