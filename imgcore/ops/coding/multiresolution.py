"""Wavelets and pyramids."""

import functools
from collections.abc import Callable, Sequence
from typing import Annotated, Literal, TypeAlias, TypeVar

import numpy as np

from imgcore.algorithms import missing
from imgcore.algorithms.coding import pyramids, wavelets
from imgcore.algorithms.coding.rates import Rate, coder_figures
from imgcore.algorithms.coding.shrinkage import Shrinkage
from imgcore.algorithms.coding.wavelets import Decomposition
from imgcore.algorithms.fourier import transforms
from imgcore.framework import cautions
from imgcore.framework.neighbourhoods import Scaling
from imgcore.framework.parameters import AnyOf, Auto, Level, Range
from imgcore.framework.plans import Whole, scaled
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import DENOISER, GLOBAL_FILTER, Trait
from imgcore.job import part
from imgcore.ops import papers
from imgcore.pixels import (
    Pixels,
    colours,
    extremes,
    map_strips,
    planes,
    quantize,
    settled,
    used_range,
    with_alpha_of,
)
from imgcore.text import number_text

Wavelet: TypeAlias = Annotated[
    wavelets.Wavelet,
    "Haar, Daubechies, symlet, coiflet or biorthogonal, by PyWavelets' and MATLAB's names. "
    "bior2.2 and bior4.4 are the 5/3 and 9/7 wavelets of JPEG 2000.",
]
Levels: TypeAlias = Annotated[int, Range(1, 16, slider=(1, 8)), "How many times the approximation is split."]
Result = TypeVar("Result")
_DOUBLE = np.dtype(np.float64)


@operation(
    "Wavelet transform",
    Menu.CODING,
    "low-pass and high-pass along both axes, every other sample kept; again on the approximation",
    synonyms="DWT, FWT, dwt2, wavedec2, Haar, Daubechies, subbands, multiresolution",
    papers=[papers.MALLAT],
    with_alpha=True,
    traits=GLOBAL_FILTER | Trait.CHANGES_DOMAIN,
)
def wavelet_transform(
    pixels: Pixels,
    *,
    wavelet: Wavelet = "haar",
    levels: Levels = 2,
    stretch: Annotated[bool, "Let each band fill the range, with mid-grey for a detail of 0."] = True,
) -> Whole:
    """Replace each channel by the nested mosaic of its wavelet bands, with the approximation at the top left.

    The vertical details lie to its right and the horizontal ones below it, as in PyWavelets. Borders are periodic. An
    odd side first repeats its last sample, so the mosaic can be a few pixels larger than the image, and is then opaque.
    A single row or column gets the one-dimensional transform. Unstretched, a float image holds the coefficients, which
    are orthonormal except for the biorthogonal wavelets.
    """
    colour, places = colours(pixels), wavelets.layout(pixels.shape, levels)[1]

    def compute() -> Pixels:
        precision = transforms.precision(colour, (colour.shape[0], colour.shape[1]))
        with part(0, 0.7):
            channels = _each_channel(lambda _, plane: Decomposition.of(plane, wavelet, levels, precision), colour)
        return with_alpha_of(pixels, wavelets.mosaic(channels, colour, stretch))

    def readout(x: int, y: int) -> str:
        inside = (each for each in places if y < each.box[0].stop and x < each.box[1].stop)
        found = next((each for each in inside if y >= each.box[0].start and x >= each.box[1].start), None)
        return f"level {found.level}, {wavelets.BANDS[found.key]}" if found else ""

    return Whole(compute, readout=readout, caution=lambda: None if stretch else cautions.needs_float(pixels))


