"""Small dialogs that change how things are kept or shown, and never a pixel."""

from PySide6.QtWidgets import QDialog, QSpinBox, QWidget

from app.canvas.view import View
from app.dialogs.prompts import buttons, present
from app.model.workspace import Workspace
from app.widgets.basics import button, column, label, row
from app.widgets.form import Form
from imgcore.framework.parameters import Level, Parameter
from imgcore.pixels import peak


def show_preferences(parent: QWidget, workspace: Workspace) -> None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("Preferences")
    budget = QSpinBox(minimum=0, maximum=10**6, singleStep=256, suffix=" MB", value=workspace.cache_megabytes)
    budget.setAccessibleName("History cache")
    why = "Results of steps are kept up to this size, for all tabs together. Beyond it, undo recomputes them."
    column(
        row(label("History cache"), budget, None), label(why, quiet=True, wrap=True), None, buttons(dialog),
        on=dialog, margin=14,
    )  # fmt: skip

    def accepted() -> None:
        workspace.settings.set("cache_megabytes", budget.value())
        workspace.cache.set_budget(budget.value() * 2**20)

    dialog.accepted.connect(accepted)
    present(dialog)


def show_display_range(view: View) -> None:
    frame, viewport, dialog = view.workspace.frame, view.viewport, QDialog(view.window())
    assert frame
    dialog.setWindowTitle("Display range")
    dialog.setMinimumWidth(400)
    earlier, top = viewport.span, peak(frame.after.pixels)
    level = Level(slider=(255 * min(frame.after.span[0], 0), 255 * frame.after.span[1]))
    names = "black", "white"
    parameters = [Parameter(name, "float", 0, f"The level that is shown as {name}.", level) for name in names]
    form = Form(parameters, frame.after.pixels, view.workspace.settings)

    def use(span: tuple[float, float] | None) -> None:
        viewport.span = span
        form.set_values({name: round(end * top, 6) for name, end in zip(names, view.span, strict=True)})
        view.update()

    def edited() -> None:
        black, white = (float(form.fields[name].value() or 0) / top for name in names)
        if black < white:
            viewport.span = black, white
            view.update()

    use(earlier)
    form.edited.connect(edited)
    dialog.rejected.connect(lambda: use(earlier))
    lead = label("Changes no pixel, and holds for both sides of a comparison.", quiet=True, wrap=True)
    column(lead, form, None, row(button("Automatic", lambda: use(None)), None, buttons(dialog)), on=dialog, margin=14)
    present(dialog)
