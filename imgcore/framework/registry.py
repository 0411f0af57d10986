"""An operation is declared once; menus, dialogs, the command line, recipes and docs all come from here."""

import functools
import inspect
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import Enum
from types import MappingProxyType
from typing import Any, Concatenate, ParamSpec, Protocol, TypeAlias, TypeVar, cast

import cv2
import numpy as np

from imgcore.errors import ImageError, ParameterError
from imgcore.files import Picture
from imgcore.framework import cautions, docstrings, inputs, masks
from imgcore.framework.cautions import Caution
from imgcore.framework.parameters import Level, Parameter, Value
from imgcore.framework.plans import Anchored, Inside, Plan, Tiled, Watch, Weighted, Window
from imgcore.framework.regions import Box, Region
from imgcore.framework.rulers import RulersOf
from imgcore.framework.search import Match, Terms, ranked
from imgcore.framework.second_image import SecondImage
from imgcore.framework.traits import Trait
from imgcore.job import memory_errors
from imgcore.pixels import (
    ImageLike,
    Pixels,
    channel_count,
    checked,
    has_transparency,
    map_strips,
    peak,
    size_text,
    split_alpha,
)
from imgcore.text import in_any_case, quote

Keywords = ParamSpec("Keywords")
Given = TypeVar("Given")
Named = TypeVar("Named", "Operation", Parameter)
Blurs: TypeAlias = bool | Callable[[Mapping[str, Any]], bool]
"""Whether an operation, with these values, is a weighted average. Colours are then weighted by alpha."""
LinearMap: TypeAlias = Callable[[Mapping[str, Any]], tuple[float, float, float, float] | None]
"""From an operation's values to a, b, c and d of the map x′ = ax + by, y′ = cx + dy by which it moves pixels.

None says that the map is not linear, so that no one scale holds for the whole result.
"""
REGION = "region"
"""Given along with the parameters, but not one of them: no operation declares it."""
SCRIPT = "this program"
"""The origin of an operation that was declared outside any plugin."""
_SEE_BEYOND = Window, Tiled, Anchored
_MOST_SUGGESTIONS = 3
"""How many operations an error offers in place of an unknown one, when several fit equally well."""


class Function(Protocol[Keywords]):
    """An operation as a Python function."""

    def __call__(
        self,
        pixels: ImageLike,
        region: str | Region | Sequence[float | slice] | None = None,
        *args: Keywords.args,
        **params: Keywords.kwargs,
    ) -> Pixels: ...


class _ByStoredName(dict[str, Named]):
    """Its keys are the stored names, as released programs expect, but indexing also takes a documented name."""

    def __missing__(self, name: str) -> Named:
        for each in self.values():
            if each.documented_name == name:
                return each
        raise KeyError(name)


class Menu(Enum):
    """Where an operation is listed. It decides nothing else: for that there are traits."""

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
    CODING = "Wavelets and coding"
    DEBLUR = "Blur and deblur"
    MORPHOLOGY = "Morphology"
    SEGMENT = "Thresholds and regions"
    COMBINE = "Two images"
    DRAW = "Draw"
    PLUGINS = "Plugins"


