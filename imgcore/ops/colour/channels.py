"""Taking one plane out of a colour image, and putting one back."""

import functools
from typing import Annotated

from imgcore.algorithms.colour import conversions, workings
from imgcore.algorithms.colour.conversions import HSV, RGB, TO_YCBCR, YCBCR, Channel, mixed
from imgcore.framework.parameters import Other
from imgcore.framework.plans import ExplainedWhole, PerPixel, Plan, Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import fitted
from imgcore.pixels import Pixels, as_rgb, grey, has_equal_channels, mid


def _extraction(pixels: Pixels, name: Channel) -> Plan:
    if name in HSV:
        return Whole(lambda: conversions.hsv_plane(pixels, name))
    if name in RGB:
        return Whole(lambda: as_rgb(pixels)[..., RGB.index(name)].copy())
    if name == "y":
        return Whole(lambda: grey(pixels))
    return PerPixel(lambda v: mixed(v, TO_YCBCR[[YCBCR.index(name)]], mid(pixels)))


@operation(
    "Extract channel",
    Menu.COLOUR,
    "one plane, as grey",
    synonyms="split, red, green, blue, Cb, Cr, HSV, hue, saturation, value, rgb2hsv, Split Channels",
)
def channel(pixels: Pixels, *, name: Annotated[Channel, "The plane to keep."] = "r") -> Plan:
    """Show one plane of RGB, YCbCr or HSV as a grey image.

    V is max(R, G, B), S is P·(max − min)/max, and H is P·hue/360°, from red through green and blue. Grey has hue 0.
    OpenCV's 8-bit hue runs to 180 instead.
    """
    return _extraction(pixels, name)


@operation(
    "Replace channel",
    Menu.COLOUR,
    "one plane from the second image, and the other two from this one",
    synonyms="merge, combine planes, insert, set channel, insertChannel, Merge Channels",
)
def replace_channel(
    pixels: Pixels, *, name: Annotated[Channel, "The plane to replace."] = "r", other: Other = None
) -> ExplainedWhole:
    """Put a grey image in the place of one plane of RGB, YCbCr or HSV. The result is RGB.

    The plane is scaled as `channel` gives it, and the other two are not rounded on the way. The second image must have
    this one's size, and is brought to its depth. If it is in colour, its own plane of that name is taken.
    """
    second = fitted(other, pixels)

    @functools.cache
    def plane() -> Pixels:
        if second.ndim == 2:
            return second
        return _extraction(second, "r" if has_equal_channels(second) else name).run(second)

    return ExplainedWhole(
        lambda: conversions.replaced(pixels, name, plane()),
        lambda x, y, index: workings.replaced(pixels[y : y + 1, x : x + 1], name, float(plane()[y, x]), index),
        channels=3,
    )
