"""A form generated from parameters."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractButton, QFormLayout, QLabel, QWidget

from imgcore import ParameterError
from imgcore.display.screen import Span
from imgcore.framework.parameters import Parameter, Value
from imgcore.framework.words import caption
from imgcore.pixels import Pixels, thinned, used_range

from ..model.workspace import Workspace
from .basics import label, show_problem, tooltip
from .element_field import ElementField
from .fields import ChoiceField, ChoicesField, Field, NumberField, SwitchField
from .grid_field import GridField
from .picture_field import PictureField


def _caption(parameter: Parameter) -> str:
    return "Markers" if parameter.holds == "labels" else caption(parameter.documented_name)


class Form(QWidget):
    edited = Signal()

    def __init__(
        self, parameters: Iterable[Parameter], pixels: Pixels, workspace: Workspace, used: Span | None = None
    ) -> None:
        """The sliders and defaults of levels are scaled to `used`, by default the range that the image uses."""
        super().__init__()
        self.parameters = {each.name: each for each in parameters}
        self.used = used or used_range(thinned(pixels, 500_000))
        self.defaults = {name: each.suited(pixels, self.used) for name, each in self.parameters.items()}
        self.fields: dict[str, Field] = {}
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, parameter in self.parameters.items():
            field = self.fields[name] = _field(parameter, pixels, self.used, workspace)
            field.edited.connect(self._edited)
            if parameter.grid:
                self._rows.addRow(field)
                continue
            title = label(_caption(parameter))
            title.setBuddy(field)
            for part in title, field:
                part.setToolTip(tooltip(parameter.help))
            self._rows.addRow(title, field)
        if not any(each.range.unit for each in self.parameters.values()):
            for number in self.findChildren(NumberField):
                number.unit.hide()
        self.set_values(self.defaults)

    def caption_width(self) -> int:
        """The width of the widest visible caption, for rows outside the form that should line up with it."""
        shown = [
            _caption(each) for name, each in self.parameters.items() if not (self.fields[name].isHidden() or each.grid)
        ]
        return max((self.fontMetrics().horizontalAdvance(text) for text in shown), default=0)

    def values(self) -> dict[str, Value]:
        """The value of each parameter. A hidden row gives its default, because the user could not correct it."""
        hidden = self._hidden()
        return {name: self.defaults[name] if name in hidden else each.value() for name, each in self.fields.items()}

    def number(self, name: str) -> float:
        """The last allowed value of a number, whatever is being typed."""
        field = self.fields[name]
        assert isinstance(field, NumberField)
        return field.number

    def problem(self) -> str:
        try:
            self.values()
        except ParameterError as error:
            return f"{str(error)[:1].upper()}{str(error)[1:]}."
        return ""

    def guard(self, accept: QAbstractButton) -> QLabel:
        """A label that names any invalid value. The button is disabled while there is one."""
        made = label(wrap=True)
        made.hide()
        self.edited.connect(lambda: show_problem(made, self.problem()))
        self.edited.connect(lambda: accept.setEnabled(not made.text()))
        return made

    def set_values(self, values: Mapping[str, Value]) -> None:
        for name, value in values.items():
            self.fields[name].set_value(value)
        self._show_rows()

    def enter(self, values: Mapping[str, Value]) -> None:
        """Set values as if the user had."""
        self.set_values(values)
        self.edited.emit()

    def _hidden(self) -> set[str]:
        deciding: dict[str, Value] = {each.when.name: "" for each in self.parameters.values() if each.when}
        for name in deciding:
            with suppress(ParameterError):
                deciding[name] = self.fields[name].value()
        hidden = {name for name, each in self.parameters.items() if not each.applies(deciding)}
        return hidden | {name for name, each in self.parameters.items() if each.when and each.when.name in hidden}

    def _show_rows(self) -> None:
        hidden = self._hidden()
        for name, field in self.fields.items():
            self._rows.setRowVisible(field, name not in hidden)
            if isinstance(field, ElementField):
                field.show_size(round(self.number("size")))

    def _edited(self) -> None:
        self._show_rows()
        self.edited.emit()


def _field(parameter: Parameter, pixels: Pixels, used: Span, workspace: Workspace) -> Field:
    if parameter.kind == "picture":
        return PictureField(workspace, parameter.is_optional)
    if parameter.grid:
        return (ElementField if parameter.name == "element" else GridField)(parameter, workspace.settings)
    if parameter.name == "connectivity":
        return ChoiceField(parameter, {"4: sides": 4, "8: sides and corners": 8})
    if parameter.kind == "choices":
        return ChoicesField(parameter)
    if parameter.is_number:
        return NumberField(parameter, pixels, used)
    return SwitchField(parameter) if parameter.kind == "bool" else ChoiceField(parameter)
