"""A camera's Bayer mosaic, and the way back to RGB."""

from typing import Annotated, Literal, TypeAlias

import numpy as np

from imgcore.algorithms.colour import demosaicing
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import source_index
from imgcore.framework.plans import Anchored
from imgcore.framework.registry import Menu, operation
from imgcore.ops import papers
from imgcore.pixels import Pixels, as_rgb

Pattern: TypeAlias = Annotated[demosaicing.Pattern, "The colours of the image's top left 2×2 pixels, by rows."]


@operation(
    "Bayer mosaic",
    Menu.COLOUR,
    "one of R, G and B at each pixel",
    synonyms="colour filter array, CFA, raw, sensor, RGGB",
)
def mosaic(pixels: Pixels, *, pattern: Pattern = "rggb") -> Anchored:
    """Keep only the colour that a camera's filter lets through at each pixel. The result is grey."""

    def calculation(x: int, y: int, _: int) -> Calculation:
        colour = demosaicing.colour_at(pattern, x, y)
        sample = as_rgb(pixels)[y, x, "rgb".index(colour)]
        return Calculation([Line(f"{colour.upper()}, which the filter lets through here", float(sample))])

    return Anchored(lambda: demosaicing.mosaic(as_rgb(pixels), pattern), calculation)


@operation(
    "Demosaic",
    Menu.COLOUR,
    "each pixel's two missing colours, from its neighbours",
    synonyms="debayer, Bayer, demosaicing, demosaicking, colour filter array, CFA, raw, MHC, Malvar-He-Cutler",
    papers=[papers.MALVAR],
)
def demosaic(
    pixels: Pixels,
    *,
    pattern: Pattern = "rggb",
    method: Annotated[
        Literal["malvar", "bilinear"],
        "Malvar, He and Cutler's 5×5 kernels, which also use the other colours, or the mean of the nearest samples.",
    ] = "malvar",
) -> Anchored:
    """Make RGB of a Bayer mosaic, which has one colour at each pixel.

    The image is mirrored at its edge (c b | a b c), which continues the pattern. Of a colour image, only the samples
    that the pattern lets through are used. OpenCV's COLOR_BayerRGGB2RGB is `bilinear`, and MATLAB's demosaic `malvar`.
    """
    kernels = demosaicing.MALVAR if method == "malvar" else demosaicing.BILINEAR

    def calculation(x: int, y: int, channel: int) -> Calculation:
        own, kernel = demosaicing.colour_at(pattern, x, y), demosaicing.kernel_at(pattern, x, y, channel, kernels)
        samples = pixels if pixels.ndim == 2 else demosaicing.mosaic(pixels, pattern)
        if kernel is None:
            return Calculation([Line(f"{own.upper()} was measured here, and is kept", float(samples[y, x]))])
        reach, (height, width) = len(kernel) // 2, samples.shape
        ys, xs, centre = np.arange(y - reach, y + reach + 1), np.arange(x - reach, x + reach + 1), (reach, reach)
        window = samples[np.ix_(source_index(ys, height, "mirror"), source_index(xs, width, "mirror"))]
        outside = ((ys < 0) | (ys >= height))[:, None] | (xs < 0) | (xs >= width)
        products = np.where(kernel, 8 * kernel * window, 0)
        tables = [
            Table("Window", window, centre, outside),
            Table(f"Kernel for {'RGB'[channel]} at this {own.upper()} pixel", 8 * kernel, centre),
            Table("Products", products, centre),
        ]
        return Calculation([Line("sum of the products", products.sum()), Line("÷ 8", products.sum() / 8)], tables)

    return Anchored(lambda: demosaicing.demosaic_image(pixels, pattern, kernels), calculation, channels=3)
