"""The bars above the canvas that say what is amiss with the current document."""

from imgcore.editing.history import Skip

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
