"""The logarithm, drawn curves, quantisation and dithering. In formulas, v is a sample and z is v/P."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from imgcore.algorithms.levels import dithering
from imgcore.algorithms.levels.pairs import bits
from imgcore.errors import ParameterError
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.parameters import Grid, Level, Range, When
from imgcore.framework.plans import ExplainedWhole, Tone
from imgcore.framework.registry import Menu, operation
from imgcore.job import parallel
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values, channel_count, peak, planes
from imgcore.text import number_text

POINTS = Grid.listing("in", "out")


@operation("Logarithm", Menu.ADJUST, "P·ln(1 + k·z)/ln(1 + k)", synonyms="log transform, dynamic range", by_peak=True)
def logarithm(
    pixels: Pixels,
    *,
    strength: Annotated[float, Range(1e-6, 1e9, slider=(1, 1000)), "k. The higher, the more shadows are lifted."] = 255,
) -> Tone:
    """Spread the dark levels and squeeze the light ones.

    At 8 bits the default is the textbook's c·ln(1 + v). A negative float sample keeps its sign.
    """
    top = peak(pixels)
    return Tone(lambda v: np.copysign(top * np.log1p(strength * np.abs(v) / top) / math.log1p(strength), v))


@operation("Curve", Menu.ADJUST, "straight lines through the points", synonyms="piecewise linear, look-up table, LUT")
def curve(
    pixels: Pixels,
    *,
    points: Annotated[
        str | Sequence[Sequence[float]] | Values,
        POINTS,
        "Rows of a level and what it becomes, in the image's levels.",
    ] = "",
) -> Tone:
    """Map the levels along a curve of your own.

    The points may come in any order, and beyond the outermost the curve is level. Two points at one level make a jump,
    and the later holds there. With no points nothing changes.
    """
    listed = np.array(sorted(POINTS.rows(points), key=lambda point: point[0]), np.float64)
    if not len(listed):
        return Tone(lambda v: v)
    return Tone(lambda v: np.where(np.isnan(v), v, np.interp(v, listed[:, 0], listed[:, 1])))


@operation(
    "Quantise",
    Menu.ADJUST,
    "P·round(z·(n − 1))/(n − 1)",
    synonyms="quantize, posterise, fewer grey levels, web-safe, imquantize",
    by_peak=True,
)
def quantize(
    pixels: Pixels, *, levels: Annotated[int, Range(2, 65536, slider=(2, 64)), "n, the levels of each channel."] = 8
) -> Tone:
    """Round each sample to the nearest of a few evenly spaced levels, from 0 to P.

    Six levels give the web-safe colours.
    """
    top = peak(pixels)
    return Tone(lambda v: top * np.rint(v * (levels - 1) / top) / (levels - 1))


@operation("Bit plane", Menu.ADJUST, "P where the bit of v is 1", synonyms="bit-plane slicing, LSB, MSB")
def bit_plane(
    pixels: Pixels, *, bit: Annotated[int, Range(0, 15, slider=(0, 7)), "0 is the least significant."] = 7
) -> Tone:
    """Show one bit of each sample as black or white.

    Floats are taken as 16-bit levels.
    """
    if pixels.dtype == np.uint8 and bit > 7:
        raise ParameterError(f"bit must be from 0 to 7 for an 8-bit image, not {bit}")
    return Tone(lambda v: (bits(v, pixels) >> bit & 1) * float(peak(pixels)))


@operation(
    "Dither",
    Menu.ADJUST,
    "P where v + the error received > threshold; with a tile, where v > P·(I + ½)/n²",
    synonyms="halftone, error diffusion, Floyd-Steinberg, Bayer, ordered, 1-bit",
    papers=[papers.FLOYD],
    by_peak=True,
)
def dither(
    pixels: Pixels,
    *,
    method: Annotated[
        Literal["floyd_steinberg", "jarvis", "stucki", "bayer", "dots"],
        "The first three pass each pixel's error on to its neighbours. bayer and dots compare with a tile.",
    ] = "floyd_steinberg",
    size: Annotated[
        int,
        Range(2, 256, slider=(2, 16), unit="px", even=True),
        When("method", ("bayer",)),
        "n: 2, 4, 8, 16 and so on.",
    ] = 4,
    serpentine: Annotated[
        bool, When("method", tuple(dithering.WEIGHTS)), "Take every other row from right to left."
    ] = False,
    threshold: Annotated[
        float,
        Level(place=True),
        When("method", tuple(dithering.WEIGHTS)),
        "A sample turns white if, with the error that it has received, it is above this level.",
    ] = 127.5,
) -> ExplainedWhole:
    """Imitate the levels of each channel by patterns of 0 and P.

    Error that would leave the image is dropped. Bayer's tile is I₂ = `1 2; 3 0`, and I₂ₙ = `4I+1 4I+2; 4I+3 4I`.
    dots has a 3×3 tile: enlarge 3 times by nearest first, and each pixel becomes one of ten dot patterns. Levels are
    taken as they are, so apply gamma 2.2 first to dither in linear light.
    """
    if method == "bayer" and size.bit_count() != 1:
        raise ParameterError(f"size must be a power of two, such as 2, 4 or 8, not {size}")
    top, index = peak(pixels), dithering.DOTS if method == "dots" else dithering.bayer(size)

    def compute() -> Pixels:
        if method not in dithering.WEIGHTS:
            return dithering.ordered(pixels, index)
        if pixels.ndim == 2:
            return dithering.diffused(pixels, method, serpentine, threshold)[0]
        return np.dstack(
            parallel(lambda plane: dithering.diffused(plane, method, serpentine, threshold)[0], planes(pixels))
        )

    def calculation(x: int, y: int, channel: int) -> Calculation:
        plane = planes(pixels)[channel]
        v = float(plane[y, x])
        if method not in dithering.WEIGHTS:
            cell = y % len(index), x % len(index)
            limit = dithering.tile_thresholds(index, pixels)[cell]
            lines = [Line("I, from the tile", index[cell]), Line(f"T = P·(I + ½)/{index.size}", limit), Line("v", v)]
            verdict = Line("v > T, so white", top) if v > limit else Line("not v > T, so black", 0)
            return Calculation([*lines, verdict], [Table("Index tile", index, cell)])
        level = float(dithering.diffused(plane[: y + 1], method, serpentine, threshold)[1][x])
        named = "P/2" if threshold == top / 2 else number_text(threshold)
        weights = dithering.WEIGHTS[method][:, :: -1 if serpentine and y % 2 else 1]
        verdict = (
            Line(f"the sum is above {named}, so white", top)
            if level > threshold
            else Line(f"not above {named}, so black", 0)
        )
        lines = [Line("v", v), Line("error received from earlier pixels", level - v), Line("their sum", level)]
        fractions = Table(f"Fractions of the error, out of {weights.sum()}", weights, (0, 2))
        return Calculation([*lines, Line("error passed on", level - verdict.value), verdict], [fractions])

    return ExplainedWhole(compute, calculation, channel_count(pixels))
