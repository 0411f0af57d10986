"""The blur that a step assumes, and setting it from the image: by a streak, or by a blind estimate."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QLine, Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel

from imgcore.algorithms.restoration.blurs import Kernel
from imgcore.display.screen import shrunk
from imgcore.framework.plans import Plan
from imgcore.framework.second_image import SecondImage
from imgcore.framework.traits import Trait
from imgcore.measure.diagnosis import automatic_sigma
from imgcore.measure.ranges import nominal_range, sample_of
from imgcore.measure.shake import KERNEL_ERROR, Shake, estimate_shake
from imgcore.ops.deblur import PSF_STAGE
from imgcore.pixels import Pixels, colours, peak

from ...canvas.painting import to_image
from ...model.selection import cropped
from ...widgets.basics import button, column, label, row
from ..line_button import LineButton
from .aid import Context, DialogAid, Draw

_SIDE = 84


class AssumedBlur(DialogAid):
    is_early = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.picture, self.facts = QLabel(), label(quiet=True, wrap=True, scale=0.9)
        self.picture.setFixedSize(_SIDE, _SIDE)
        self.picture.setAccessibleName("The blur of one point")
        tip = "Drag along the trail of a bright point to set the motion"
        self.streak = LineButton(context.canvas, "Measure a streak", "Drag along it…", tip, self._measured)
        tip = "Find the kernel from the image, or from the selection if there is one"
        self.estimate = button("Estimate the blur", self._estimate, tip)
        self.estimate.setVisible(context.operation.has(Trait.DECONVOLVES))
        row(self.picture, column(self.facts, row(self.streak, self.estimate, None), None), on=self).setSpacing(10)

    def prepare(self, source: Pixels, plan: Plan, params: Mapping[str, Any]) -> Draw:
        spread = colours(plan.stages[PSF_STAGE]())
        lit = np.argwhere(spread > peak(spread) / 20)
        height, width = np.ptp(lit, axis=0) + 1
        size = f"about {width}×{height} pixels"
        if params["psf"] == "motion":  # its faint ripples would count too
            size = f"a streak of {math.hypot(params['dx'], params['dy']):.3g} pixels"
        reach = int(np.abs(lit - np.array(spread.shape) // 2).max()) + 2
        around = np.pad(spread, reach)[spread.shape[0] // 2 :, spread.shape[1] // 2 :][: 2 * reach + 1, : 2 * reach + 1]
        small = shrunk(np.ascontiguousarray(around), _SIDE)
        image = to_image(small, (0, float(small.max()) / peak(small)))

        kernel = params.get("other") if params["psf"] == "picture" else None
        doubt = " This estimate is uncertain." if isinstance(kernel, SecondImage) and kernel.is_uncertain else ""

        def draw() -> None:
            self.picture.setPixmap(QPixmap.fromImage(image).scaled(_SIDE, _SIDE, Qt.AspectRatioMode.KeepAspectRatio))
            self.facts.setText(f"What this blur makes of one point: {size}.{doubt}")

        return draw

    def _measured(self, line: QLine) -> None:
        self.form.enter({"psf": "motion", "dx": line.dx(), "dy": line.dy()})

    def _estimate(self) -> None:
        source = colours(cropped(self.context.pixels, self.context.canvas.workspace.selection))

        def work() -> tuple[Shake, float | None]:
            least = float(f"{KERNEL_ERROR * nominal_range(sample_of(source)).unit:.2g}")
            return estimate_shake(source), least if automatic_sigma(source) < least else None

        self.context.compute(work, lambda found: self._estimated(*found), "Estimating the blur")

    def _estimated(self, shake: Shake, sigma_noise: float | None) -> None:
        if shake.verdict == "sharp" or shake.kernel.size == 1:
            self.context.complain(f"{shake.text} The settings are unchanged.")
            return
        weights = Kernel.of(shake.kernel).picture(np.empty(0, np.uint16))
        kernel = SecondImage(weights, "estimated blur.tif", is_uncertain=shake.verdict == "unsure")
        self.form.enter({"psf": "picture", "other": kernel, "sigma_noise": sigma_noise})
