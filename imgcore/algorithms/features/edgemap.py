"""The steps of the edge detectors, shared by the operations, Canny's dialog and the circle and line finders.

Canny (1986), "A computational approach to edge detection". Zero crossings are those of Marr and Hildreth (1980),
"Theory of edge detection".
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from imgcore.algorithms.features.derivatives import Gaussian, working_type
from imgcore.algorithms.filters.convolution import separable
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import Radius, padded
from imgcore.job import checkpoint, parallel, part, strips
from imgcore.pixels import LUMA, Pixels, Values, channel_count, checked, colours, peak
from imgcore.text import number_text

BINS = 256
_HIGHEST_THRESHOLD = 0.75
"""The automatic high threshold is at most this fraction of the strong maxima's mean.

In a clean drawing every maximum is an edge, and Otsu's threshold would cut through the middle of them. The value was
found by trial.
"""


def smoothed(plane: Values, passes: int) -> Values:
    """Binomial smoothing of a float plane, whose outermost `passes` pixels are only a margin."""
    if not passes:
        return plane
    taps = np.ones(1)
    for _ in range(passes):
        taps = np.convolve(taps, [0.25, 0.5, 0.25])
    return cv2.sepFilter2D(plane, -1, taps, taps)


def gradient(planes: Iterable[Values], passes: int) -> Values:
    """gx, gy and gx² + gy² of the smoothed planes, from the steepest at each pixel; `passes` + 1 smaller all round."""
    from imgcore.algorithms.compiled.canny import keep_steeper

    soft = [smoothed(plane, passes) for plane in planes]
    height, width = (side - 2 * passes - 2 for side in soft[0].shape)
    found = np.zeros((3, height, width), soft[0].dtype)
    for plane in soft:
        keep_steeper(plane, passes, found)
    return found


def classified(gradients: Values, low: float, high: float) -> Values:
    """Non-maximum suppression and both thresholds: 0, 1 for a weak maximum or 2 for a strong one, inside the rim."""
    from imgcore.algorithms.compiled.canny import classify

    classes = np.empty((gradients.shape[1] - 2, gradients.shape[2] - 2), np.uint8)
    classify(gradients, float(min(low, high)) ** 2, float(high) ** 2, classes)
    return classes


def linked(classes: Values) -> Values:
    """Hysteresis, in place: strong pixels and the weak ones connected to them become 255, and the rest 0."""
    from imgcore.algorithms.compiled.canny import LINKED, STRONG, link

    stack = np.empty((np.count_nonzero(classes), 2), np.int32)  # memory is only taken as far as the stack grows
    for rows in strips(classes.shape):
        checkpoint(rows.start / len(classes))
        link(classes, np.flatnonzero(classes[rows] == STRONG), rows.start, stack)
    return cv2.threshold(classes, LINKED - 1, 255, cv2.THRESH_BINARY, dst=classes)[1]


def crossings(values: Values, steepness: float, tiny: float) -> Values:
    """For the inner part, where the sign changes by a jump above `steepness`. Values within `tiny` count as zero."""
    from imgcore.algorithms.compiled.canny import cross

    out = np.empty((values.shape[0] - 2, values.shape[1] - 2), np.bool_)
    cross(np.ascontiguousarray(values), float(steepness), float(tiny), out)
    return out


@dataclass(frozen=True)
class Canny:
    """The detector on the grey of one image, a strip at a time, in the image's units."""

    colour: Pixels
    passes: int
    sigma: float | None = None
    """If given, a Gaussian's derivatives take the place of the passes and of Sobel's operator."""

    @property
    def _radius(self) -> int:
        """That of the smoothing."""
        return self.passes if self.sigma is None else Gaussian(self.sigma).radius

    @property
    def strips(self) -> list[slice]:
        return strips((*self.colour.shape[:2], 4), (4 if self.sigma is None else 8) * (self._radius + 2))

    @property
    def _unit(self) -> int:
        """Grey is held in thousandths: sums then stay exact, and equal neighbours are really equal."""
        return 1 if self.colour.ndim == 2 else 1000

    def _grey(self, rows: slice, margin: int) -> Values:
        # The kernel is symmetric, so mirroring once is the same as mirroring before every pass.
        block = self._padded(rows, margin).astype(np.float64 if self.sigma is None else working_type(self.colour))
        return block if block.ndim == 2 else cv2.transform(block, LUMA[None])

    def _padded(self, rows: slice, margin: int) -> Pixels:
        return padded(self.colour, rows, Radius.of(2 * (self._radius + margin) + 1), "mirror")

    def _gradient(self, rows: slice) -> Values:
        from imgcore.algorithms.compiled.canny import keep_finite

        if self.sigma is None:
            return gradient([self._grey(rows, 2)], self.passes)
        block, gaussian = self._grey(rows, 1), Gaussian(self.sigma)
        found = np.empty((3, rows.stop - rows.start + 2, self.colour.shape[1] + 2), block.dtype)
        keep_finite(gaussian.derivative(block, 1, 0), gaussian.derivative(block, 0, 1), found)
        return found

    def smoothed(self, rows: slice, margin: int = 0) -> Values:
        block = self._grey(rows, margin)
        soft = smoothed(block, self.passes) if self.sigma is None else separable(block, Gaussian(self.sigma).taps(0))
        return (Radius.of(2 * self.passes + 1).inner(soft) if self.sigma is None else soft) / self._unit

    def magnitude(self, rows: slice) -> Values:
        return np.asarray(np.sqrt(self._gradient(rows)[2, 1:-1, 1:-1]) / self._unit)

    def direction(self, rows: slice) -> Values:
        """The bin: 0 to 3 for a gradient at 0°, 45°, 90° and 135°, clockwise since y runs down."""
        gx, gy, _ = self._gradient(rows)[:, 1:-1, 1:-1]
        return np.asarray(np.rint(np.arctan2(gy, gx) / (np.pi / 4)).astype(np.int8) % 4)

    def maxima(self, rows: slice) -> Values:
        """The magnitude where it is a maximum along its direction; 0 elsewhere."""
        gradients = self._gradient(rows)
        return np.asarray(np.sqrt(gradients[2, 1:-1, 1:-1] * (classified(gradients, 0, 0) > 0)) / self._unit)

    def steepest(self) -> float:
        """The greatest magnitude, or P for an image without any."""
        return max(parallel(lambda rows: float(self.magnitude(rows).max()), self.strips)) or peak(self.colour)

    def assemble(self, work: Callable[[slice], Values], out: Values) -> Values:
        parallel(lambda rows: np.copyto(out[rows], work(rows)), self.strips)
        return out

    def classes(self, low: float, high: float) -> Values:
        """0, 1 for a weak maximum or 2 for a strong one."""
        from imgcore.algorithms.compiled.canny import classify_bytes

        out, low, high = np.empty(self.colour.shape[:2], np.uint8), low * self._unit, high * self._unit
        gain = 16**self.passes  # the integer loop does not divide by the sum of the smoothing weights
        fits_int32 = 4 * 255 * self._unit * gain < 2**31  # the greatest response of Sobel's operator
        if self.colour.dtype != np.uint8 or self.sigma is not None or not fits_int32:
            return self.assemble(lambda rows: classified(self._gradient(rows), low, high), out)
        squares = float(min(low, high)) ** 2 * gain**2, float(high) ** 2 * gain**2

        def strip(rows: slice) -> None:
            block = self._padded(rows, 2)
            classify_bytes(block.reshape(len(block), -1), channel_count(block), self.passes, *squares, out[rows])

        parallel(strip, strips(out.shape, 128))
        return out

    def edges(self, low: float, high: float) -> Values:
        """0 or 255."""
        with part(0, 0.8):
            classes = self.classes(low, high)
        with part(0.8, 1):
            return linked(classes)

    def points(self, low: float, high: float) -> Values:
        """A row for each edge pixel: x and y to a fraction of a pixel, and the gradient's unit vector."""
        from imgcore.algorithms.compiled.canny import locate

        edges = self.edges(low, high)

        def strip(rows: slice) -> Values:
            places = np.flatnonzero(edges[rows])
            found = np.empty((len(places), 4))
            locate(self._gradient(rows), places, rows.start, found)
            return found

        return np.concatenate(parallel(strip, self.strips))

    def calculation(self, x: int, y: int, low: float, high: float) -> Calculation:
        """Why one pixel is an edge or is not."""
        row = slice(y, y + 1)
        soft = self.smoothed(row, 1)[:, x : x + 3]
        gradients = np.ascontiguousarray(self._gradient(row)[:, :, x : x + 3])
        sizes, turn = np.sqrt(gradients[2]) / self._unit, int(self.direction(row)[0, x])
        dx, dy = ((1, 0), (1, 1), (0, 1), (-1, 1))[turn]
        lines = [
            Line(
                "gx, by Sobel" if self.sigma is None else "gx, by the Gaussian's derivative",
                gradients[0, 1, 1] / self._unit,
            ),
            Line("gy", gradients[1, 1, 1] / self._unit),
            Line("magnitude √(gx² + gy²)", sizes[1, 1]),
            Line("direction, to the nearest 45°", 45 * turn),
            Line("the neighbour before, in that direction", sizes[1 - dy, 1 - dx]),
            Line("the neighbour after", sizes[1 + dy, 1 + dx]),
        ]
        kind = classified(gradients, low * self._unit, high * self._unit)[0, 0]
        is_edge = kind == 2 or (kind == 1 and self.edges(low, high)[y, x] > 0)
        if kind == 2:
            verdict = f"a maximum of at least high ({number_text(high)}): an edge"
        elif kind == 1:
            verdict = f"a maximum between low and high, {'' if is_edge else 'not '}connected to a strong one"
        elif classified(gradients, 0, 0)[0, 0]:
            verdict = f"a maximum, but below low ({number_text(min(low, high))})"
        else:
            verdict = "not a maximum, so suppressed"
        tables = [Table("Smoothed", soft, (1, 1)), Table("Magnitude", sizes, (1, 1))]
        return Calculation([*lines, Line(verdict, peak(self.colour) if is_edge else 0)], tables)


