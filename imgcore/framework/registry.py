"""An operation is declared once; menus, dialogs, the command line, recipes and docs all come from here."""

import functools
import inspect
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum
from types import MappingProxyType
from typing import Any, Concatenate, ParamSpec, Protocol, TypeAlias, TypeVar

import cv2
import numpy as np

from imgcore.errors import ImageError, ParameterError
from imgcore.framework import cautions
from imgcore.framework.held import Held
from imgcore.framework.inside import Inside
from imgcore.framework.neighbourhoods import Window
from imgcore.framework.parameters import Parameter, Value
from imgcore.framework.plans import Box, Plan, Tone, Watch
from imgcore.framework.regions import Region
from imgcore.framework.tiles import Tiled
from imgcore.framework.transparency import Weighted
from imgcore.job import memory_errors
from imgcore.pixels import Pixels, channel_count, checked, has_transparency, map_strips, peak, size_text, split_alpha
from imgcore.text import in_any_case, quote, suggestion

Keywords = ParamSpec("Keywords")
Given = TypeVar("Given")
Blurs: TypeAlias = bool | Callable[[Mapping[str, Any]], bool]
"""Whether an operation, with these values, is a weighted average. Colours then count as much as they show."""
REGION = "region"
"""Given along with the parameters, but not one of them: no operation declares it."""
SCRIPT = "this program"
"""The origin of an operation that was declared outside any plugin."""
_SEE_BEYOND = Window, Tiled


class Function(Protocol[Keywords]):
    """An operation as a Python function."""

    def __call__(
        self, pixels: Pixels, region: str | Region | None = None, *args: Keywords.args, **params: Keywords.kwargs
    ) -> Pixels: ...


class Menu(Enum):
    ADJUST = "Adjust"
    HISTOGRAM = "Histogram"
    COLOUR = "Colour"
    GEOMETRY = "Geometry"
    NOISE = "Noise"
    SMOOTH = "Smooth and denoise"
    RESTORE = "Restore"
    SHARPEN = "Convolve and sharpen"
    EDGES = "Edges"
    FOURIER = "Frequency domain"
    DEBLUR = "Blur and deblur"
    MORPHOLOGY = "Morphology"
    SEGMENT = "Thresholds and regions"
    COMBINE = "Two pictures"
    DRAW = "Draw"
    PLUGINS = "Plugins"


