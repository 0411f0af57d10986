"""The bars above the canvas that say what is amiss with the current document, or what it seems to be."""

from functools import partial

from imgcore.editing.history import Skip

from ..canvas.canvas import Canvas
from ..model.analysis import Analysis
from ..model.workspace import Workspace
from ..widgets.actions import Actions, plain
from ..widgets.offer import Offer


class FileNotice(Offer):
    """Another program has changed or deleted the document's file."""

    def __init__(self, workspace: Workspace, commands: Actions) -> None:
        super().__init__(wide=True)
        self._workspace, self._commands = workspace, commands
        workspace.changed.connect(self._follow)

    def _follow(self) -> None:
        document = self._workspace.current
        if not (document and (links := document.links).disturbance and links.file):
            self.make("", {})
            return
        text, ids = f"Another program has {links.disturbance} {links.file.name}.", ["save_as"]
        if document.has_lost_pages:
            text, ids = f"{text} The stack is too large to have been copied, so its other pages are gone.", []
        if links.disturbance == "changed" and links.file == links.source:
            text, ids = f"{text} Reload keeps your steps.", ["reload", *ids]
        actions = [self._commands[each] for each in ids]
        self.make(text, {plain(action.text()): action.trigger for action in actions})


class StepNotice(Offer):
    """Steps have been set aside, because computing them failed or was stopped."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(wide=True)
        self._workspace = workspace
        workspace.rendered.connect(self._follow)

    def _follow(self) -> None:
        frame = self._workspace.frame
        outcomes = enumerate(frame.replay.outcomes if frame else (), 1)
        aside = [(number, each) for number, each in outcomes if each.skip is Skip.SET_ASIDE]
        if not aside:
            self.make("", {})
            return
        number, first = aside[0]
        more = f" and {len(aside) - 1} more" if len(aside) > 1 else ""
        text = f"The image lacks step {number} ({first.step.operation.title}){more}. {first.problem}"
        self.make(text, {"Try again": lambda: self._workspace.document.try_again()})


class LabelNotice(Offer):
    """The opened image looks like a label image, whose small numbers would be shown as nearly black."""

    def __init__(self, canvas: Canvas, analysis: Analysis, commands: Actions) -> None:
        super().__init__(wide=True)
        self._canvas, self._commands = canvas, commands
        self._answered: set[str] = set()
        """The ids of the documents for which it has been shown and is no longer wanted."""
        analysis.labels_suspected.connect(self._follow)
        canvas.workspace.switched.connect(lambda: self._follow(False))

    def _follow(self, suspected: bool) -> None:
        document = self._canvas.workspace.current
        if not (suspected and document) or document.id in self._answered or self._canvas.shows_labels:
            self.make("", {})
            return
        answers = {"Show in colour": ["label_colours"], "Measure…": ["label_colours", "find_objects"], "Dismiss": []}
        text = "This looks like a label image, in which each level is one object."
        self.make(text, {caption: partial(self._answer, ids) for caption, ids in answers.items()})

    def _answer(self, ids: list[str]) -> None:
        self._answered.add(self._canvas.workspace.document.id)
        self.make("", {})
        for each in ids:
            self._commands[each].trigger()
