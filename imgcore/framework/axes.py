"""What the columns and rows of a result stand for, where they are not x and y."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from imgcore.text import number_text


class Axis(NamedTuple):
    name: str
    unit: str
    first: float
    """The value at the centre of the first pixel."""
    step: float
    """From one pixel to the next."""

    def text(self, value: float) -> str:
        return number_text(value, 5).replace("-", "−") + (self.unit if self.unit == "°" else f" {self.unit}")


class Axes(NamedTuple):
    across: Axis
    down: Axis

    def readout(self, x: int, y: int) -> str:
        pairs = (self.across, x), (self.down, y)
        return "  ".join(f"{axis.name} {axis.text(axis.first + index * axis.step)}" for axis, index in pairs)


AxesOf: TypeAlias = Callable[[Mapping[str, Any], tuple[int, ...]], Axes | None]
"""From the values that a step was given, and the shape of its result."""
