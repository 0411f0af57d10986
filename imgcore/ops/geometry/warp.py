"""Warps by a matrix, which is given or else fitted to pairs of points."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np

from imgcore.algorithms.geometry.fitting import Fit, fit
from imgcore.algorithms.geometry.maps import Linear
from imgcore.algorithms.geometry.warping import warped
from imgcore.errors import ParameterError
from imgcore.framework.cautions import Caution, Remedy
from imgcore.framework.parameters import Auto, DialogDefault, Extent, Grid, Level, PerImage
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import Trait
from imgcore.limits import check_size
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values
from imgcore.text import number_text

Interpolation: TypeAlias = Annotated[Literal["nearest", "bilinear", "bicubic"], "How to sample between pixels."]
Uncovered: TypeAlias = Annotated[float, Level(sample=True), "The level of what the source does not cover."]
PAIRS = Grid.listing("x", "y", "x′", "y′")
_CORNER_SLACK = Fraction(1, 1000)
"""In pixels. A corner that passes a row or column by less than this, as through a rounded cosine, adds no other."""
_NEGLIGIBLE = 1e-12
"""A fitted coefficient below this is the rounding error of a 0, and is reported as 0."""
MATRICES = Grid(
    {
        "Presets": {
            "identity": "1 0 0; 0 1 0",
            "shift": "1 0 20; 0 1 10",
            "shear_x": "1 0.25 0; 0 1 0",
            "shear_y": "1 0 0; 0.25 1 0",
            "transpose": "0 1 0; 1 0 0",
        }
    },
    width=3,
    height=2,
)


def _mapped_span(of_x: Fraction, of_y: Fraction, shift: Fraction, shape: tuple[int, int]) -> tuple[int, int]:
    """The first position and the length that the corners take up along one axis."""
    corners = [of_x * x + of_y * y + shift for x in (0, shape[1] - 1) for y in (0, shape[0] - 1)]
    first = math.floor(min(corners) + _CORNER_SLACK)
    return first, math.ceil(max(corners) - _CORNER_SLACK) - first + 1


def _linear_part(values: Mapping[str, Any]) -> tuple[float, float, float, float]:
    (a, b, _), (c, d, _) = MATRICES.rows(values["matrix"])
    return float(a), float(b), float(c), float(d)


@operation(
    "Affine transform",
    Menu.GEOMETRY,
    "(x, y) → matrix·(x, y, 1)",
    synonyms="shear, shift, translate, skew, transpose, imwarp, warpAffine",
    papers=[papers.KEYS],
    with_alpha=True,
    takes_region=True,
    traits=Trait.MOVES_PIXELS,
    linear_map=_linear_part,
)
def affine(
    pixels: Pixels,
    *,
    matrix: Annotated[
        str | Sequence[Sequence[float]] | Values, MATRICES, "Its rows give the new x and the new y from x, y and 1."
    ] = "identity",
    interpolation: Interpolation = "bilinear",
    fill: Uncovered = 0,
    expand: Annotated[bool, DialogDefault(True), "Fit the canvas to the result, so that nothing is cut off."] = False,
) -> Whole:
    """Shear, shift, scale or turn the image by a matrix.

    Positions are in pixels, with (0, 0) the centre of the top left one, as in OpenCV's warpAffine; MATLAB counts
    from 1. Uncovered pixels are transparent if there is alpha. Bicubic is Keys' kernel with a = −½. Bilinear at 8 bits
    is within one level of the formula. The canvas keeps its size, unless it is expanded: it is then the least box of
    whole pixels that holds the centres of the four mapped corner pixels, so a shift by whole pixels has no effect.
    """
    (a, b, x), (c, d, y) = MATRICES.rows(matrix)
    shape, caution = (pixels.shape[0], pixels.shape[1]), None
    if expand:
        if x or y:
            remedy = Remedy("Keep the canvas", {"expand": False})
            caution = Caution("The expanded canvas moves with the image, so the shift does not show.", remedy)
        (left, width), (top, height) = _mapped_span(a, b, x, shape), _mapped_span(c, d, y, shape)
        check_size(width, height)
        shape, x, y = (height, width), x - left, y - top
    area = a * d - b * c
    if not area:
        raise ParameterError("matrix: its determinant is 0, so it would flatten the image to a line")
    back = np.array([[d, -b, b * y - d * x], [-c, a, c * x - a * y]], object) / area
    if np.abs(back).max() > 10**9:
        raise ParameterError("matrix: it shrinks or shifts the image by more than a thousand million")
    sampled = Linear(back.astype(np.float64))
    return Whole(lambda: warped(pixels, sampled, shape, interpolation, fill), caution=lambda: caution)


def _fitted(points: object, model: str) -> Fit:
    return fit(np.array(PAIRS.rows(points), np.float64), model)


def _fitted_linear_part(values: Mapping[str, Any]) -> tuple[float, float, float, float] | None:
    matrix = _fitted(values["points"], values["model"]).matrix
    if matrix.shape[1] > 3 or np.abs(matrix[2:, :2]).sum() > _NEGLIGIBLE:
        return None
    a, b, c, d = matrix[:2, :2].ravel().tolist()
    return a, b, c, d


@operation(
    "Warp by point pairs",
    Menu.GEOMETRY,
    "(x, y) → (x′, y′), fitted by least squares",
    synonyms="register, registration, align, control points, tie points, landmarks, perspective, homography, rectify, "
    "keystone, polynomial, warpPerspective, findHomography, fitgeotrans, cpselect",
    papers=[papers.HARTLEY, papers.KEYS],
    with_alpha=True,
    traits=Trait.MOVES_PIXELS,
    linear_map=_fitted_linear_part,
)
def warp(
    pixels: Pixels,
    *,
    points: Annotated[
        str | Sequence[Sequence[float]] | Values,
        PAIRS,
        "A row takes (x, y) here to (x′, y′) of the result.",
    ] = "",
    model: Annotated[
        Literal["affine", "projective", "quadratic"],
        "affine keeps parallel lines, and needs 3 pairs. projective keeps straight lines, and needs 4. "
        "quadratic bends them, and needs 6.",
    ] = "affine",
    width: Annotated[int | None, Extent(1, axis=1), Auto("the image's"), PerImage(), "The result's width."] = None,
    height: Annotated[int | None, Extent(1), Auto("the image's"), PerImage(), "The result's height."] = None,
    interpolation: Interpolation = "bilinear",
    fill: Uncovered = 0,
) -> Whole:
    """Register the image to another, or straighten it, from pairs of matching points.

    The affine and projective matrices take (x, y, 1) to the result, with the least sum of squared distances from
    (x′, y′), as OpenCV's findHomography does. A quadratic cannot be inverted, so it is fitted the other way, as in
    MATLAB: its rows give x and y from 1, x′, y′, x′², x′y′ and y′². The matrix is reported, with the pairs' RMS error.
    With no pairs, nothing moves. Positions, sampling and alpha are as for the affine transform.
    """
    found, shape = _fitted(points, model), (height or pixels.shape[0], width or pixels.shape[1])
    check_size(shape[1], shape[0])

    def figures(result: Pixels) -> dict[str, str]:
        rows = np.where(np.abs(found.matrix) < _NEGLIGIBLE, 0, found.matrix)
        name = "Matrix" if rows.shape[1] == 3 else "Matrix, from the result back"
        reported = {name: "; ".join(" ".join(map(number_text, row)) for row in rows)}
        if len(found.residuals):
            reported["RMS error"] = f"{math.sqrt(np.mean(found.residuals**2)):.3f} px"
            if round(found.residuals.max(), 3):
                reported["Largest error"] = f"{found.residuals.max():.3f} px, at pair {found.residuals.argmax() + 1}"
        return reported

    return Whole(lambda: warped(pixels, found.back, shape, interpolation, fill), figures=figures)
