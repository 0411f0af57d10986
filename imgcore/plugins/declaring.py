"""`custom`, which makes an operation of a plain function."""

import contextvars
import inspect
import uuid
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from imgcore.errors import ImageError, ParameterError
from imgcore.framework import registry
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, Operation
from imgcore.framework.second_image import SecondImage, fitted
from imgcore.limits import check_size
from imgcore.pixels import Pixels, peak, quantize
from imgcore.plugins.guard import guarded
from imgcore.plugins.reserved import RESERVED
from imgcore.plugins.signatures import Limits, read_signature
from imgcore.text import quote

Written = TypeVar("Written", bound=Callable[..., object])

collected: contextvars.ContextVar[list[Operation] | None] = contextvars.ContextVar("collected", default=None)
"""While a plugin loads, its operations wait here: a file that fails halfway must leave none behind."""


def custom(title: str = "", *, ranges: Mapping[str, Limits] | None = None) -> Callable[[Written], Written]:
    """Make an operation of `function(pixels, name=default, ...)`, under the function's name. It stays as it is.

    It gets its own copy of the colours, H×W or H×W×3, and may return any numeric array, which is rounded and clipped.
    Parameters are int, float, bool or Literal. `ranges` limits numbers: {"gain": (0, 4), "size": range(1, 16, 2)}.
    """
    if callable(title):  # written without brackets
        return custom()(title)
    if not isinstance(title, str):
        raise ParameterError(f'custom takes a title, as in @imgcore.custom("My median"), not {quote(title)}.')

    if not (ranges is None or isinstance(ranges, Mapping)):
        raise ParameterError(f'ranges must map names to limits, as in {{"gain": (0, 4)}}, not {quote(ranges)}.')

    def declare(function: Written) -> Written:
        operation = _operation(function, title, ranges or {})
        if (waiting := collected.get()) is None:
            registry.add_custom([operation])
        else:
            waiting.append(operation)
        return function

    return declare


def _operation(function: Callable[..., object], title: str, ranges: Mapping[str, Limits]) -> Operation:
    name = getattr(function, "__name__", "")
    if not (callable(function) and name.isidentifier()):
        raise ParameterError("custom must stand above a function that has a name.")
    if name.casefold() in RESERVED:
        raise ParameterError(f"{name} is a built-in operation. Give your function another name, such as my_{name}.")
    try:
        parameters, meanings = read_signature(function, ranges)
    except ParameterError as error:
        raise ParameterError(f"{name}: {error}.") from None
    file = getattr(getattr(inspect.unwrap(function), "__code__", None), "co_filename", name)

    def body(pixels: Pixels, /, **values: Any) -> Whole:
        def compute() -> Pixels:
            given = {key: meanings[key][value] if key in meanings else value for key, value in values.items()}
            given |= {
                key: fitted(value, pixels).copy() for key, value in values.items() if isinstance(value, SecondImage)
            }
            return _as_pixels(guarded(lambda: function(pixels.copy(), **given), file, ImageError), pixels, name)

        return Whole(compute)

    summary, _, details = (inspect.getdoc(function) or "Your own operation.").partition("\n\n")
    return Operation(
        id=name,
        title=" ".join(title.split()) or name.replace("_", " ").strip().capitalize(),
        menu=Menu.PLUGINS,
        formula=f"{name}({', '.join(['pixels', *parameters])})",
        summary=" ".join(summary.split()),
        details=" ".join(details.split()),
        synonyms=("plugin",),
        parameters=parameters,
        body=body,
        with_alpha=False,
        origin=registry.SCRIPT,
        version=uuid.uuid4().hex,
    )


def _as_pixels(result: object, pixels: Pixels, name: str) -> Pixels:
    if result is None:
        raise ImageError(f"{name} returned nothing. End it with `return` and the new pixels.")
    try:
        values = np.array(result, order="C")
    except Exception:  # ragged lists, or whatever the object's own methods raise
        values = np.array(None)
    if values.dtype.kind == "c":
        raise ImageError(f"{name} returned complex numbers. Return their .real, or np.abs of them.")
    if values.dtype.kind not in "buif" or isinstance(result, tuple):
        raise ImageError(f"{name} must return one array of numbers, not this {type(result).__name__}.")
    if values.ndim < 2 or values.shape[2:] not in ((), (1,), (3,)) or not values.size:
        raise ImageError(f"{name} returned the shape {values.shape}, but an image is H×W or H×W×3.")
    check_size(values.shape[1], values.shape[0])
    values = values[..., 0] if values.shape[2:] == (1,) else values
    if values.dtype.kind == "b":
        values = values * peak(pixels)
    with np.errstate(all="ignore"):  # half precision cannot hold 65535, the limit of the clipping
        return quantize(values.astype(np.float32) if values.dtype == np.float16 else values, pixels.dtype)
