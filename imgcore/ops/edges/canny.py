"""Canny's edge detector, with an image of each stage."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from imgcore.algorithms.features.edgemap import Canny, auto_thresholds
from imgcore.framework.cautions import Caution, Remedy
from imgcore.framework.parameters import Auto, Level, Range, When
from imgcore.framework.plans import ExplainedWhole
from imgcore.framework.registry import Menu, operation
from imgcore.job import part
from imgcore.ops import papers
from imgcore.ops.edges.derivatives import SIGMAS
from imgcore.pixels import Pixels, Values, peak, quantize
from imgcore.text import number_text, rounded

_BIN_COLOURS = np.array([[1, 0.2, 0.2], [1, 0.9, 0], [0.1, 0.9, 0.3], [0.3, 0.5, 1]])


@operation(
    "Canny",
    Menu.EDGES,
    "maxima of √(gx² + gy²) that are ≥ high, or ≥ low and connected to one that is",
    synonyms="edge detection, hysteresis, outline, non-maximum suppression",
    papers=[papers.CANNY],
)
def canny(
    pixels: Pixels,
    *,
    high: Annotated[float, Level(low=0, slider=(0, 500)), "A maximum of at least this magnitude is an edge."] = 100,
    low: Annotated[
        float,
        Level(low=0, slider=(0, 500)),
        "A maximum of at least this magnitude is an edge if it is connected to one. Above high, it counts as high.",
    ] = 70,
    passes: Annotated[
        int, Range(0, 100, slider=(0, 20)), When("sigma", (None,)), "How often the image is smoothed by 1 2 1 first."
    ] = 2,
    sigma: Annotated[
        float | None,
        SIGMAS,
        Auto("the passes and Sobel"),
        "Use the Gaussian gradient of this standard deviation. Its magnitudes are an eighth of Sobel's, or less.",
    ] = None,
) -> ExplainedWhole:
    """Trace the edges of the grey image as lines one pixel wide.

    After binomial smoothing, Sobel's gradient is put in one of four directions, and only the maxima along that
    direction survive; of two equal neighbours, the upper or left one. The border is mirror. In the Direction stage,
    red, yellow, green and blue are gradients at 0°, 45°, 90° and 135° clockwise. OpenCV's Canny does not smooth, and
    by default uses |gx| + |gy|.
    """
    detector, top = Canny(pixels, passes, sigma), peak(pixels)

    def picture(work: Callable[[slice], Values], *channels: int) -> Pixels:
        out = np.empty((*pixels.shape[:2], *channels), pixels.dtype)
        return detector.assemble(lambda rows: quantize(work(rows), pixels.dtype), out)

    def brightened(work: Callable[[slice], Values], *channels: int) -> Pixels:
        """Magnitudes reach beyond P, so the greatest is shown as P."""
        with part(0, 0.4):
            gain = top / detector.steepest()
        with part(0.4, 1):
            return picture(lambda rows: gain * work(rows), *channels)

    def directions(rows: slice) -> Values:
        return np.asarray(_BIN_COLOURS[detector.direction(rows)] * detector.magnitude(rows)[..., None])

    def compute() -> Pixels:
        edges = detector.edges(low, high)
        return edges if pixels.dtype == np.uint8 else picture(lambda rows: (edges[rows] > 0) * top)

    def caution() -> Caution | None:
        if sigma is None or (steepest := detector.steepest()) >= high:
            return None
        weak, strong = map(rounded, auto_thresholds(pixels, passes, sigma))
        text = f"With sigma the magnitudes are small: the greatest is {number_text(steepest, 3)}. Lower the thresholds."
        return Caution(text, Remedy("Choose the thresholds", {"low": weak, "high": strong}))

    stages = {
        "Smoothed": lambda: picture(detector.smoothed),
        "Magnitude": lambda: brightened(detector.magnitude),
        "Direction": lambda: brightened(directions, 3),
        "Maxima": lambda: brightened(detector.maxima),
        "Strong and weak": lambda: quantize(np.array([0, 0.4, 1]) * top, pixels.dtype)[detector.classes(low, high)],
    }
    return ExplainedWhole(
        compute, lambda x, y, _: detector.calculation(x, y, low, high), stages=stages, caution=caution
    )
