"""The choice of a second image: a file, a tab, or this image as it was."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu, QSizePolicy
from shiboken6 import isValid

from imgcore import FileError, ParameterError
from imgcore.editing.documents import is_document, read_result
from imgcore.files import RawSizeNeeded
from imgcore.framework.parameters import Value
from imgcore.framework.second_image import SecondImage
from imgcore.pixels import describe

from ..model.document import Document
from ..model.workspace import Workspace
from .basics import button, menu_text, row, tooltip
from .fields import Field
from .prompts import PICTURES, choose_files


class PictureField(Field):
    def __init__(self, workspace: Workspace, is_optional: bool = False) -> None:
        super().__init__()
        self._workspace, self._is_optional = workspace, is_optional
        self._held: SecondImage | None = None
        self._awaited: Callable[[], SecondImage] | None = None
        """The newest choice, while it is being loaded."""
        self.box = button("")
        self.box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.box.setMenu(QMenu(self.box))
        self.box.menu().aboutToShow.connect(self._list)
        self.setFocusProxy(self.box)
        row(self.box, on=self)

    def value(self) -> Value:
        if self._awaited:
            raise ParameterError("the second image is still being opened")
        if self._held is None and not self._is_optional:
            raise ParameterError("choose the second image: a file or a tab")
        return self._held

    def set_value(self, value: Value) -> None:
        self._held, self._awaited = value if isinstance(value, SecondImage) else None, None
        self.box.setText(menu_text(self._held.name) if self._held else "No image" if self._is_optional else "Choose")
        self.box.setToolTip(tooltip(f"{self._held}: {describe(self._held.pixels)}") if self._held else "")

    def choose_likely(self) -> None:
        """The reference if it is another image than this one, or else the other tab if there is just one."""
        current = self._workspace.document
        others = [each for each in self._workspace.documents if each is not current]
        if (reference := current.reference) and not reference.follows and reference.picture is not current.picture:
            self.set_value(SecondImage(reference.picture.pixels, reference.name))
        elif len(others) == 1:
            self._take(_result_of(others[0]))
        else:
            self.set_value(None)

    def _choose_none(self) -> None:
        self.set_value(None)
        self.edited.emit()

    def _list(self) -> None:
        menu, current = self.box.menu(), self._workspace.document
        menu.clear()
        if self._is_optional:
            menu.addAction("No image", self._choose_none)
        menu.addAction("A file…", lambda: choose_files(self, "Second image", PICTURES, self._read))
        menu.addAction("This image's original", partial(self._take, _result_of(current, with_steps=False)))
        if reference := current.reference:
            page = f", page {reference.picture.metadata.page + 1}" if reference.pages else ""
            load: Callable[[], SecondImage] = partial(SecondImage, reference.picture.pixels, reference.name + page)
            if reference.pages and reference.pages is current.pages:
                page, load = "", _result_of(current, with_steps=False)
            menu.addAction(f"The reference{page}", partial(self._take, load))
        menu.addSeparator()
        for document in self._workspace.documents:
            if document is not current:
                menu.addAction(menu_text(document.page_name), partial(self._take, _result_of(document)))

    def _read(self, paths: list[Path]) -> None:
        path = paths[0].absolute()

        def load() -> SecondImage:
            try:
                return SecondImage(read_result(path).pixels, path.name, None if is_document(path) else path)
            except RawSizeNeeded:
                raise FileError(f"{path.name} has no header. Open it in a tab, and choose that.") from None

        self._take(load)

    def _take(self, load: Callable[[], SecondImage]) -> None:
        """Load the chosen image. Meanwhile the field has no value; if loading fails, the earlier choice comes back."""

        def ended(held: SecondImage | None = None) -> None:
            if isValid(self) and self._awaited is load:  # the dialog may have been closed meanwhile
                self.set_value(held or self._held)
                self.edited.emit()

        def failed(message: str) -> None:
            ended()
            workspace.failed.emit(message)

        workspace, self._awaited = self._workspace, load
        self.box.setText("Opening…")
        self.edited.emit()
        workspace.disk.submit(load, ended, failed, "Opening", cancelled=ended)


def _result_of(document: Document, with_steps: bool = True) -> Callable[[], SecondImage]:
    history, steps, links = document.history, document.planned if with_steps else (), document.links
    in_file = not steps and links.baked == () and not links.raw and not document.picture.metadata.page
    stem = Path(document.page_name).stem  # the name must not be that of a file with other pixels
    name = document.page_name if in_file or not links.source else f"{stem} {'edited' if steps else 'as opened'}.tif"
    if document.pages and not with_steps:
        return partial(document.original, "each page's original")
    return lambda: SecondImage(history.replay(steps).pixels, name, links.source if in_file else None)
