"""Small dialogs that change how things are kept or shown, and never a pixel."""

import numpy as np
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QDialog, QWidget

from imgcore.framework.parameters import Level, Parameter, Range
from imgcore.pixels import peak

from ..canvas.view import View
from ..model.workspace import Workspace
from ..widgets.basics import button, column, label, row
from ..widgets.form import Form
from ..widgets.prompts import buttons, present
from .tool_dialog import WIDTH


def show_preferences(parent: QWidget, workspace: Workspace) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("Preferences")
    why = "Results of steps are kept up to this size, for all tabs together. Beyond it, undo recomputes them."
    size = Parameter("history_cache", "int", workspace.cache_megabytes, why, Range(0, 10**6, (0, 8192), "MB"))
    marks, stored = ("system", "point", "comma"), workspace.settings.get("decimal_mark", "system")
    about = "In CSV files and copied tables. With a comma, semicolons part the cells."
    mark = Parameter("decimal_mark", "choice", stored if stored in marks else "system", about, choices=marks)
    form, choices = Form([mark, size], np.zeros((1, 1), np.uint8), workspace), buttons(dialog)
    column(
        form, label(why, quiet=True, wrap=True), form.guard(choices.buttons()[0]), None, choices, on=dialog, margin=14
    )

    def accepted() -> None:
        workspace.settings.set("cache_megabytes", megabytes := round(form.number(size.name)))
        workspace.settings.set("decimal_mark", form.values()[mark.name])
        workspace.cache.set_budget(megabytes * 2**20)

    dialog.accepted.connect(accepted)
    present(dialog)


def show_display_range(view: View) -> None:
    frame, viewport, dialog = view.workspace.frame, view.viewport, QDialog(view.window())
    assert frame
    dialog.setWindowTitle("Display range")
    dialog.setFixedWidth(WIDTH)
    dialog.move(view.window().geometry().left() + 4, view.mapToGlobal(QPoint()).y())
    earlier, top = viewport.span, peak(frame.after.pixels)
    level = Level(slider=(255 * min(frame.after.span[0], 0), 255 * frame.after.span[1]))
    names = "black", "white"
    parameters = [Parameter(name, "float", 0, f"The level that is shown as {name}.", level) for name in names]
    form = Form(parameters, frame.after.pixels, view.workspace, (0, top))

    def use(span: tuple[float, float] | None) -> None:
        viewport.span = span
        form.set_values({name: round(end * top, 6) for name, end in zip(names, view.span, strict=True)})
        view.update()

    def edited() -> None:
        black, white = (form.number(name) / top for name in names)
        if black < white:
            viewport.span = black, white
            view.update()

    use(earlier)
    form.edited.connect(edited)
    dialog.rejected.connect(lambda: use(earlier))
    view.keep_clear_of(dialog.geometry())
    dialog.finished.connect(lambda: view.keep_clear_of(QRect()))
    lead = label("This changes no pixel, and applies to both sides of a comparison.", quiet=True, wrap=True)
    choices = buttons(dialog)
    last = row(button("Automatic", lambda: use(None)), None, choices)
    column(lead, form, form.guard(choices.buttons()[0]), None, last, on=dialog, margin=14)
    present(dialog)
