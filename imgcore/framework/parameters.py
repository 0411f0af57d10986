"""An operation's parameters, read from its annotations, and the one place where their values are checked."""

import inspect
import math
import os
import re
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import numpy as np

from imgcore.errors import ParameterError
from imgcore.framework.grids import Rows, grid_text, is_plain_list, parse_grid
from imgcore.framework.second_image import SecondImage
from imgcore.limits import MAX_MASK, MAX_PIXELS
from imgcore.pixels import ImageLike, Pixels, is_float, peak
from imgcore.text import ambiguity, in_any_case, number_text, parse_typed, quote, suggestion

Value: TypeAlias = bool | int | float | str | SecondImage | None
"""A checked value. Grids are held as text, which is exact, hashable and fits JSON."""
Holds: TypeAlias = Literal["levels", "gains", "kernel", "labels"]
"""What a second image holds: levels like the first image's, gains of which white is 1, kernel weights or labels."""
Marker = TypeVar("Marker")


@dataclass(frozen=True)
class Range:
    """The valid values of a number, and the narrower stretch that a slider covers."""

    low: float
    high: float
    slider: tuple[float, float] | None = None
    unit: str = ""
    odd: bool = False
    even: bool = False

    @property
    def step(self) -> int:
        """Between valid whole numbers."""
        return 2 if self.odd or self.even else 1


@dataclass(frozen=True)
class Level(Range):
    """A number in the image's own units. Its default and slider are written for 8 bits and scale by P/255."""

    low: float = -1e30
    high: float = 1e30
    slider: tuple[float, float] | None = (0, 255)
    unit: str = "levels"
    sample: bool = False
    """It stands in for a sample, so an integer image must be able to hold it."""
    place: bool = False
    """It is a place between black and white, such as a threshold, and not a difference, such as σ."""


@dataclass(frozen=True)
class Extent(Range):
    """A position or length in pixels. Its slider ends at the image's height (axis 0) or width (axis 1)."""

    high: float = MAX_PIXELS
    unit: str = "px"
    axis: int = 0


@dataclass(frozen=True)
class When:
    """The parameter only matters while another has one of these values."""

    name: str
    values: tuple[Value, ...]


@dataclass(frozen=True)
class Auto:
    """What None means."""

    meaning: str


@dataclass(frozen=True)
class PerImage:
    """The value suits only the image that it was chosen for, so a dialog does not remember it."""


@dataclass(frozen=True)
class DialogDefault:
    """A better default for dialogs, where programs must keep the default that was released."""

    value: Value


@dataclass(frozen=True)
class StoredAs:
    """The name that the parameter was released under. It stays an alias, and files and `Step.params` keep it."""

    name: str


@dataclass(frozen=True)
class AnyOf:
    """Any number of these choices. They are held as text such as "horizontal+vertical", or as "none"."""

    choices: tuple[str, ...]

    @staticmethod
    def members(value: object) -> list[str]:
        """From a collection of names, or from text with plus signs, commas or blanks between them."""
        if isinstance(value, list | tuple | set | frozenset):
            return [str(each) for each in value]
        return [word for word in re.split(r"[\s,+]+", str(value)) if word.lower() not in ("", "none")]


@dataclass(frozen=True)
class Grid:
    """Rows of numbers, or the name of a preset. Presets come in named groups."""

    groups: Mapping[str, Mapping[str, str]]
    width: int | None = None
    """Without one, the grid is a kernel: any odd width and height."""
    height: int | None = None
    """With a width but no height, the grid is a list, which may be empty."""
    columns: tuple[str, ...] = ()

    @classmethod
    def listing(cls, *columns: str) -> "Grid":
        return cls({}, len(columns), columns=columns)

    @property
    def presets(self) -> dict[str, str]:
        return {name: text for group in self.groups.values() for name, text in group.items()}

    def rows(self, value: object) -> Rows:
        if isinstance(value, str) and value.strip().isidentifier():
            if not (preset := in_any_case(value.strip(), self.presets)):
                raise ParameterError(f"there is no preset {quote(value)}.{suggestion(value, self.presets)}")
            value = self.presets[preset]
        if self.width and not self.height and isinstance(value, str | list | tuple) and not value:
            return []
        rows = parse_grid(value)
        width, height = len(rows[0]), len(rows)
        if self.width:
            if (width, height) != (self.width, self.height or height):
                wanted = f"{self.width}×{self.height}" if self.height else f"rows of {', '.join(self.columns)}"
                raise ParameterError(f"it must be {wanted}, not {width}×{height}")
        elif not width % 2 or not height % 2 or max(width, height) > MAX_MASK:
            raise ParameterError(f"its width and height must be odd and at most {MAX_MASK}, not {width}×{height}")
        return rows

    def normalized(self, value: object) -> str:
        if self.columns and isinstance(value, str) and is_plain_list(value, len(self.columns)):
            return value
        rows = self.rows(value)
        return (isinstance(value, str) and in_any_case(value.strip(), self.presets)) or grid_text(rows)


