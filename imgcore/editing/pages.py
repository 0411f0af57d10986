"""The same steps on each page of a stack."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from imgcore.editing.history import Cache, History, Outcome
from imgcore.errors import Cancelled, Error, FileError
from imgcore.files import Picture
from imgcore.files.stack import Stack
from imgcore.framework.steps import Step


def as_shown(page: Picture, steps: Sequence[Step]) -> Picture:
    """What the editor shows. Its notes name the steps that do not apply. A failing plugin is an error."""
    history = History(page.pixels, Cache(0))
    replay = history.replay(steps)
    for number, outcome in enumerate(replay.outcomes, 1):
        if outcome.problem and outcome.step.operation.origin:
            raise FileError(f"Step {number} cannot be run. {outcome.problem}")
    notes = [f"Step {n} is skipped: {each.problem}" for n, each in enumerate(replay.outcomes, 1) if each.problem]
    return Picture(replay.pixels, history.metadata(page.metadata, steps), tuple(notes))


class Processed:
    """A stack after some work on each page, and what that work had to say about the pages read so far."""

    def __init__(self, source: Stack, work: Callable[[Picture], Picture]) -> None:
        """An error in the work is given the number of its page."""
        said: dict[str, set[int]] = {}

        def process(page: Picture) -> Picture:
            try:
                result = work(page)
            except Cancelled:
                raise
            except Error as error:
                raise type(error)(f"Page {page.metadata.page + 1}: {error}" if len(source) > 1 else error) from None
            for note in result.notes:
                said.setdefault(note, set()).add(page.metadata.page)
            return result

        self.stack, self._said = source.derived(process), said

    @property
    def notes(self) -> list[str]:
        """Each note once, with the pages that it applies to unless it applies to all."""
        return [_on_pages(note, pages, len(self.stack)) for note, pages in self._said.items()]


def shown_pages(stack: Stack, outcomes: Sequence[Outcome]) -> Processed:
    """Every page as the editor shows it. `outcomes` are those of one page: a step that it lacks is left out of all."""
    steps = [replace(each.step, enabled=False) if each.is_lacking else each.step for each in outcomes]
    versions = [step.operation.version for step in steps]

    def shown(page: Picture) -> Picture:
        result = as_shown(page, steps)
        for step, version in zip(steps, versions, strict=True):
            if step.enabled and step.operation.version != version:
                raise FileError(f"The plugin {step.operation.title} has changed since the first page was computed.")
        return result

    return Processed(stack, shown)


def _on_pages(note: str, pages: set[int], count: int) -> str:
    if len(pages) == count:
        return note
    others = f" and {len(pages) - 1} more" if len(pages) > 1 else ""
    return f"Page {min(pages) + 1}{others}: {note}"
