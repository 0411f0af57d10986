"""An operation is declared once; menus, dialogs, the command line, recipes and docs all come from here."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from types import MappingProxyType
from typing import Any, Concatenate, ParamSpec, TypeAlias

import cv2
import numpy as np

from imgcore.errors import ParameterError
from imgcore.framework.parameters import Parameter, Value
from imgcore.framework.plans import Plan, Tone, Watch
from imgcore.framework.transparency import Weighted
from imgcore.job import memory_errors
from imgcore.pixels import Pixels, channel_count, checked, has_transparency, map_strips, peak, split_alpha
from imgcore.text import quote, suggestion

Keywords = ParamSpec("Keywords")
Blurs: TypeAlias = bool | Callable[[Mapping[str, Any]], bool]
"""Whether an operation, with these values, is a weighted average. Colours then count as much as they show."""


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

    @property
    def is_tone(self) -> bool:
        """Whether it is a transfer curve, which can be plotted."""
        return self.body.__annotations__["return"] is Tone

    def parameter(self, name: str) -> Parameter:
        if name not in self.parameters:
            known = ", ".join(self.parameters) or "none"
            raise ParameterError(f"there is no parameter {quote(name)} (it takes {known})")
        return self.parameters[name]

    @contextmanager
    def named_errors(self) -> Iterator[None]:
        """Make a sentence, led by the operation's id, of any complaint about a parameter."""
        try:
            yield
        except ParameterError as error:
            message = str(error)
            raise ParameterError(f"{self.id}: {message}{'' if message.endswith(('.', '?')) else '.'}") from None

    def check(self, params: Mapping[str, object]) -> dict[str, Value]:
        """The given values, checked as far as is possible without a picture."""
        with self.named_errors():
            return {name: self.parameter(name).check(value) for name, value in params.items()}

    def resolve(self, params: Mapping[str, object], pixels: Pixels) -> dict[str, Value]:
        """A value for every parameter, for this picture."""
        given = self.check(params)
        with self.named_errors():
            return {name: parameter.resolve(given, pixels) for name, parameter in self.parameters.items()}

    def plan(self, pixels: Pixels, params: Mapping[str, object]) -> tuple[Pixels, Plan]:
        """The channels that the operation works on, and what it will do to them."""
        pixels = checked(pixels)
        values = self.resolve(params, pixels)
        if channel_count(pixels) == 4 and not self.with_alpha:
            source = map_strips(
                lambda rows: cv2.cvtColor(pixels[rows], cv2.COLOR_RGBA2RGB), (*pixels.shape[:2], 3), pixels.dtype
            )
        elif channel_count(pixels) == 1 or not self.with_alpha:
            source = np.ascontiguousarray(split_alpha(pixels)[0])
        else:
            source = np.ascontiguousarray(pixels)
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
            return map_strips(
                lambda rows: cv2.merge([out[rows], alpha[rows]]), (*alpha.shape, channel_count(out) + 1), out.dtype
            )
        if np.may_share_memory(out, pixels):
            out = out.copy()
        return out[..., None] if pixels.shape[2:] == (1,) and out.ndim == 2 else out


def _with_alpha(watch: Watch, alpha: Pixels) -> Watch:
    return Watch(watch.visible, lambda top, strip: watch.strip_done(top, np.dstack([strip, alpha[top:][: len(strip)]])))


_operations: dict[str, Operation] = {}
_aliases = {"uolis": "wallis"}


def operation(
    title: str, menu: Menu, formula: str, *, synonyms: str = "", with_alpha: bool = False, blurs: Blurs = False
) -> Callable[[Callable[Concatenate[Pixels, Keywords], Plan]], Callable[Concatenate[Pixels, Keywords], Pixels]]:
    """Declare an operation. The body returns a plan; the decorated function checks its arguments and runs it."""

    def declare(body: Callable[Concatenate[Pixels, Keywords], Plan]) -> Callable[Concatenate[Pixels, Keywords], Pixels]:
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

    known = _operations.get(op)
    return Operation(op, known.title if known else op, Menu.DRAW, "", reason, "", (), {}, body, with_alpha=False)


def operations() -> Mapping[str, Operation]:
    """Every operation's declaration, by id."""
    return MappingProxyType(_operations)


def lookup(op: str) -> Operation:
    found = _operations.get(_aliases.get(op, op)) if isinstance(op, str) else None
    if found is None:
        raise ParameterError(
            f"There is no operation {quote(op)}.{suggestion(op, _operations)} `rasterlab ops` lists them."
        )
    return found


def apply(pixels: Pixels, op: str, /, **params: object) -> Pixels:
    """Run the operation with this id. The result is a new array; `pixels` is never changed."""
    return lookup(op).run(pixels, params)
