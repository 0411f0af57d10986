"""Colour spaces and depth. YCbCr is full-range BT.601; grey counts as R = G = B."""

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Literal

import cv2
import numpy as np

from imgcore.algorithms.colour.conversions import FROM_YCBCR, TO_YCBCR, mixed, neutral
from imgcore.algorithms.colour.matrices import Mixing, from_ycbcr_rows, to_ycbcr_rows
from imgcore.algorithms.filters.convolution import whole_weights
from imgcore.algorithms.geometry.resampling import Taps, interpolating, resample
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.framework.cautions import Caution, Remedy
from imgcore.framework.parameters import Auto, Grid, Level, When
from imgcore.framework.plans import ExplainedWhole, Whole
from imgcore.framework.registry import Menu, operation
from imgcore.job import parallel, strips
from imgcore.measure.metrics import compare, metric_text
from imgcore.pixels import (
    PEAKS,
    Pixels,
    Values,
    as_rgb,
    channel_count,
    colours,
    grey,
    luma,
    map_strips,
    mid,
    missing_text,
    peak,
    rescale,
    settled,
    thinned,
    used_range,
)
from imgcore.text import number_text

_NOTABLE_CLIPPING = 0.01
"""The fraction of clipped samples above which a conversion warns. Fewer are usually outliers."""
_DARK_RATIO = 3
"""A conversion to fewer bits warns if white is this many times the highest level, as most levels then go unused."""
MATRICES = Grid({"Presets": {"sepia": "0.393 0.769 0.189; 0.349 0.689 0.168; 0.272 0.534 0.131"}}, width=3, height=3)

_THINNING = {"4:2:0": (2, 2), "4:2:2": (1, 2), "4:1:1": (1, 4), "4:4:4": (1, 1)}
"""One chroma sample for this many rows and columns."""


@operation(
    "Greyscale",
    Menu.COLOUR,
    "Y = 0.299 R + 0.587 G + 0.114 B",
    synonyms="grayscale, gray, desaturate, luminance, rgb2gray, cvtColor",
)
def grayscale(pixels: Pixels) -> Whole:
    """Keep the luminance and drop the colour."""

    def calculation(x: int, y: int, channel: int) -> Calculation:
        pixel = pixels[y : y + 1, x : x + 1]
        if pixel.ndim == 2:
            return Calculation([Line("the image is grey, so v is kept", float(pixel[0, 0]))])
        terms = zip("RGB", TO_YCBCR[0].tolist(), pixel.ravel().tolist(), strict=True)
        lines = [Line(f"{weight}·{name}, with {name} = {number_text(v)}", weight * v) for name, weight, v in terms]
        return Calculation([*lines, Line("Y, their sum", float(luma(pixel)[0, 0]))])

    return ExplainedWhole(lambda: grey(pixels), calculation)


@operation("Colour matrix", Menu.COLOUR, "matrix·(R, G, B)", synonyms="color, sepia, channel mixer")
def color_matrix(
    pixels: Pixels,
    *,
    matrix: Annotated[
        str | Sequence[Sequence[float]] | Values, MATRICES, "Each row makes one of R, G and B from all three."
    ] = "sepia",
) -> Mixing:
    """Mix the colour channels."""
    rows = MATRICES.rows(matrix)
    weights, unit = whole_weights(rows)
    return Mixing(lambda v: mixed(v, weights) / unit.denominator, [[*row, Fraction(0)] for row in rows])


@operation(
    "RGB to YCbCr", Menu.COLOUR, "Cb = mid + (B − Y)/1.772, Cr = mid + (R − Y)/1.402", synonyms="YUV, BT.601, rgb2ycbcr"
)
def to_ycbcr(pixels: Pixels) -> Mixing:
    """Put Y, Cb and Cr in the three channels.

    The range is full, as in JPEG. MATLAB's rgb2ycbcr uses 16..235, and OpenCV orders the planes Y, Cr, Cb.
    """
    return Mixing(lambda v: mixed(v, TO_YCBCR, neutral(pixels)), to_ycbcr_rows(mid(pixels)))


@operation(
    "YCbCr to RGB",
    Menu.COLOUR,
    "R = Y + 1.402·(Cr − mid), B = Y + 1.772·(Cb − mid), G from Y",
    synonyms="YUV, ycbcr2rgb",
)
def from_ycbcr(pixels: Pixels) -> Mixing:
    """Read the three channels as Y, Cb and Cr, and make RGB of them."""
    offset = -FROM_YCBCR @ neutral(pixels)
    return Mixing(lambda v: mixed(v, FROM_YCBCR, offset), from_ycbcr_rows(mid(pixels)), ("Y", "Cb", "Cr"))


