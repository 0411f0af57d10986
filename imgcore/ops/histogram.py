"""Operations that reshape the histogram. F(v) is the fraction of a channel's samples that are ≤ v."""

import functools
import math
from fractions import Fraction
from typing import Annotated, Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.colour.conversions import Channel, hsv_plane
from imgcore.algorithms.filters import order_statistics
from imgcore.algorithms.levels.clahe import equalize_tiles
from imgcore.algorithms.levels.equalizing import OnPlane, Ranked
from imgcore.algorithms.levels.histograms import level_counts
from imgcore.errors import ImageError, ParameterError
from imgcore.framework import cautions
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import Border, Fill, Radius, Size
from imgcore.framework.parameters import Auto, Level, Other, Range, When
from imgcore.framework.plans import Curve, Tone, Whole, Window
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import second_colours
from imgcore.measure.statistics import histogram
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values, grey, is_float, missing_text, peak, planes, rescale
from imgcore.text import number_text

Channels: TypeAlias = Annotated[
    Literal["separate", "luma", "together", "value"],
    "Treat R, G and B each alone; move only their luminance, so that hues stay; give all one curve, from their joint "
    "histogram; or move only the V of HSV, so that hue and saturation stay.",
]


def _by_cumulative_histogram(pixels: Pixels, channels: Channels, result: Curve, exact: bool = False) -> Tone:
    """The tone curves v → result(F(v)). With `exact`, they are only plotted, and each sample goes by its own rank."""
    if pixels.ndim == 3 and (channels == "value" or (channels == "luma" and exact)):
        name: Channel = "v" if channels == "value" else "y"
        plane = hsv_plane(pixels, name) if name == "v" else grey(pixels)
        plan = _by_cumulative_histogram(plane, "separate", result, exact)
        return OnPlane(plan.curves, name=name, plane=plane, plan=plan, caution=lambda: cautions.missing(pixels))
    on_luma = channels == "luma" and pixels.ndim == 3
    source = grey(pixels) if on_luma else pixels
    source = source.reshape(len(source), -1) if channels == "together" else source
    count = source.shape[0] * source.shape[1]

    counts = functools.cache(lambda: histogram(source))

    def from_counts(channel: int) -> Curve:
        return lambda v: result((np.cumsum(counts()[channel]) / count)[v.astype(np.intp)])

    def from_samples(plane: Pixels) -> Curve:
        ordered = np.sort(plane[np.isfinite(plane)])

        def curve(v: Values) -> Values:
            levels, where = np.unique(v.astype(np.float32), return_inverse=True)  # sorted look-ups are far faster
            mapped = result(np.searchsorted(ordered, levels, "right") / len(ordered))
            return np.where(np.isfinite(levels), mapped, levels)[where].reshape(v.shape)

        return curve

    curves = [from_samples(each) if is_float(source) else from_counts(c) for c, each in enumerate(planes(source))]
    kind = functools.partial(Ranked, together=channels == "together") if exact else Tone
    return kind(curves[0] if len(curves) == 1 else curves, on_luma, caution=lambda: cautions.missing(pixels))


@operation(
    "Equalise",
    Menu.HISTOGRAM,
    "P·F(v), F the cumulative histogram",
    synonyms="equalize, equalisation, histeq, histogram equalisation, equalizeHist, equalize_hist, Enhance Contrast, "
    "bucket filling",
)
def equalize(
    pixels: Pixels,
    *,
    channels: Channels = "separate",
    exact: Annotated[bool, "Make the histogram exactly flat, by giving equal samples different levels."] = False,
) -> Tone:
    """Spread the levels so that all are about equally common.

    This is the textbook form. OpenCV's equalizeHist first subtracts the darkest level's fraction, and MATLAB's
    histeq makes 64 levels. With exact, the sample of rank r among N, counted from 0, gets floor((P + 1)·r/N), or r/N in
    a float image. Equal samples are ranked in raster order.
    """
    return _by_cumulative_histogram(pixels, channels, lambda fraction: peak(pixels) * fraction, exact)


