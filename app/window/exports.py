"""Recipes, reports and the clipboard."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QApplication

from imgcore import write
from imgcore.editing import recipes
from imgcore.editing.shells import POWERSHELL_ONLY
from imgcore.framework.grids import pixels_as_text
from imgcore.framework.second_image import OwnPage
from imgcore.framework.steps import Step
from imgcore.pixels import Pixels
from imgcore.reports.pages import history_page
from imgcore.reports.tables import write_text

from ..canvas.canvas import Canvas
from ..canvas.painting import to_pixels
from ..model.baked import begins_with
from ..model.frames import Steps
from ..model.selection import cropped
from ..widgets.prompts import RECIPES, choose_files, choose_target
from . import clipboard

Copied = TypeVar("Copied")


class Exports:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas, self._workspace = canvas, canvas.workspace

    def steps(self) -> Steps:
        """The current history with every parameter spelled out, and steps that do not apply switched off."""
        document = self._workspace.current
        return tuple(document.history.spelled_out(document.planned)) if document else ()

    def load_recipe(self) -> None:
        choose_files(self._canvas.window(), "Load recipe", RECIPES, lambda paths: self.apply_recipe(paths[0]))

    def apply_recipe(self, path: Path) -> None:
        workspace, document = self._workspace, self._workspace.document

        def loaded(steps: list[Step]) -> None:
            if document is workspace.current and workspace.editable:
                original = document.original(f"{Path(document.name).stem} as opened.tif")
                document.commit((*document.planned, *recipes.with_original(steps, original)), "Load recipe")

        workspace.disk.submit(lambda: recipes.load(path), loaded, workspace.failed.emit)

    def save_recipe(self) -> None:
        steps = recipes.for_any_image(self._workspace.document.history, self._workspace.document.planned)
        self._export("Recipe", "recipe.json", lambda path: recipes.save(path, steps))

    def save_report(self) -> None:
        document = self._workspace.document
        name, history, steps, convention = document.page_name, document.history, document.planned, document.convention
        reference, more = document.reference, self._workspace.more_figures or self._workspace.more_moments
        self._export(
            "HTML report",
            "report.html",
            lambda path: write_text(path, history_page(name, history, steps, reference, convention, more)),
        )

    def save_view(self) -> None:
        pixels = to_pixels(self._canvas.grab().toImage())
        self._export("PNG", "view.png", lambda path: write(path, pixels))

    def copy_command(self) -> None:
        self._copy_program(recipes.as_command, "a command line")

    def copy_python(self) -> None:
        self._copy_program(recipes.as_python, "Python")

    def copy_picture(self) -> None:
        frame, span = self._workspace.frame, self._canvas.span
        deep = frame and frame.after.pixels.itemsize > 1
        note = " RasterLab pastes it exactly; other programs get 8 bits, as it is shown." if deep else ""
        self._copy(lambda pixels: clipboard.packed(pixels, span), lambda packed: clipboard.put(*packed), note)

    def copy_numbers(self) -> None:
        decimal = self._workspace.decimal
        self._copy(lambda pixels: pixels_as_text(pixels).replace(".", decimal), QApplication.clipboard().setText)

    def _export(self, kind: str, ending: str, save: Callable[[Path], object]) -> None:
        name, filters = f"{Path(self._workspace.document.name).stem} {ending}", {kind: [Path(ending).suffix]}
        choose_target(
            self._canvas.window(),
            "Export",
            name,
            filters,
            lambda path: self._workspace.export(path, lambda: save(path)),
        )

    def _copy_program(self, spell: Callable[[Steps, str, str, int | None, str | None], str], what: str) -> None:
        document, frame = self._workspace.document, self._workspace.frame
        target = "result.tif" if document.pages or (frame and frame.after.pixels.dtype.kind == "f") else "result.png"
        path, baked, steps, note = document.path, document.links.baked, self.steps(), ""
        if not path or baked is None or not begins_with(document.planned, baked) or document.links.change_to(path):
            path, note = (
                Path("input.png"),
                " No file has the pixels that it starts from: put yours in place of input.png.",
            )
        elif baked:
            steps, note = steps[len(baked) :], f" It leaves out the steps that have been saved into {path.name}."
        held = [each for step in steps for each in step.held]
        if any(isinstance(each, OwnPage) for each in held):
            note += " It cannot name each page's original as a second image: save a recipe for that."
        elif any(not each.path for each in held):
            note += " A second image that came from a tab must be saved under its name."
        page = None if document.pages else 0 if baked else document.picture.metadata.page
        text = spell(steps, str(path), target, page, document.links.raw)
        if text.startswith(POWERSHELL_ONLY):
            note += " It is for PowerShell: cmd.exe would misread a name in it."
        QApplication.clipboard().setText(text)
        self._workspace.said.emit(f"Copied the history as {what}.{note}")

    def _copy(self, convert: Callable[[Pixels], Copied], put: Callable[[Copied], object], note: str = "") -> None:
        workspace, frame = self._workspace, self._workspace.frame
        assert frame
        pixels, what = (
            cropped(frame.after.pixels, workspace.selection),
            "selection" if workspace.selection else "image",
        )

        def converted(copied: Copied) -> None:
            put(copied)
            workspace.said.emit(f"Copied the {what}.{note}")

        workspace.disk.submit(lambda: convert(pixels), converted, workspace.failed.emit, "Copying")
