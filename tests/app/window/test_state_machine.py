"""Whatever the user does, and however fast, the shown pixels equal a fresh replay of the steps.

No step is lost, and a tab counts as saved only while its file holds its work.
"""

import itertools
from contextlib import suppress
from dataclasses import replace

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test
from numpy.testing import assert_array_equal
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QMessageBox

import imgcore
from app.dialogs.operation import OperationDialog
from app.model.links import Links
from app.widgets.grid_field import GridField
from imgcore.editing import documents
from imgcore.editing.history import Skip
from imgcore.editing.work import DocumentContent
from imgcore.framework.regions import Region
from imgcore.framework.second_image import OwnPage
from imgcore.framework.steps import Step
from tests.support import picture

STEPS = [Step("crop", {"x": 6}), Step("median"), Step("resize", {"scale": 0.4}), Step("negative")]
PLUGINS = ["pixels // by", "pixels | by", "pixels.no_such_thing", "("]
TITLES = ["Mean", "Gamma", "Negative", "Crop", "Rotate", "Gaussian noise", "Greyscale", "Lift"]


def replayed(pixels, steps):
    original = pixels
    for step in steps:
        params = {name: original if isinstance(value, OwnPage) else value for name, value in step.params.items()}
        with suppress(imgcore.Error):
            pixels = imgcore.apply(pixels, step.op, **params) if step.enabled else pixels
    return pixels


