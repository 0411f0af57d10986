"""The plan that confines an operation to a region of interest (ROI)."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from imgcore.errors import ImageError
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.framework.plans.base import Plan, Watch
from imgcore.framework.regions import Box, Region
from imgcore.pixels import Pixels, channel_count, colours, describe, planes


@dataclass(frozen=True)
class Inside(Plan):
    """The operation's own result inside the region, and the image as it was outside."""

    region: Region
    plan: Plan
    source: Pixels
    """What `plan` works on: the whole image if it sees beyond the region, and else the bounding box."""
    origin: Box
    """Where `source` lies in the image."""
    foreground: float | None = None
    """The level that white is given in the result, so that a mask of 0 and this level stays one."""

    def with_details(self, shape: tuple[int, ...]) -> "Inside":
        """With the stages, figures, caution and readout of the operation's own plan, for an image of this shape."""
        figures, readout, (rows, columns) = self.plan.figures, self.plan.readout, self.origin
        is_whole = self.source.shape[:2] != self._size(self.region.box(shape))

        def own(result: Pixels) -> Pixels:
            # A window's figures compare the result with its input. Other plans expect their result as they made it.
            return result if is_whole else self.plan.run(self.source)

        def read(x: int, y: int) -> str:
            return readout(x - columns.start, y - rows.start) if readout and self.region.holds(x, y) else ""

        return replace(
            self,
            stages=self.plan.stages,
            caution=self.plan.caution,
            figures=figures and (lambda result: figures(own(result))),
            readout=readout and read,
        )

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        box = self.region.box(pixels.shape)
        part = self.plan.run(self.source) if box == self.origin else self.plan.within(self.source, box)
        if part.shape[:2] != self._size(box) or part.dtype != pixels.dtype:
            raise ImageError(
                f"This step makes {describe(part)} of {describe(pixels[box])}, so it cannot work inside a region."
            )
        if self.foreground is not None:
            part = (part > 0) * part.dtype.type(self.foreground)
        out = cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB) if part.ndim > pixels.ndim else pixels.copy()
        if (channel_count(out), channel_count(part)) == (2, 4):
            out = np.ascontiguousarray(out[..., [0, 0, 0, 1]])
        part = cv2.cvtColor(part, cv2.COLOR_GRAY2RGB) if part.ndim < out.ndim else part
        if self.region.kind == "rectangle":
            out[box] = part
        else:
            out[box] = cv2.copyTo(part, self.region.mask(pixels.shape).view(np.uint8), out[box].copy())
        return out

    def explain_pixel(self, pixels: Pixels, x: int, y: int) -> list[Calculation]:
        if not self.region.holds(x, y):
            kept = planes(colours(pixels))
            return [Calculation([Line("outside the region, so v is unchanged", float(plane[y, x]))]) for plane in kept]
        top, left = (cut.start for cut in self.origin)
        calculations = self.plan.explain_pixel(self.source, x - left, y - top)
        for calculation in calculations:
            calculation.patches = [(px + left, py + top, side) for px, py, side in calculation.patches]
            if self.foreground is not None and calculation.value:
                calculation.then("white, at the mask's own level", self.foreground)
        return calculations

    @staticmethod
    def _size(box: Box) -> tuple[int, ...]:
        return tuple(cut.stop - cut.start for cut in box)