@dataclass(frozen=True)
class Operation:
    id: str
    """As files store it. People see `documented_name`."""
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
    """It keeps the image's size and depth."""
    origin: str = ""
    """For a plugin's operation: its file's path, its module's name, or SCRIPT."""
    version: str = ""
    """For a plugin's operation: new at each loading, so that results cached from its earlier code are not used."""
    obstacle: str = ""
    """Why it cannot be run at all."""
    newer_name: str = ""
    aliases: tuple[str, ...] = ()
    """Further ids that a release accepted for it."""
    papers: tuple[str, ...] = ()
    """Where its algorithm was published."""
    traits: Trait = Trait.NONE
    linear_map: LinearMap | None = None
    """Declared by a transform that turns or shears the axes, so that the image's calibration can follow."""
    rulers: RulersOf | None = None
    """Declared where the result's columns and rows are not x and y, so that the window can label them."""

    def __repr__(self) -> str:
        return f"<Operation {self.documented_name}({', '.join(self._parameter_names)}): {self.summary}>"

    @property
    def documented_name(self) -> str:
        return self.newer_name or self.id

    @property
    def other_names(self) -> tuple[str, ...]:
        """The ids that work in place of `documented_name`."""
        return (self.id, *self.aliases) if self.newer_name else self.aliases

    @property
    def other_names_text(self) -> str:
        return " ".join(f"Its older name, {name}, also works." for name in self.other_names)

    @property
    def terms(self) -> Terms:
        """What a search finds it by."""
        names = self.title, self.documented_name, *self.other_names
        return Terms(names, self.synonyms, f"{self.menu.value} {self.summary}")

    @property
    def _parameter_names(self) -> list[str]:
        return [each.documented_name for each in self.parameters.values()]

    def disabled(self, reason: str) -> "Operation":
        """A copy that raises an error with this reason when it is run."""
        return replace(self, version=uuid.uuid4().hex, obstacle=reason)

    def has(self, traits: Trait) -> bool:
        """Whether it has any of these traits."""
        return bool(self.traits & traits)

    @property
    def plan_type(self) -> type[Plan]:
        """The kind of plan that its body is declared to return, or `Plan` if that varies."""
        kind = self.body.__annotations__.get("return")
        return kind if isinstance(kind, type) else Plan

    def parameter(self, name: str) -> Parameter:
        """By its documented or its stored name, in any letter case."""
        by_name = {each.documented_name: each for each in self.parameters.values()} | dict(self.parameters)
        if not (found := in_any_case(name, by_name)):
            known = ", ".join(self._parameter_names) or "none"
            raise ParameterError(f"there is no parameter {quote(name)} (it takes {known})")
        return by_name[found]

    def named(self, pairs: Iterable[tuple[str, Given]]) -> dict[str, Given]:
        """Values under the stored names of their parameters, or as the region."""
        found: dict[str, Given] = {}
        for word, value in pairs:
            if (name := in_any_case(word, [REGION]) or self.parameter(word).name) in found:
                raise ParameterError(f"{name if name == REGION else self.parameters[name].both_names} is given twice")
            found[name] = value
        return found

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Make a sentence, led by the operation's id, of any complaint about a parameter."""
        try:
            yield
        except ParameterError as error:
            message = str(error)
            ending = "" if message.endswith((".", "?")) else "."
            raise ParameterError(f"{self.documented_name}: {message}{ending}") from None

    def check(self, params: Mapping[str, object]) -> dict[str, Value]:
        """The given values, and the region if there is one, checked as far as is possible without an image."""
        with self.named_errors():
            given = self.named(params.items())
            region = region_text(given.pop(REGION, None))
            if region and not self.takes_region:
                raise ParameterError("it changes the image's size or depth, so it cannot work inside a region")
            values = {name: self.parameters[name].check(value) for name, value in given.items()}
        return values | {REGION: region} if region else values

    def resolve(self, params: Mapping[str, object], pixels: Pixels) -> dict[str, Value]:
        """A value for every parameter, for this image. The region is none of them."""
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
        is_whole = source.shape[:2] == pixels.shape[:2] and not self.has(Trait.READS_MASK)
        whole = source if is_whole else self._source(pixels)
        level = masks.dim_level(pixels) if self.has(Trait.GIVES_MASK) else None
        return whole, Inside(Region.parse(given[REGION]), plan, source, box, level).with_details(pixels.shape)

    def own_plan(self, pixels: Pixels, params: Mapping[str, object]) -> tuple[Pixels, Plan, Box]:
        """As `plan`, but not confined to the region. The box says where in the image those channels lie."""
        pixels, given = checked(pixels), self.check(params)
        values, size = self.resolve(given, pixels), pixels.shape[:2]
        whole = slice(0, size[0]), slice(0, size[1])
        if REGION not in given:
            return *self._planned(pixels, values), whole
        box = Region.parse(given[REGION]).box(size)
        if not pixels[box].size:
            raise ParameterError(
                f"{self.documented_name}: the region covers no pixel of this {size_text(pixels)} image."
            )
        held = {name: value for name, value in values.items() if isinstance(value, SecondImage)}
        alike = {name: each for name, each in held.items() if each.pixels.shape[:2] == size}
        # A second image of another size is tried on the whole, so that an error names the sizes that the user knows.
        if self._may_see_beyond or len(alike) < len(held):
            source, plan = self._planned(pixels, values)
            if isinstance(plan.plain if isinstance(plan, Weighted) else plan, _SEE_BEYOND):
                return source, plan, whole
        part = masks.binarized(pixels[box], masks.dim_level(pixels)) if self.has(Trait.READS_MASK) else pixels[box]
        return *self._planned(part, values | {name: each.cut(box) for name, each in alike.items()}), box

    @property
    def _may_see_beyond(self) -> bool:
        """Whether it may read pixels outside a region. The declaration tells, because making a plan can be slow."""
        return self.plan_type is Plan or issubclass(self.plan_type, _SEE_BEYOND)

    def cautions(self, pixels: Pixels, params: Mapping[str, object], plan: Plan) -> list[Caution]:
        """What the user should know of this plan's result. `pixels` is the whole input."""
        values, defaults = self.resolve(params, pixels), self.resolve({}, pixels)
        found = [plan.caution() if plan.caution else None, cautions.unfilled(pixels) if self.by_peak else None]
        if self.has(Trait.MIXES_PIXELS) and not self.blurs:
            found.append(cautions.hidden(pixels))
        for name, value in values.items():
            each = self.parameters[name]
            if each.when and not each.applies(values) and value != defaults[name] and each.kind != "bool":
                wanted = " or ".join(str(choice or "auto") for choice in each.when.values)
                other = self.parameters[each.when.name].documented_name
                found.append(Caution(f"{each.documented_name} is ignored: it is used only where {other} is {wanted}."))
            elif isinstance(value, SecondImage) and each.holds in ("levels", "gains"):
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
            plan = self._call_body(source, values)
        if has_transparency(pixels) and (self.blurs(values) if callable(self.blurs) else self.blurs):
            opaque = values | {"fill": 1.0} if "fill" in values else values
            cover = np.clip(pixels[..., -1] / np.float32(peak(pixels)), 0, 1)

            def blur(floats: Pixels, is_alpha: bool) -> Plan:
                return self._call_body(floats, opaque if is_alpha else values)

            plan = Weighted(plan, source, cover, blur, stages=plan.stages)
        return source, plan

    def _call_body(self, pixels: Pixels, values: Mapping[str, Value]) -> Plan:
        return self.body(pixels, **{self.parameters[name].documented_name: value for name, value in values.items()})

    def call(self, image: object, params: Mapping[str, object]) -> Pixels:
        """`run` for a Python program, which may pass any kind of image and is warned where that may be misread."""
        with self.named_errors():
            given = self.named(params.items())
        scaled_defaults = (each for each in self.parameters.values() if isinstance(each.range, Level) and each.default)
        uses_peak = self.by_peak or any(each.name not in given for each in scaled_defaults)
        pixels = inputs.accepted(image, uses_peak, self.has(Trait.READS_MASK))
        # A point-spread function and a transfer function are weights, not levels on the image's scale.
        for name, each in self.parameters.items():
            if each.kind == "picture" and each.holds == "levels" and inputs.share_a_scale(image, given.get(name)):
                pixels, given[name] = inputs.at_one_depth(image, given[name])
        return self.run(pixels, given)

    @memory_errors()
    def run(self, pixels: Pixels, params: Mapping[str, object], watch: Watch | None = None) -> Pixels:
        pixels = checked(pixels)
        source, plan = self.plan(pixels, params)
        alpha = None if self.with_alpha else split_alpha(pixels)[1]
        out = plan.run(source, watch if watch is None or alpha is None else _with_alpha(watch, alpha))
        if alpha is not None:
            if out.shape[:2] != alpha.shape:
                raise ImageError(f"{self.id} changes the image's size, so its alpha channel would no longer fit.")
            return map_strips(
                lambda rows: cv2.merge([out[rows], alpha[rows]]), (*alpha.shape, channel_count(out) + 1), out.dtype
            )
        arrays = [each.pixels if isinstance(each, Picture) else each for each in (pixels, *params.values())]
        if any(np.may_share_memory(out, each) for each in arrays if isinstance(each, np.ndarray)):
            out = out.copy()
        return out[..., None] if pixels.shape[2:] == (1,) and out.ndim == 2 else out


