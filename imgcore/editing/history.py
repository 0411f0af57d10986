"""History is steps, not snapshots: images are a cache, limited in bytes and keyed by the steps above them."""

import hashlib
import threading
import uuid
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from imgcore.editing.calibration import carried
from imgcore.errors import Cancelled, Error
from imgcore.files import Metadata, Picture
from imgcore.framework.plans import Watch
from imgcore.framework.second_image import OwnPage
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait
from imgcore.job import part
from imgcore.pixels import Pixels

DEFAULT_BUDGET = 1024 * 2**20


class Cache:
    """Holds the images of any number of histories, and drops the least recently used first."""

    def __init__(self, budget: int = DEFAULT_BUDGET) -> None:
        self._budget = budget
        self._pictures: OrderedDict[str, Pixels] = OrderedDict()
        self._lock = threading.Lock()
        self.used = 0

    def get(self, key: str) -> Pixels | None:
        with self._lock:
            if key in self._pictures:
                self._pictures.move_to_end(key)
            return self._pictures.get(key)

    def __contains__(self, key: str) -> bool:
        return key in self._pictures

    def put(self, key: str, pixels: Pixels) -> None:
        with self._lock:
            if key not in self._pictures and pixels.nbytes <= self._budget:
                self._pictures[key] = pixels
                self.used += pixels.nbytes
                self._trim()

    def drop(self, prefix: str) -> None:
        with self._lock:
            for key in [key for key in self._pictures if key.startswith(prefix)]:
                self.used -= self._pictures.pop(key).nbytes

    def set_budget(self, budget: int) -> None:
        with self._lock:
            self._budget = budget
            self._trim()

    def _trim(self) -> None:
        while self.used > self._budget:
            self.used -= self._pictures.popitem(last=False)[1].nbytes


class Skip(Enum):
    """Why a step that is switched on has not been applied."""

    UNFIT = auto()
    """It does not apply to its input, and never will."""
    UNAVAILABLE = auto()
    """Its plugin is broken or missing, or it comes from a newer RasterLab."""
    SET_ASIDE = auto()
    """Computing it was stopped, or failed for a cause such as a lack of memory. It can be tried again."""


@dataclass(frozen=True)
class Outcome:
    """What became of one step."""

    step: Step
    key: str
    """Names the image after it. A step that is off or skipped passes its input's key on."""
    problem: str = ""
    """Why the step was skipped, in words."""
    skip: Skip | None = None

    @property
    def is_applied(self) -> bool:
        """Whether the step is switched on and was not skipped."""
        return self.step.enabled and not self.problem

    @property
    def is_lacking(self) -> bool:
        """Whether the result lacks a step that it is meant to have."""
        return self.skip in (Skip.UNAVAILABLE, Skip.SET_ASIDE)


@dataclass(frozen=True)
class Replay:
    pixels: Pixels
    key: str
    outcomes: tuple[Outcome, ...]


def on_page(steps: Sequence[Step], page: Pixels) -> tuple[Step, ...]:
    """The steps, with this page wherever the second image is the stack's own original."""

    def bound(step: Step) -> Step:
        held = ((name, value) for name, value in step.params.items() if isinstance(value, OwnPage))
        changes = {name: replace(value, pixels=page) for name, value in held if value.pixels is not page}
        return replace(step, params={**step.params, **changes}) if changes else step

    return tuple(map(bound, steps))