def test_the_window_always_shows_a_fresh_replay(editor, tmp_path, plugin, failing):
    window, history, checked = editor.window, editor.window.history, []

    numbers = itertools.count()

    def dialog():
        return editor.dialog if isinstance(editor.dialog, OperationDialog) else None

    def trigger(name):
        editor.action(name).trigger()  # does nothing while it is disabled

    def answer_questions(*answers):
        """Press the first of these that each question offers."""
        while (box := editor.dialog) and not box.inherits("QFileDialog"):
            offered = [each.text().replace("&", "") for each in box.findChildren(QAbstractButton)]
            editor.press(next(each for each in (*answers, "OK") if each in offered))

    def dismiss_problems():
        for box in window.findChildren(QMessageBox, "problem"):
            box.accept()

    def result(document):
        """A fresh replay of the steps on screen, but for those that are marked as set aside."""
        outcomes = document.frame.replay.outcomes
        return replayed(document.picture.pixels, [each.step for each in outcomes if each.skip is not Skip.SET_ASIDE])

    class Session(RuleBasedStateMachine):
        """Only `look` waits for the workers: every other rule races with them."""

        def __init__(self):
            super().__init__()
            plugin(PLUGINS[0])
            self.open(0)
            editor.settle()

        @rule(seed=st.integers(0, 3))
        def open(self, seed):
            steps = [*STEPS[seed:], *[Step("lift")] * (seed % 2)]
            editor.workspace.open(imgcore.Picture(picture((12, 14, 3), seed=seed)), "picture", None, steps)

        @rule(seed=st.integers(0, 3))
        def open_a_stack(self, seed):
            """Its pages differ in size, and one of its steps takes each page's own original."""
            pages = imgcore.Stack.of([imgcore.Picture(picture((12, 14 - n, 3), seed=seed + n)) for n in range(3)])
            work = DocumentContent(pages[0], stack=pages)
            steps = Step("median"), Step("combine", {"other": work.original("original")}), *STEPS[seed:]
            editor.workspace.add(replace(work, steps=steps), "stack", Links())

        @precondition(lambda self: editor.document and editor.document.pages)
        @rule(page=st.integers(0, 2))
        def turn_the_page(self, page):
            next(iter(window.page_bar.sliders.values())).setValue(page)

        @rule(code=st.sampled_from(PLUGINS))
        def change_the_plugin(self, code):
            plugin(code, wait=False)
            editor.until(lambda: not window.plugins.model.busy)

        @rule(op=st.sampled_from(["median", "negative"]), retry=st.booleans())
        def open_with_a_failing_step(self, op, retry):
            self.rest()
            failing.add(op)
            self.open(0)
            editor.settle()
            failing.clear()
            assert editor.document.steps == tuple(STEPS)
            assert [each.step.op for each in editor.document.frame.replay.outcomes if each.is_lacking] == [op]
            if retry:
                editor.press("Try again", window.step_notice, wait=False)

        @rule(title=st.sampled_from(["Convolve", "Affine transform"]), in_cell=st.booleans())
        def close_a_dialog_while_typing(self, title, in_cell):
            self.rest()
            steps = editor.document.steps
            field = editor.run(title).findChild(GridField)
            editor.type_without_enter(field.table if in_cell or title != "Convolve" else field.sides[0], "5")
            editor.dialog.reject()
            assert editor.document.planned == steps and not editor.document.preview

        @rule(title=st.sampled_from(TITLES), position=st.floats(0, 1), accept=st.booleans())
        def operate(self, title, position, accept):
            if editor.workspace.editable:
                trigger(title)
                editor.until(lambda: dialog() or not editor.busy())
                self.slide(position)
                if accept:
                    self.answer(True)

        @rule(position=st.floats(0, 1))
        def slide(self, position):
            if dialog():
                slider = next(iter(dialog().form.fields.values())).slider if dialog().form.fields else None
                slider and slider.setValue(round(position * slider.maximum()))

        @rule(accept=st.booleans())
        def answer(self, accept):
            if dialog():
                dialog().done(int(accept))

        @rule(
            name=st.sampled_from(
                [
                    "Undo",
                    "Undo",
                    "Redo",
                    "Deselect or stop",
                    "Next tab",
                    "Difference",
                    "Split",
                    "Use the original as reference",
                    "Reference follows geometry",
                ]
            )
        )
        def command(self, name):
            trigger(name)

        @precondition(lambda self: editor.document and editor.document.planned)
        @rule(index=st.integers(0, 9), control=st.sampled_from(["edit", "up", "down", "delete", "toggle"]))
        def change(self, index, control):
            index %= len(editor.document.planned)
            history.choose(index)
            if control == "toggle":
                item = history.list.topLevelItem(index + 1)
                item.setCheckState(0, Qt.CheckState(2 - item.checkState(0).value))
            else:
                getattr(history, control).click()

        @rule(value=st.sampled_from([0.5, 1, 2]))
        def quick_adjust(self, value):
            if window.quick.isEnabled():
                window.quick.fields["gamma"].box.setValue(value)

        @rule(text=st.sampled_from(["1/2", "3", "0", "x"]))
        def type_without_enter(self, text):
            if window.quick.isEnabled():
                window.quick.fields["gamma"].box.selectAll()
                QTest.keyClicks(window.quick.fields["gamma"].box, text)

        @rule(x=st.integers(0, 3))
        def select(self, x):
            editor.workspace.select(Region("ellipse" if x % 2 else "rectangle", (x, 1, 4, 4)))

        @rule(name=st.sampled_from(["a.tif", "a.rasterlab"]), reopen=st.booleans())
        def save(self, name, reopen):
            """The file holds what was on screen when Save was chosen."""
            dismiss_problems()
            if not editor.workspace.editable or editor.dialogs():
                return
            trigger("Save as")
            document, path = editor.document, tmp_path / f"{next(numbers)}{name}"
            steps = document.planned
            if editor.dialog and editor.dialog.inherits("QFileDialog"):
                editor.choose(path)
                answer_questions("Wait for it", "Save anyway")
                if documents.is_document(path):
                    assert documents.load(path).steps == steps
                elif document.steps == steps:  # or else the newest was refused meanwhile
                    assert_array_equal(imgcore.read(path, page=document.page).pixels, result(document))
                if reopen:
                    editor.open(path)

        @precondition(lambda self: editor.document and editor.document.path and editor.document.path.suffix == ".tif")
        @rule(seed=st.integers(0, 3))
        def change_the_file_and_reload(self, seed):
            imgcore.write(editor.document.path, picture((12, 14, 3), seed=seed))
            trigger("Reload")

        @rule(add_equal=st.booleans())
        def save_over_the_original_and_reload(self, add_equal):
            self.rest()
            if (
                not (editor.document.path and editor.document.path == editor.document.links.file)
                or editor.document.links.keeps_steps
            ):
                imgcore.write(path := tmp_path / f"{next(numbers)}.tif", editor.shown)
                editor.open(path)
            editor.run("Negative")
            editor.run("Save")
            answer_questions("Replace", "Save anyway")
            if any(each.problem for each in editor.document.frame.replay.outcomes):
                return  # a skipped step is not in the file, and may apply to its new pixels
            if add_equal:
                editor.run("Negative")
            shown = editor.shown
            editor.run("Reload")
            assert_array_equal(editor.shown, shown)

        @rule()
        def export(self):
            """Writing an image changes nothing about a document."""
            self.rest()
            editor.run("Save as document")
            editor.choose(path := tmp_path / f"{next(numbers)}.rasterlab")
            editor.run("Negative")
            self.save("a.tif", reopen=False)
            assert editor.document.modified and editor.document.links.file == path

        @rule(budget=st.sampled_from([0, 600, 10**6]))
        def evict(self, budget):
            editor.workspace.cache.set_budget(budget)

        @precondition(lambda self: len(editor.workspace.documents) > 1)
        @rule()
        def close(self):
            editor.workspace.close(editor.document)

        @rule()
        def breathe(self):
            QApplication.processEvents()

        @rule()
        def look(self):
            editor.settle()
            document = editor.document
            steps = document.preview[0] if document.preview else document.steps
            assert tuple(each.step for each in document.frame.replay.outcomes) == steps
            if document.pages:
                assert document.page == next(iter(window.page_bar.sliders.values())).value()
                assert_array_equal(document.picture.pixels, document.pages[document.page].pixels)
            assert document.steps == document.planned and (dialog() or not document.preview)
            assert_array_equal(editor.shown, result(document))
            document.look_at_file()
            if not document.modified and (path := document.links.target):
                if documents.is_document(path):
                    assert documents.load(path).steps == document.steps
                elif not document.preview:
                    assert_array_equal(imgcore.read(path, page=document.page).pixels, editor.shown)
            assert history.list.topLevelItemCount() == len(steps) + 1
            if (clean := document.frame.clean) and document.reference.follows and not document.preview:
                assert clean.pixels.shape[:2] == editor.shown.shape[:2]
            checked.append(len(steps))

        def rest(self):
            editor.workspace.typing_ends.emit()
            editor.settle()
            for each in editor.dialogs():
                each.reject()
            editor.workspace.select(None)
            editor.settle()

        def teardown(self):
            self.look()
            for each in editor.dialogs():
                each.reject()
            while editor.document:
                editor.workspace.close(editor.document)

    # A race does not repeat reliably, so shrinking it would only take minutes.
    run_state_machine_as_test(
        Session, settings=settings(max_examples=8, stateful_step_count=40, phases=[Phase.generate])
    )
    assert max(checked) > len(STEPS)