def region_text(value: object) -> str | None:
    """A region of interest (ROI) in its canonical form, or None for the whole image."""
    if value is None or (isinstance(value, str) and value.strip().lower() in ("", "none")):
        return None
    return Region.parse(value).text


def _with_alpha(watch: Watch, alpha: Pixels) -> Watch:
    def piece_done(top: int, strip: Pixels, columns: slice) -> None:
        watch.piece_done(top, np.dstack([strip, alpha[top:][: len(strip)]]), columns)

    return Watch(watch.visible, piece_done)


BUILT_IN = "builtin_"
"""Before the id of a built-in operation, this names it even while a plugin has that id."""
_operations: dict[str, Operation] = {}
_retired: dict[str, Operation] = {}
"""Users' operations that have gone. Steps and a sweep's rows still need their titles."""


def operation(
    title: str,
    menu: Menu,
    formula: str,
    *,
    synonyms: str = "",
    papers: Sequence[str] = (),
    stored_as: str = "",
    aliases: Sequence[str] = (),
    with_alpha: bool = False,
    blurs: Blurs = False,
    by_peak: bool = False,
    takes_region: bool | None = None,
    traits: Trait = Trait.NONE,
    linear_map: LinearMap | None = None,
    rulers: RulersOf | None = None,
) -> Callable[[Callable[Concatenate[Pixels, Keywords], Plan]], Function[Keywords]]:
    """Declare an operation. The body returns a plan; the decorated function checks its arguments and runs it.

    Only a body that has alpha too can change size or depth, so only such a one must say that it takes a region.
    `synonyms` are further search terms, parted by commas. A function that was renamed after its release gives its old
    name as `stored_as`: both names then work everywhere, and files keep the old one.
    """

    def declare(body: Callable[Concatenate[Pixels, Keywords], Plan]) -> Function[Keywords]:
        parameters = map(Parameter.declared, list(inspect.signature(body).parameters.values())[1:])
        summary, _, details = inspect.cleandoc(body.__doc__ or "").partition("\n\n")
        declared = _operations[stored_as or body.__name__] = Operation(
            id=stored_as or body.__name__,
            title=title,
            menu=menu,
            formula=formula,
            summary=" ".join(summary.split()),
            details=" ".join(details.split()),
            synonyms=tuple(filter(None, synonyms.split(", "))),
            parameters=_ByStoredName({each.name: each for each in parameters}),
            body=body,
            with_alpha=with_alpha,
            blurs=blurs,
            by_peak=by_peak,
            takes_region=not with_alpha if takes_region is None else takes_region,
            newer_name=body.__name__ if stored_as else "",
            aliases=tuple(aliases),
            papers=tuple(papers),
            traits=traits,
            linear_map=linear_map,
            rulers=rulers,
        )

        function = _as_function(declared)
        # So `from module import *` takes its operations and nothing else, with no list to keep by hand.
        for name in dict.fromkeys([declared.documented_name, declared.id]):
            body.__globals__[name] = function
            body.__globals__.setdefault("__all__", []).append(name)
        return cast(Function[Keywords], function)

    return declare