class History:
    """Source pixels, and what any list of steps makes of them."""

    def __init__(self, source: Pixels, cache: Cache | None = None) -> None:
        self.source = source
        self.key = uuid.uuid4().hex
        self._cache = cache or Cache()
        self._problems: dict[str, str] = {}
        self._aside: dict[tuple[int, str], str] = {}
        """The reason for each step that is set aside, by its index and the key that its result would have."""
        self._depths, self._sizes = {self.key: source.dtype}, {self.key: source.shape[:2]}

    def replay(self, steps: Sequence[Step], watch: Watch | None = None, watched: int = 1) -> Replay:
        """Run the steps from the last cached image on. `watch` sees the last `watched` of them at work."""
        steps = on_page(steps, self.source)
        outcomes = self.outcomes(steps)
        pixels, key, start = self.source, self.key, 0
        for index in reversed(range(len(steps))):
            if (cached := self._cache.get(outcomes[index].key)) is not None:
                pixels, key, start = cached, outcomes[index].key, index + 1
                break
        for index in range(start, len(steps)):
            outcome = outcomes[index]
            if outcome.key == key:
                continue
            try:
                with part((index - start) / (len(steps) - start), (index + 1 - start) / (len(steps) - start)):
                    pixels = outcome.step.run(pixels, watch if index >= len(steps) - watched else None)
            except Cancelled:
                raise
            except Error as error:
                self._problems[outcome.key] = str(error)
                outcomes = self.outcomes(steps)
            else:
                key = outcome.key
                self._depths[key], self._sizes[key] = pixels.dtype, pixels.shape[:2]
                self._cache.put(key, pixels)
        return Replay(pixels, key, outcomes)

    def spelled_out(self, steps: Sequence[Step]) -> list[Step]:
        """Steps that have been replayed, each with the value of every parameter. Unfit ones are switched off.

        One that is unavailable or set aside stays on, so that what runs it cannot give other pixels unnoticed.
        """
        depth, spelled = self.source.dtype, []
        for outcome in self.outcomes(steps):
            step, probe = outcome.step, np.zeros((1, 1), depth)
            defaults = {name: each.resolve({}, probe) for name, each in step.operation.parameters.items()}
            enabled = step.enabled and outcome.skip is not Skip.UNFIT
            spelled.append(replace(step, params=defaults | dict(step.params), enabled=enabled))
            depth = self._depths.get(outcome.key, depth)
        return spelled

    def moves(self, steps: Sequence[Step], start: tuple[int, ...] | None = None) -> tuple[Step, ...]:
        """The replayed steps that move pixels, counted from where the image first has the size `start`."""
        found, begun = [], start in (None, self._sizes[self.key])
        for outcome in self.outcomes(steps):
            step = outcome.step
            if (
                begun
                and step.enabled
                and not outcome.problem
                and step.operation.has(Trait.MOVES_PIXELS)
                and not step.region
            ):
                found.append(step)
            begun = begun or self._sizes.get(outcome.key) == start
        return tuple(found)

    def metadata(self, source: Metadata, steps: Sequence[Step]) -> Metadata:
        """The source's metadata after steps that have been replayed."""
        key = self.key
        for outcome in self.outcomes(steps):
            if outcome.key != key and outcome.key in self._sizes:
                source, key = carried(source, outcome.step, self._sizes[key], self._sizes[outcome.key]), outcome.key
        return source

    def picture(self, source: Picture, steps: Sequence[Step]) -> Picture:
        """The result, with the metadata that it is saved with."""
        return Picture(self.replay(steps).pixels, self.metadata(source.metadata, steps))

    def result_key(self, steps: Sequence[Step]) -> str:
        """Names the image after these steps, as far as it is known which of them apply. It computes nothing."""
        return self.outcomes(steps)[-1].key if steps else self.key

    def set_aside_failed(self, steps: Sequence[Step], reason: str) -> bool:
        """After a failure: skip the first step that has never been computed, or else the last, if there is one."""
        active = self._active(steps)
        if active:
            self._aside[next(((index, key) for index, key in active if key not in self._sizes), active[-1])] = reason
        return bool(active)

    def set_aside_unfinished(self, steps: Sequence[Step], reason: str) -> None:
        """Skip every step that a replay would have to compute."""
        while (active := self._active(steps)) and active[-1][1] not in self._cache:
            start = max((count for count, (_, key) in enumerate(active[:-1], 1) if key in self._cache), default=0)
            self._aside[active[start]] = reason

    def take_up(self, but: Sequence[Step] = ()) -> None:
        """Let the steps that were set aside run again, except in this list of steps."""
        self._aside = {
            (index, self._key_after(each.key, each.step)): each.problem
            for index, each in enumerate(self.outcomes(but))
            if each.skip is Skip.SET_ASIDE
        }

    def forget(self, key: str | None = None) -> None:
        """Free one cached image, or all of this history's."""
        self._cache.drop(key or self.key)

    def _active(self, steps: Sequence[Step]) -> list[tuple[int, str]]:
        """The index and the result's key of each step that is neither switched off nor skipped."""
        outcomes = enumerate(self.outcomes(steps))
        return [(index, each.key) for index, each in outcomes if each.is_applied]

    def _key_after(self, key: str, step: Step) -> str:
        return self.key + hashlib.sha256(f"{key} {step.key}".encode()).hexdigest()

    def outcomes(self, steps: Sequence[Step]) -> tuple[Outcome, ...]:
        """What has become of each step, as far as that is known. It computes nothing."""
        key, outcomes = self.key, []
        for index, step in enumerate(steps):
            after = self._key_after(key, step)
            if not step.enabled:
                outcomes.append(Outcome(step, key))
            elif problem := self._problems.get(after):
                is_built_in = not (step.operation.origin or step.operation.obstacle)
                outcomes.append(Outcome(step, key, problem, Skip.UNFIT if is_built_in else Skip.UNAVAILABLE))
            elif reason := self._aside.get((index, after)):
                outcomes.append(Outcome(step, key, reason, Skip.SET_ASIDE))
            else:
                key = after
                outcomes.append(Outcome(step, key))
        return tuple(outcomes)