@dataclass(frozen=True)
class Operation:
    id: str
    title: str
    menu: Menu
    formula: str
    summary: str
    details: str
    synonyms: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    body: Callable[..., Plan]
    with_alpha: bool
    """The body sees alpha as one more channel. Otherwise it sees the colours, and alpha is carried over."""
    blurs: Blurs = False
    by_peak: bool = False
    """It reads P as white, and so goes wrong on samples that do not fill their type."""
    takes_region: bool = True
    """It keeps the picture's size and depth."""
    origin: str = ""
    """For a user's own: its file's path, its module's name, or SCRIPT."""
    version: str = ""
    """For a user's own: new at each loading, so that no result of other code is ever taken for its own."""
    obstacle: str = ""
    """Why it cannot be run at all."""

    def disabled(self, reason: str) -> "Operation":
        """The same, but running it gives the reason."""
        return replace(self, version=uuid.uuid4().hex, obstacle=reason)

    @property
    def is_tone(self) -> bool:
        """Whether it is a transfer curve, which can be plotted."""
        return self.body.__annotations__.get("return") is Tone

    def parameter(self, name: str) -> Parameter:
        if not (found := in_any_case(name, self.parameters)):
            known = ", ".join(self.parameters) or "none"
            raise ParameterError(f"there is no parameter {quote(name)} (it takes {known})")
        return self.parameters[found]

    def named(self, pairs: Iterable[tuple[str, Given]]) -> dict[str, Given]:
        """Values under the proper names of their parameters, or as the region."""
        found: dict[str, Given] = {}
        for word, value in pairs:
            if (name := in_any_case(word, [REGION]) or self.parameter(word).name) in found:
                raise ParameterError(f"{name} is given twice")
            found[name] = value
        return found

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Make a sentence, led by the operation's id, of any complaint about a parameter."""
        try:
            yield
        except ParameterError as error:
            message = str(error)
            raise ParameterError(f"{self.id}: {message}{'' if message.endswith(('.', '?')) else '.'}") from None

    def check(self, params: Mapping[str, object]) -> dict[str, Value]:
        """The given values, and the region if there is one, checked as far as is possible without a picture."""
        with self.named_errors():
            given = self.named(params.items())
            region = region_text(given.pop(REGION, None))
            if region and not self.takes_region:
                raise ParameterError("it changes the picture's size or depth, so it cannot work inside a region")
            values = {name: self.parameters[name].check(value) for name, value in given.items()}
        return values | {REGION: region} if region else values

    def resolve(self, params: Mapping[str, object], pixels: Pixels) -> dict[str, Value]:
        """A value for every parameter, for this picture. The region is none of them."""
        given = self.check(params)
        with self.named_errors():
            return {name: parameter.resolve(given, pixels) for name, parameter in self.parameters.items()}

    def plan(self, pixels: Pixels, params: Mapping[str, object]) -> tuple[Pixels, Plan]:
        """The channels that the operation works on, and what it will do to them."""
        if self.obstacle:
            raise ImageError(self.obstacle)
        pixels, given = checked(pixels), self.check(params)
        source, plan, box = self.own_plan(pixels, given)
        if REGION not in given:
            return source, plan
        whole = source if source.shape[:2] == pixels.shape[:2] else self._source(pixels)
        return whole, Inside(Region.parse(given[REGION]), plan, source, box).told(pixels.shape)

    def own_plan(self, pixels: Pixels, params: Mapping[str, object]) -> tuple[Pixels, Plan, Box]:
        """As `plan`, but without what holds it to a region; and where in the picture those channels are from."""
        pixels, given = checked(pixels), self.check(params)
        values, size = self.resolve(given, pixels), pixels.shape[:2]
        whole = slice(0, size[0]), slice(0, size[1])
        if REGION not in given:
            return *self._planned(pixels, values), whole
        box = Region.parse(given[REGION]).box(size)
        if not pixels[box].size:
            raise ParameterError(f"{self.id}: the region covers no pixel of this {size_text(pixels)} picture.")
        held = {name: value for name, value in values.items() if isinstance(value, Held)}
        alike = {name: each for name, each in held.items() if each.pixels.shape[:2] == size}
        # A second picture of another size is tried on the whole, so that an error names the sizes that the user knows.
        if self._may_see_beyond or len(alike) < len(held):
            source, plan = self._planned(pixels, values)
            if isinstance(plan.plain if isinstance(plan, Weighted) else plan, _SEE_BEYOND):
                return source, plan, whole
        return *self._planned(pixels[box], values | {name: each.cut(box) for name, each in alike.items()}), box

    @property
    def _may_see_beyond(self) -> bool:
        """Known from the declaration, because some bodies look at all their pixels before they give a plan."""
        kind = self.body.__annotations__.get("return")
        return not isinstance(kind, type) or kind is Plan or issubclass(kind, _SEE_BEYOND)

    def cautions(self, pixels: Pixels, params: Mapping[str, object], plan: Plan) -> list[str]:
        """What the user should know of this plan's result. `pixels` is the whole input."""
        values, defaults = self.resolve(params, pixels), self.resolve({}, pixels)
        found = [plan.caution() if plan.caution else "", cautions.unfilled(pixels) if self.by_peak else ""]
        if self.menu in (Menu.SMOOTH, Menu.RESTORE, Menu.FOURIER) and not self.blurs:
            found.append(cautions.hidden(pixels))
        for name, value in values.items():
            each = self.parameters[name]
            if each.when and not each.applies(values) and value != defaults[name] and each.kind != "bool":
                wanted = " or ".join(str(choice or "auto") for choice in each.when.values)
                found.append(f"{name} is ignored: it is used only where {each.when.name} is {wanted}.")
            elif isinstance(value, Held) and self.menu is not Menu.DEBLUR:
                found.append(cautions.unlike(value.pixels, pixels))
        return list(filter(None, found))

    def _source(self, pixels: Pixels) -> Pixels:
        if channel_count(pixels) == 4 and not self.with_alpha:
            return map_strips(
                lambda rows: cv2.cvtColor(pixels[rows], cv2.COLOR_RGBA2RGB), (*pixels.shape[:2], 3), pixels.dtype
            )
        return np.ascontiguousarray(pixels if channel_count(pixels) > 1 and self.with_alpha else split_alpha(pixels)[0])

    def _planned(self, pixels: Pixels, values: dict[str, Value]) -> tuple[Pixels, Plan]:
        source = self._source(pixels)
        with self.named_errors():
            plan = self.body(source, **values)
        if has_transparency(pixels) and (self.blurs(values) if callable(self.blurs) else self.blurs):
            opaque = values | {"fill": 1.0} if "fill" in values else values
            cover = np.clip(pixels[..., -1] / np.float32(peak(pixels)), 0, 1)

            def blur(floats: Pixels, is_alpha: bool) -> Plan:
                return self.body(floats, **(opaque if is_alpha else values))

            plan = Weighted(plan, source, cover, blur, stages=plan.stages)
        return source, plan

    @memory_errors()
    def run(self, pixels: Pixels, params: Mapping[str, object], watch: Watch | None = None) -> Pixels:
        pixels = checked(pixels)
        source, plan = self.plan(pixels, params)
        alpha = None if self.with_alpha else split_alpha(pixels)[1]
        out = plan.run(source, watch if watch is None or alpha is None else _with_alpha(watch, alpha))
        if alpha is not None:
            if out.shape[:2] != alpha.shape:
                raise ImageError(f"{self.id} changes the picture's size, so its alpha channel would no longer fit.")
            return map_strips(
                lambda rows: cv2.merge([out[rows], alpha[rows]]), (*alpha.shape, channel_count(out) + 1), out.dtype
            )
        if any(np.may_share_memory(out, each) for each in (pixels, *params.values()) if isinstance(each, np.ndarray)):
            out = out.copy()
        return out[..., None] if pixels.shape[2:] == (1,) and out.ndim == 2 else out