def _as_function(declared: Operation) -> Function[...]:
    name, parameters = declared.documented_name, declared.parameters.values()

    @functools.wraps(declared.body)
    def function(pixels: ImageLike, *unnamed: object, **params: object) -> Pixels:
        if unnamed:
            example = "".join(f", {each.documented_name}={each.default!r}" for each in list(parameters)[:1])
            raise ParameterError(f"{name}: give everything but the image by name, as in {name}(pixels{example}).")
        return declared.call(pixels, params)

    function.__signature__ = docstrings.signature(parameters, declared.takes_region)  # type: ignore[attr-defined]
    function.__doc__ = docstrings.docstring(
        [declared.summary, declared.details, declared.other_names_text],
        parameters,
        declared.takes_region,
        {"Formula": [declared.formula], "References": declared.papers},
    )
    return function


def stand_in(op: str, reason: str) -> Operation:
    """A placeholder for an operation that cannot be used. Running it raises an error with this reason."""

    def body(pixels: Pixels) -> Plan:
        raise ParameterError(reason)

    title = known.title if (known := _operations.get(op)) else op
    return Operation(op, title, Menu.DRAW, "", reason, "", (), {}, body, with_alpha=False, obstacle=reason)


def arrange(names: Sequence[str]) -> None:
    """List the operations menu by menu, in the order of these documented names, and any others alphabetically."""
    global _operations
    menus, places = list(Menu), {name: index for index, name in enumerate(names)}

    def place(each: Operation) -> tuple[int, int, str]:
        return menus.index(each.menu), places.get(each.documented_name, len(places)), each.documented_name

    _operations = {each.id: each for each in sorted(_operations.values(), key=place)}


