"""Rank filters, Gaussian blurs and edge-preserving filters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.filters import order_statistics
from imgcore.algorithms.filters.adaptive_median import AdaptiveMedian
from imgcore.algorithms.filters.convolution import gaussian_taps, separable
from imgcore.errors import ParameterError
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import Border, Fill, Height, Radius, Width
from imgcore.framework.parameters import Auto, Grid, Level, Range
from imgcore.framework.plans import Direct, Repeated, Window
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import DENOISER
from imgcore.job import checkpoint
from imgcore.limits import MAX_WINDOW
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values, is_float, peak

_TILE = 256
"""In pixels: the width of a piece that fits the processor's cache."""
_LARGEST_WEIGHT = 1_000_000
"""For the weighted median. The sum of the largest grid's weights then stays far below 2⁶³."""
MEDIAN_WEIGHTS = Grid(
    {
        "Presets": {
            "centre": "1 1 1; 1 3 1; 1 1 1",
            "graded": "1 2 1; 2 3 2; 1 2 1",
            "cross": "0 1 0; 1 1 1; 0 1 0",
        }
    }
)

Sigma: TypeAlias = Annotated[
    float, Range(0.01, MAX_WINDOW // 6, slider=(0.3, 10), unit="px"), "The Gaussian's standard deviation σ."
]
GaussianSize: TypeAlias = Annotated[
    int | None,
    Range(1, MAX_WINDOW, slider=(1, 31), unit="px", odd=True),
    Auto("out to 3σ"),
    "The side of the square window.",
]


def _statistic(
    compute: Callable[[Pixels, int, int], Pixels],
    name: str,
    quantile: float,
    shape: tuple[int, int],
    border: Border,
    fill: float,
) -> Window:
    def calculation(window: Values) -> Calculation:
        ordered, rank = np.sort(window, axis=None), round(quantile * (window.size - 1))
        table = Table("Sorted", ordered.reshape(window.shape), divmod(rank, shape[0]))
        return Calculation([Line(f"{name}: number {rank + 1} of {window.size}, sorted", ordered[rank])], [table])

    return Window(Radius.of(*shape), lambda block: compute(block, *shape), border, fill, calculation=calculation)


@operation(
    "Median",
    Menu.SMOOTH,
    "the middle value of the sorted window",
    synonyms="despeckle, salt and pepper, denoise, medfilt2, medianBlur, rank filter",
    traits=DENOISER,
)
def median(
    pixels: Pixels, *, size: Width = 3, height: Height = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Remove impulse noise and keep edges sharp.

    OpenCV's medianBlur corresponds to border clamp, MATLAB's medfilt2 to constant.
    """
    plan = _statistic(order_statistics.median, "median", 0.5, (size, height or size), border, fill)
    # Floats are left out, because what OpenCV makes of NaN depends on where in a row it lies.
    if size in (3, 5) and height in (None, size) and not is_float(pixels):
        return replace(plan, compute=Direct(plan.reach, partial(cv2.medianBlur, ksize=size), only_clamps=True))
    return plan


@operation(
    "Weighted median",
    Menu.SMOOTH,
    "the median of the window, with each sample repeated as often as its weight says",
    synonyms="centre-weighted median, CWM, salt and pepper, denoise, footprint, rank filter",
    traits=DENOISER,
)
def weighted_median(
    pixels: Pixels,
    *,
    weights: Annotated[
        str | Sequence[Sequence[float]] | Values, MEDIAN_WEIGHTS, "Whole numbers: how often each sample counts."
    ] = "centre",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Remove impulse noise, and keep more thin lines and corners than the plain median does.

    A weight of 0 leaves a sample out, so the window can have any shape. If the weights' sum is even, the result is the
    mean of the two middle samples.
    """
    rows = MEDIAN_WEIGHTS.rows(weights)
    for weight in (each for row in rows for each in row):
        if weight.denominator != 1 or not 0 <= weight <= _LARGEST_WEIGHT:
            raise ParameterError(f"weights must be whole numbers from 0 to {_LARGEST_WEIGHT:,}, not {float(weight):g}")
    counts = np.array(rows, np.int64)
    total, reach = int(counts.sum()), Radius.of(*counts.shape[::-1])
    if not total:
        raise ParameterError("weights must not all be 0")

    def calculation(window: Values) -> Calculation:
        order = np.argsort(window, axis=None, kind="stable")
        ordered, running = window.ravel()[order], np.cumsum(counts.ravel()[order])
        places = {number: int(np.searchsorted(running, number)) for number in ((total + 1) // 2, total // 2 + 1)}
        lines = [Line(f"number {number} of {total}, sorted and repeated", ordered[at]) for number, at in places.items()]
        if len(lines) == 2:
            lines.append(Line("their mean", (lines[0].value + lines[1].value) / 2))
        marked = divmod(min(places.values()), counts.shape[1])
        tables = [
            Table("Weights", counts, (reach.top, reach.left)),
            Table("Sorted", ordered.reshape(window.shape), marked),
            Table("Running sum of their weights", running.reshape(window.shape), marked),
        ]
        return Calculation(lines, tables)

    return Window(
        reach, lambda block: order_statistics.weighted_median(block, counts), border, fill, calculation=calculation
    )


@operation(
    "Minimum",
    Menu.SMOOTH,
    "the least value of the window",
    synonyms="erode, erosion, ordfilt2, rank filter",
    traits=DENOISER,
)
def minimum(
    pixels: Pixels, *, size: Width = 3, height: Height = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Grow dark areas, which removes white specks."""
    return _statistic(order_statistics.minimum, "minimum", 0, (size, height or size), border, fill)


@operation(
    "Maximum",
    Menu.SMOOTH,
    "the greatest value of the window",
    synonyms="dilate, dilation, ordfilt2, rank filter",
    traits=DENOISER,
)
def maximum(
    pixels: Pixels, *, size: Width = 3, height: Height = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Grow light areas, which removes black specks."""
    return _statistic(order_statistics.maximum, "maximum", 1, (size, height or size), border, fill)


@operation(
    "Binomial blur",
    Menu.SMOOTH,
    "[1 2 1]ᵀ[1 2 1]/16, applied passes times",
    synonyms="low-pass, smooth",
    blurs=True,
    traits=DENOISER,
)
def binomial(
    pixels: Pixels,
    *,
    passes: Annotated[int, Range(0, 100, slider=(1, 20)), "How often the kernel is applied."] = 1,
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Blur with the smallest Gaussian-like kernel.

    Each pass applies the border anew. The result is rounded once, at the end.
    """
    depth = cv2.CV_32F if not is_float(pixels) and peak(pixels) * 16**passes < 2**24 else cv2.CV_64F
    taps = np.array([1, 2, 1]) / 4

    def calculation(window: Values) -> Calculation:
        kernel = np.outer([1, 2, 1], [1, 2, 1])
        tables = [Table("Kernel", kernel, (1, 1)), Table("Products", kernel * window, (1, 1))]
        total = float((kernel * window).sum())
        return Calculation([Line("sum of the products", total), Line("÷ 16", total / 16)], tables)

    return Repeated(
        Radius.of(3), lambda block: separable(block, taps, depth), border, fill, calculation=calculation, passes=passes
    )


def gaussian_working(taps: Values, window: Values) -> Calculation:
    """The Gaussian blur of a window's central sample, step by step."""
    kernel, centre = np.outer(taps, taps), (len(taps) // 2, len(taps) // 2)
    tables = [Table("Kernel (its sum is 1)", kernel, centre), Table("Products", kernel * window, centre)]
    return Calculation([Line("sum of the products", float((kernel * window).sum()))], tables, approximate=True)


@operation(
    "Gaussian blur",
    Menu.SMOOTH,
    "weights ∝ exp(−(x² + y²)/2σ²), out to ceil(3σ) or to the window's edge",
    synonyms="low-pass, smooth, imgaussfilt, GaussianBlur",
    blurs=True,
    traits=DENOISER,
)
def gaussian(
    pixels: Pixels, *, sigma: Sigma = 1, size: GaussianSize = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Blur smoothly and alike in all directions.

    The weights sum to 1 in a window of any size. The result is within one level of the formula. OpenCV's GaussianBlur
    rounds its weights to 8 bits and can be two levels off; MATLAB's imgaussfilt stops at 2σ.
    """
    taps = gaussian_taps(sigma, size)
    reach, calculation = Radius.of(len(taps)), partial(gaussian_working, taps)
    if is_float(pixels):
        return Window(reach, lambda block: separable(block, taps), border, fill, calculation=calculation)
    return Window(
        reach,
        Direct(reach, partial(cv2.sepFilter2D, ddepth=-1, kernelX=taps, kernelY=taps)),
        border,
        fill,
        calculation=calculation,
    )


@operation(
    "Adaptive median",
    Menu.SMOOTH,
    "grow the window until min < median < max; keep v if min < v < max, else take the median",
    synonyms="despeckle, salt and pepper, denoise",
    papers=[papers.HWANG],
    traits=DENOISER,
)
def adaptive_median(
    pixels: Pixels,
    *,
    max_size: Annotated[int, Range(3, 51, slider=(3, 21), unit="px", odd=True), "The largest window tried."] = 7,
    fallback: Annotated[
        Literal["median", "keep"], "Where even the largest window has its median at an extreme: take it, or keep v."
    ] = "median",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Replace only the samples that look like impulses, with a window no larger than needed."""

    method = AdaptiveMedian(max_size, keeps_undecided=fallback == "keep")
    return Window(Radius.of(max_size), method.filtered, border, fill, calculation=method.calculation)


def _in_tiles(average: Callable[[Values, Values], None], side: int, border: Border, fill: float) -> Window:
    """Run a compiled loop of `similarity` on pieces of each channel that are small enough for the processor's cache."""
    reach = Radius.of(side)

    def filtered(plane: Pixels) -> Pixels:
        from imgcore.algorithms.compiled.similarity import STEP, store_tile

        out = np.empty_like(reach.inner(plane))
        for left in range(0, out.shape[1], _TILE):
            checkpoint()
            width = min(_TILE, out.shape[1] - left)
            averages = np.empty((len(out), width + -width % STEP), np.float32)
            tile = np.zeros((len(plane), averages.shape[1] + side - 1 + STEP), np.float32)
            tile[:, : width + side - 1] = plane[:, left : left + width + side - 1]
            average(tile, averages)
            store_tile(averages, left, out)
        return out

    def compute(block: Pixels) -> Pixels:
        return cv2.merge([filtered(plane) for plane in cv2.split(block)])

    return Window(reach, compute, border, fill)


@operation(
    "Bilateral",
    Menu.SMOOTH,
    "weights ∝ exp(−distance²/2σs²)·exp(−difference²/2σr²)",
    synonyms="edge-preserving, denoise, imbilatfilt, bilateralFilter, denoise_bilateral",
    papers=[papers.TOMASI],
    traits=DENOISER,
)
def bilateral(
    pixels: Pixels,
    *,
    sigma_space: Annotated[float, Range(0.1, 50, slider=(0.5, 8), unit="px"), "How far the average reaches."] = 2,
    sigma_range: Annotated[float, Level(1e-9, slider=(1, 150)), "Differences well above this count as edges."] = 50,
    size: GaussianSize = None,
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Average each sample with those that are near it both in place and in level, so that edges survive.

    The window is a disc of radius ceil(3σs), or the whole square if a size is given. Each channel has its own weights.
    OpenCV's bilateralFilter always takes a disc, stops at 1.5σs by default, and shares weights between channels.
    """
    radius = size // 2 if size else math.ceil(3 * sigma_space)
    squares = np.add.outer(*[np.arange(-radius, radius + 1) ** 2] * 2)
    inside = squares <= (math.inf if size else radius**2)
    rows, columns = np.nonzero(inside)
    penalties = squares[rows, columns] / (2 * sigma_space**2)

    def average(tile: Values, out: Values) -> None:
        from imgcore.algorithms.compiled.similarity import by_level

        by_level(tile, radius, rows * tile.shape[1] + columns, penalties, 1 / (2 * sigma_range**2), out)

    def calculation(window: Values) -> Calculation:
        centre = radius, radius
        by_distance = np.where(inside, np.exp(-squares / (2 * sigma_space**2)), 0)
        by_difference = np.exp(-((window - window[centre]) ** 2) / (2 * sigma_range**2))
        weights = by_distance * by_difference
        total, weight = float((weights * window)[inside].sum()), weights[inside].sum()
        lines = [
            Line("sum of weight·sample", total),
            Line("sum of the weights", weight),
            Line("their quotient", total / weight),
        ]
        named = {
            "Weight by distance": by_distance,
            "Weight by difference": by_difference,
            "Weight (their product)": weights,
        }
        return Calculation(lines, [Table(title, each, centre) for title, each in named.items()], approximate=True)

    return replace(_in_tiles(average, 2 * radius + 1, border, fill), calculation=calculation)


@operation(
    "Non-local means",
    Menu.SMOOTH,
    "weights ∝ exp(−max(d² − 2h², 0)/(0.6h)²), d² the patches' mean squared difference",
    synonyms="NLM, nl-means, denoise, imnlmfilt, fastNlMeansDenoising, denoise_nl_means",
    papers=[papers.BUADES],
    traits=DENOISER,
)
def nl_means(
    pixels: Pixels,
    *,
    strength: Annotated[float, Level(1e-9, slider=(1, 60)), "h. Start near the noise's standard deviation."] = 20,
    patch: Annotated[int, Range(1, 31, slider=(3, 15), unit="px", odd=True), "The side of the patches compared."] = 7,
    search: Annotated[int, Range(1, 101, slider=(3, 41), unit="px", odd=True), "The side of the area searched."] = 21,
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Average each sample with those whose surroundings look alike.

    The 2h² that noise alone puts between two patches is not held against them; OpenCV's
    fastNlMeansDenoising leaves that term out. Each channel has its own weights.
    """
    falloff = (0.6 * strength) ** 2

    def average(tile: Values, out: Values) -> None:
        from imgcore.algorithms.compiled.similarity import by_patch

        by_patch(tile, patch, search, 1 / (patch**2 * falloff), 2 * strength**2 / falloff, out)

    return _in_tiles(average, search + patch - 1, border, fill)