@dataclass(frozen=True)
class Second:
    """Marks the parameter that holds an image."""

    holds: Holds = "levels"
    is_optional: bool = False


Other: TypeAlias = Annotated[ImageLike | str | os.PathLike[str] | None, Second(), "The second image."]
"""A body gets it as `SecondImage` or None, and opens it with `second_colours` or `fitted`."""


@dataclass(frozen=True)
class Parameter:
    name: str
    """As files store it. People see `documented_name`."""
    kind: Literal["int", "float", "bool", "choice", "choices", "grid", "picture"]
    default: Value
    help: str
    range: Range = field(default_factory=lambda: Range(-math.inf, math.inf))
    choices: tuple[str, ...] = ()
    grid: Grid | None = None
    when: When | None = None
    auto: Auto | None = None
    newer_name: str = ""
    holds: Holds = "levels"
    is_optional: bool = False
    """It is a second image that need not be given."""
    is_per_image: bool = False
    dialog_default: DialogDefault | None = None

    def __repr__(self) -> str:
        return f"<Parameter {self.documented_name}: {self.allowed()}; default {self.default_text}>"

    @classmethod
    def declared(cls, parameter: inspect.Parameter) -> "Parameter":
        """Read `name: Annotated[type, markers..., "help"] = default`."""
        base, *markers = typing.get_args(parameter.annotation)

        def marker(kind: type[Marker]) -> Marker | None:
            return next((each for each in reversed(markers) if isinstance(each, kind)), None)

        common: dict[str, Any] = {"default": parameter.default, "help": marker(str), "when": marker(When)}
        name = stored.name if (stored := marker(StoredAs)) else parameter.name
        common["newer_name"] = "" if name == parameter.name else parameter.name
        common |= {"is_per_image": bool(marker(PerImage)), "dialog_default": marker(DialogDefault)}
        if second := marker(Second):
            return cls(name, "picture", holds=second.holds, is_optional=second.is_optional, **common)
        if marker(Grid):
            return cls(name, "grid", grid=marker(Grid), **common)
        if several := marker(AnyOf):
            return cls(name, "choices", choices=several.choices, **common)
        if typing.get_origin(base) is Literal:
            return cls(name, "choice", choices=typing.get_args(base), **common)
        if base is bool:
            return cls(name, "bool", **common)
        number = typing.get_args(base)[0] if isinstance(base, types.UnionType) else base
        limits = marker(Range)
        assert limits is not None, f"{parameter.name} needs a Range"
        return cls(name, "int" if number is int else "float", range=limits, auto=marker(Auto), **common)

    @property
    def documented_name(self) -> str:
        return self.newer_name or self.name

    @property
    def both_names(self) -> str:
        """For a message, whose reader may have written either."""
        return f"{self.newer_name} (or {self.name})" if self.newer_name else self.name

    @property
    def meaning(self) -> str:
        return f"{self.help} Its older name, {self.name}, also works." if self.newer_name else self.help

    @property
    def default_text(self) -> str:
        if self.auto:
            return f"auto ({self.auto.meaning})"
        if isinstance(self.default, bool):
            return str(self.default).lower()
        text = "none" if self.default in (None, "") else str(self.default).removesuffix(".0")
        return text + (" at 8 bits" if isinstance(self.range, Level) and self.default else "")

    @property
    def presets_text(self) -> str:
        return f"Presets: {', '.join(self.grid.presets)}." if self.grid and self.grid.presets else ""

    @property
    def is_number(self) -> bool:
        return self.kind in ("int", "float")

    @property
    def is_remembered(self) -> bool:
        """Whether a dialog offers its last value again. A second image or a list of positions suits one image only."""
        return not (self.is_per_image or self.kind == "picture" or (self.grid and self.default == ""))

    def applies(self, values: Mapping[str, Value]) -> bool:
        return self.when is None or values[self.when.name] in self.when.values

    def slider(self, pixels: Pixels, used: tuple[float, float]) -> tuple[float, float]:
        """`used` is the image's `used_range`."""
        if isinstance(self.range, Extent):
            least = max(self.range.low, 0)
            return least, pixels.shape[self.range.axis] - 1 + least
        low, high = self.range.slider or (self.range.low, self.range.high)
        return self._level(low, used), self._level(high, used)

    def suited(self, pixels: Pixels, used: tuple[float, float]) -> Value:
        """What a dialog opens with: the default, but a level scaled to the range in use and not to P."""
        limits = self.range
        follows = isinstance(limits, Level) and not limits.sample and used != (0, peak(pixels))
        if not follows or not isinstance(self.default, Real):
            return self.resolve({}, pixels)
        digits = 3 - math.floor(math.log10(used[1] - used[0]))
        return max(round(self._level(float(self.default), used), digits), limits.low)

    def _level(self, figure: float, used: tuple[float, float]) -> float:
        """Scale a number that was written for 8 bits to the range in use."""
        if not isinstance(self.range, Level):
            return figure
        return (used[0] if self.range.place or self.range.sample else 0) + figure * (used[1] - used[0]) / 255

    def allowed(self) -> str:
        """The valid values in words."""
        if self.kind == "choice":
            return "one of " + ", ".join(self.choices)
        if self.kind == "choices":
            return f"any of {', '.join(self.choices)}, joined by +"
        if self.kind == "picture":
            return "an image: an array or a path"
        if not self.is_number:
            return "true or false" if self.kind == "bool" else "a preset's name or rows of numbers"
        low, high = number_text(self.range.low), number_text(self.range.high)
        if isinstance(self.range, Level):
            return "a level" if self.range.low < 0 else "a level above 0" if self.range.low else "a level of 0 or more"
        kind = "a whole number" if self.kind == "int" else "a number"
        kind = "an odd number" if self.range.odd else "an even number" if self.range.even else kind
        return f"{kind} from {low} to {high}"

    def check(self, value: object) -> Value:
        """The value in its canonical form."""
        if self.grid:
            try:
                return self.grid.normalized(value)
            except ParameterError as error:
                raise ParameterError(f"{self.both_names}: {error}") from None
        if self.kind == "picture":
            return None if value is None else SecondImage.of(value)
        if value is None and self.auto:
            return None
        if self.kind == "choices":
            chosen = {in_any_case(each, self.choices) for each in AnyOf.members(value)}
            if None not in chosen:
                return "+".join(each for each in self.choices if each in chosen) or "none"
        elif isinstance(value, bool | np.bool_):
            if self.kind == "bool":
                return bool(value)
        elif isinstance(value, str) or self.choices:  # a plugin's choices may be numbers
            if (choice := in_any_case(str(value), self.choices)) is not None:
                return choice
        elif (
            self.is_number
            and isinstance(value, Real)
            and self.range.low <= typing.cast(float, value) <= self.range.high
        ):
            number = float(value)
            if self.kind == "float":
                return number
            if number.is_integer() and number % self.range.step == self.range.odd:
                return int(number)
        raise ParameterError(f"{self.both_names} must be {self.allowed()}, not {quote(value)}")

    def parse(self, text: str) -> Value:
        """The value that command-line text stands for."""
        word = text.strip().lower()
        if (self.auto or self.kind == "picture") and word in ("auto", "none"):
            return None
        if self.kind == "bool":
            return self.check(
                {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}.get(word, text)
            )
        if not self.is_number:
            return self.check(text.strip() if self.choices else text)
        if doubt := ambiguity(text):
            raise ParameterError(f"{self.both_names}: {doubt}")
        try:
            number = parse_typed(text)
        except ParameterError:
            return self.check(text)
        return self.check(int(number) if number.denominator == 1 else float(number))

    def resolve(self, given: Mapping[str, Value], pixels: Pixels) -> Value:
        """The checked value to use on this image: the one given, or else the default in the image's units."""
        if self.name not in given:
            if isinstance(self.range, Level) and isinstance(self.default, Real):
                return float(self.default) * peak(pixels) / 255
            return self.default if self.grid else self.check(self.default)
        value = given[self.name]
        if isinstance(self.range, Level) and self.range.sample and not is_float(pixels):
            assert isinstance(value, float)
            if not (value.is_integer() and 0 <= value <= peak(pixels)):
                raise ParameterError(
                    f"{self.name} must be a whole number from 0 to {peak(pixels)} for this image, not {value:g}"
                )
        return value
