"""One open image or stack: its steps on an undo stack, an optional preview, and the frame that shows them."""

import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from imgcore import Picture
from imgcore.editing.history import Cache, History, Outcome, on_page
from imgcore.editing.pages import Processed, shown_pages
from imgcore.editing.references import Reference
from imgcore.editing.work import DocumentContent
from imgcore.files.picture import Calibration
from imgcore.framework.parameters import Value
from imgcore.framework.plans import Watch
from imgcore.framework.regions import Region
from imgcore.framework.second_image import SecondImage
from imgcore.framework.steps import Step
from imgcore.measure.metrics import Convention
from imgcore.pixels import Pixels

from .frames import Before, Frame, Layer, Request, Steps, render
from .links import Links, Saved, Stamp
from .paging import Page, Paging
from .viewport import Viewport
from .worker import Worker

SLOW = 0.25
"""Seconds after which finished strips are shown without waiting for the rest."""
LARGE = 2_000_000
"""Pixels above which tiles and sketches are shown without that delay."""


@dataclass(frozen=True)
class _Edit:
    steps: Steps
    text: str
    must_apply: int | None = None


class _Swap(QUndoCommand):
    """An undo command that replaces one list of steps with another. It holds no pixels and cannot fail."""

    def __init__(self, document: "Document", edit: _Edit) -> None:
        super().__init__(edit.text)
        self._document, self._old, self._new = document, document.steps, edit.steps

    def redo(self) -> None:
        self._document.steps = self._new

    def undo(self) -> None:
        self._document.steps = self._old


