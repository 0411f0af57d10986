"""Operations on this image and another."""

import functools
from typing import Annotated, Literal

import numpy as np

from imgcore.algorithms.features.correlation import correlation
from imgcore.algorithms.levels import pairs
from imgcore.algorithms.morphology.binary import black_and_white, white_part
from imgcore.errors import ImageError
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.cautions import Caution, Remedy
from imgcore.framework.neighbourhoods import Scaling
from imgcore.framework.parameters import Other, Range, When
from imgcore.framework.plans import ExplainedWhole, Whole, scaled
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import fitted, second_colours, second_dim_level
from imgcore.ops import papers
from imgcore.pixels import Pixels, channel_count, grey, map_strips, peak, planes, size_text
from imgcore.text import number_text


@operation(
    "Combine",
    Menu.COMBINE,
    "v + w, v − w, |v − w|, v·w/P, P·v/w, (1 − weight)·v + weight·w, min, max, AND, OR or XOR",
    synonyms="arithmetic, logic, add, subtract, multiply, divide, blend, mask, intersection, union, "
    "image calculator, imadd, imsubtract, imabsdiff, absdiff, addWeighted",
)
def combine(
    pixels: Pixels,
    *,
    other: Other = None,
    how: Annotated[
        Literal[
            "add",
            "subtract",
            "difference",
            "multiply",
            "divide",
            "blend",
            "minimum",
            "maximum",
            "and",
            "or",
            "xor",
            "mask",
        ],
        "What to do with this image's sample v and the other's w. mask keeps v where the other is white.",
    ] = "add",
    weight: Annotated[float, Range(0, 1), When("how", ("blend",)), "The second image's weight in the blend."] = 0.5,
    scaling: Scaling = "clip",
) -> ExplainedWhole:
    """Do arithmetic or logic on two images of one size, sample by sample.

    The other is brought to this image's depth, and if only one is in colour, the grey one counts as R = G = B.
    Dividing by 0 gives 0. Logic goes bit by bit, with floats taken as 16-bit levels; on black and white images,
    and, or and subtract are the intersection, union and difference of sets. OpenCV and MATLAB do not scale products
    and quotients by P. To mask, grey above P/2 is white, and so is the other level of a mask such as 0 and 1.
    """
    levels, given = fitted(other, pixels), second_colours(other)
    may_mean_masking = how in ("multiply", "and", "minimum")
    if how == "mask":
        levels, how = black_and_white(white_part(grey(given), second_dim_level(other)), pixels), "multiply"
    first, second = pairs.matched(pixels, levels)
    span = functools.cache(lambda: pairs.span(first, second, how, weight) if scaling == "stretch" else (0, 0))

    def calculation(x: int, y: int, channel: int) -> Calculation:
        v, w = (planes(each)[channel][y, x : x + 1] for each in (first, second))
        g = pairs.values(v, w, how, weight)
        lines = [Line("v", float(v[0])), Line("w, of the other", float(w[0])), Line(pairs.FORMULAS[how], float(g[0]))]
        found = Calculation(lines)
        if how in ("and", "or", "xor"):
            places = np.arange(8 if pixels.dtype == np.uint8 else 16)[::-1]
            digits = pairs.bits(np.array([v, w, g]), pixels) >> places & 1
            found.tables.append(Table("The bits of v, w and the result", digits))
        if scaling != "clip":
            detail = f" from {number_text(span()[0])}…{number_text(span()[1])}" if scaling == "stretch" else ""
            found.then(f"scaling: {scaling}{detail}", scaled(g, scaling, pixels, span())[0])
        return found

    def caution() -> Caution | None:
        if not may_mean_masking or (level := second_dim_level(other)) is None:
            return None
        text = f"The second image is a mask of 0 and {number_text(level)}, but this arithmetic takes its numbers."
        return Caution(
            f"{text} To keep what lies under it, set how to mask.", Remedy("Use it as a mask", {"how": "mask"})
        )

    return ExplainedWhole(
        lambda: pairs.combined(first, second, how, weight, scaling), calculation, channel_count(first), caution=caution
    )


@operation(
    "Match template",
    Menu.COMBINE,
    "P·Σ(f − f̄)(t − t̄)/√(Σ(f − f̄)²·Σ(t − t̄)²)",
    synonyms="normalised cross-correlation, pattern search, find, normxcorr2, template matching",
    papers=[papers.LEWIS],
)
def match_template(pixels: Pixels, *, other: Other = None) -> Whole:
    """Show how well a smaller image, the template t, fits at each place, and report the best.

    Both are taken as grey. The result has this image's size, with the correlation r, times P, where the template's
    pixel (width // 2, height // 2) lies. It is 0 where the template would stick out or either is flat, and only floats
    keep a negative r. NaN counts as the mean. OpenCV's TM_CCOEFF_NORMED is the same r, placed at the top left corner.
    """
    template = grey(second_colours(other))  # r does not depend on its depth
    height, width = template.shape
    if height > pixels.shape[0] or width > pixels.shape[1]:
        raise ImageError(
            f"The template is {size_text(template)}, but this image is only {size_text(pixels)}. Use a smaller one."
        )
    scores = functools.cache(lambda: correlation(grey(pixels), template))

    def compute() -> Pixels:
        r = scores()
        levels = map_strips(lambda rows: r[rows] * peak(pixels), r.shape, pixels.dtype)
        return np.pad(levels, ((height // 2, (height - 1) // 2), (width // 2, (width - 1) // 2)))

    def figures(result: Pixels) -> dict[str, str]:
        y, x = divmod(int(scores().argmax()), scores().shape[1])
        return {
            "Best position": f"x {x + width // 2}, y {y + height // 2}",
            "Its top left corner": f"x {x}, y {y}",
            "Correlation": f"{scores()[y, x]:.4f}",
        }

    return Whole(compute, figures=figures)
