"""The commands for stacks: turning pages, projections, and the mean of the pages as the reference."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from imgcore import Stack
from imgcore.algorithms.stack_projection import Projection, at_depth_of, projected
from imgcore.editing import documents, recipes
from imgcore.editing.references import Reference
from imgcore.editing.work import DocumentContent
from imgcore.files.stack import page_at, position
from imgcore.files.stack_reading import in_counting_order
from imgcore.framework.second_image import SecondImage

from ..dialogs.loading import load
from ..dialogs.projection import ProjectionDialog
from ..model.document import Document
from ..model.links import Links, Saved
from ..model.workspace import Workspace
from ..widgets.actions import Command, Item
from ..widgets.prompts import PICTURES, choose_files, present

KEYS = (",", "."), ("Ctrl+,", "Ctrl+."), ("Alt+,", "Alt+.")
"""The keys for the previous and the next page on the first, second and third slider."""


class StackCommands:
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace

    def _axes(self) -> list[str]:
        """The names of the current stack's axes in the order of the sliders, the fastest first."""
        stack = self._workspace.current.pages if self._workspace.current and self._workspace.frame else None
        return list(stack.axes)[::-1] if stack else []

    def _is_editable(self) -> bool:
        return self._workspace.editable and bool(self._axes())

    def opening(self) -> Command:
        return Command(
            "open_stack",
            "Open files as a stac&k…",
            lambda: choose_files(self._window, "Open as a stack", PICTURES, self.open, many=True),
            lambda: not self._workspace.dialog_open,
            synonyms="image sequence, burst, series, frames",
            tip="Open several files of one size as the pages of one stack, in the order of their names.",
        )

    def mean_reference(self) -> Command:
        return Command(
            "reference_mean",
            "Use the &mean of the pages as reference",
            self._choose_mean,
            self._is_editable,
            synonyms="average, burst, ground truth, stack",
            tip="Pages that differ only in their noise average to a clean image.",
        )

    def menu(self) -> list[Item]:
        def turning(slider: int, direction: int) -> Command:
            word, where = ("Previous", "Next")[direction > 0], ("", " on the second slider", " on the third slider")
            return Command(
                f"page.{word.lower()}.{slider + 1}",
                f"{word} page{where[slider]}",
                partial(self._turn, slider, direction),
                lambda: slider < len(self._axes()),
                KEYS[slider][direction > 0],
                synonyms="slice, frame, channel, stack",
            )

        return [
            Command(
                "project",
                "&Projection…",
                self._choose_projection,
                self._is_editable,
                synonyms="Z project, maximum intensity, MIP, average, mean of frames, median stack",
                tip="Combine the pages into one image, in a new tab.",
            ),
            Command(
                "page_alone",
                "This page in a new &tab",
                self._open_page,
                self._is_editable,
                synonyms="extract slice, frame, multi-page, open another page",
            ),
            None,
            *(turning(slider, direction) for slider in range(len(KEYS)) for direction in (1, -1)),
        ]

    def open(self, paths: list[Path]) -> None:
        paths = in_counting_order(paths)

        def opened(work: DocumentContent) -> None:
            name = f"{paths[0].stem} to {paths[-1].stem}" if len(paths) > 1 else paths[0].stem
            self._workspace.add(work, f"{name}.tif", Links(saved=Saved(work)))

        load(self._window, self._workspace, paths[0], partial(documents.of_files, paths), opened)

    def _turn(self, slider: int, direction: int) -> None:
        document, name = self._workspace.document, self._axes()[slider]
        assert document.pages
        place = position(document.pages.layout, document.wanted_page)
        place[name] = min(max(place[name] + direction, 0), document.pages.axes[name] - 1)
        document.turn_to(page_at(document.pages.layout, place))

    def _open_page(self) -> None:
        document = self._workspace.document
        name = Path(document.page_name).stem
        picture = replace(document.picture, metadata=replace(document.picture.metadata, page=0, pages=1, axes=()))
        steps = recipes.for_any_image(document.history, document.planned, spelled_out=False)
        steps = recipes.with_original(steps, SecondImage(picture.pixels, f"{name} as opened.tif"))
        reference = document.reference and replace(document.reference, pages=None)
        work = DocumentContent(picture, tuple(steps), reference, document.convention)
        self._workspace.add(work, name, Links(saved=None if document.modified else Saved(work)))

    def _choose_projection(self) -> None:
        document = self._workspace.document
        assert document.pages
        dialog = ProjectionDialog(self._window, document.pages, with_steps=bool(document.planned))
        dialog.accepted.connect(lambda: self._project(document, dialog.how, dialog.along))
        present(dialog)

    def _project(self, document: Document, how: Projection, along: str | None) -> None:
        workspace, name = self._workspace, f"{Path(document.name).stem} {how}"
        pages, outcomes = document.results(), enumerate(document.history.outcomes(document.planned), 1)
        lacking = [f"Step {number} is left out: {each.problem}" for number, each in outcomes if each.is_lacking]

        def project() -> Stack:
            result = projected(pages.stack, how, along)
            return Stack.of([replace(each, notes=(*lacking, *pages.notes)) for each in result], result.layout)

        def made(stack: Stack) -> None:
            workspace.add(DocumentContent(stack[0], stack=stack if len(stack) > 1 else None), name, Links())

        workspace.disk.submit(project, made, workspace.failed.emit, "Projecting")

    def _choose_mean(self) -> None:
        document = self._workspace.document
        assert document.pages
        if len(document.pages.axes) == 1:
            self._refer_to_mean(document, None)
            return
        dialog = ProjectionDialog(self._window, document.pages, as_reference=True)
        dialog.accepted.connect(lambda: self._refer_to_mean(document, dialog.along))
        present(dialog)

    def _refer_to_mean(self, document: Document, along: str | None) -> None:
        workspace, stack, pixels = self._workspace, document.pages, document.picture.pixels
        assert stack

        def mean() -> Reference:
            means = projected(stack, "mean", along)
            rounded = [replace(each, pixels=at_depth_of(each.pixels, pixels)) for each in means]
            return Reference.of("the pages' mean", Stack.of(rounded, means.layout))

        workspace.disk.submit(mean, partial(workspace.refer, document), workspace.failed.emit, "Averaging")
