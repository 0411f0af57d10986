"""Plans for neighbourhood operations. They take care of borders, strips, threads, scaling and rounding."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import cv2
import numpy as np

from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import CV_BORDERS, Border, Radius, Scaling, padded, source_index, stretched, times
from imgcore.framework.plans.base import Plan, Watch
from imgcore.framework.regions import Box
from imgcore.job import THREADS, checkpoint, parallel, part, strips
from imgcore.pixels import Pixels, Values, extremes, grey, is_float, mid, peak, planes, quantize
from imgcore.text import exact_text, number_text


@dataclass(frozen=True)
class Direct:
    """A window's `compute` that is one OpenCV call, whose result is pixels of the block's type.

    The call can apply a border and write into the result itself, which spares two copies of each strip.
    """

    reach: Radius
    call: Callable[..., Pixels]
    """Takes the source, and perhaps `dst` and `borderType`."""
    only_clamps: bool = False
    """The call is a square median, which takes no `borderType` and clamps. For mirror, the rim is done again."""

    def __call__(self, block: Pixels) -> Pixels:
        return self.reach.inner(self.call(block))

    def suits(self, border: Border) -> bool:
        """OpenCV's filters do not wrap, and a tall window would have more rows done twice than the copies cost."""
        return border in ("mirror", "clamp") and self.reach.top + self.reach.bottom <= 24

    def run(self, pixels: Pixels, border: Border, watch: Watch | None) -> Pixels:
        out, height = np.empty_like(pixels), len(pixels)
        above, below, side = self.reach.top, self.reach.bottom, self.reach.left
        call = self.call if self.only_clamps else functools.partial(self.call, borderType=CV_BORDERS[border])
        redoes_rim = self.only_clamps and border != "clamp"
        sides = (slice(2 * side), slice(side)), (slice(-2 * side, None), slice(-side, None))

        def strip(rows: slice) -> None:
            call(pixels[rows], dst=out[rows])
            # OpenCV took the cuts for edges of the image, so the rows beside them are done again.
            seams = [slice(rows.start, min(rows.start + above, rows.stop))] if rows.start or redoes_rim else []
            seams += [slice(max(rows.stop - below, rows.start), rows.stop)] if rows.stop < height or redoes_rim else []
            for seam in seams if above or below else []:
                block = call(padded(pixels, seam, Radius(above, below, 0, 0), border))
                out[seam] = block[above : len(block) - below]
            for near, rim in sides if redoes_rim else []:
                # Transposed, the narrow block has long rows, which OpenCV vectorises.
                block = cv2.transpose(padded(pixels[:, near], rows, self.reach, border))
                out[rows, rim] = self(block)[rim].swapaxes(0, 1)
            if watch:
                watch.strip_done(rows.start, out[rows])

        # Tall strips have few seams, but must then come out even among the threads.
        count = len(strips(pixels.shape, (750 if self.only_clamps else 200) + 25 * (above + below)))
        count = min(-(-count // THREADS) * THREADS, len(strips(pixels.shape)))
        pieces = [slice(height * index // count, height * (index + 1) // count) for index in range(count)]
        parallel(strip, watch.visible_first(pieces) if watch else pieces)
        return out


@dataclass(frozen=True)
class Window(Plan):
    """Each sample is computed from its neighbours."""

    reach: Radius
    compute: Callable[[Pixels], Values]
    """From a padded block to the values of its inner part."""
    border: Border
    fill: float = 0
    scaling: Scaling = "clip"
    factor: Fraction = Fraction(1)
    """Multiplies the values."""
    calculation: Callable[[Values], Calculation] | None = None
    """From one channel's window, as float64, to the same value, step by step."""

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        plain = self.scaling == "clip" and self.factor == 1
        if plain and isinstance(self.compute, Direct) and self.compute.suits(self.border):
            return self.compute.run(pixels, self.border, watch)
        pieces = self._strips(pixels)
        out = np.empty_like(pixels) if self.border != "keep" else pixels.copy()
        columns = slice(self.reach.left, pixels.shape[1] - self.reach.right) if self.border == "keep" else slice(None)
        with part(0, 0.5 if self.scaling == "stretch" else 0):
            span = self.span(pixels) if self.scaling == "stretch" else (0, 0)

        def finished(raw: Values) -> Pixels:
            return quantize(self._scaled(times(raw, self.factor), pixels, span), pixels.dtype)

        @functools.cache
        def table(dtype: np.dtype[Any]) -> Pixels:
            """`finished` of every number of a narrow type, in the order of their bit patterns."""
            return finished(np.arange(256**dtype.itemsize, dtype=f"u{dtype.itemsize}").view(dtype))

        def strip(rows: slice) -> None:
            raw = self._raw(pixels, rows)
            if raw.itemsize <= 2 and not plain:
                out[rows, columns] = cv2.LUT(raw.view(f"u{raw.itemsize}"), table(raw.dtype))
            else:
                out[rows, columns] = finished(raw)
            if watch:
                watch.strip_done(rows.start, out[rows])

        with part(0.5 if self.scaling == "stretch" else 0, 1):
            parallel(strip, watch.visible_first(pieces) if watch else pieces)
        return out

    @property
    def halo(self) -> int:
        """The radius within which samples affect a result."""
        return max(self.reach)

    def within(self, pixels: Pixels, box: Box) -> Pixels:
        if self.scaling == "stretch":
            return super().within(pixels, box)
        if self.border == "wrap":
            ys, xs = (np.arange(cut.start - self.halo, cut.stop + self.halo) for cut in box)
            if ys.size * xs.size >= pixels.shape[0] * pixels.shape[1]:
                return super().within(pixels, box)
            return Radius.of(2 * self.halo + 1).inner(self.run(pixels[np.ix_(ys % len(pixels), xs % pixels.shape[1])]))
        around = tuple(slice(max(cut.start - self.halo, 0), cut.stop + self.halo) for cut in box)
        inside = tuple(slice(a.start - b.start, a.stop - b.start) for a, b in zip(box, around, strict=True))
        return self.run(np.ascontiguousarray(pixels[around]))[inside]

    def values(self, pixels: Pixels, rows: slice) -> Values:
        """The results for these rows, before scaling. With `keep`, only for the windows that lie inside."""
        return times(self._raw(pixels, rows), self.factor)

    def _raw(self, pixels: Pixels, rows: slice) -> Values:
        if self.border == "keep":
            block = pixels[rows.start - self.reach.top : rows.stop + self.reach.bottom]
        else:
            block = padded(pixels, rows, self.reach, self.border, self.fill)
        return self.compute(block)

    def span(self, pixels: Pixels) -> tuple[float, float]:
        """The extremes of the results over all channels, before scaling."""
        found = parallel(lambda rows: extremes(self.values(pixels, rows)), self._strips(pixels))
        return min((low for low, _ in found), default=0), max((high for _, high in found), default=0)

    def _strips(self, pixels: Pixels) -> list[slice]:
        reach = self.reach
        overlap = reach.top + reach.bottom
        least = max(3 * overlap, min(8 * overlap, 144), 1)  # or else most of the work would go into the overlap
        if self.border != "keep":
            return strips(pixels.shape, least)
        if pixels.shape[0] <= reach.top + reach.bottom or pixels.shape[1] <= reach.left + reach.right:
            return []
        return [slice(s.start + reach.top, s.stop + reach.top) for s in strips(reach.inner(pixels).shape, least)]

    def _scaled(self, g: Values, pixels: Pixels, span: tuple[float, float]) -> Values:
        top = peak(pixels)
        match self.scaling:
            case "clip":
                return g
            case "absolute":
                return np.asarray(np.abs(g))
            case "offset":
                return np.asarray(np.add(g, mid(pixels), dtype=np.float64))
            case "sign":
                return np.where(g > 0, top, np.where(g < 0, 0, 0.5 if is_float(pixels) else top // 2))
            case "stretch":
                return stretched(g, span, pixels)

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation | None:
        if self.calculation is None:
            return None
        plane = planes(pixels)[channel]
        ys = np.arange(y - self.reach.top, y + self.reach.bottom + 1)
        xs = np.arange(x - self.reach.left, x + self.reach.right + 1)
        outside = ((ys < 0) | (ys >= plane.shape[0]))[:, None] | (xs < 0) | (xs >= plane.shape[1])
        if self.border == "keep" and outside.any():
            return Calculation([Line("the window leaves the image, so v is kept", float(plane[y, x]))])
        window = plane[
            np.ix_(source_index(ys, plane.shape[0], self.border), source_index(xs, plane.shape[1], self.border))
        ]
        if self.border == "constant":
            window[outside] = self.fill
        with np.errstate(all="ignore"):
            calculation = self.calculation(window.astype(np.float64))
            calculation.tables.insert(0, Table("Window", window, (self.reach.top, self.reach.left), outside))
            if self.factor != 1:
                text = f"÷ {1 / self.factor}" if self.factor.numerator == 1 else f"× {exact_text(self.factor)}"
                calculation.then(text, times(np.array([calculation.value]), self.factor)[0])
            if self.scaling != "clip":
                span = self.span(pixels) if self.scaling == "stretch" else (0, 0)
                detail = f" from {number_text(span[0])}…{number_text(span[1])}" if self.scaling == "stretch" else ""
                calculation.then(
                    f"scaling: {self.scaling}{detail}", self._scaled(np.array([calculation.value]), pixels, span)[0]
                )
        return calculation


@dataclass(frozen=True, kw_only=True)
class Repeated(Window):
    """A window applied several times over, each time with its border, and rounded once."""

    passes: int

    @property
    def halo(self) -> int:
        return max(self.reach) * self.passes

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        margin = Radius(self.reach.top * self.passes, self.reach.bottom * self.passes, 0, 0)
        out = np.empty_like(pixels)

        def strip(rows: slice) -> None:
            # A cut edge spoils one window's reach per pass; the margin takes that damage and is dropped.
            if self.border == "wrap":
                block, start = padded(pixels, rows, margin, "wrap"), margin.top
            else:
                start = min(rows.start, margin.top)
                block = pixels[rows.start - start : rows.stop + margin.bottom]
            block = self._after(self.passes, block)
            out[rows] = quantize(block[start : start + rows.stop - rows.start], pixels.dtype)
            if watch:
                watch.strip_done(rows.start, out[rows])

        pieces = strips(pixels.shape, 3 * margin.top or 1)
        parallel(strip, watch.visible_first(pieces) if watch else pieces)
        return out

    def _after(self, passes: int, block: Values) -> Values:
        """The block after so many passes, not rounded."""
        once = replace(self, border="clamp") if self.border == "keep" else self
        for _ in range(passes):
            checkpoint()
            result = once.values(block, slice(0, len(block)))
            if self.border == "keep":
                inner, result = self.reach.inner(result), block.astype(result.dtype)
                self.reach.inner(result)[:] = inner
            block = result
        return block

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation | None:
        """The last pass, on what the earlier ones made of the pixel's surroundings."""
        plane = planes(pixels)[channel]
        if self.passes == 0:
            return Calculation([Line("there is no pass, so v is kept", float(plane[y, x]))])
        if self.passes == 1:
            return super().explain(pixels, x, y, channel)
        ys, xs = (np.arange(centre - self.halo, centre + self.halo + 1) for centre in (y, x))
        if self.border != "wrap":
            ys, xs = ys[(ys >= 0) & (ys < plane.shape[0])], xs[(xs >= 0) & (xs < plane.shape[1])]
        before = self._after(self.passes - 1, plane[np.ix_(ys % plane.shape[0], xs % plane.shape[1])])
        calculation = super().explain(before, x - int(xs[0]), y - int(ys[0]), 0)
        if calculation and calculation.tables:
            calculation.tables[0] = replace(calculation.tables[0], title=f"Window after pass {self.passes - 1}")
        return calculation


@dataclass(frozen=True)
class OnGrey(Window):
    """A window on the grey image, which gives a grey result."""

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        return super().run(grey(pixels), watch)

    def explain_pixel(self, pixels: Pixels, x: int, y: int) -> list[Calculation]:
        return super().explain_pixel(grey(pixels), x, y)


@dataclass(frozen=True, kw_only=True)
class Unpadded(Window):
    """A window with its own rule for the border: `compute` takes a piece of the image and keeps its size."""

    border: Border = "constant"
    sums: Callable[[Pixels, int, int], Calculation]
    """From a piece of one channel that holds all that the window reaches, and x and y within that piece."""

    def _raw(self, pixels: Pixels, rows: slice) -> Values:
        top = max(0, rows.start - self.reach.top)
        return self.compute(pixels[top : rows.stop + self.reach.bottom])[rows.start - top : rows.stop - top]

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation:
        top, left = max(0, y - self.reach.top), max(0, x - self.reach.left)
        piece = planes(pixels)[channel][top : y + self.reach.bottom + 1, left : x + self.reach.right + 1]
        with np.errstate(all="ignore"):
            return self.sums(np.ascontiguousarray(piece), x - left, y - top)


@dataclass(frozen=True, kw_only=True)
class UnpaddedOnGrey(OnGrey, Unpadded):
    """An `Unpadded` window on the grey image."""

    border: Border = "constant"


def around(title: str, plane: Values, x: int, y: int, shape: tuple[int, ...], beyond: float = 0) -> Table:
    """The samples under a centred window of this shape, with `beyond` where it leaves the plane."""
    rows, columns = shape[0] // 2, shape[1] // 2
    ys, xs = np.arange(y - rows, y + rows + 1), np.arange(x - columns, x + columns + 1)
    outside = ((ys < 0) | (ys >= plane.shape[0]))[:, None] | (xs < 0) | (xs >= plane.shape[1])
    values = plane[np.ix_(ys.clip(0, plane.shape[0] - 1), xs.clip(0, plane.shape[1] - 1))]
    values[outside] = beyond
    return Table(title, values, (rows, columns), outside)


def scaled(values: Values, scaling: Scaling, pixels: Pixels, span: tuple[float, float]) -> Values:
    """Results brought into range by the same rule that windows use. `span` is their extremes, for stretch."""
    return Window(Radius.of(1), np.asarray, "clamp", scaling=scaling)._scaled(values, pixels, span)
