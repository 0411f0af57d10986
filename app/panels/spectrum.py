"""The spectrum of what is on screen, beside that of "before", and their power by distance."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSizePolicy

from imgcore.display.spectra import SpectrumView, view_spectrum
from imgcore.text import number_text

from ..model.frames import Layer
from ..model.spectra import CELLS, Shown
from ..model.worker import Worker
from ..model.workspace import Workspace
from ..widgets.basics import boxed, column, combo, label, row
from ..widgets.beside_dialogs import BesideDialogs
from .panel import Panel

if TYPE_CHECKING:
    from ..widgets.plot import Plot
    from ..widgets.spectrum_image import SpectrumImage

_HINT = "The wheel zooms, and a double click fits."


class SpectrumPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, (700, 290))
        self.worker = Worker()
        self.shown: list[Shown] = []
        """Before, if that is another image, and after."""
        self._views: dict[tuple[str, str], SpectrumView] = {}
        self.part = combo("What is shown of each frequency", [("Log magnitude", "magnitude"), ("Phase", "phase")])
        self.readout = label(_HINT, quiet=True, elide=True)
        self._body, heading = row(), row(self.readout, self.part)
        heading.setStretch(0, 1)
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.arrange(BesideDialogs(heading, self._body))
        self._soon = QTimer(self, singleShot=True, interval=30)  # the canvas paints first
        self._soon.timeout.connect(self._start)
        self.part.currentIndexChanged.connect(self._start)
        workspace.requested.connect(self.worker.cancel)
        workspace.rendered.connect(self._soon.start)
        workspace.switched.connect(lambda: self._absent(" "))

    @property
    def busy(self) -> bool:
        return self._soon.isActive()

    @cached_property
    def images(self) -> list["SpectrumImage"]:
        from ..widgets.spectrum_image import SpectrumImage

        images = [SpectrumImage(f"Spectrum {side}") for side in ("before", "after")]
        for image, side in zip(images, ("Before", "After"), strict=True):
            image.pointed.connect(lambda text: self.readout.setText(text or self._hint()))
            parts = column(label(side, quiet=True, scale=0.9), image)
            parts.setStretch(1, 1)
            self._body.addWidget(boxed(parts), 1)
        images[0].box.setXLink(images[1].box)
        images[0].box.setYLink(images[1].box)
        return images

    @cached_property
    def plot(self) -> "Plot":
        from ..widgets.plot import Plot

        plot = Plot("Power by distance")
        plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        plot.plotItem.setLabel("bottom", "distance D")
        plot.plotItem.setLabel("left", "mean power (dB)")
        plot.restyled.connect(self._draw_power, Qt.ConnectionType.QueuedConnection)
        self._body.addWidget(plot, 1)
        return plot

    def showEvent(self, event: QShowEvent) -> None:
        self._absent(" ")
        self._start()

    def _absent(self, reason: str) -> None:
        self.shown = []
        self.explain_absence(reason)

    def _start(self) -> None:
        frame, part, known = self.workspace.frame, self.part.currentData(), self._views
        if not (frame and self.isVisible()):
            self._views = {}
            self._absent("Open an image to see its spectrum.")
            return
        layers: list[Layer] = list(dict.fromkeys([frame.baseline, frame.after]))

        def work() -> tuple[dict[tuple[str, str], SpectrumView], list[Shown]]:
            views = {
                (layer.key, part): known.get((layer.key, part))
                or view_spectrum(layer.pixels, part, side=CELLS, keep=True)
                for layer in layers
            }
            same_depth = layers[0].pixels.dtype == layers[-1].pixels.dtype
            span = next(iter(views.values())).span if same_depth else None
            return views, [Shown.of(view, span, part == "magnitude") for view in views.values()]

        self.worker.submit(work, lambda found: self._take(*found), self._absent)

    def _take(self, views: dict[tuple[str, str], SpectrumView], shown: list[Shown]) -> None:
        self._views, self.shown = views, shown
        self.explain_absence("")
        self.images[0].parent().setVisible(len(shown) > 1)
        for image, each in zip(self.images, (shown[0], shown[-1]), strict=True):
            image.show_spectrum(each)
        self.readout.setText(self._hint())
        self._draw_power()

    def _hint(self) -> str:
        """Zero frequency is hard to point at, so its value is given while the pointer is elsewhere."""
        if not self.shown:
            return _HINT
        view = self.shown[-1].view
        total = (view.at(0, 0) or 0j).real
        mean = total / (view.shape[0] * view.shape[1])
        return f"F(0, 0) is {number_text(total, 8)}, so the mean is {number_text(mean, 6)}. {_HINT}"

    def _draw_power(self) -> None:
        self.plot.clear()
        self.plot.legend()
        for each, name, ink in reversed(
            list(zip(self.shown[::-1], ("After", "Before"), ("B", "disabled"), strict=False))
        ):
            power = each.view.power[: min(each.view.shape) // 2 + 1]
            decibels = 10 * np.log10(np.maximum(power, max(power.max() * 1e-14, 1e-300)))
            self.plot.line(np.arange(len(power)), decibels, ink, name=name)