@operation(
    "Local equalisation",
    Menu.HISTOGRAM,
    "P·(samples in the window ≤ v)/size²",
    synonyms="equalization, adaptive, AHE",
    papers=[papers.PIZER],
)
def local_equalize(pixels: Pixels, *, size: Size = 3, border: Border = "constant", fill: Fill = 0) -> Window:
    """Equalise each pixel within its own window, which reveals faint local detail."""

    def calculation(window: Values) -> Calculation:
        centre = window[size // 2, size // 2]
        counted = (window <= centre).astype(int)
        lines = [Line(f"samples ≤ {number_text(centre)}", counted.sum())]
        return Calculation(lines, [Table("≤ centre", counted, (size // 2, size // 2))])

    def among_finite(block: Pixels) -> Values:
        known, reach = np.isfinite(block), Radius.of(size)
        below = order_statistics.count_not_above(np.where(known, block, np.inf), size)
        total = reach.inner(cv2.boxFilter(known.astype(np.float32), -1, (size, size), normalize=False))
        return np.where(reach.inner(known), below / total, reach.inner(block))

    if missing := missing_text(pixels):
        return Window(Radius.of(size), among_finite, border, fill, caution=lambda: cautions.Caution(missing))
    factor = Fraction(int(peak(pixels)), size * size)
    return Window(
        Radius.of(size),
        lambda block: order_statistics.count_not_above(block, size),
        border,
        fill,
        factor=factor,
        calculation=calculation,
    )


@operation(
    "Shape histogram",
    Menu.HISTOGRAM,
    "the density's inverse distribution function at F(v)",
    synonyms="specification, matching, Rayleigh, exponential, hyperbolic, uniform",
)
def shape_histogram(
    pixels: Pixels,
    *,
    density: Annotated[
        Literal["uniform", "exponential", "rayleigh", "power", "hyperbolic"], "The shape that the histogram is to take."
    ] = "uniform",
    low: Annotated[float, Level(0), "The darkest level of the result."] = 0,
    high: Annotated[float, Level(0), "The lightest level of the result."] = 255,
    alpha: Annotated[
        float | None,
        Range(1e-12, 1e12, slider=(0.001, 200)),
        Auto("fills low to high"),
        When("density", ("exponential", "rayleigh")),
        "The density's parameter α.",
    ] = None,
    inverted: Annotated[
        bool, When("density", ("rayleigh",)), "Use F in place of T, as some course notes do. It gives a negative."
    ] = False,
    channels: Channels = "separate",
) -> Tone:
    """Give the histogram a chosen shape.

    With T = max(1 − F, 1/N) for N pixels, and results cut off at high: uniform is low + (high − low)·F;
    exponential is low − ln(T)/α, by default with α = ln(N)/(high − low); Rayleigh is low + √(2α²·ln(1/T)), by default
    with α = (high − low)/√(2 ln N); power is (∛low + (∛high − ∛low)·F)³; hyperbolic is low·(high/low)^F, with low
    raised to at least P/255.
    """
    if high < low:
        raise ParameterError(f"low ({low:g}) must not be above high ({high:g})")
    count = pixels.shape[0] * pixels.shape[1]
    spread = (high - low) / math.log(count) if count > 1 else 0

    def result(share: Values) -> Values:
        exponential = -np.log(np.maximum(share if inverted and density == "rayleigh" else 1 - share, 1 / count))
        match density:
            case "uniform":
                level = low + (high - low) * share
            case "exponential":
                level = low + exponential * (spread if alpha is None else 1 / alpha)
            case "rayleigh":
                level = low + np.sqrt(exponential * ((high - low) * spread if alpha is None else 2 * alpha**2))
            case "power":
                level = (math.cbrt(low) + (math.cbrt(high) - math.cbrt(low)) * share) ** 3
            case "hyperbolic":
                least = max(low, peak(pixels) / 255)
                level = least * (high / least) ** share
        return np.asarray(np.minimum(level, high))

    return _by_cumulative_histogram(pixels, channels, result)


@operation(
    "CLAHE",
    Menu.HISTOGRAM,
    "a blend of the four nearest tiles' clipped equalisation curves",
    synonyms="contrast-limited adaptive equalisation, adapthisteq, createCLAHE, equalize_adapthist, "
    "Enhance Local Contrast",
    papers=[papers.ZUIDERVELD],
)
def clahe(
    pixels: Pixels,
    *,
    tiles: Annotated[int, Range(1, 64, slider=(1, 32)), "Tiles along each side."] = 8,
    clip_limit: Annotated[
        float, Range(0.01, 256, slider=(1, 10)), "The highest a histogram bin may stand, in multiples of the average."
    ] = 2,
) -> Whole:
    """Equalise tile by tile, with a limit on how far contrast, and so noise, is raised.

    Histograms have 256 bins at every depth, and deeper samples are interpolated within their bin, so an image
    looks the same at 8 and 16 bits; OpenCV's 16-bit CLAHE uses 65536 bins and hardly acts. The bins and the result
    span the range that the samples use, such as 0..4095 for 12-bit counts, or the extremes of heights in metres.
    NaN is not counted, and stays NaN. Where the tiles do not divide the image, it is mirrored at the right and
    bottom.
    """

    def figures(_: Pixels) -> dict[str, str]:
        missing = np.count_nonzero(np.isnan(pixels))
        return {"NaN samples left out": str(missing)} if missing else {}

    return Whole(lambda: equalize_tiles(pixels, tiles, clip_limit), figures=figures if is_float(pixels) else None)


def _distributions(pixels: Pixels) -> list[tuple[Values, Values]]:
    """For each channel, its finite levels and how many samples are at or below each."""
    if not is_float(pixels):
        return [(np.flatnonzero(counts), np.cumsum(counts[counts > 0])) for counts in level_counts(pixels)]
    found = [np.unique(plane[np.isfinite(plane)], return_counts=True) for plane in planes(pixels)]
    return [(levels, np.cumsum(counts)) for levels, counts in found]


@operation(
    "Match histogram",
    Menu.HISTOGRAM,
    "the least level of the other whose F is at least F(v)",
    synonyms="histogram specification, matching, imhistmatch, match_histograms",
)
def match_histogram(pixels: Pixels, *, other: Other = None) -> Tone:
    """Give this image the histogram of another, which may have any size.

    F is the cumulative histogram. Each channel follows the same channel of the other, or its grey if either image
    is grey. NaN and infinity are not counted, and stay as they are. scikit-image interpolates between levels.
    """
    model = rescale(second_colours(other), pixels.dtype)
    targets = _distributions(model if pixels.ndim == 3 else grey(model))
    if not all(len(levels) for levels, _ in targets):
        raise ImageError("The other image has no finite samples, and so no histogram. Choose another.")

    def curve(own: tuple[Values, Values], target: tuple[Values, Values]) -> Curve:
        below = np.append(0, own[1])
        # Each count is multiplied by the other's total, so that equal fractions are exactly equal.
        becomes = target[0][np.searchsorted(target[1] * below[-1], below * target[1][-1])]
        levels = own[0].astype(np.float64)

        def mapped(v: Values) -> Values:
            distinct, where = np.unique(v, return_inverse=True)  # sorted look-ups are far faster
            found = becomes[np.searchsorted(levels, distinct, "right")][where].reshape(v.shape)
            return np.where(np.isfinite(v), found, v)

        return mapped

    curves = [curve(own, targets[index % len(targets)]) for index, own in enumerate(_distributions(pixels))]
    return Tone(curves[0] if len(curves) == 1 else curves)
