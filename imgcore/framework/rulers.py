"""The labelled axes of a result whose columns and rows are not x and y, such as a sinogram."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from imgcore.text import number_text


class Ruler(NamedTuple):
    name: str
    unit: str
    first: float
    """The value at the centre of the first pixel."""
    step: float
    """From one pixel to the next."""

    def text(self, value: float) -> str:
        return number_text(value, 5).replace("-", "−") + (self.unit if self.unit == "°" else f" {self.unit}")


class Rulers(NamedTuple):
    across: Ruler
    down: Ruler

    def readout(self, x: int, y: int) -> str:
        pairs = (self.across, x), (self.down, y)
        return "  ".join(f"{ruler.name} {ruler.text(ruler.first + index * ruler.step)}" for ruler, index in pairs)


RulersOf: TypeAlias = Callable[[Mapping[str, Any], tuple[int, ...]], Rulers | None]
"""From the values that a step was given, and the shape of its result."""