@operation(
    "Wavelet filter",
    Menu.CODING,
    "0 where |c| < t; else c − t·sign(c), or c if hard",
    synonyms="wavelet denoising, shrinkage, VisuShrink, denoise_wavelet, wdenoise2, wavelet coding, zero subbands",
    papers=[papers.DONOHO],
    traits=DENOISER | Trait.CODES,
)
def wavelet_filter(
    pixels: Pixels,
    *,
    wavelet: Wavelet = "haar",
    levels: Levels = 2,
    rule: Annotated[Literal["soft", "hard"], "Move every detail c towards 0, or only zero the small ones."] = "soft",
    threshold: Annotated[
        float | None, Level(0, slider=(0, 150)), Auto("σ√(2 ln N)"), "t. Use 0 to drop bands or quantise only."
    ] = None,
    drop: Annotated[
        str | Sequence[str], AnyOf(tuple(wavelets.BANDS.values())), "The bands that are set to 0, at every level."
    ] = "none",
    step: Annotated[
        float, Level(0, slider=(0, 100)), "Round every coefficient to a multiple of this, as a coder does. 0 does not."
    ] = 0,
    scaling: Scaling = "clip",
) -> Whole:
    """Threshold the wavelet details, drop bands, and transform back, to remove noise or to compress.

    The automatic threshold is found for each channel, with N its number of pixels and σ the median of its finest
    diagonal band's magnitudes, over 0.6745. Borders are periodic. The entropy is that of all coefficients together,
    rounded to `step`, or without one to a 255th of the range in use.
    """
    source = missing.filled(pixels)

    def analysed(plane: Pixels) -> Shrinkage:
        found = Decomposition.of(plane, wavelet, levels, _DOUBLE)
        limit = found.universal_threshold() if threshold is None else threshold
        return Shrinkage(found, rule, limit, AnyOf.members(drop), step)

    def compute() -> Pixels:
        out = np.empty(pixels.shape, pixels.dtype if scaling == "clip" else _DOUBLE)

        def filter_channel(index: int, plane: Pixels) -> None:
            with part(0, 0.5):
                shrinkage = analysed(plane)
            with part(0.5, 1):
                shrinkage.invert(planes(out)[index], lambda values: quantize(settled(values, pixels), out.dtype))

        _each_channel(filter_channel, source)
        if scaling == "clip":
            return missing.put_back(out, pixels)
        span = extremes(out)
        result = map_strips(lambda rows: scaled(out[rows], scaling, pixels, span), pixels.shape, pixels.dtype)
        return missing.put_back(result, pixels)

    @functools.cache
    def measured() -> tuple[list[float], Rate]:
        low, high = used_range(pixels)
        limits, tallies = [], []
        for shrinkage in map(analysed, planes(source)):
            limits.append(shrinkage.threshold)
            tallies += shrinkage.tallies(step or (high - low) / 255, wavelets.rounding_error(source, _DOUBLE))
        return limits, Rate.of(tallies, pixels)

    def figures(result: Pixels) -> dict[str, str]:
        chosen = {"Threshold": ", ".join(number_text(each, 4) for each in measured()[0])} if threshold is None else {}
        return chosen | coder_figures(pixels, lambda: measured()[1])(result)

    def mosaic(filtered: bool) -> Pixels:
        channels = [each.edited() if filtered else each.decomposition for each in map(analysed, planes(source))]
        return wavelets.mosaic(channels, source, stretch=True)

    return Whole(
        compute,
        stages={"Wavelet mosaic": lambda: mosaic(False), "Filtered mosaic": lambda: mosaic(True)},
        figures=figures,
        caution=lambda: cautions.missing(pixels),
        bits_per_pixel=lambda: measured()[1].bits_per_pixel,
    )


@operation(
    "Pyramid",
    Menu.CODING,
    "Gₖ₊₁ = reduce(Gₖ); Lₖ = Gₖ − expand(Gₖ₊₁)",
    synonyms="Gaussian pyramid, Laplacian pyramid, pyrDown, pyrUp, impyramid, multiresolution, scale",
    papers=[papers.BURT],
    with_alpha=True,
    traits=GLOBAL_FILTER,
)
def pyramid(
    pixels: Pixels,
    *,
    kind: Annotated[
        Literal["gaussian", "laplacian"], "The reduced images G, or what each has that the next one lacks."
    ] = "gaussian",
    levels: Annotated[int, Range(1, 16, slider=(1, 8)), "How many images, that of the full size included."] = 4,
) -> Whole:
    """Show the image at half, a quarter, an eighth of its size, and so on, side by side.

    To reduce, the image is blurred by (1 4 6 4 1)/16 along both axes, and every other sample is kept. This is OpenCV's
    pyrDown at the image's depth: borders are mirrored, and a half is rounded up. The Laplacian levels have mid-grey
    added, except the last, which is the Gaussian one.
    """

    def found() -> list[Pixels]:
        reduced = pyramids.gaussian_levels(pixels, levels)
        return reduced if kind == "gaussian" else pyramids.laplacian_levels(reduced)

    def level(index: int) -> Pixels:
        return found()[index]

    count = len(wavelets.level_shapes(pixels.shape, levels - 1))
    stages = {f"Level {index}": functools.partial(level, index) for index in range(count)}
    return Whole(lambda: pyramids.side_by_side(found()), stages=stages)


def _each_channel(work: Callable[[int, Pixels], Result], pixels: Pixels) -> list[Result]:
    """`work` on the index and the samples of each channel in turn, with its share of the progress."""
    channels, results = planes(pixels), []
    for index, plane in enumerate(channels):
        with part(index / len(channels), (index + 1) / len(channels)):
            results.append(work(index, plane))
    return results