class Document(QObject):
    changed = Signal()
    """The steps, name, reference or saved state have changed."""
    requested = Signal()
    """A new frame is being computed."""
    rendered = Signal()
    strip_rendered = Signal(QPoint, object)
    stopped = Signal()
    failed = Signal(str)
    preview_failed = Signal(str)

    def __init__(self, work: DocumentContent, name: str, cache: Cache, links: Links) -> None:
        super().__init__()
        self.id = uuid.uuid4().hex
        self.name, self.links = name, links
        self.pages, self._paging = work.stack, Paging(work, cache)
        self.wanted_page = 0
        """The page that the user has asked for. It differs from `page` until that page has been computed."""
        self._opened = replace(work, steps=())
        """The source and the chosen reference, which stay the same from page to page."""
        self._steps: Steps = ()
        self.reference = work.reference
        """The reference for the page on screen."""
        self.convention = work.convention
        self.drafts: dict[tuple[str, int], Mapping[str, Value]] = {}
        """The values of dialogs that a change of tab closed, by operation and step index. Any edit drops them."""
        self.viewport = Viewport()
        self._selected: tuple[Region, Steps] | None = None
        self.preview: tuple[Steps, int] | None = None
        self.frame: Frame | None = None
        self.worker = Worker()
        self.stack = QUndoStack(self)
        self._comparison = Before.PREVIOUS, False
        self._pending: list[_Edit] = []
        self._running: Request | None = None
        self._waiting: list[Callable[[], object]] = []
        self._shown_index = self._attempt = 0
        self._committed_keys: set[str] = set()
        for count, step in enumerate(work.steps, 1):
            self.stack.push(_Swap(self, _Edit(work.steps[:count], step.operation.title)))

    @property
    def modified(self) -> bool:
        """Whether closing it would lose something."""
        return not self.links.holds(self.work, lambda: self.result_key(self.history.outcomes(self.planned)))

    @property
    def work(self) -> DocumentContent:
        return replace(self._opened, steps=self.planned, convention=self.convention)

    @property
    def page(self) -> int:
        """The page on screen. `picture`, `history` and `reference` are this page's."""
        return self._paging.shown.number

    @property
    def page_name(self) -> str:
        """The name for whatever is made from the page on screen alone, such as "cells page 3.tif"."""
        name = Path(self.name)
        return f"{name.stem} page {self.page + 1}{name.suffix}" if self.pages else self.name

    @property
    def has_lost_pages(self) -> bool:
        """Whether it is a stack that still reads from a file which has since been changed or deleted."""
        return self.pages is not None and any(file.is_lost for file in self.pages.files)

    @property
    def picture(self) -> Picture:
        return self._paging.shown.picture

    @property
    def history(self) -> History:
        return self._paging.shown.history

    @property
    def steps(self) -> Steps:
        return self._on_page(self._steps)

    @steps.setter
    def steps(self, steps: Steps) -> None:
        self._steps = steps

    @property
    def calibration(self) -> Calibration | None:
        """The calibration of the image on screen."""
        return self.history.metadata(self.picture.metadata, self.frame.request.steps if self.frame else ()).calibration

    @property
    def path(self) -> Path | None:
        return self.links.source

    @property
    def selection(self) -> Region | None:
        """The selected region, or None if a step has moved the pixels that it was drawn on."""
        return self._selected[0] if self._selected and self.frame and self._selected[1] == self.frame.moves else None

    def select(self, region: Region | None) -> None:
        self._selected = (region, self.frame.moves) if region and self.frame else None

    @property
    def planned(self) -> Steps:
        """The steps, including edits that are still being computed. A new edit starts from these."""
        return self._on_page(self._pending[-1].steps) if self._pending else self.steps

    @property
    def settled(self) -> bool:
        return self._running is None

    @property
    def awaited(self) -> Request | None:
        """The request that is being computed, or None until it has taken longer than `SLOW`."""
        task = self.worker.task
        return self._running if task and time.monotonic() - task.started > SLOW else None

    @property
    def can_undo(self) -> bool:
        return bool(self._pending) or self.stack.canUndo()

    @property
    def can_redo(self) -> bool:
        return not self._pending and self.stack.canRedo()

    def original(self, name: str) -> SecondImage:
        """The image as it was opened, for a step that takes a second image."""
        return replace(self._opened, picture=self.picture).original(name)

    def result_key(self, outcomes: Sequence[Outcome]) -> str:
        """A key for the result of steps with these outcomes. For a stack, it is the same on every page."""
        if self.pages is None:
            return outcomes[-1].key if outcomes else ""
        return " ".join(each.step.key for each in outcomes if each.step.enabled and not each.is_lacking)

    def results(self) -> Processed:
        """Every page as it would be shown. This computes nothing yet."""
        assert self.pages
        return shown_pages(self.pages, self.history.outcomes(self.planned))

    def turn_to(self, page: int) -> None:
        self.wanted_page = page
        self.refresh()

    def add(self, step: Step) -> None:
        self.commit((*self.planned, step), step.operation.title, len(self.planned))

    def commit(self, steps: Steps, text: str, must_apply: int | None = None) -> None:
        """Compute these steps, and make them an undoable edit if that succeeds.

        The edit is refused if the step with the index `must_apply` does not apply to its input.
        """
        if steps != self.planned:
            self._pending.append(_Edit(steps, text, must_apply))
        self._moved()

    def show_preview(self, steps: Steps, index: int) -> None:
        self.preview = self._on_page(steps), index
        self.refresh()

    def end_preview(self) -> None:
        if self.preview:
            self.preview = None
            self.refresh()

    def undo(self) -> None:
        self._push_pending()
        self.stack.undo()
        self._moved()

    def redo(self) -> None:
        if not self._pending:
            self.stack.redo()
            self._moved()

    def cancel(self) -> None:
        """Stop computing, and go back to what is on screen. Redo brings back the edits that were waiting."""
        if self.settled:
            return
        self.worker.cancel()
        if self.preview or not self._pending:
            self._give_up("")
            return
        index, self._running, self._waiting = self.stack.index(), None, []
        self._push_pending()
        self.stack.setIndex(index)
        self._moved()
        self.stopped.emit()

    def try_again(self) -> None:
        """Compute the steps that were set aside."""
        self.history.take_up()
        self._attempt += 1
        self.refresh()

    def set_reference(self, reference: Reference | None) -> None:
        self.reference, self._opened = reference, replace(self._opened, reference=reference)
        self.changed.emit()
        self.refresh()

    def set_convention(self, convention: Convention) -> None:
        self.convention = convention
        self.changed.emit()
        self.rendered.emit()

    def set_comparison(self, before: Before, difference: bool) -> None:
        self._comparison = before, difference
        self.refresh()

    def mark_written(self, path: Path, written: Stamp | None, saved: Saved) -> None:
        if not self.links.is_export(path, saved):
            self.name = path.name
        self.links = self.links.after_writing(path, written, saved)
        self.changed.emit()

    def look_at_file(self) -> None:
        old, self.links = self.links, self.links.after_looking()
        if self.links.disturbance != old.disturbance:
            self.changed.emit()

    def when_settled(self, callback: Callable[[], object]) -> None:
        if self.settled:
            callback()
        else:
            self._waiting.append(callback)

    def close(self) -> None:
        self.worker.close(self._paging.forget)
        self.frame, self._waiting = None, []
        self.stack.clear()
        self.deleteLater()

    def refresh(self) -> None:
        steps = self.preview[0] if self.preview else self.planned
        last = max((index for index, step in enumerate(steps) if step.enabled), default=0)
        before, difference = self._comparison
        focus, versions = self.preview[1] if self.preview else last, tuple(step.operation.version for step in steps)
        request = Request(steps, focus, before, self.reference, difference, versions, self._attempt, self.wanted_page)
        if self.frame and request == self.frame.request:  # so OK reuses the finished preview
            self.worker.cancel()
            self._arrived((self._paging.shown, self.frame))
        elif request != self._running:
            self._running = request
            read, layers, watch = self._paging.reader(request), self.frame.layers if self.frame else [], self._watch()

            def compute() -> tuple[Page, Frame]:
                page, for_page = read()
                return page, render(page.history, for_page, layers, watch)

            label = steps[request.focus].operation.title if steps else self.name
            self.requested.emit()
            self.worker.submit(compute, self._arrived, self._give_up, label)

    def _on_page(self, steps: Steps) -> Steps:
        return on_page(steps, self.picture.pixels)

    def _watch(self) -> Watch:
        started, (height, width) = time.monotonic(), self.frame.after.pixels.shape[:2] if self.frame else (0, 0)
        finished: list[tuple[int, Pixels, slice]] = []

        def piece_done(top: int, strip: Pixels, columns: slice) -> None:
            finished.append((top, strip, columns))
            # Only slow work finishes parts of rows, and its next piece may be long in coming.
            is_slow = columns.stop - columns.start < width and height * width > LARGE
            while strip.shape[1] == width and (is_slow or time.monotonic() - started > SLOW):
                try:
                    top, strip, columns = finished.pop(0)
                except IndexError:  # emptied, by this thread or another
                    return
                self.worker.post(self.strip_rendered.emit, QPoint(columns.start, top), Layer(strip[:, columns]))

        return Watch(self.viewport.box, piece_done)

    def _moved(self) -> None:
        self.preview, self.drafts = None, {}
        self.changed.emit()
        self.refresh()

    def _push_pending(self) -> None:
        edits, self._pending = self._pending, []
        for edit in edits:
            self.stack.push(_Swap(self, edit))

    def _arrived(self, result: tuple[Page, Frame]) -> None:
        (page, frame), self._running = result, None
        last = self._pending[-1] if self._pending and not self.preview else None
        if last and last.must_apply is not None and (problem := frame.replay.outcomes[last.must_apply].problem):
            self._pending.pop()
            self._moved()
            self.failed.emit(problem)
            return
        is_news, has_turned = bool(self._pending) or self.frame is None, page.number != self.page
        self._paging.show(page)
        if self.preview:
            self.preview = self._on_page(self.preview[0]), self.preview[1]
        self.reference = frame.request.reference
        self._push_pending()
        if self.frame:  # previews that were not taken would push real history out of the cache
            for key in self.frame.keys - frame.keys - self._committed_keys - {self.history.key}:
                self.history.forget(key)
        if not self.preview:
            # A plugin's change gives other keys, and no edit has announced it.
            is_news |= frame.keys != self._committed_keys and not has_turned
            self._committed_keys = frame.keys
            self.history.take_up(but=self.steps)
            if self._selected and self._selected[1] != frame.moves:
                self._selected = None
        self.frame, self._shown_index = frame, self.stack.index()
        self.rendered.emit()
        if is_news:
            self.changed.emit()
        while self._waiting and self.settled:
            self._waiting.pop(0)()

    def _give_up(self, message: str) -> None:
        """Drop the newest request and show what remains. An empty message means that the user stopped the work.

        The order is: another page, a preview, the pending edits, and an undo or redo. If there is none of these, as on
        opening, the steps are kept and those at fault are set aside.
        """
        self._running, self._waiting = None, []
        if self.wanted_page != self.page:
            self.turn_to(self.page)
            if message:
                self.failed.emit(message)
            return
        if self.preview:
            self.preview = None
            self.refresh()
            self.preview_failed.emit(message)
            return
        if self._pending:
            self._pending.clear()
            self._moved()
        elif self.frame and self.stack.index() != self._shown_index:
            self.stack.setIndex(self._shown_index)
            self._moved()
        elif not self.frame or self.frame.replay.key != self.history.result_key(self.steps):
            if not message:
                self.history.set_aside_unfinished(self.steps, "The computation was stopped.")
            if not message or self.history.set_aside_failed(self.steps, message):
                self._attempt += 1
                self.refresh()
                return
        if message:
            self.failed.emit(message)