@operation(
    "Chroma subsampling (DVB)",
    Menu.COLOUR,
    "RGB → YCbCr → thin out Cb and Cr → interpolate → RGB",
    synonyms="television, transmission, 4:2:0, downsample",
)
def chroma_subsample(
    pixels: Pixels,
    *,
    scheme: Annotated[
        Literal["4:2:0", "4:2:2", "4:1:1", "4:4:4"], "One chroma sample per 2×2, 2×1, 4×1 or 1×1 pixels."
    ] = "4:2:0",
    downsample: Annotated[
        Literal["pick", "average"],
        When("scheme", ("4:2:0", "4:2:2", "4:1:1")),
        "Send each block's first sample, or its average.",
    ] = "pick",
    upsample: Annotated[
        Literal["bilinear", "nearest", "bicubic"],
        When("scheme", ("4:2:0", "4:2:2", "4:1:1")),
        "How the receiver fills the gaps.",
    ] = "bilinear",
) -> Whole:
    """Simulate digital television, which sends colour at a lower resolution than brightness.

    Samples are interpolated from where they were taken, so colours do not shift, and the planes are not rounded
    on the way: 4:4:4 returns its input.
    """
    steps, (height, width) = _THINNING[scheme], pixels.shape[:2]

    def thinning(length: int, step: int) -> Taps:
        index = np.arange(0, length, step)[:, None] + np.arange(step if downsample == "average" else 1)
        inside = index < length
        return Taps(np.minimum(index, length - 1), inside / inside.sum(axis=1, keepdims=True), 1, length)

    def filling(length: int, step: int) -> Taps:
        # In quarter pixels. Halfway between two samples, nearest takes the earlier one, that of its own block.
        position = 4 * np.arange(length) - (2 * (step - 1) if downsample == "average" else 0) - (upsample == "nearest")
        return interpolating(position, 4 * step, -(-length // step), upsample)

    @functools.cache
    def sent() -> Values:
        ys, xs = thinning(height, steps[0]), thinning(width, steps[1])
        shape = len(ys.sources), len(xs.sources), 2
        return map_strips(lambda rows: mixed(resample(pixels, ys, xs, rows), TO_YCBCR[1:]), shape, np.float64)

    down, along = filling(height, steps[0]), filling(width, steps[1])

    def received(chroma: Values, rows: slice) -> Values:
        """Y, and Cb and Cr less mid."""
        return cv2.merge([luma(pixels[rows]), resample(chroma, down, along, rows)])

    def compute() -> Pixels:
        if steps == (1, 1) or pixels.ndim == 2:
            return as_rgb(pixels).copy()
        chroma = sent()
        return map_strips(
            lambda rows: settled(mixed(received(chroma, rows), FROM_YCBCR), pixels), pixels.shape, pixels.dtype
        )

    def plane(index: int) -> Pixels:
        chroma, offset = sent(), neutral(pixels)[index]
        return map_strips(
            lambda rows: settled(received(chroma, rows)[..., index] + offset, pixels), (height, width), pixels.dtype
        )

    def figures(result: Pixels) -> dict[str, str]:
        chroma = sent()
        squares = parallel(
            lambda rows: cv2.sumElems(
                np.square(resample(chroma, down, along, rows) - mixed(pixels[rows], TO_YCBCR[1:]))
            ),
            strips(pixels.shape),
        )
        cb, cr = (metric_text("mse", round(total / (height * width), 20)) for total in np.sum(squares, axis=0)[:2])
        whole = compare(pixels, result, ssim=False)
        return {
            "MSE of the planes": f"Y 0.00 · Cb {cb} · Cr {cr}",
            "Whole, in RGB": f"MSE {metric_text('mse', whole.mse)} · PSNR {metric_text('psnr', whole.psnr)} dB",
            "Samples sent": f"{(height * width + chroma.size) / (3 * height * width):.1%}",
        }

    stages = {name: functools.partial(plane, index) for index, name in enumerate(("Y", "Cb", "Cr"))}
    return Whole(compute, stages=stages, figures=figures)


@operation(
    "Convert depth",
    Menu.COLOUR,
    "v·P_new/white",
    synonyms="8-bit, 16-bit, float, type, bit depth, im2uint8, im2uint16, im2double, img_as_ubyte, img_as_float, "
    "convertTo",
    with_alpha=True,
)
def convert(
    pixels: Pixels,
    *,
    depth: Annotated[Literal["uint8", "uint16", "float32"], "The new type of the samples."] = "uint8",
    white: Annotated[
        float | None, Level(1e-30, slider=(1, 255)), Auto("the old peak"), "The input level that becomes the new peak."
    ] = None,
) -> Whole:
    """Change the type of the samples. Float results are never rounded or clipped, so they can be negative."""
    dtype, level = np.dtype(depth), white or peak(pixels)
    whites = np.full(channel_count(pixels), level, np.float64)
    whites[channel_count(colours(pixels)) :] = peak(pixels)  # alpha has its own scale

    def compute() -> Pixels:
        if white is None:
            return rescale(pixels, dtype)
        return map_strips(lambda rows: pixels[rows].astype(np.float64) * PEAKS[dtype] / whites, pixels.shape, dtype)

    return Whole(compute, caution=lambda: _conversion_caution(pixels, dtype, level))


def _conversion_caution(pixels: Pixels, dtype: np.dtype[np.generic], white: float) -> Caution | None:
    samples, (low, high) = thinned(colours(pixels), 250_000), used_range(pixels)
    if low >= 0:
        advice, remedy = f"Set white to {number_text(high)}.", Remedy(f"Set white to {high:g}", {"white": high})
    else:
        advice, remedy = "Normalise first.", Remedy("Normalise it first", first="normalize")
    if dtype.kind != "f" and (clipped := np.mean((samples < 0) | (samples > white))) > _NOTABLE_CLIPPING:
        problem = f"{clipped:.0%} of the samples lie outside 0..{number_text(white)}, and are clipped."
        return Caution(f"{problem} {advice}", remedy)
    if dtype.itemsize < pixels.itemsize and 0 < high < white / _DARK_RATIO:
        return Caution(f"The samples end at {number_text(high)}, so the result is dark and coarse. {advice}", remedy)
    if dtype.kind != "f" and (missing := missing_text(pixels, "made black")):
        return Caution(missing)
    return None