def region_text(value: object) -> str | None:
    """A region in its normal form, or None for the whole picture."""
    if value is None or (isinstance(value, str) and value.strip().lower() in ("", "none")):
        return None
    return Region.parse(value).text


def _with_alpha(watch: Watch, alpha: Pixels) -> Watch:
    return Watch(watch.visible, lambda top, strip: watch.strip_done(top, np.dstack([strip, alpha[top:][: len(strip)]])))


_operations: dict[str, Operation] = {}
_retired: dict[str, Operation] = {}
"""Users' operations that have gone. Steps and a sweep's rows still need their titles."""
_aliases = {"uolis": "wallis"}


def operation(
    title: str,
    menu: Menu,
    formula: str,
    *,
    synonyms: str = "",
    with_alpha: bool = False,
    blurs: Blurs = False,
    by_peak: bool = False,
    takes_region: bool | None = None,
) -> Callable[[Callable[Concatenate[Pixels, Keywords], Plan]], Function[Keywords]]:
    """Declare an operation. The body returns a plan; the decorated function checks its arguments and runs it.

    Only a body that has alpha too can change size or depth, so only such a one must say that it takes a region.
    """

    def declare(body: Callable[Concatenate[Pixels, Keywords], Plan]) -> Function[Keywords]:
        signature = inspect.signature(body)
        summary, _, details = inspect.cleandoc(body.__doc__ or "").partition("\n\n")
        declared = _operations[body.__name__] = Operation(
            id=body.__name__,
            title=title,
            menu=menu,
            formula=formula,
            summary=" ".join(summary.split()),
            details=" ".join(details.split()),
            synonyms=tuple(filter(None, synonyms.split(", "))),
            parameters={each.name: Parameter.declared(each) for each in list(signature.parameters.values())[1:]},
            body=body,
            with_alpha=with_alpha,
            blurs=blurs,
            by_peak=by_peak,
            takes_region=not with_alpha if takes_region is None else takes_region,
        )

        # So `from module import *` takes its operations and nothing else, with no list to keep by hand.
        body.__globals__.setdefault("__all__", []).append(declared.id)

        @functools.wraps(body)
        def function(pixels: Pixels, **params: object) -> Pixels:
            return declared.run(pixels, params)

        function.__signature__ = signature.replace(return_annotation=Pixels)  # type: ignore[attr-defined]
        return function  # type: ignore[return-value]

    return declare


def stand_in(op: str, reason: str) -> Operation:
    """In the place of an operation that cannot be used. Running it gives the reason."""

    def body(pixels: Pixels) -> Plan:
        raise ParameterError(reason)

    title = known.title if (known := _operations.get(op)) else op
    return Operation(op, title, Menu.DRAW, "", reason, "", (), {}, body, with_alpha=False, obstacle=reason)


def add_custom(added: Iterable[Operation]) -> None:
    global _operations
    _operations = _operations | {each.id: each for each in added}  # a new one: other threads may be reading the old


def retire(operation: Operation) -> None:
    """Take a user's operation off the list. `find` gives this one until another has its id."""
    global _operations, _retired
    _retired = _retired | {operation.id: operation}
    _operations = {op: each for op, each in _operations.items() if op != operation.id}


def operations() -> Mapping[str, Operation]:
    """Every operation's declaration, by id."""
    return MappingProxyType(_operations)


def find(op: str) -> Operation | None:
    """By its id or an older one, in any letter case."""
    if isinstance(op, str) and (found := _operations.get(op)):
        return found
    name = in_any_case(op, [*_operations, *_aliases]) or in_any_case(op, _retired) or ""
    return _operations.get(_aliases.get(name, name)) or _retired.get(name)


def lookup(op: str) -> Operation:
    if (found := find(op)) is None:
        raise ParameterError(
            f"There is no operation {quote(op)}.{suggestion(op, _operations)} `rasterlab ops` lists them."
        )
    return found


def apply(pixels: Pixels, op: str, /, **params: object) -> Pixels:
    """Run the operation with this id. The result is a new array; `pixels` is never changed."""
    return lookup(op).run(pixels, params)
