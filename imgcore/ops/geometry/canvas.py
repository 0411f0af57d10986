"""Operations that place pixels on a canvas without resampling them."""

from typing import Annotated, Literal

from imgcore.algorithms.geometry.canvas import enlarged, overlap, pasted
from imgcore.framework.cautions import Caution
from imgcore.framework.neighbourhoods import Fill, Radius
from imgcore.framework.parameters import Extent, Other, PerImage
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import second_pixels
from imgcore.framework.traits import Trait
from imgcore.limits import MAX_PIXELS, check_size
from imgcore.pixels import Pixels, size_text


@operation(
    "Pad",
    Menu.GEOMETRY,
    "left + W + right by top + H + bottom",
    synonyms="canvas size, border, margin, zero padding, extend, padarray, copyMakeBorder",
    with_alpha=True,
    traits=Trait.MOVES_PIXELS,
)
def pad(
    pixels: Pixels,
    *,
    left: Annotated[int, Extent(0, axis=1), "Columns added on the left."] = 0,
    top: Annotated[int, Extent(0), "Rows added above."] = 0,
    right: Annotated[int, Extent(0, axis=1), "Columns added on the right."] = 0,
    bottom: Annotated[int, Extent(0), "Rows added below."] = 0,
    border: Annotated[
        Literal["constant", "mirror", "clamp", "wrap"],
        "What the new pixels hold: a constant, the image mirrored (c b | a b c), its edge pixel (a a | a b c), "
        "or its far side.",
    ] = "constant",
    fill: Fill = 0,
) -> Whole:
    """Add rows and columns around the image.

    A constant border is transparent if there is alpha. NumPy's pad calls the others reflect, edge and wrap.
    """
    check_size(left + pixels.shape[1] + right, top + pixels.shape[0] + bottom)
    return Whole(lambda: enlarged(pixels, Radius(top, bottom, left, right), border, fill))


@operation(
    "Paste image",
    Menu.COMBINE,
    "the second image, with its top left pixel at (x, y)",
    synonyms="insert, overlay, composite, montage, stitch, watermark",
    with_alpha=True,
    takes_region=True,
    traits=Trait.ADDS_CONTENT,
)
def paste(
    pixels: Pixels,
    *,
    other: Other = None,
    x: Annotated[int, Extent(-MAX_PIXELS, axis=1), PerImage(), "The column of the second image's left edge."] = 0,
    y: Annotated[int, Extent(-MAX_PIXELS), PerImage(), "The row of its top edge."] = 0,
) -> Whole:
    """Lay a second image over this one.

    What sticks out is cut off, so pad first to put two images side by side. The other is brought to this image's depth,
    and if only one is in colour, the grey one counts as R = G = B. Where the other has alpha, this image shows through
    it. Inside a region, x and y count from the region's box, and a second image of this one's size is cut to that box.
    """
    second = second_pixels(other)
    outside = Caution(f"The second image lies wholly outside this {size_text(pixels)} one, so nothing changes.")
    return Whole(
        lambda: pasted(pixels, second, x, y), caution=lambda: None if overlap(pixels, second, x, y) else outside
    )
