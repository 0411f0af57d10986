"""The public functions as programs call them: each argument's kind is checked here, then the engine does the work.

Inside the engine, type annotations guarantee what these checks do. Ranges of values are checked where they are used.
"""

import functools
import html
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

from imgcore import files
from imgcore.algorithms import stack_projection
from imgcore.errors import FileError, ImageError, ParameterError
from imgcore.files import stack_reading, stack_writing
from imgcore.files.stack import Stack
from imgcore.files.targets import TARGETS
from imgcore.framework.inputs import accepted
from imgcore.lab import sweeps
from imgcore.lab.rows import Trial
from imgcore.measure import circles, diagnosis, lines, metrics, moments, objects, statistics
from imgcore.pixels import is_image_like
from imgcore.plugins import loading
from imgcore.reports.tables import as_html, sweep_sheet
from imgcore.text import quote

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Check: TypeAlias = Callable[[str, Any], Any]
"""From an argument's name and value to the value that the engine gets."""


class _Rows(list[Trial]):
    """A sweep's rows, which Jupyter shows as a table, best first."""

    metric = "psnr"

    def _repr_html_(self) -> str:
        sheet = sweep_sheet(self, self.metric)
        return f"{as_html(sheet)}<p>{html.escape(sheet.note)}</p>"


def _public(function: Callable[Arguments, Result], **checks: Check) -> Callable[Arguments, Result]:
    """The function with a check on each named argument. The checks run in the order given."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            raise _WrongCall(f"{function.__name__}: {error}. It takes {', '.join(signature.parameters)}.") from None
        for name in (name for name in checks if name in bound.arguments):
            bound.arguments[name] = checks[name](name, bound.arguments[name])
        return function(*bound.args, **bound.kwargs)

    call.__module__ = "imgcore"  # where pickle finds it, for multiprocessing
    plain = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    call.__signature__ = inspect.Signature(plain)  # type: ignore[attr-defined]
    return call


class _WrongCall(ParameterError, TypeError):
    """A missing or unknown argument. Python's own error for that is a TypeError, so this is one too."""


def _kind(wanted: str, *types: type) -> Check:
    def check(name: str, value: object) -> object:
        if not isinstance(value, types):
            raise ParameterError(f"{name} must be {wanted}, not {_shown(value)}.")
        return value

    return check


def _shown(value: object) -> str:
    return "an image" if is_image_like(value) and not np.isscalar(value) else quote(value)


_text = _kind("text", str)


def _switch(name: str, value: object) -> bool:
    try:
        return bool(value)
    except ValueError:  # an array
        raise ParameterError(f"{name} must be True or False, not {_shown(value)}.") from None


def _path(name: str, value: object) -> object:
    if not isinstance(value, str | os.PathLike) or not isinstance(text := os.fspath(value), str):
        order = " The path comes first, as in imgcore.write(path, image)." if is_image_like(value) else ""
        raise ParameterError(f"{name} must be a file's name, as text or a Path, not {_shown(value)}.{order}")
    try:
        is_valid = b"\0" not in os.fsencode(text)
    except UnicodeError:
        is_valid = False
    if not is_valid:
        raise FileError(f"{quote(text)} has a character that no file's name can have.")
    return value


def _image(name: str, value: object, uses_peak: bool = False) -> object:
    """It is passed on as it is, because its metadata or its original type may still matter."""
    accepted(value, uses_peak)
    return value


def _image_or_stack(name: str, value: object) -> object:
    return value if isinstance(value, Stack) else _image(name, value)


def _paths(name: str, value: object) -> object:
    return [_path(name, each) for each in value] if isinstance(value, list | tuple | Iterator) else _path(name, value)


def _pages(name: str, value: object) -> object:
    if isinstance(value, np.ndarray) and value.ndim < 3:
        raise ParameterError(f"{name} must be several images, not one. Put it in a list.")
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping):
        remedy = " To open a file, use imgcore.read_stack(path)." if isinstance(value, str | os.PathLike) else ""
        raise ParameterError(f"{name} must be a stack or a list of images, not {_shown(value)}.{remedy}")
    return value


def _pixels(name: str, value: object, uses_peak: bool = False) -> object:
    return accepted(value, uses_peak)


def _source(name: str, value: object) -> object:
    """An image of a sweep. One that cannot be used is left for the sweep, which gives it a row with the problem."""
    if isinstance(value, str | os.PathLike):
        return _path(name, value)
    with suppress(ImageError):
        accepted(value, uses_peak=True)
    return value


def _sources(name: str, value: object) -> object:
    return {key: _source(name, each) for key, each in value.items()} if isinstance(value, Mapping) else value


def _trials(name: str, value: object) -> object:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Iterable) and getattr(value, "ndim", None) != 0:  # a 0-d array only claims to be iterable
        listed = list(value)
        if all(isinstance(each, str) for each in listed):
            return listed
    raise ParameterError(f'{name} must be a list of steps as text, such as ["median:size=3/5"], not {_shown(value)}.')


def _callback(name: str, value: object) -> object:
    if value is not None and not callable(value):
        raise ParameterError(f"{name} must be a function, not {_shown(value)}.")
    return value


def _warning_of_range(save: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Whether the image's range matters depends on the format, so this check needs two arguments."""

    def check(path: Any, image: object, **options: object) -> None:
        target = TARGETS.get(Path(path).suffix.lower())
        accepted(image, uses_peak=target is not None and target.bits < 32)  # only a float format keeps every number

    @functools.wraps(save)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        check(*args, **kwargs)
        save(*args, **kwargs)

    return call


def _as_table(run: Callable[Arguments, list[Trial]]) -> Callable[Arguments, list[Trial]]:
    @functools.wraps(run)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> list[Trial]:
        rows = _Rows(run(*args, **kwargs))
        rows.metric = str(kwargs.get("metric", rows.metric))
        return rows

    return call


_levels = functools.partial(_pixels, uses_peak=True)
_page, _raw = _kind("a whole number, counted from 0", Integral), _kind("text such as '512x512'", str, type(None))

read = _public(files.read, path=_path, page=_page, raw=_raw)
write = _public(_warning_of_range(files.write), path=_path, subsampling=_text, lossless=_switch)
read_stack = _public(stack_reading.read_stack, path=_paths, raw=_raw)
write_stack = _public(stack_writing.write_stack, path=_path, pages=_pages)
project = _public(stack_projection.project, pages=_pages, how=_text)
load_plugin = _public(loading.load_plugin, path=_path)
compare = _public(
    metrics.compare, reference=_image_or_stack, image=_image_or_stack, channels=_text, ssim=_switch, as_stored=_switch
)
describe = _public(moments.describe, pixels=_pixels)
diagnose = _public(diagnosis.diagnose, pixels=_pixels)
estimate_noise = _public(diagnosis.estimate_noise, pixels=_pixels)
find_circles = _public(circles.find_circles, pixels=_pixels)
find_lines = _public(lines.find_lines, pixels=_pixels)
find_objects = _public(objects.find_objects, labels=_switch)
histogram = _public(statistics.histogram, pixels=_levels)
sweep = _public(
    _as_table(sweeps.sweep),
    reference=_source,
    pictures=_sources,
    trials=_trials,
    on_row=_callback,
    quick=_switch,
    metric=_text,
    channels=_text,
    as_stored=_switch,
)
