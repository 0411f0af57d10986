"""Which filter restores a picture best: sweeps, and the search for one parameter's best value."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from imgcore.errors import Cancelled, Error, ImageError, ParameterError
from imgcore.files import read
from imgcore.framework.parameters import Parameter, Value
from imgcore.framework.steps import Step
from imgcore.job import part
from imgcore.lab.trials import combinations, default_trials, expand
from imgcore.measure.metrics import HIGHER_IS_BETTER, Scores, compare
from imgcore.pixels import Pixels, checked

Source: TypeAlias = Pixels | str | os.PathLike[str] | Callable[[], Pixels]
"""Pixels, or a file or function that gives them when their turn comes."""
THUMBNAIL = 32


@dataclass(frozen=True, eq=False)
class Trial:
    """One row of a sweep."""

    picture: str
    op: str | None
    """None for the unfiltered picture."""
    params: Mapping[str, Value] = field(default_factory=dict)
    scores: Scores | None = None
    """None if the row could not be scored; `problem` says why."""
    seconds: float = 0
    problem: str = ""
    thumbnail: Pixels | None = field(default=None, repr=False)

    @property
    def step(self) -> Step | None:
        return Step(self.op, self.params) if self.op else None

    def value(self, metric: str) -> float | None:
        found: float | None = getattr(self.scores, metric, None)
        return found


def load(source: Source) -> Pixels:
    if isinstance(source, str | os.PathLike):
        return read(source).pixels
    return checked(source() if callable(source) else source)


def sweep(
    reference: Source,
    pictures: Mapping[str, Source],
    trials: Sequence[str] | None = None,
    *,
    on_row: Callable[[Trial], None] | None = None,
) -> list[Trial]:
    """Score each named picture, unfiltered and after every combination of `trials`, against the reference.

    Trials are written as on the command line, such as "median:size=3/5/7"; by default they are the usual denoisers.
    `on_row` is called with each row as it is finished. A picture or step that fails gives a row with a `problem`.
    """
    if not isinstance(pictures, Mapping) or isinstance(trials, str):
        raise ParameterError('sweep takes pictures by name and a list of trials: sweep(clean, {"a": noisy}, ["mean"]).')
    given = None if trials is None else expand(trials, len(pictures))
    clean = load(reference)
    if given is None:
        combinations(default_trials(clean), len(pictures))
    rows: list[Trial] = []
    warm = set()

    def add(row: Trial) -> None:
        rows.append(row)
        if on_row:
            on_row(row)

    for number, (name, source) in enumerate(pictures.items()):
        with part(number / len(pictures), (number + 1) / len(pictures)):
            try:
                pixels = load(source)
                unfiltered = Trial(name, None, {}, compare(clean, pixels), thumbnail=_thumbnail(pixels))
            except Cancelled:
                raise
            except Error as error:
                add(Trial(name, None, problem=str(error)))
                continue
            add(unfiltered)
            steps = expand(default_trials(pixels)) if given is None else given
            for index, step in enumerate(steps):
                if (kind := (step.op, step.params.get("size"), pixels.dtype)) not in warm:
                    warm.add(kind)
                    with part(index / len(steps), index / len(steps)), suppress(ImageError, ParameterError):
                        step.run(pixels[:2, :2])  # or the row's time would include compiling its kernel
                with part(index / len(steps), (index + 1) / len(steps)):
                    add(_tried(name, step, clean, pixels))
    return rows


def merit(metric: str, value: float | None) -> float:
    """A figure turned so that more is better, with missing ones last."""
    if value is None or math.isnan(value):
        return -math.inf
    return value if metric in HIGHER_IS_BETTER else -value


def best_rows(rows: Sequence[Trial], metric: str = "psnr") -> dict[str, Trial]:
    """Each picture's winner. Of equals, the first."""
    best: dict[str, Trial] = {}
    for row in rows:
        so_far = best[row.picture].value(metric) if row.picture in best else None
        if merit(metric, row.value(metric)) > merit(metric, so_far):
            best[row.picture] = row
    return best


def curves(rows: Sequence[Trial], metric: str) -> dict[str, tuple[str, list[tuple[float, float, Trial]]]]:
    """For one picture's rows: by filter, the parameter that varies most, and the best row at each of its values."""
    found = {}
    for op in dict.fromkeys(row.op for row in rows if row.op):
        own = [row for row in rows if row.op == op and math.isfinite(merit(metric, row.value(metric)))]
        numbers = [name for row in own for name, value in row.params.items() if type(value) in (int, float)]
        name = max(numbers, key=lambda name: len({row.params.get(name) for row in own}), default="")
        points: dict[float, Trial] = {}
        for index, row in enumerate(own, 1):
            x = row.params.get(name) if name else index
            if isinstance(x, int | float):
                points[x] = best_rows([points.get(x, row), row], metric)[row.picture]
        if points:
            found[op] = name or "variant", [(x, row.value(metric) or 0.0, row) for x, row in sorted(points.items())]
    return found


def find_best(
    parameter: Parameter, pixels: Pixels, reference: Pixels, metric: str, result: Callable[[Value], Pixels]
) -> Value:
    """The value in the parameter's slider range whose `result` scores best: a coarse scan, then ever finer ones."""
    merits: dict[float, float] = {}
    problems = [ImageError("No value gives a score. SSIM needs a picture of at least 11×11.")]

    def snapped(value: float) -> float:
        if parameter.range.odd:
            return 2 * round((value - 1) / 2) + 1
        return round(value) if parameter.kind == "int" else float(f"{value:.3g}")

    def score(value: float) -> float:
        try:
            return merit(metric, getattr(compare(reference, result(value), ssim=metric == "ssim"), metric))
        except Cancelled:
            raise
        except Error as error:
            problems.append(ImageError(str(error)))
            return -math.inf

    low, high = parameter.slider(pixels)
    spacing = np.geomspace if low > 0 and high / low > 20 else np.linspace
    candidates = [float(value) for value in spacing(low, high, 9)]
    rounds = 7
    for turn in range(rounds):
        fresh = [value for value in dict.fromkeys(map(snapped, candidates)) if value not in merits]
        for index, value in enumerate(fresh):
            with part((turn + index / len(fresh)) / rounds, (turn + (index + 1) / len(fresh)) / rounds):
                merits[value] = score(value)
        tried = sorted(merits)
        at = tried.index(best := max(tried, key=merits.__getitem__))
        candidates = [(best + neighbour) / 2 for neighbour in tried[max(at - 1, 0) : at + 2]]
    if merits[best] == -math.inf:
        raise problems[-1]
    return parameter.check(best)


def _tried(name: str, step: Step, reference: Pixels, pixels: Pixels) -> Trial:
    try:
        start = time.perf_counter()
        with part(0, 0.8):
            result = step.run(pixels)
        seconds = time.perf_counter() - start
        with part(0.8, 1):
            return Trial(name, step.op, step.params, compare(reference, result), seconds, thumbnail=_thumbnail(result))
    except Cancelled:
        raise
    except Error as error:
        return Trial(name, step.op, step.params, problem=str(error))


def _thumbnail(pixels: Pixels) -> Pixels:
    """The centre at full resolution: shrinking would average away the noise that is being judged."""
    top, left = (max(0, (side - THUMBNAIL) // 2) for side in pixels.shape[:2])
    return pixels[top : top + THUMBNAIL, left : left + THUMBNAIL].copy()
