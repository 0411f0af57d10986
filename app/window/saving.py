"""Saving documents, and closing or reloading them without losing work."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from imgcore import Picture, write
from imgcore.editing import documents
from imgcore.editing.history import Outcome
from imgcore.editing.pages import shown_pages
from imgcore.files import WRITE_FORMATS, losses
from imgcore.files.stack import release
from imgcore.files.stack_writing import holds_stack, stack_losses, write_noting_losses
from imgcore.files.targets import TARGETS
from imgcore.job import checkpoint
from imgcore.pixels import is_float

from ..dialogs.save_options import Agreement, confirm_save
from ..model.document import Document
from ..model.links import Saved, Stamp, stamp
from ..model.plugins import unfinished
from ..model.workspace import Workspace
from ..widgets.prompts import ask, choose_target

Then = Callable[[], object]
_KINDS = {"RasterLab document, with the steps": [documents.SUFFIX], **WRITE_FORMATS}
_SWEEP_IS_LOST = "The lab's results for it would be discarded."


class Saving:
    def __init__(
        self,
        window: QWidget,
        workspace: Workspace,
        reload: Callable[[Document], object],
        has_sweep: Callable[[Document], bool],
    ) -> None:
        self._window, self._workspace, self._reload, self._has_sweep = window, workspace, reload, has_sweep
        self._agreed: dict[str, Agreement] = {}
        """The losses and options that the user accepted at each document's last save, so that the next need not ask."""

    def save(self, document: Document, then: Then = lambda: None) -> None:
        if self._asks_about_preview(document, partial(self.save, document, then)):
            return
        links, path = document.links, document.links.file
        # Work recovered from the first release knows of a Save As by its name alone.
        can_hold = path and (holds_stack(path) if document.pages else path.suffix.lower() in TARGETS)
        if not (path and (links.target or (can_hold and document.name.startswith(path.name)))):
            self.save_as(document, then)
            return
        write = partial(self._write, document, path, then, self._agreed.get(document.id))
        answers: dict[str, Then] = {"Save as…": partial(self.save_as, document, then)}
        if links.change_to(path) == "changed":
            answers |= {"Reload": partial(self.reload, document)} if path == links.source else {}
            question = f"Another program has changed {path.name}. Replacing it would lose those changes."
        elif not links.target:
            question = f"Save over the original {path.name}? Its present pixels will be gone for good."
        else:
            write()
            return
        ask(self._window, question, answers | {"Replace": write})

    def save_as(self, document: Document, then: Then = lambda: None, with_steps: bool = False) -> None:
        if self._asks_about_preview(document, partial(self.save_as, document, then, with_steps)):
            return
        pixels = document.frame.after.pixels if document.frame else document.picture.pixels
        suffix = ".tif" if is_float(pixels) or document.pages else ".png"
        if document.path and document.path.suffix.lower() in WRITE_FORMATS["JPEG"] + WRITE_FORMATS["TIFF"]:
            suffix = document.path.suffix
        stem, file = Path(document.name).stem, document.links.file
        name = stem + documents.SUFFIX if with_steps else f"{stem}{' edited' if document.path else ''}{suffix}"
        start = file if document.links.target and not with_steps else file.with_name(name) if file else name
        choose_target(self._window, "Save as", str(start), _KINDS, lambda path: self._write(document, path, then))

    def reload(self, document: Document) -> None:
        """Reload, after asking if that would discard the lab's results.

        A document opens in a new tab, so it loses none.
        """
        reload = partial(self.when_written, partial(self._reload, document))
        if self._has_sweep(document) and document.path and not documents.is_document(document.path):
            ask(self._window, f"Reload {document.name}? {_SWEEP_IS_LOST}", {"Reload": reload})
        else:
            reload()

    def when_written(self, then: Then) -> None:
        """Call `then` once the pending saves have ended, unless one fails, asks something or is cancelled."""
        workspace = self._workspace
        if not workspace.writer.task:
            then()
            return
        workspace.said.emit("Waiting for the save to finish…")
        workspace.writer.submit(
            lambda: None,
            lambda _: None if QApplication.activeModalWidget() else self.when_written(then),
            workspace.failed.emit,
        )

    def at_risk(self, document: Document) -> bool:
        document.look_at_file()
        return document.modified or self._has_sweep(document)

    def close(self, document: Document, then: Then = lambda: None) -> None:
        self._workspace.typing_ends.emit()
        self.when_written(partial(self._close, document, then))

    def _close(self, document: Document, then: Then) -> None:
        def close() -> None:
            if document in self._workspace.documents:
                self._workspace.close(document)
            then()

        if document not in self._workspace.documents or not self.at_risk(document):
            close()
            return
        self._workspace.switch(document)
        sweep = f" {_SWEEP_IS_LOST}" if self._has_sweep(document) else ""
        if not document.modified:
            ask(self._window, f"Close {document.name}?{sweep}", {"Close": close})
            return
        if document.has_lost_pages:
            text = f"{document.name} cannot be saved, because the file with its pages has been changed or deleted."
            ask(self._window, f"{text} Its steps can be saved as a recipe.{sweep}", {"Close": close})
            return
        again = partial(self.close, document, then)  # it may be edited while the file is being written
        answers: dict[str, Then] = {"Save": partial(self.save, document, again)}
        text = f"{document.name} has changes that are not saved.{sweep}"
        if disturbance := document.links.disturbance:
            text = f"The file of {document.name} has been {disturbance}: this tab has the only copy.{sweep}"
        if not document.links.keeps_steps:
            text += f"\n\nSave keeps the pixels. A {documents.SUFFIX} document also keeps the steps editable."
            answers["Save as document…"] = partial(self.save_as, document, again, with_steps=True)
        ask(self._window, text, answers | {"Discard": close})

    def _asks_about_preview(self, document: Document, go_on: Then) -> bool:
        if not document.preview or self._workspace.dialog_open:
            return False
        steps, index = document.preview
        title = steps[index].operation.title if steps else "the original"

        def answered(apply: bool) -> None:
            document.commit(steps if apply else document.planned, title)
            go_on()

        answers = {"Apply and save": lambda: answered(True), "Save without it": lambda: answered(False)}
        ask(self._window, f"The image on screen is a preview ({title}), which has not been applied.", answers)
        return True

    def _write(self, document: Document, path: Path, then: Then, agreed: Agreement | None = None) -> None:
        if self._asks_about_preview(document, partial(self._write, document, path, then, agreed)):
            return
        document.end_preview()
        if documents.is_document(path):
            self._store(document, path, partial(documents.save, path, document.work), Saved(document.work), then)
        else:
            self._write_image(document, path, then, agreed)

    def _write_image(self, document: Document, path: Path, then: Then, agreed: Agreement | None) -> None:
        workspace, work, history = self._workspace, document.work, document.history
        worker, task = document.worker, document.worker.task
        keep_steps = {"Save as document…": partial(self.save_as, document, then, with_steps=True)}
        original, is_one_page = document.picture, bool(document.pages) and not holds_stack(path)

        def compute() -> tuple[Picture, Saved]:
            while task and worker.task is task:  # the same steps are being computed for the screen
                checkpoint(0.95 * task.job.progress)
                time.sleep(0.02)
            replay = history.replay(work.steps)
            picture = Picture(replay.pixels, history.metadata(original.metadata, work.steps))
            return picture, Saved(work, replay.outcomes, document.result_key(replay.outcomes), is_one_page)

        def computed(result: tuple[Picture, Saved]) -> None:
            picture, saved = result
            every_page = shown_pages(work.stack, saved.outcomes) if work.stack and not is_one_page else None

            def confirmed(agreement: Agreement) -> None:
                notes: list[str] = []

                def store() -> None:
                    if every_page:
                        found = write_noting_losses(path, every_page.stack)
                        notes.extend([*every_page.notes, *(each for each in found if each not in agreement.losses)])
                    else:
                        write(path, picture, **agreement.options)

                def written() -> None:
                    if not is_one_page:
                        self._agreed[document.id] = agreement
                    if notes:
                        workspace.said.emit(" ".join([f"Saved {path.name}.", *notes]))
                    then()

                self._store(document, path, store, saved, written)

            def lost() -> list[str]:
                if every_page:
                    return stack_losses(path, picture)
                if not is_one_page:
                    return losses(path, picture)
                page = f"page {picture.metadata.page + 1} of {picture.metadata.pages}"
                lead = f"A {path.suffix} file holds one page, so only {page} is saved. A TIFF holds them all."
                return [lead, *losses(path, replace(picture, metadata=replace(picture.metadata, pages=1)))]

            go_on = partial(confirm_save, self._window, workspace, path, lost, confirmed, agreed)
            if warning := _lacking(path, saved.outcomes):
                ask(self._window, warning, keep_steps | {"Save anyway": go_on})
            else:
                go_on()

        start = partial(workspace.writer.submit, compute, computed, workspace.failed.emit, f"Saving {path.name}")
        if title := unfinished(document):
            text = f"{title} has not finished, so there are no pixels to save yet. A document is saved at once."
            ask(self._window, text, keep_steps | {"Wait for it": start})
        else:
            start()

    def _store(self, document: Document, path: Path, store: Then, saved: Saved, then: Then) -> None:
        workspace = self._workspace
        references = (each.reference.pages for each in workspace.documents if each.reference)
        stacks = list(filter(None, [*(each.pages for each in workspace.documents), *references]))

        def run() -> Stamp | None:
            release(path, stacks)
            store()
            return stamp(path)

        def written(now: Stamp | None) -> None:
            if saved.is_one_page:
                workspace.said.emit(f"Exported one page as {path.name}.")
            elif document.links.is_export(path, saved):
                workspace.said.emit(f"Exported {path.name}. Save still writes {document.name}.")
            else:
                workspace.said.emit(f"Saved {path.name}.")
            if document in workspace.documents:
                document.mark_written(path, now, saved)
            then()

        workspace.writer.submit(run, written, workspace.failed.emit, f"Saving {path.name}")


def _lacking(path: Path, outcomes: Sequence[Outcome]) -> str:
    """The warning, if steps that belong in the image could not be computed."""
    lacking = [(number, each) for number, each in enumerate(outcomes, 1) if each.is_lacking]
    if not lacking:
        return ""
    names = ", ".join(f"step {number} ({each.step.operation.title})" for number, each in lacking)
    return f"{path.name} would lack {names}. A document keeps every step.\n\n{lacking[0][1].problem}"
