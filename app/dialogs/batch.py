"""Run a recipe over files and folders."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLayout, QLineEdit, QListWidget, QWidget

from imgcore.batch import (
    Result,
    find_references,
    pair_up,
    run_batch,
    save_scores,
    summary,
    switched_off,
    without_references,
)
from imgcore.editing import recipes
from imgcore.files import WRITE_FORMATS
from imgcore.framework.steps import Step
from imgcore.reports.tables import Number, score_cells

from ..model.frames import Steps
from ..model.worker import Worker
from ..model.workspace import Workspace
from ..widgets.basics import boxed, button, column, combo, label, row, show_problem
from ..widgets.progress import Progress
from ..widgets.prompts import PICTURES, RECIPES, ask, buttons, choose_files, choose_folder
from ..widgets.sheet_view import SheetView


class BatchDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Batch")
        self.resize(720, 560)
        self._document, self.worker = workspace.current, Worker()
        self._out_dir = Path()
        steps = self._history()
        self._convention, self._decimal, self._remarks = workspace.convention, workspace.decimal, ""
        self._finished: list[Result] = []
        self._scored = self._stopping = False
        current = f"The current history: {', '.join(step.operation.title for step in steps if step.enabled)}"
        self.recipe = QLineEdit(placeholderText=current if steps else "A saved recipe")
        self.restore = QCheckBox("Instead, restore each image as its own noise calls for")
        self.restore.toggled.connect(self.recipe.setDisabled)
        self.inputs = QListWidget()
        self.inputs.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.inputs.setAccessibleName("Inputs")
        self.inputs.setFixedHeight(96)
        self.out_dir = QLineEdit(placeholderText="Where the results go")
        self.reference_dir = QLineEdit(placeholderText="Optional: clean images of like names, to score against")
        kinds = [(name, suffixes[0]) for name, suffixes in WRITE_FORMATS.items()]
        self.format = combo("Format", [("Each input's own", None), *kinds])
        self.overwrite = QCheckBox("Replace files that exist")
        self.every_page = QCheckBox("Every page of a stack")
        self.every_page.setChecked(True)
        self._form = boxed(self._lay_out())
        self.results = SheetView("Results", ["File", "Outcome", "PSNR"], 2)
        self.results.setColumnWidth(0, 170)
        self.results.setColumnWidth(1, 400)
        self.summary, self.problem = label(wrap=True), label(wrap=True)
        self.problem.hide()
        choices = buttons(self, "Run", "Close")
        self.run = choices.buttons()[0]
        progress = Progress(lambda: [self.worker], self._stop)
        column(self._form, self.results, self.problem, self.summary, row(None, progress, choices), on=self, margin=12)
        self.finished.connect(lambda: self.worker.close())

    def accept(self) -> None:
        inputs = [Path(self.inputs.item(index).text()) for index in range(self.inputs.count())]
        recipe, out_dir = (box.text().strip() for box in (self.recipe, self.out_dir))
        recipe, steps = ("", (Step("restore"),)) if self.restore.isChecked() else (recipe, self._history())
        needs = {"a recipe": recipe or steps, "files or a folder as input": inputs, "an output folder": out_dir}
        missing = [name for name, given in needs.items() if not given]
        show_problem(self.problem, f"Choose {' and '.join(missing)}." if missing else "")
        if missing:
            return
        self._out_dir = Path(out_dir).expanduser()
        failing = [] if recipe or self.restore.isChecked() else self._failing()
        if not failing:
            self._start(inputs, recipe, steps)
            return
        rest = tuple(replace(step, enabled=False) if index in failing else step for index, step in enumerate(steps))
        names = " and ".join(f"step {index + 1} ({steps[index].operation.title})" for index in failing)
        them = "it" if len(failing) == 1 else "them"
        text = f"The history skips {names}, which cannot be run. Process the files without {them}?"
        ask(self, text, {f"Run without {them}": lambda: self._start(inputs, "", rest)})

    def _history(self) -> Steps:
        document = self._document
        return tuple(recipes.for_any_image(document.history, document.planned)) if document else ()

    def _failing(self) -> list[int]:
        """The indices of the history's steps that are switched on, but give no result."""
        assert self._document
        outcomes = enumerate(self._document.history.outcomes(self._document.planned))
        return [
            index for index, each in outcomes if each.step.enabled and (each.problem or each.step.operation.obstacle)
        ]

    def _start(self, inputs: list[Path], recipe: str, history: Steps) -> None:
        out_dir, references = self._out_dir, self.reference_dir.text().strip()
        extension, overwrite = self.format.currentData(), self.overwrite.isChecked()
        page = None if self.every_page.isChecked() else 0
        finished = self._finished = []
        self._scored = bool(references)

        def take(result: Result) -> None:
            finished.append(result)
            self.worker.post(self._show_results)

        def work() -> list[Result]:
            pairs = pair_up(inputs, out_dir, extension, page=page)
            pairing = find_references(pairs, Path(references).expanduser()) if references else None
            steps = recipes.load(Path(recipe).expanduser()) if recipe else history
            own = "Each image's own original is its second image." if recipes.uses_original(steps) else ""
            self._remarks = " ".join(filter(None, [switched_off(steps), own, pairing.rule if pairing else ""]))
            return run_batch(
                steps,
                without_references(pairs, pairing),
                out_dir=out_dir,
                pairing=pairing,
                convention=self._convention,
                page=page,
                overwrite=overwrite,
                on_result=take,
            )

        self.results.empty()
        self._rest("", busy=True)
        self.worker.submit(work, lambda results: self._conclude(results, ""), self._failed)

    def reject(self) -> None:
        """Stop a running batch, and stay open to show how far it came. Otherwise close."""
        if self.worker.task:
            self._stop()
        else:
            super().reject()

    def _lay_out(self) -> QLayout:
        def folder(title: str, box: QLineEdit) -> Callable[[], None]:
            return lambda: choose_folder(self, title, lambda path: box.setText(str(path)))

        def add(paths: list[Path]) -> None:
            self.inputs.addItems([str(path) for path in paths])

        def remove() -> None:
            for item in self.inputs.selectedItems():
                self.inputs.takeItem(self.inputs.row(item))

        def recipe() -> None:
            choose_files(self, "Recipe", RECIPES, lambda paths: self.recipe.setText(str(paths[0])))

        editing = column(
            button("Add files…", lambda: choose_files(self, "Add files", PICTURES, add, many=True)),
            button("Add folder…", lambda: choose_folder(self, "Add folder", lambda path: add([path]))),
            button("Remove", remove),
        )
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Recipe", row(self.recipe, button("Choose…", recipe)))
        form.addRow("", self.restore)
        form.addRow("Inputs", row(self.inputs, editing))
        for title, box in ("Output folder", self.out_dir), ("References", self.reference_dir):
            box.setAccessibleName(title)
            form.addRow(title, row(box, button("Choose…", folder(title, box))))
        form.addRow("Format", row(self.format, self.every_page, self.overwrite, None))
        return form

    def _show_results(self) -> None:
        for result in self._finished[len(self.results) :]:
            self._add(result)

    def _add(self, result: Result) -> None:
        outcome = " ".join([result.problem or f"Saved {result.target.name}.", *result.notes])
        outcome = outcome if result.written else f"Failed: {outcome}"
        psnr = score_cells(result.scores)[1] if result.scores else Number(None, "")
        subfolder = result.target.parent.relative_to(self._out_dir)
        self.results.add([str(subfolder / result.source.name), outcome, psnr])

    def _rest(self, text: str, busy: bool = False) -> None:
        self._show_results()
        self._stopping = False
        self.summary.setText(text)
        self._form.setEnabled(not busy)
        self.run.setEnabled(not busy)

    def _stop(self) -> None:
        if not self._stopping:
            self._conclude(self._finished, "Stopped, and the finished files are kept: ")

    def _conclude(self, results: list[Result], lead: str) -> None:
        """Save the scores and show the summary. The worker does this after the last file has been written."""
        scored, self._stopping = self._scored, True

        def work() -> str:
            scores = save_scores(results, self._decimal, self._out_dir) if scored and results else ""
            return " ".join(filter(None, [lead + summary(results), self._remarks, scores]))

        self.worker.submit(work, self._rest, self._failed)

    def _failed(self, message: str) -> None:
        self._rest("")
        show_problem(self.problem, message)