def add_custom(added: Iterable[Operation]) -> None:
    """One that has the id of a built-in operation takes it over. The built-in one moves behind `BUILT_IN`."""
    global _operations
    new = {each.id: each for each in added}
    displaced = (old for op in new if (old := _operations.get(op)) and not old.origin)
    moved = {BUILT_IN + old.id: replace(old, id=BUILT_IN + old.id) for old in displaced}
    _operations = _operations | moved | new  # a new dictionary: other threads may be reading the old


def retire(operation: Operation) -> None:
    """Take a user's operation off the list. `find` gives this one until another has its id."""
    global _operations, _retired
    _retired = _retired | {operation.id: operation}
    _operations = {op: each for op, each in _operations.items() if op != operation.id}


def operations() -> Mapping[str, Operation]:
    """Every operation's declaration, by id."""
    return MappingProxyType(_ByStoredName(_operations))


def listing() -> str:
    """The operations by menu, with their summaries."""
    groups: dict[str, dict[str, str]] = {menu.value: {} for menu in Menu}
    for each in _operations.values():
        groups[each.menu.value][each.documented_name] = each.summary
    return docstrings.listing(groups)


def find(op: str) -> Operation | None:
    """By its id, its documented name or an alias, in any letter case.

    Ids come first, because a user's plugin may have had a name before a built-in operation was given it.
    """
    if isinstance(op, str) and (found := _operations.get(op)):
        return found
    by_name = {name: each for each in _operations.values() for name in (each.documented_name, *each.aliases)}
    for known in _operations, _retired, by_name:
        if name := in_any_case(op, known):
            return known[name]
    found = _operations.get(op.removeprefix(BUILT_IN)) if isinstance(op, str) else None
    return found if found and not found.origin else None


def search(query: str) -> list[tuple[Operation, Match]]:
    """The operations that a name, a synonym or a few words may mean, best first."""
    return ranked(query, ((each, each.terms) for each in _operations.values()))


def built_in(op: str) -> str:
    """The id that a built-in operation has now. Code that names one which `plugins.reserved` lacks must ask this."""
    return lookup(BUILT_IN + op.removeprefix(BUILT_IN)).id


def lookup(op: str) -> Operation:
    if (found := find(op)) is not None:
        return found
    if not isinstance(op, str):
        raise ParameterError(f'An operation is named by text, as in apply(pixels, "median"), not {type(op).__name__}.')
    close = search(op) if op.strip() else []
    best = [f"'{each.documented_name}'" for each, match in close if match is close[0][1]]
    best = best[: 1 if close and close[0][1] is Match.MISTYPED else _MOST_SUGGESTIONS]
    hint = f" Did you mean {' or '.join(best)}?" if best else ""
    raise ParameterError(f"There is no operation {quote(op)}.{hint} `rasterlab ops` lists them.")


def apply(pixels: ImageLike, op: str, /, **params: object) -> Pixels:
    """Run the operation with this id. The result is a new array; `pixels` is never changed."""
    return lookup(op).call(pixels, params)
