"""Projections, and reconstruction from them."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal

from imgcore.algorithms.geometry import tomography
from imgcore.framework import cautions
from imgcore.framework.cautions import Caution
from imgcore.framework.parameters import Auto, Extent, PerImage, Range
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.rulers import Ruler, Rulers
from imgcore.framework.traits import Trait
from imgcore.limits import check_size
from imgcore.ops import papers
from imgcore.pixels import Pixels, colours


def _sinogram_rulers(values: Mapping[str, Any], shape: tuple[int, ...]) -> Rulers:
    return Rulers(Ruler("angle θ", "°", 0, 180 / shape[1]), Ruler("distance s", "px", -(shape[0] // 2), 1))


def _missing(pixels: Pixels) -> Caution | None:
    return cautions.missing(colours(pixels), "taken as 0")


@operation(
    "Radon transform",
    Menu.FOURIER,
    "g(θ, s) = Σ v/P along the ray x·cos θ − y·sin θ = s",
    synonyms="sinogram, projections, tomography, CT, line integrals",
    papers=[papers.KAK],
    with_alpha=True,
    traits=Trait.MOVES_PIXELS | Trait.PROJECTS,
    linear_map=lambda values: None,
    rulers=_sinogram_rulers,
)
def radon(
    pixels: Pixels,
    *,
    angles: Annotated[
        int, Range(1, 7200, slider=(1, 360)), "How many projections, evenly spaced from 0° to just under 180°."
    ] = 180,
) -> Whole:
    """Sum the image along parallel rays at each angle, as a CT scanner does, to give its sinogram.

    There is a column for each angle θ, and a row for each distance s, ceil(√2·max(W, H)) in all, with s = 0 in the row
    height // 2. x and y count from the pixel (W // 2, H // 2). At 0° the sums are those of the columns, and the angle
    grows anticlockwise. The result is always float, with white counted as 1, so nothing is clipped or rounded. It is
    scikit-image's radon with circle=False. MATLAB's has the same orientation, a few more empty rows, and counts 8-bit
    white as 255. Each colour is projected by itself. NaN and transparent pixels count as 0.
    """
    check_size(angles, tomography.ray_count(pixels.shape))
    project = partial(tomography.projected, angles=angles)
    return Whole(partial(tomography.on_densities, project, pixels), caution=partial(_missing, pixels))


@operation(
    "Back-projection",
    Menu.FOURIER,
    "π/2 · mean of filtered g(θ, x·cos θ − y·sin θ)",
    synonyms="iradon, inverse Radon transform, filtered back-projection, FBP, tomography, CT, sinogram, Ram-Lak",
    papers=[papers.KAK],
    with_alpha=True,
    traits=Trait.MOVES_PIXELS | Trait.PROJECTS,
    linear_map=lambda values: None,
)
def back_project(
    pixels: Pixels,
    *,
    filter: Annotated[
        Literal["ramp", "hamming", "none"],
        "ramp: |f|, which undoes the blur of back-projection. hamming: the ramp under a Hamming window, with less "
        "noise and ringing. none: the plain, blurred back-projection.",
    ] = "ramp",
    size: Annotated[
        int | None, Extent(1), Auto("the rows divided by √2"), PerImage(), "The side of the result, or its width."
    ] = None,
    height: Annotated[
        int | None,
        Range(1, 100_000, slider=(1, 1024), unit="px"),
        Auto("same as size"),
        PerImage(),
        "The result's height, for an image that was not square.",
    ] = None,
) -> Whole:
    """Reconstruct an image from its sinogram, which has a column for each angle from 0° to just under 180°.

    It undoes the Radon transform, up to the streaks that too few angles leave: about π/2 angles for each pixel of the
    side avoid them. The size does not change the scale, only how much is shown around the centre. The result is always
    float, with white as 1, and keeps the filter's overshoot. With no filter its levels are far above 1. It is
    scikit-image's iradon with circle=False. For a sinogram made with circle=True, give its number of rows as the size.
    """
    width = size or tomography.covered_side(len(pixels))
    check_size(width, height or width)
    reconstruct = partial(tomography.back_projected, shape=(height or width, width), window=filter)
    filtered = partial(tomography.on_densities, partial(tomography.filtered, window=filter), pixels)
    return Whole(
        partial(tomography.on_densities, reconstruct, pixels),
        stages={} if filter == "none" else {"Filtered sinogram": filtered},
        caution=partial(_missing, pixels),
    )
