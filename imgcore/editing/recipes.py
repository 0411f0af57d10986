"""Steps as a JSON recipe, a command line or a Python program. A recipe is data and is never executed."""

import json
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from imgcore.editing.calibration import carried
from imgcore.editing.history import History
from imgcore.editing.pages import Processed
from imgcore.editing.shells import command_line
from imgcore.errors import Cancelled, Error, FileError, ParameterError
from imgcore.files import Picture, atomic_write, write
from imgcore.files.names import check_name
from imgcore.files.stack import Stack
from imgcore.framework.registry import REGION, SCRIPT, find
from imgcore.framework.second_image import SecondImage
from imgcore.framework.steps import Step, Unusable
from imgcore.job import part
from imgcore.pixels import Pixels
from imgcore.text import decode, in_any_case, quote

FORMAT = 3
"""A recipe is written in the oldest format that holds it: 3 added `ORIGINAL`, and 2 these parameters."""
_SINCE_2 = {"other", REGION}
ORIGINAL = SecondImage(np.zeros((0, 0), np.uint8), "each image's own original")
"""As a second image, this stands for whichever image the recipe starts from, until `with_original` replaces it."""
_ORIGINAL_AS_DATA = {"original": True}
Place: TypeAlias = Callable[[SecondImage], object]
"""What is stored for an image that a step holds."""
Fetch: TypeAlias = Callable[[object], object]
"""From what was stored to a value for `other`."""


def to_data(steps: Sequence[Step], place: Place = str) -> dict[str, Any]:
    def stored(held: SecondImage) -> object:
        return _ORIGINAL_AS_DATA if held is ORIGINAL else place(held)

    listed = []
    for step in steps:
        params = {
            name: stored(value) if isinstance(value, SecondImage) else value for name, value in step.params.items()
        }
        listed.append({"op": step.op, "params": params} | ({} if step.enabled else {"enabled": False}))
    oldest = 2 if any(step.params.get(name) for step in steps for name in _SINCE_2) else 1
    return {"format": 3 if uses_original(steps) else oldest, "steps": listed}


def from_data(data: Any, name: str, fetch: Fetch = lambda value: value, keep_unusable: bool = False) -> list[Step]:
    if fault := _fault_in_outline(data):
        example = '{"format": 1, "steps": [{"op": "median"}]}'
        raise FileError(f"{name} is not a recipe: {fault}. One looks like {example}.")
    if not 1 <= data["format"] <= FORMAT:
        remedy = "It was saved by a newer RasterLab: update to open it." if data["format"] > FORMAT else "Correct it."
        raise FileError(f"{name} has format {data['format']}, but this version reads up to format {FORMAT}. {remedy}")
    steps = []
    for number, entry in enumerate(data["steps"], 1):
        try:
            steps.append(_step(entry, fetch, keep_unusable))
        except Error as error:
            raise FileError(f"{name}, step {number}: {error}") from None
    return steps


def dumps(steps: Sequence[Step], place: Place = str) -> str:
    return json.dumps(to_data(steps, place), indent=2) + "\n"


def save(path: Path, steps: Sequence[Step]) -> list[Path]:
    """Write a recipe. A held image that no file has any more is written beside it; those files are returned."""
    check_name(path)  # before any image is written beside it
    written = []

    def place(held: SecondImage) -> str:
        with suppress(FileError, ValueError):  # on Windows, another drive has no relative path
            if held.path and SecondImage.of(held.path) == held:
                return Path(os.path.relpath(held.path, path.absolute().parent)).as_posix()
        written.append(path.with_name(f"{path.stem} {held.digest[:8]}.tif"))
        write(written[-1], held.pixels)
        return written[-1].name

    text = dumps(steps, place)
    with atomic_write(path) as file:
        file.write(text.encode())
    return written


