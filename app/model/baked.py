"""Which of a tab's steps its source file already holds, after a save over that file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

from imgcore.editing.history import Outcome
from imgcore.framework.steps import Step

from .frames import Steps

Baked: TypeAlias = tuple[str, ...]
"""The steps at the time of the save, as text that a recovery copy can store. One that did not run is empty."""


def _signature(step: Step) -> str:
    return " ".join([step.op, step.text, *(each.digest for each in step.held)])


def baked_by(outcomes: Sequence[Outcome]) -> Baked:
    return tuple(_signature(each.step) if each.is_applied else "" for each in outcomes)


def begins_with(steps: Steps, baked: Baked) -> bool:
    """Whether the file holds the result of exactly the first `len(baked)` of these steps."""
    return tuple(_signature(step) if step.enabled else "" for step in steps[: len(baked)]) == baked


def switched_off(steps: Steps, baked: Baked | None) -> Steps:
    """The steps, with those switched off that the file holds; all of them, if that is not known.

    Each saved step accounts for one step at most, which may have been edited or moved since. It is looked for in its
    old place first, then by its values, and then by its operation alone.
    """
    if baked is None:
        return tuple(replace(step, enabled=False) for step in steps)
    tests: list[Callable[[int, int], bool]] = [
        lambda old, new: old == new and baked[old].split()[0] == steps[new].op,
        lambda old, new: baked[old] == _signature(steps[new]),
        lambda old, new: baked[old].split()[0] == steps[new].op,
    ]
    places: dict[int, int] = {}
    for matches in tests:
        for old in (index for index, text in enumerate(baked) if text and index not in places.values()):
            free = (new for new in range(len(steps)) if new not in places and matches(old, new))
            if (found := next(free, None)) is not None:
                places[found] = old
    return tuple(replace(step, enabled=False) if index in places else step for index, step in enumerate(steps))
