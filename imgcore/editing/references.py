"""The clean image that results are scored against."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from imgcore.editing.history import Cache, History, Replay
from imgcore.errors import ImageError
from imgcore.files import Picture
from imgcore.files.stack import Stack
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    picture: Picture
    follows: bool = False
    """It is cropped, flipped, turned and resized along with the image."""
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    """Identifies its pixels in caches."""
    pages: Stack | None = None
    """For a stack: all of the reference's pages, of which `picture` is one."""

    @classmethod
    def of(cls, name: str, pages: Stack) -> "Reference":
        """A reference made of these pages. The first page is read now."""
        return cls(name, pages[0], pages=pages if len(pages) > 1 else None)

    def fitted_to(self, stack: Stack | None) -> "Reference":
        """This reference, if its pages can be matched with the stack's.

        Otherwise its current page alone, with a note.
        """
        if self.pages is None:
            return self
        try:
            self.pages.page_beside(stack or Stack.of([self.picture]), 0)
        except ImageError as error:
            number = self.picture.metadata.page + 1
            picture = replace(self.picture, notes=(*self.picture.notes, f"{error} Only its page {number} is used."))
            return replace(self, name=f"{self.name} (page {number})", picture=picture, pages=None)
        return self

    def on_page(self, stack: Stack, page: Picture) -> "Reference":
        """The reference for this page of that stack."""
        if self.pages is None:
            return self
        index = self.pages.page_beside(stack, page.metadata.page)
        if index == self.picture.metadata.page and (self.pages is not stack or self.picture is page):
            return self
        return replace(
            self, picture=page if self.pages is stack else self.pages[index], key=f"{self.pages.key}-{index}"
        )

    @cached_property
    def _history(self) -> History:
        return History(self.picture.pixels, Cache(3 * self.picture.pixels.nbytes))

    def lagging(self, history: History, steps: Sequence[Step]) -> tuple[Step, ...]:
        """The steps that have moved the image's pixels away from its own. `history` must have replayed them."""
        moves = history.moves(steps, self.picture.pixels.shape[:2])
        return tuple(step for step in moves if not step.operation.has(Trait.PROJECTS))

    def beside(self, history: History, steps: Sequence[Step]) -> Replay:
        """What the image after these steps is compared with."""
        return self._history.replay(self.lagging(history, steps) if self.follows else ())
