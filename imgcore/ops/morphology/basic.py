"""Erosion, dilation and the operations that are built from them."""

from collections.abc import Sequence
from typing import Annotated, Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.morphology import erosion
from imgcore.algorithms.morphology.binary import black_and_white, white_part
from imgcore.algorithms.morphology.elements import ELEMENTS, PATTERNS, SHAPES, structuring
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.masks import dim_level
from imgcore.framework.neighbourhoods import Radius, Size
from imgcore.framework.parameters import When
from imgcore.framework.plans import Unpadded, UnpaddedOnGrey, around
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import BINARY
from imgcore.pixels import Pixels, Values, is_float, peak

Cells: TypeAlias = str | Sequence[Sequence[float]] | Values
Element: TypeAlias = Annotated[
    Cells, ELEMENTS, "The structuring element: a shape, a preset, or rows of 0 and 1 with the origin in the middle."
]
ShapeSize: TypeAlias = Annotated[
    Size, When("element", tuple(SHAPES)), "The shape's width. A disc is x² + y² ≤ r², with r = size // 2."
]

_MOVES = {"erosion": erosion.erode, "dilation": erosion.dilate}
_TERMS = {
    "v": (),
    "erosion": ("erosion",),
    "dilation": ("dilation",),
    "opening": ("erosion", "dilation"),
    "closing": ("dilation", "erosion"),
}


def _morphed(cells: Values, *terms: str) -> Unpadded:
    """One of the terms, or the first less the second."""
    passes = max(len(_TERMS[term]) for term in terms)
    origin = cells.shape[0] // 2, cells.shape[1] // 2

    def value(block: Pixels, term: str) -> Pixels:
        for move in _TERMS[term]:
            block = _MOVES[move](block, cells)
        return block

    def compute(block: Pixels) -> Values:
        first, *rest = (value(block, term) for term in terms)
        return first if not rest else first - rest[0] if is_float(block) else cv2.subtract(first, rest[0])

    def sums(piece: Pixels, x: int, y: int) -> Calculation:
        tables = [around("Window", piece, x, y, cells.shape), Table("Structuring element", cells, origin)]
        if any("dilation" in _TERMS[term] for term in terms) and (cells != cells[::-1, ::-1]).any():
            tables.append(Table("Reflected, for dilation", cells[::-1, ::-1], origin))
        calculation = Calculation([], tables)
        for term in terms:
            text, moves = term, _TERMS[term]
            if len(moves) == 2:
                tables.append(around(f"After the {moves[0]}", value(piece, moves[0]), x, y, cells.shape))
            if moves:
                extreme = "least under the" if moves[-1] == "erosion" else "greatest under the reflected"
                text = f"{term}: {f'of the {moves[0]}, ' * (len(moves) == 2)}the {extreme} element"
            calculation.then(text, value(piece, term)[y, x])
        if len(terms) == 2:
            calculation.then(" − ".join(terms), calculation.lines[0].value - calculation.value)
        return calculation

    rows, columns = passes * origin[0], passes * origin[1]
    return Unpadded(Radius(rows, rows, columns, columns), compute, sums=sums)


@operation(
    "Erode",
    Menu.MORPHOLOGY,
    "min of f(p + b), b in the element",
    synonyms="erosion, shrink, imerode, structuring element, strel, binary_erosion",
)
def erode(pixels: Pixels, *, element: Element = "square", size: ShapeSize = 3) -> Unpadded:
    """Shrink what is light: each sample becomes the least under the structuring element.

    Samples outside the image are left out. Where that leaves none, as it can if the element lacks its origin,
    the result is P. A NaN spreads over the element.
    """
    return _morphed(structuring(element, size), "erosion")


@operation(
    "Dilate",
    Menu.MORPHOLOGY,
    "max of f(p − b), b in the element",
    synonyms="dilation, grow, imdilate, structuring element, strel, binary_dilation",
)
def dilate(pixels: Pixels, *, element: Element = "square", size: ShapeSize = 3) -> Unpadded:
    """Grow what is light: each sample becomes the greatest under the reflected structuring element.

    A single white pixel thus becomes a copy of the element, as in textbooks and MATLAB. OpenCV does not reflect.
    Samples outside the image are left out; where that leaves none, the result is 0.
    """
    return _morphed(structuring(element, size), "dilation")