def loads(content: bytes, name: str) -> list[Step]:
    """`name` is the recipe's path, from whose folder the paths in it count."""
    try:
        data = json.loads(decode(content, name), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise FileError(
            f"{name} is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}."
        ) from None
    except (ValueError, RecursionError) as error:
        raise FileError(f"{name} is not a valid recipe: {error}.") from None

    def fetch(value: object) -> object:
        if isinstance(value, str):
            return Path(name).parent / value
        return ORIGINAL if value == _ORIGINAL_AS_DATA else value

    return from_data(data, name, fetch)


def load(path: str | os.PathLike[str]) -> list[Step]:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise FileError(f"Cannot open {os.fspath(path)}: {error.strerror}.") from None
    return loads(content, os.fspath(path))


def for_any_image(history: History, steps: Sequence[Step], spelled_out: bool = True) -> list[Step]:
    """As `History.spelled_out`, with `ORIGINAL` wherever the second image is the history's own source."""
    return _exchanged(history.spelled_out(steps) if spelled_out else steps, history.source, ORIGINAL)


def with_original(steps: Sequence[Step], original: SecondImage) -> list[Step]:
    return _exchanged(steps, ORIGINAL.pixels, original)


def uses_original(steps: Sequence[Step]) -> bool:
    return any(held is ORIGINAL for step in steps for held in step.held)


def check_runnable(steps: Sequence[Step]) -> None:
    for number, step in enumerate(steps, 1):
        if step.enabled and step.operation.obstacle:
            raise FileError(f"Step {number} cannot be run. {step.operation.obstacle}")


def run(pixels: Pixels, steps: Sequence[Step], done: Callable[[Step, Pixels, Pixels], None] | None = None) -> Pixels:
    """Run the enabled steps. Unlike a history, which skips a step that does not apply, this stops there."""
    for index, step in enumerate(steps):
        try:
            with part(index / len(steps), (index + 1) / len(steps)):
                before, pixels = pixels, step.run(pixels) if step.enabled else pixels
                if done and step.enabled:
                    done(step, before, pixels)
        except Cancelled:
            raise
        except Error as error:
            name = step.operation.documented_name
            raise type(error)(f"Step {index + 1} ({name}): {str(error).removeprefix(name + ': ')}") from None
    return pixels


def processed(picture: Picture, steps: Sequence[Step], figures: bool = False) -> Picture:
    """As `run`, with the metadata brought up to date. Its notes are the steps' cautions, and if asked their figures."""
    metadata, notes = picture.metadata, list[str]()

    def done(step: Step, before: Pixels, after: Pixels) -> None:
        nonlocal metadata
        metadata, plan = carried(metadata, step, before.shape, after.shape), step.operation.plan(before, step.params)[1]
        found = plan.figures(after) if figures and plan.figures else {}
        said = [caution.text for caution in step.operation.cautions(before, step.params, plan)]
        said += [f"{name}: {text}" for name, text in found.items()]
        notes.extend(f"{step.operation.documented_name}: {text}" for text in said)

    return Picture(run(picture.pixels, steps, done), metadata, tuple(notes))


def processed_pages(stack: Stack, steps: Sequence[Step], name: str) -> Processed:
    """As `processed`, for every page, with the notes of reading it. `name` is that of the stack's file."""

    def work(page: Picture) -> Picture:
        result = processed(page, with_original(steps, SecondImage(page.pixels, name)))
        return replace(result, notes=(*page.notes, *result.notes))

    return Processed(stack, work)


def as_command(steps: Sequence[Step], source: str, target: str, page: int | None = 0, raw: str | None = None) -> str:
    """A `rasterlab apply` line for this system's shells. A `page` of None is every page."""
    paths = [f"./{path}" if path.startswith("-") else path for path in (source, target)]
    words = [*paths, *(step.documented_text for step in steps if step.enabled), *(["--raw", raw] if raw else [])]
    words += [word for origin in _origins(steps) if Path(origin).is_absolute() for word in ("--plugin", origin)]
    words += ["--page", "all" if page is None else str(page + 1)] if page != 0 else []
    return command_line(["rasterlab", "apply", *words])


def as_python(steps: Sequence[Step], source: str, target: str, page: int | None = 0, raw: str | None = None) -> str:
    options = "".join(f", {name}={value!r}" for name, value in (("page", page), ("raw", raw)) if value)
    loads = [
        f"imgcore.load_plugin({each!r})" if Path(each).is_absolute() else f"import {each}" for each in _origins(steps)
    ]
    lines = []
    for step in filter(lambda step: step.enabled, steps):
        params = step.documented(to_data([step])["steps"][0]["params"])
        arguments = "".join(f", {name}={value!r}" for name, value in params.items())
        lines.append(f"pixels = imgcore.apply(pixels, {step.documented_op!r}{arguments})")
    if page is None:
        saving = f"imgcore.write_stack({target!r}, imgcore.read_stack({source!r}{options}).map(process))"
        lines = ["def process(pixels):", *(f"    {line}" for line in [*lines, "return pixels"]), "", saving]
    else:
        lines = [f"pixels = imgcore.read({source!r}{options}).pixels", *lines, f"imgcore.write({target!r}, pixels)"]
    return "\n".join(["import imgcore", *sorted(loads, reverse=True), "", *lines, ""])


def _exchanged(steps: Sequence[Step], old: Pixels, new: SecondImage) -> list[Step]:
    """Replace the second image `old`. It is matched by identity, so a file with equal pixels stays that file."""
    exchanged = []
    for step in steps:
        changes = {
            name: new for name, value in step.params.items() if isinstance(value, SecondImage) and value.pixels is old
        }
        exchanged.append(replace(step, params={**step.params, **changes}) if changes else step)
    return exchanged


def _origins(steps: Sequence[Step]) -> list[str]:
    """The files and modules of the plugins that these steps use."""
    return sorted({step.operation.origin for step in steps if step.enabled} - {"", SCRIPT})


def _fault_in_outline(data: object) -> str:
    if not isinstance(data, dict):
        return "it must be an object, in braces"
    if missing := [key for key in ("format", "steps") if key not in data]:
        return f'it has no "{missing[0]}"'
    if type(data["format"]) is not int:
        form = "without quotes" if isinstance(data["format"], str) else "in digits alone"
        return f'"format" must be a whole number {form}, not {quote(data["format"])}'
    return "" if isinstance(data["steps"], list) else '"steps" must be a list, in square brackets'


def _step(entry: object, fetch: Fetch, keep_unusable: bool) -> Step:
    if not isinstance(entry, dict) or "op" not in entry:
        raise ParameterError('expected an object such as {"op": "median", "params": {"size": 3}}.')
    if unknown := entry.keys() - {"op", "params", "enabled"}:
        raise ParameterError(f"{quote(min(unknown))} is not one of op, params and enabled.")
    params, enabled = entry.get("params", {}), entry.get("enabled", True)
    if not isinstance(params, dict) or not isinstance(enabled, bool):
        raise ParameterError("params must be an object, and enabled true or false.")
    params = {
        name: fetch(value) if in_any_case(name, ["other"]) and value is not None else value
        for name, value in params.items()
    }
    try:
        return Step(entry["op"], params, enabled)
    except ParameterError as error:
        if not (keep_unusable and isinstance(entry["op"], str)):
            raise
        absent = f"This RasterLab has no operation {quote(entry['op'])}. It may need a plugin or a newer release."
        return Unusable(entry["op"], params, enabled, str(error) if find(entry["op"]) else absent)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"{quote(key)} is given twice")
        found[key] = value
    return found