def maxima_histogram(pixels: Pixels, passes: int = 2, sigma: float | None = None) -> tuple[Values, Values]:
    """The edges of 256 bins from 0 to the greatest magnitude, and how many surviving maxima lie in each."""
    canny = Canny(colours(checked(pixels)), passes, sigma)
    with part(0, 0.4):
        span = 0, canny.steepest()

    def count(rows: slice) -> Values:
        maxima = canny.maxima(rows)
        return np.histogram(maxima[maxima > 0], BINS, span)[0]

    with part(0.4, 1):
        return np.linspace(*span, BINS + 1), np.sum(parallel(count, canny.strips), axis=0)


def auto_thresholds(pixels: Pixels, passes: int = 2, sigma: float | None = None) -> tuple[float, float]:
    """(low, high): high parts the maxima into faint and clear by Otsu's rule, and low is half of it."""
    edges, counts = maxima_histogram(pixels, passes, sigma)
    sums = counts * (edges[:-1] + edges[1:]) / 2
    faint, clear = np.cumsum(counts) - counts, np.cumsum(counts[::-1])[::-1]
    faint_mean = (np.cumsum(sums) - sums) / np.maximum(faint, 1)
    clear_mean = np.cumsum(sums[::-1])[::-1] / np.maximum(clear, 1)
    spread = np.square(clear_mean - faint_mean) * faint * clear
    best = np.flatnonzero(spread == spread.max())
    split = best[len(best) // 2]  # the middle of an empty stretch between the two kinds
    high = float(min(edges[split], _HIGHEST_THRESHOLD * clear_mean[split]) or edges[split])
    return high / 2, high
