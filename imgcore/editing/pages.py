"""The same steps on each page of a stack."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from imgcore.editing.history import Cache, History, Outcome
from imgcore.errors import Cancelled, Error, FileError
from imgcore.files import Picture
from imgcore.files.stack import Stack
from imgcore.framework.second_image import OwnPage
from imgcore.framework.steps import Step
from imgcore.pixels import Pixels


def on_page(steps: Sequence[Step], page: Pixels) -> tuple[Step, ...]:
    """The steps, with this page wherever the second image is the stack's own original."""

    def bound(step: Step) -> Step:
        held = ((name, value) for name, value in step.params.items() if isinstance(value, OwnPage))
        changes = {name: replace(value, pixels=page) for name, value in held if value.pixels is not page}
        return replace(step, params={**step.params, **changes}) if changes else step

    return tuple(map(bound, steps))


def as_shown(page: Picture, steps: Sequence[Step]) -> Picture:
    """What the editor shows. Its notes name the steps that do not apply. A failing plugin is an error."""
    history, steps = History(page.pixels, Cache(0)), on_page(steps, page.pixels)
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
        """Each once, with the pages that it holds for unless those are all."""
        return [_on_pages(note, pages, len(self.stack)) for note, pages in self._said.items()]


def shown_pages(stack: Stack, outcomes: Sequence[Outcome]) -> Processed:
    """Every page as the editor shows it, without the steps that these outcomes of one page say are lacking."""
    steps = [replace(each.step, enabled=False) if each.is_lacking else each.step for each in outcomes]
    return Processed(stack, lambda page: as_shown(page, steps))


def _on_pages(note: str, pages: set[int], count: int) -> str:
    if len(pages) == count:
        return note
    others = f" and {len(pages) - 1} more" if len(pages) > 1 else ""
    return f"Page {min(pages) + 1}{others}: {note}"
