"""Before an image is written: what will be lost, and the options of JPEG and WebP."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtWidgets import QDialog, QWidget

from imgcore import Error
from imgcore.files import WRITE_FORMATS
from imgcore.files.writing import SUBSAMPLINGS
from imgcore.framework.parameters import Parameter, Range, When

from ..model.workspace import Workspace
from ..widgets.basics import column, label
from ..widgets.form import Form
from ..widgets.prompts import buttons, present

_QUALITY = "Higher keeps more detail in a larger file."
_OPTIONS = {
    "JPEG": [
        Parameter("quality", "int", 95, _QUALITY, Range(1, 100)),
        Parameter("subsampling", "choice", "4:4:4", "4:4:4 keeps colour at full resolution.", choices=SUBSAMPLINGS),
    ],
    "WebP": [
        Parameter("lossless", "bool", True, "Lossy WebP changes pixel values and halves the resolution of colour."),
        Parameter("quality", "int", 95, _QUALITY, Range(1, 100), when=When("lossless", (False,))),
    ],
}


class Agreement(NamedTuple):
    """What the user accepted losing, and the options for `write`."""

    losses: list[str]
    options: dict[str, Any]


def confirm_save(
    parent: QWidget,
    workspace: Workspace,
    path: Path,
    losses: Callable[[], list[str]],
    confirmed: Callable[[Agreement], object],
    earlier: Agreement | None = None,
) -> None:
    """Ask, if there is something new to warn of or to choose. `losses` is called on a worker."""
    kind = next((name for name, suffixes in WRITE_FORMATS.items() if path.suffix.lower() in suffixes), "")

    def checked(lost: list[str]) -> None:
        if earlier and set(lost) <= set(earlier.losses):
            confirmed(earlier)
            return
        if not (lost or kind in _OPTIONS):
            confirmed(Agreement([], {}))
            return
        dialog = QDialog(parent)
        dialog.setWindowTitle(f"Save as {kind}")
        dialog.setMinimumWidth(420)
        form = Form(_OPTIONS.get(kind, []), np.zeros((1, 1), np.uint8), workspace)
        with suppress(Error, KeyError):
            stored: dict[str, Any] = workspace.settings.get(f"save/{kind}", {})
            form.set_values({name: form.parameters[name].check(value) for name, value in stored.items()})
        notes = [label(text, wrap=True) for text in lost]
        accept = buttons(dialog, "Save anyway" if lost else "Save")
        column(
            label(path.name, bold=True),
            *notes,
            form,
            form.guard(accept.buttons()[0]),
            None,
            accept,
            on=dialog,
            margin=14,
        ).setSpacing(10)

        def accepted() -> None:
            workspace.settings.set(f"save/{kind}", form.values())
            confirmed(Agreement(lost, form.values()))

        dialog.accepted.connect(accepted)
        present(dialog)

    workspace.writer.submit(losses, checked, workspace.failed.emit, f"Saving {path.name}")
