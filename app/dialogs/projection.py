"""Which projection of a stack to make, and along which axis."""

from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from imgcore import Stack
from imgcore.algorithms.stack_projection import PROJECTIONS, Projection
from imgcore.files.stack import axis_title

from ..widgets.basics import column, combo, label
from ..widgets.prompts import buttons


class ProjectionDialog(QDialog):
    def __init__(self, parent: QWidget, stack: Stack, *, with_steps: bool = False, as_reference: bool = False) -> None:
        """`as_reference`: the projection is the mean, and only the axis is asked for."""
        super().__init__(parent)
        self.setWindowTitle("The mean as reference" if as_reference else "Projection")
        self.setMinimumWidth(380)
        # Noise differs in time, and detail in depth. Channels are seldom meant to be combined.
        preferred = "TIZ" if as_reference else "ZTI"
        names = sorted(stack.axes, key=lambda name: preferred.index(name) if name in preferred else len(preferred))
        axes = [(f"{axis_title(name)} ({stack.axes[name]})", name) for name in names] if len(names) > 1 else []
        self.methods = combo("Method", [(title, how) for how, title in PROJECTIONS.items()])
        self.axes = combo("Along", [*axes, (f"All {len(stack)} pages", None)])
        form = QFormLayout()
        form.addRow("Method", self.methods)
        form.addRow("Along", self.axes)
        form.setRowVisible(self.methods, not as_reference)
        form.setRowVisible(self.axes, bool(axes))
        about = (
            "Choose the axis along which the pages differ only in their noise."
            if as_reference
            else f"Combines the pages{', with the steps applied,' * with_steps} into a new tab. "
            "The mean, the sum and the standard deviation are floats in the pages' own units."
        )
        column(label(about, quiet=True, wrap=True), form, None, buttons(self), on=self, margin=14).setSpacing(10)

    @property
    def how(self) -> Projection:
        return list(PROJECTIONS)[self.methods.currentIndex()]

    @property
    def along(self) -> str | None:
        return self.axes.currentData() or None
