"""Region growing, and filtering and splitting white objects (connected components)."""

import functools
from collections.abc import Callable, Sequence
from typing import Annotated, Literal, TypeAlias

import numpy as np

from imgcore.algorithms.colour.ink import Ink, sheet
from imgcore.algorithms.morphology import distances
from imgcore.algorithms.morphology.binary import black_and_white, check_connectivity, white
from imgcore.algorithms.morphology.components import Components
from imgcore.algorithms.morphology.shape_factors import Shapes
from imgcore.algorithms.segmentation import growing
from imgcore.errors import ParameterError
from imgcore.framework.cautions import Caution, Remedy
from imgcore.framework.masks import dim_level
from imgcore.framework.parameters import Auto, Grid, Level, Range, When
from imgcore.framework.plans import Iterated, Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import BINARY
from imgcore.job import part
from imgcore.limits import MAX_PIXELS
from imgcore.ops.morphology.shapes import Connectivity, Iterations
from imgcore.pixels import Pixels, Values, size_text
from imgcore.text import exact_text, number_text

SEEDS = Grid.listing("x", "y")
Seeds: TypeAlias = Annotated[str | Sequence[Sequence[float]] | Values, SEEDS, "One row of x and y for each seed."]
_FRACTION, _HU = Range(0, 1), Range(0, 1e9, slider=(0, 1))
_SLACK = 1e-9
"""A shape factor that misses a limit by this much has only been rounded."""


def seed_places(seeds: Seeds, pixels: Pixels) -> list[tuple[int, int]]:
    places = []
    for x, y in SEEDS.rows(seeds):
        if x % 1 or y % 1 or not (0 <= x < pixels.shape[1] and 0 <= y < pixels.shape[0]):
            place = f"({exact_text(x)}, {exact_text(y)})"
            raise ParameterError(f"seeds: {place} is not a pixel of the {size_text(pixels)} image")
        places.append((int(x), int(y)))
    return places


@operation(
    "Grow region",
    Menu.SEGMENT,
    "a neighbour joins if |v − m| ≤ tolerance, with m as the rule says",
    synonyms="region growing, flood fill, seed, magic wand, floodFill, grayconnected",
)
def grow_region(
    pixels: Pixels,
    *,
    seeds: Seeds = "",
    tolerance: Annotated[float, Level(0, slider=(0, 100)), "The greatest difference at which a pixel joins."] = 10,
    rule: Annotated[
        Literal["neighbor", "seed", "mean"],
        "Compare with the neighbour that reached the pixel, with the seed, or with the region's mean so far.",
    ] = "neighbor",
    connectivity: Connectivity = 4,
    output: Annotated[Literal["mask", "painted"], "White regions on black, or the image with them inked."] = "mask",
    color: Annotated[Ink, When("output", ("painted",))] = "red",
    iterations: Iterations = None,
) -> Iterated:
    """Spread from seeds over the connected pixels that are like them.

    Each seed grows by itself, and regions that meet merge. In colour, each channel must be within the tolerance. One
    iteration adds one ring of neighbours, in reading order, and the mean follows every pixel that joins. In a black
    and white image, a seed on white extracts its object, and a seed in a hole, painted white, fills it.
    """
    check_connectivity(connectivity)
    places, gap = seed_places(seeds, pixels), growing.with_rounding_slack(tolerance, pixels)
    stepped = functools.cache(lambda: growing.stepped(pixels, places, gap, rule, connectivity, iterations))

    def compute() -> Pixels:
        mask = growing.grown(pixels, places, gap, rule, connectivity) if iterations is None else stepped()[0]
        if output == "mask":
            return black_and_white(mask, pixels)
        out, ink = sheet(pixels, color, bool(places))
        out[mask > 0] = ink
        return out

    def figures(result: Pixels) -> dict[str, str]:
        return {"Iterations": str(stepped()[1]), "Pixels": f"{np.count_nonzero(stepped()[0]):,}"}

    def caution() -> Caution | None:
        if (level := dim_level(pixels)) is None or abs(level) > tolerance:
            return None
        text = f"This is a mask of 0 and {number_text(level)}, so the tolerance joins its foreground and background."
        return Caution(text, Remedy("Use a tolerance of 0", {"tolerance": 0.0}))

    return Iterated(compute, lambda: stepped()[1], figures=figures, caution=caution)


