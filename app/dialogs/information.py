"""Dialogs that only show information: Image info, the log and About."""

from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QPlainTextEdit, QTextBrowser, QWidget

from imgcore.files import profile_name
from imgcore.files.picture import calibration_text
from imgcore.files.stack import axis_title, flat, layout_text
from imgcore.pixels import describe

from .. import __version__
from ..model.document import Document
from ..model.storage import RESOURCES, log_path
from ..widgets.basics import column, label, logo, row
from ..widgets.prompts import buttons, present


def show_image_info(parent: QWidget, document: Document) -> None:
    assert document.frame
    source, now = document.picture.metadata, document.frame.after.pixels
    facts = {
        "File": str(document.path or _file_of_page(document) or "none"),
        "Format": source.format and f"{source.format}, {source.bits} bit{'s' * (source.bits != 1)} per sample",
        "Page": f"{source.page + 1} of {layout_text(source.axes or flat(source.pages))}" if source.pages > 1 else "",
        "As opened": describe(document.picture.pixels),
        "Now": f"{describe(now)}, {_size_text(now.nbytes)}",
        "Profile": f"{profile_name(source.icc)} (used for display only)" if source.icc else "none (shown as sRGB)",
        "Resolution": source.dpi and f"{source.dpi[0]:.4g} × {source.dpi[1]:.4g} dpi",
        "Calibration": document.calibration and calibration_text(document.calibration),
        "Page spacing": ", ".join(
            f"{axis_title(axis.name)} {axis.spacing:.6g} {axis.unit}".strip() for axis in source.axes if axis.spacing
        ),
        "No data": source.nodata and f"{source.nodata} in the file, NaN here",
        "Not kept on saving": ", ".join(source.extras),
        "EXIF": source.exif and "present",
        "Notes": "\n".join(document.picture.notes),
    }
    dialog, form = QDialog(parent), QFormLayout(horizontalSpacing=14)
    dialog.setWindowTitle("Image info")
    dialog.setMinimumWidth(440)
    for name, fact in facts.items():
        if fact:
            value = label(str(fact), wrap=True)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            caption = label(name, quiet=True)
            for each in caption, value:
                each.setAlignment(Qt.AlignmentFlag.AlignTop)
            form.addRow(caption, value)
    column(form, None, buttons(dialog, None, "Close"), on=dialog, margin=14)
    dialog.resize(440, dialog.heightForWidth(440))
    present(dialog)


def _size_text(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:.1f} kB"


def _file_of_page(document: Document) -> str:
    """For a stack that was made from several files, each of which has the same number of pages."""
    stack = document.pages
    return stack.files[document.page * len(stack.files) // len(stack)].name if stack and len(stack.files) > 1 else ""


def show_log(parent: QWidget) -> None:
    dialog, text = QDialog(parent), QPlainTextEdit(readOnly=True, placeholderText="No problem has been logged.")
    dialog.setWindowTitle("Log")
    dialog.resize(760, 460)
    text.setAccessibleName("Log")
    with suppress(OSError):
        text.appendPlainText(log_path().read_text(encoding="utf-8", errors="replace")[-50_000:])
    where = label(str(log_path()), quiet=True, wrap=True)
    where.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    column(where, text, buttons(dialog, None, "Close"), on=dialog, margin=14)
    present(dialog)


def show_about(parent: QWidget) -> None:
    dialog, credits = QDialog(parent), QTextBrowser()
    dialog.setWindowTitle("About RasterLab")
    dialog.resize(640, 580)
    credits.setAccessibleName("Credits")
    credits.setMarkdown((RESOURCES / "CREDITS.md").read_text(encoding="utf-8"))
    heading = column(
        label(f"RasterLab {__version__}", bold=True, scale=1.4),
        label("Classic image processing, exact to the formula. Free software under the MIT licence.", wrap=True),
    )
    column(row(logo(56), heading), credits, buttons(dialog, None, "Close"), on=dialog, margin=14)
    present(dialog)
