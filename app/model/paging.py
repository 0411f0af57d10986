"""The pages of a document. A single image is a document of one page."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from imgcore import Picture
from imgcore.editing.history import Cache, History, on_page
from imgcore.editing.work import DocumentContent

from .frames import Request

_VISITED_BYTES = 64 * 2**20
"""Recently shown pages keep their cached results until those pages together exceed this size."""


@dataclass(frozen=True)
class Page:
    number: int
    picture: Picture
    history: History


class Paging:
    def __init__(self, work: DocumentContent, cache: Cache) -> None:
        self.stack, self._cache = work.stack, cache
        self.shown = Page(0, work.picture, History(work.picture.pixels, cache))
        self._visited = {0: self.shown}
        """The recently shown pages by number, the most recent last."""

    def reader(self, request: Request) -> Callable[[], tuple[Page, Request]]:
        """A function for a worker, which reads the page and adapts the request's reference and steps to it."""
        known, stack = self._visited.get(request.page), self.stack

        def read() -> tuple[Page, Request]:
            if stack is None:
                return self.shown, request
            picture = known.picture if known else stack[request.page]
            page = known or Page(request.page, picture, History(picture.pixels, self._cache))
            reference = request.reference and request.reference.on_page(stack, picture)
            return page, replace(request, steps=on_page(request.steps, picture.pixels), reference=reference)

        return read

    def show(self, page: Page) -> None:
        self._visited.pop(page.number, None)
        self.shown = self._visited[page.number] = page
        room = max(1, _VISITED_BYTES // page.picture.pixels.nbytes)
        for number in list(self._visited)[:-room]:
            self._visited.pop(number).history.forget()

    def forget(self) -> None:
        for page in self._visited.values():
            page.history.forget()
