"""Morphology that works on whole shapes, mostly by repeating a step until nothing changes."""

import functools
from collections.abc import Callable
from typing import Annotated, Literal, TypeAlias

import numpy as np

from imgcore.algorithms.levels.pairs import matched
from imgcore.algorithms.morphology import components, distances, reconstruction, thinning
from imgcore.algorithms.morphology.binary import black_and_white, check_connectivity, white, white_part
from imgcore.algorithms.morphology.elements import structuring
from imgcore.framework.neighbourhoods import stretched
from imgcore.framework.parameters import Auto, Other, PerImage, Range
from imgcore.framework.plans import Iterated, Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import fitted, second_colours, second_dim_level
from imgcore.framework.traits import BINARY, Trait
from imgcore.job import parallel, part, strips
from imgcore.limits import MAX_PIXELS
from imgcore.ops import papers
from imgcore.ops.morphology.basic import Element, ShapeSize
from imgcore.pixels import Pixels, Values, grey, map_strips, peak, planes

Iterations: TypeAlias = Annotated[
    int | None,
    Range(0, MAX_PIXELS, slider=(0, 50)),
    Auto("until nothing changes"),
    PerImage(),
    "Stop after this many iterations, to watch the work step by step.",
]
Connectivity: TypeAlias = Annotated[
    int, Range(4, 8, even=True), "4 joins pixels that share a side, and 8 also those that share a corner."
]


def _counted(compute: Callable[[], Pixels], iterations: Callable[[], int]) -> Iterated:
    return Iterated(compute, iterations, figures=lambda _: {"Iterations": str(iterations())})


def _iterated(pixels: Pixels, work: Callable[[Values], tuple[Values, int]]) -> Iterated:
    @functools.cache
    def done() -> tuple[Values, int]:
        with part(0, 0.05):
            mask = white(pixels)
        with part(0.05, 0.95):
            return work(mask)

    return _counted(lambda: black_and_white(done()[0], pixels), lambda: done()[1])


@operation(
    "Thin",
    Menu.MORPHOLOGY,
    "A \\ (A ⊗ Bᵢ) for the eight Bᵢ in turn",
    synonyms="thinning, centre line, bwmorph, skeletonize, Guo-Hall, shrink",
    papers=[papers.GUO],
    traits=BINARY,
)
def thin(
    pixels: Pixels,
    *,
    iterations: Iterations = None,
    method: Annotated[
        Literal["hit_or_miss", "guo_hall", "shrink"],
        "The textbook's eight elements; Guo and Hall's rule, which leaves fewer spurs; or shrinking, which also wears "
        "lines away, so that a solid object becomes a point and one with a hole a ring.",
    ] = "hit_or_miss",
) -> Iterated:
    """Wear white objects down to lines, without breaking them.

    ⊗ is hit-or-miss. B₁ is `-1 -1 -1; 0 1 0; 1 1 1`, each next is turned 45° clockwise, and one iteration applies all
    eight. Grey above P/2, or a mask's other level, is white, and outside the image is black. MATLAB's bwmorph and
    scikit-image's thin use Guo and Hall's rule.
    """
    return _iterated(pixels, lambda mask: thinning.thin(mask, iterations, method))


@operation(
    "Prune",
    Menu.MORPHOLOGY,
    "X ∪ (the end points of X, dilated inside A), with X = A thinned by end points",
    synonyms="pruning, spurs, parasitic branches, bwmorph",
    traits=BINARY,
)
def prune(
    pixels: Pixels,
    *,
    length: Annotated[int, Range(0, MAX_PIXELS, slider=(0, 30), unit="px"), "The longest spur to remove."] = 3,
) -> Whole:
    """Remove the short spurs that thinning leaves on lines.

    This is the textbook's method. The lines are thinned `length` times by `0 -1 -1; 1 1 -1; 0 -1 -1` and
    `1 -1 -1; -1 1 -1; -1 -1 -1`, each in its four turns. The ends that remain then grow back by as many dilations, so a
    spur close to an end returns too. Grey above P/2, or a mask's other level, is white.
    """
    return Whole(lambda: black_and_white(thinning.prune(white(pixels), length), pixels))


@operation("Thicken", Menu.MORPHOLOGY, "A ∪ (A ⊗ −Bᵢ) for the eight Bᵢ in turn", synonyms="thickening", traits=BINARY)
def thicken(pixels: Pixels, *, iterations: Iterations = None) -> Iterated:
    """Grow white objects without joining them.

    The structuring elements are those of Thin with white and black swapped, and one iteration applies all eight. Grey
    above P/2, or a mask's other level, is white, and outside the image is black.
    """
    return _iterated(pixels, lambda mask: thinning.thicken(mask, iterations))