@operation(
    "Opening",
    Menu.MORPHOLOGY,
    "erode, then dilate",
    synonyms="open, remove specks, imopen, structuring element, strel, morphologyEx",
)
def opening(pixels: Pixels, *, element: Element = "square", size: ShapeSize = 3) -> Unpadded:
    """Remove light details that the structuring element does not fit into.

    Samples outside the image are left out of both steps. OpenCV's opening also shifts the image if the element
    is not symmetric.
    """
    return _morphed(structuring(element, size), "opening")


@operation(
    "Closing",
    Menu.MORPHOLOGY,
    "dilate, then erode",
    synonyms="close, bridge gaps, imclose, structuring element, strel, morphologyEx",
)
def closing(pixels: Pixels, *, element: Element = "square", size: ShapeSize = 3) -> Unpadded:
    """Fill dark details that the structuring element does not fit into.

    Samples outside the image are left out of both steps.
    """
    return _morphed(structuring(element, size), "closing")


@operation(
    "Boundary",
    Menu.MORPHOLOGY,
    "dilation − erosion, v − erosion or dilation − v",
    synonyms="morphological gradient, outline, contour, perimeter, structuring element, strel, bwperim, morphologyEx",
)
def boundary(
    pixels: Pixels,
    *,
    side: Annotated[
        Literal["both", "inner", "outer"], "Mark both sides of an edge, its light side, or its dark side."
    ] = "both",
    element: Element = "square",
    size: ShapeSize = 3,
) -> Unpadded:
    """Keep the outlines of objects. On grey levels this is the morphological gradient.

    Samples outside the image are left out, so the image's own edge makes no outline.
    """
    first, second = "v" if side == "inner" else "dilation", "v" if side == "outer" else "erosion"
    return _morphed(structuring(element, size), first, second)


@operation(
    "Top-hat",
    Menu.MORPHOLOGY,
    "v − opening, or closing − v",
    synonyms="bottom-hat, black-hat, uneven lighting, remove background, structuring element, strel, imtophat, "
    "imbothat, white_tophat, black_tophat, morphologyEx",
)
def top_hat(
    pixels: Pixels,
    *,
    kind: Annotated[Literal["white", "black"], "Keep the light details, or the dark ones (bottom-hat)."] = "white",
    element: Element = "square",
    size: ShapeSize = 3,
) -> Unpadded:
    """Keep the details that are smaller than the structuring element, and drop an uneven background.

    Choose an element larger than the objects. Samples outside the image are left out.
    """
    return _morphed(structuring(element, size), *(("v", "opening") if kind == "white" else ("closing", "v")))


@operation(
    "Hit-or-miss",
    Menu.MORPHOLOGY,
    "P where each 1 lies on white and each −1 on black",
    synonyms="HMT, pattern, bwhitmiss, structuring element, strel",
    traits=BINARY,
)
def hit_or_miss(
    pixels: Pixels,
    *,
    element: Annotated[Cells, PATTERNS, "1 must be white, −1 must be black, and 0 may be either."] = "square",
    size: ShapeSize = 3,
) -> UnpaddedOnGrey:
    """Mark every place where a pattern of white and black occurs.

    Grey above P/2, or a mask's other level, is white. Outside the image counts as black; in OpenCV it matches anything.
    """
    cells, level = structuring(element, size, PATTERNS), dim_level(pixels)

    def sums(piece: Pixels, x: int, y: int) -> Calculation:
        seen = around("White", white_part(piece, level) // 255, x, y, cells.shape)
        wrong = [int(((cells == wanted) & (seen.values == found)).sum()) for wanted, found in ((1, 0), (-1, 1))]
        lines = [Line("cells of 1 that lie on black", wrong[0]), Line("cells of −1 that lie on white", wrong[1])]
        verdict = Line("a miss", 0) if any(wrong) else Line("a hit", peak(pixels))
        return Calculation([*lines, verdict], [seen, Table("Structuring element", cells, seen.marked)])

    def compute(block: Pixels) -> Values:
        return black_and_white(erosion.hit_or_miss(white_part(block, level), cells), block)

    return UnpaddedOnGrey(Radius.of(*np.shape(cells)[::-1]), compute, sums=sums)
