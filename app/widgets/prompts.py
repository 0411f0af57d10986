"""Questions and file choosers. None of them blocks: in a nested event loop, a worker's result could arrive mid-call."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QFileDialog, QMessageBox, QWidget

from imgcore.editing import documents
from imgcore.errors import FileError
from imgcore.files import READ_EXTENSIONS
from imgcore.files.names import check_name

from ..model.storage import Settings

Filters = Mapping[str, Sequence[str]]
"""Kinds of file by name, each with its extensions."""
Role = QMessageBox.ButtonRole
PICTURES: Filters = {"Images and documents": [*READ_EXTENSIONS, documents.SUFFIX], "All files": [""]}
RECIPES: Filters = {"Recipes": [".json"], "All files": [""]}


def present(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    # Without this, some window managers give the keyboard to the main window, not to the tool that asked.
    if (parent := dialog.parentWidget()) and (window := parent.window()).windowType() == Qt.WindowType.Tool:
        dialog.finished.connect(lambda: QTimer.singleShot(0, window, lambda: _reactivate(window)))
    dialog.open()


def _reactivate(window: QWidget) -> None:
    if window.isVisible() and not QApplication.activeModalWidget():
        window.activateWindow()


def buttons(dialog: QDialog, accept: str | None = "OK", reject: str = "Cancel") -> QDialogButtonBox:
    box = QDialogButtonBox()
    if accept:
        box.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
    box.addButton(reject, QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(False)
    box.accepted.connect(dialog.accept)
    box.rejected.connect(dialog.reject)
    return box


def tell(parent: QWidget, text: str) -> None:
    """Report a problem. Several in a row share one box."""
    box = next((each for each in parent.findChildren(QMessageBox, "problem") if each.isVisible()), None)
    if box is None:
        box = _box(parent, QMessageBox.Icon.Warning, text)
        box.setObjectName("problem")
        present(box)
    elif text not in box.text():
        if len(box.text()) < 600:
            box.setText(f"{box.text()}\n\n{text}")
        else:
            box.setDetailedText(f"{box.detailedText()}\n{text}".strip())


def ask(parent: QWidget, text: str, answers: Mapping[str, Callable[[], object]], decline: str = "Cancel") -> None:
    """Ask a question. The first answer is the default. If there are several, the last is the destructive one."""
    box = _box(parent, QMessageBox.Icon.Question, text)
    roles = [Role.AcceptRole] * max(len(answers) - 1, 1) + [Role.DestructiveRole]
    made = [box.addButton(name, role) for name, role in zip(answers, roles, strict=False)]
    box.addButton(decline, Role.RejectRole)
    box.setDefaultButton(made[0])
    for button, answer in zip(made, answers.values(), strict=True):
        button.clicked.connect(lambda _=False, answer=answer: answer(), Qt.ConnectionType.DirectConnection)
    present(box)


def choose_files(
    parent: QWidget, title: str, filters: Filters, chosen: Callable[[list[Path]], object], many: bool = False
) -> None:
    dialog = _chooser(parent, title, filters, chosen)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if many else QFileDialog.FileMode.ExistingFile)
    present(dialog)


def choose_folder(parent: QWidget, title: str, chosen: Callable[[Path], object]) -> None:
    dialog = _chooser(parent, title, {}, lambda paths: chosen(paths[0]))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    present(dialog)


def choose_target(parent: QWidget, title: str, name: str, filters: Filters, chosen: Callable[[Path], object]) -> None:
    """Ask where to save. The name's extension follows the chosen kind of file."""

    def named(paths: list[Path]) -> None:
        path = paths[0]
        if not any(path.suffix.lower() in suffixes for suffixes in filters.values()):
            path = Path(f"{str(path).rstrip('.')}.{dialog.defaultSuffix()}")  # "gamma 2.2" has no extension
        try:
            check_name(path)
        except FileError as error:
            tell(parent, str(error))
            return
        if path != paths[0] and path.exists():
            ask(parent, f"{path.name} exists. Replace it?", {"Replace": lambda: chosen(path)})
        else:
            chosen(path)

    dialog = _chooser(parent, title, filters, named)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    kinds = dict(zip(dialog.nameFilters(), filters.values(), strict=True))
    first = next((kind for kind, suffixes in kinds.items() if Path(name).suffix.lower() in suffixes), next(iter(kinds)))
    dialog.selectNameFilter(first)
    dialog.setDefaultSuffix(kinds[first][0])
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kinds[kind][0]))
    dialog.selectFile(name)
    present(dialog)


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "RasterLab", text, parent=parent)
    box.setOption(QMessageBox.Option.DontUseNativeDialog)  # macOS's own cannot take a further problem once it is up
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def _chooser(parent: QWidget, title: str, filters: Filters, chosen: Callable[[list[Path]], object]) -> QFileDialog:
    dialog = QFileDialog(parent, title, Settings().get("folder", ""))
    dialog.setOption(QFileDialog.Option.HideNameFilterDetails, filters is PICTURES)
    if filters:
        dialog.setNameFilters([f"{kind} (*{' *'.join(suffixes)})" for kind, suffixes in filters.items()])

    def accepted() -> None:
        paths = [Path(name) for name in dialog.selectedFiles()]
        Settings().set("folder", str(paths[0].parent))
        chosen(paths)

    dialog.accepted.connect(accepted)
    return dialog
