"""The arithmetic behind one sample, as data."""

from dataclasses import dataclass, field
from typing import NamedTuple

from imgcore.pixels import Values


class Line(NamedTuple):
    """One step of a calculation and the value that it reaches."""

    text: str
    value: float


@dataclass(frozen=True)
class Table:
    title: str
    values: Values
    marked: tuple[int, int] | None = None
    """The row and column of the cell that matters most: a window's centre, a sorted list's median."""
    outside: Values | None = None
    """True where the border rule supplied the sample."""


@dataclass
class Calculation:
    lines: list[Line]
    tables: list[Table] = field(default_factory=list)
    curve: tuple[Values, Values] | None = None
    """For a tone operation, input levels and what they become."""
    patches: list[tuple[int, int, int]] = field(default_factory=list)
    """Squares of the image that took part, as (x, y, side), the pixel's own first."""
    approximate: bool = False
    """The operation computes the same formula in single precision, so its sample may differ in the last place."""
    notes: dict[str, str] = field(default_factory=dict)
    """Titled lines of text, for what is neither a table nor a number, such as a block's bits."""

    @property
    def value(self) -> float:
        return self.lines[-1].value

    def then(self, text: str, value: float) -> None:
        self.lines.append(Line(text, float(value)))
