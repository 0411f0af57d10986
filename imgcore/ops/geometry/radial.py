"""Warps about the image's centre."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from imgcore.algorithms.geometry import maps
from imgcore.algorithms.geometry.warping import from_polar, warped
from imgcore.framework.parameters import Auto, Range, When
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.rulers import Ruler, Rulers
from imgcore.framework.traits import Trait
from imgcore.ops.geometry.warp import Interpolation, Uncovered
from imgcore.pixels import Pixels

_COEFFICIENT = Range(-1e6, 1e6, slider=(-1, 1))


@operation(
    "Lens distortion",
    Menu.GEOMETRY,
    "(x, y) samples (x, y)·(1 + k₁r² + k₂r⁴ + k₃r⁶)",
    synonyms="barrel, pincushion, radial distortion, undistort, undistortImage, camera calibration",
    with_alpha=True,
    takes_region=True,
    traits=Trait.MOVES_PIXELS,
)
def lens(
    pixels: Pixels,
    *,
    k1: Annotated[float, _COEFFICIENT, "Below 0 it corrects barrel distortion, and above 0 pincushion."] = 0,
    k2: Annotated[float, _COEFFICIENT, "The coefficient of r⁴."] = 0,
    k3: Annotated[float, _COEFFICIENT, "The coefficient of r⁶."] = 0,
    focal: Annotated[
        float | None,
        Range(1e-3, 1e9, slider=(100, 5000), unit="px"),
        Auto("the longer side"),
        "The focal length, which is the unit of x, y and r.",
    ] = None,
    interpolation: Interpolation = "bilinear",
    fill: Uncovered = 0,
) -> Whole:
    """Correct a lens's radial distortion, or add some.

    x and y count from the centre, ((W − 1)/2, (H − 1)/2), in focal lengths, and r² = x² + y². The coefficients are
    those of a camera calibration, as OpenCV's undistort takes them. The scale at the centre does not change, so the
    image keeps its calibration. Uncovered pixels are transparent if there is alpha.
    """
    shape = pixels.shape[0], pixels.shape[1]
    back = maps.radial_distortion(shape, k1, k2, k3, focal or max(shape))
    return Whole(lambda: warped(pixels, back, shape, interpolation, fill))


def _polar_rulers(values: Mapping[str, Any], shape: tuple[int, ...]) -> Rulers | None:
    radius_step, angle_step = maps.polar_steps(shape)
    rulers = Rulers(Ruler("radius r", "px", 0, radius_step), Ruler("angle θ", "°", 0, math.degrees(angle_step)))
    return None if values.get("inverse") else rulers


@operation(
    "Polar coordinates",
    Menu.GEOMETRY,
    "(x, y) shows radius R·x/W and angle 360°·y/H",
    synonyms="unwrap, unroll, Cartesian, warpPolar, warp_polar, linearPolar",
    with_alpha=True,
    takes_region=True,
    traits=Trait.MOVES_PIXELS | Trait.CHANGES_DOMAIN,
    linear_map=lambda values: None,
    rulers=_polar_rulers,
)
def polar(
    pixels: Pixels,
    *,
    inverse: Annotated[bool, "Take a polar image back to x and y."] = False,
    interpolation: Interpolation = "bilinear",
    fill: Annotated[Uncovered, When("inverse", (False,))] = 0,
) -> Whole:
    """Unroll the image about its centre, so that each circle becomes a column and each ray a row.

    The centre is ((W − 1)/2, (H − 1)/2), R is half the diagonal, and the angle runs clockwise from the right, as in
    OpenCV's warpPolar and scikit-image's warp_polar. The size stays, so the inverse gives the image back at its own
    size, though blurred along the outer circles, which have more pixels than there are rows. Enlarge it first to keep
    that detail. Uncovered pixels are transparent if there is alpha.
    """
    shape = pixels.shape[0], pixels.shape[1]
    if inverse:
        return Whole(lambda: from_polar(pixels, interpolation))
    return Whole(lambda: warped(pixels, maps.to_polar(shape), shape, interpolation, fill))