@operation(
    "Filter objects",
    Menu.SEGMENT,
    "the white objects with min_area ≤ area ≤ max_area, and likewise for each shape factor",
    synonyms="remove small, particles, clear border, bwareaopen, imclearborder, "
    "remove_small_objects, shape recognition, circularity, eccentricity, Hu moments, bwpropfilt",
    traits=BINARY,
)
def filter_objects(
    pixels: Pixels,
    *,
    min_area: Annotated[int, Range(0, MAX_PIXELS, slider=(0, 1000), unit="px"), "The fewest pixels to keep."] = 1,
    max_area: Annotated[
        int | None, Range(1, MAX_PIXELS, slider=(1, 10_000), unit="px"), Auto("no limit"), "The most pixels to keep."
    ] = None,
    clear_border: Annotated[bool, "Drop the objects that touch the image's edge."] = False,
    connectivity: Connectivity = 8,
    min_circularity: Annotated[float, _FRACTION, "The least 4π·area/perimeter², which is about 1 for a disc."] = 0,
    max_circularity: Annotated[float, _FRACTION, "The greatest circularity. That of a square is about 0.8."] = 1,
    min_eccentricity: Annotated[float, _FRACTION, "The least eccentricity, which is 0 for a disc or a square."] = 0,
    max_eccentricity: Annotated[float, _FRACTION, "The greatest eccentricity. That of a line is 1."] = 1,
    min_hu: Annotated[float, _HU, "The least first Hu moment, which is 0.159 for a disc and 0.167 for a square."] = 0,
    max_hu: Annotated[float | None, _HU, Auto("no limit"), "The greatest first Hu moment."] = None,
) -> Whole:
    """Keep only the white objects (connected components) of a certain size or shape.

    The measures are those that Find objects lists, and each range includes its ends.
    Grey above P/2, or a mask's other level, is white.
    """
    check_connectivity(connectivity)
    limits: dict[str, tuple[float, float | None, Callable[[Shapes], Values]]] = {
        "area": (min_area, max_area, lambda shapes: shapes.objects.areas),
        "circularity": (min_circularity, max_circularity, lambda shapes: shapes.circularities),
        "eccentricity": (min_eccentricity, max_eccentricity, lambda shapes: shapes.eccentricities),
        "hu": (min_hu, max_hu, lambda shapes: shapes.hu[:, 0]),
    }
    for name, (low, high, _) in limits.items():
        if high is not None and high < low:
            raise ParameterError(f"min_{name} ({low:.10g}) must not be above max_{name} ({high:.10g})")

    def sorted_out() -> tuple[Components, Values]:
        found = Components.of(white(pixels), connectivity)
        shapes, kept = Shapes(found), ~found.touching_border if clear_border else np.ones(len(found), np.bool_)
        for name, (low, high, measure) in limits.items():
            is_unlimited = not low and (high is None or (high == 1 and name in ("circularity", "eccentricity")))
            if not is_unlimited:  # measuring takes time
                values = measure(shapes)
                kept &= (values >= low - _SLACK) & (values <= (np.inf if high is None else high + _SLACK))
        return found, kept

    def compute() -> Pixels:
        found, kept = sorted_out()
        return black_and_white(found.painted(kept * 255, np.uint8), pixels)

    def figures(result: Pixels) -> dict[str, str]:
        kept = sorted_out()[1]
        return {"Objects kept": f"{np.count_nonzero(kept):,} of {len(kept):,}"}

    return Whole(compute, figures=figures)


@operation(
    "Split objects",
    Menu.SEGMENT,
    "black along the watershed lines of the distance to black",
    synonyms="watershed, separate touching, overlapping",
    traits=BINARY,
)
def split_objects(
    pixels: Pixels,
    *,
    depth: Annotated[
        float,
        Range(0, 10_000, slider=(0, 20), unit="px"),
        "A neck is cut if the distance to black rises by more than this on both sides. Raise it for fewer cuts.",
    ] = 1,
) -> Whole:
    """Cut touching white objects apart at their necks.

    The cuts are black, and part the objects even at connectivity 8. A hole makes necks of its own, so fill holes first.
    Grey above P/2, or a mask's other level, is white.
    """

    def compute() -> Pixels:
        with part(0, 0.05):
            mask = white(pixels)
        return black_and_white(distances.split(mask, depth), pixels)

    return Whole(compute)