@operation(
    "Convex hull", Menu.MORPHOLOGY, "the union over four Cᵢ of X ← X ∪ (X ⊗ Cᵢ)", synonyms="fill bays", traits=BINARY
)
def convex_hull(pixels: Pixels, *, iterations: Iterations = None) -> Iterated:
    """Fill the bays of white objects by the textbook's hit-or-miss method.

    C₁ is `1 0 0; 1 -1 0; 1 0 0` and each next is turned 90°; each starts from the image. Growth is not limited to an
    object's box, so the result is larger than the geometric hull of OpenCV and MATLAB. Grey above P/2, or a mask's
    other level, is white, and outside the image is black.
    """
    return _iterated(pixels, lambda mask: thinning.convex_hull(mask, iterations))


@operation(
    "Skeleton",
    Menu.MORPHOLOGY,
    "the union over k of (A ⊖ kB) \\ opening(A ⊖ kB)",
    synonyms="medial axis, structuring element",
    traits=BINARY,
)
def skeleton(
    pixels: Pixels, *, element: Element = "square", size: ShapeSize = 3, iterations: Iterations = None
) -> Iterated:
    """Keep the centres of the largest copies of the structuring element that fit in white objects.

    Each iteration adds one k, from 0. Unlike the result of Thin, this skeleton need not be connected. Grey above P/2,
    or a mask's other level, is white, and outside the image is black.
    """
    cells = structuring(element, size)
    return _iterated(pixels, lambda mask: thinning.skeleton(mask, cells, iterations))


@operation(
    "Reconstruct",
    Menu.MORPHOLOGY,
    "X ← min(dilate(X), other)",
    synonyms="reconstruction, geodesic dilation, marker, imreconstruct, morphological reconstruction",
    papers=[papers.VINCENT],
)
def reconstruct(
    pixels: Pixels, *, other: Other = None, connectivity: Connectivity = 8, iterations: Iterations = None
) -> Iterated:
    """Let this image, the marker, spread under another, the mask. It works on grey levels too.

    Erode first and choose the original as the other, for an opening by reconstruction. Where the marker is above
    the mask it is first cut down to it, as in MATLAB. One iteration is one dilation. A NaN stays, and bars the way.
    """
    check_connectivity(connectivity)
    limit = fitted(other, pixels)
    if (level := second_dim_level(other)) and not limit.any():  # a 16-bit 1 would be lost in 8 bits
        limit = black_and_white(white_part(grey(second_colours(other)), level), pixels)
    marker, mask = matched(pixels, limit)
    pairs = list(zip(planes(marker), planes(mask), strict=True))

    @functools.cache
    def stepped() -> list[tuple[Pixels, int]]:
        return parallel(lambda pair: reconstruction.stepped(*pair, connectivity, iterations), pairs)

    def compute() -> Pixels:
        if iterations is not None:
            done = [plane for plane, _ in stepped()]
        elif marker.ndim == 2:
            done = [reconstruction.reconstruct(marker, mask, connectivity)]
        else:
            done = parallel(lambda pair: reconstruction.reconstruct(*pair, connectivity), pairs)
        return done[0] if marker.ndim == 2 else np.dstack(done)

    return _counted(compute, lambda: max(count for _, count in stepped()))


@operation(
    "Fill holes",
    Menu.MORPHOLOGY,
    "P wherever black does not reach the rim",
    synonyms="imfill, region filling, binary_fill_holes",
    traits=BINARY,
)
def fill_holes(pixels: Pixels) -> Whole:
    """Make white every black area that white encloses.

    Grey above P/2, or a mask's other level, is white. Black is 4-connected, as in MATLAB and SciPy, so a diagonal line
    encloses.
    """
    return Whole(lambda: black_and_white(components.filled(white(pixels)), pixels))


@operation(
    "Distance",
    Menu.MORPHOLOGY,
    "√(dx² + dy²) to the nearest black pixel",
    synonyms="distance transform, bwdist, distanceTransform, distance_transform_edt, Distance Map",
    traits=Trait.READS_MASK,
)
def distance(
    pixels: Pixels,
    *,
    stretch: Annotated[bool, "Show the greatest distance as P. Otherwise a level is one pixel of distance."] = False,
) -> Whole:
    """Give each white pixel its Euclidean distance to black, in pixels.

    Integers are rounded and end at P; convert to float first for exact distances. Grey above P/2, or a mask's other
    level, is white. Outside the image is not black, and an image without any black becomes P. MATLAB's bwdist measures
    to white instead.
    """

    def compute() -> Pixels:
        with part(0, 0.1):
            mask = white(pixels)
        if mask.all():
            return np.full(mask.shape, peak(pixels), pixels.dtype)
        gaps = distances.column_gaps(mask)

        def found(rows: slice) -> Values:
            return distances.distance_rows(gaps[rows])

        with part(0.1, 0.5 if stretch else 0.1):
            span = 0, max(parallel(lambda rows: float(found(rows).max()), strips(mask.shape))) if stretch else 0
        with part(0.5 if stretch else 0.1, 1):
            return map_strips(
                lambda rows: stretched(found(rows), span, pixels) if stretch else found(rows), mask.shape, pixels.dtype
            )

    return Whole(compute)
