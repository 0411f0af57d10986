"""The colour models HSV, HSI, CIELAB and CMY."""

from collections.abc import Callable
from typing import Annotated

from imgcore.algorithms.colour import conversions, workings
from imgcore.algorithms.colour.conversions import Space
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.framework.parameters import Range
from imgcore.framework.plans import ExplainedWhole
from imgcore.framework.registry import Menu, operation
from imgcore.pixels import Pixels

_PLANES = {"hsv": "HSV", "hsi": "HSI", "lab": ("L*", "a*", "b*"), "cmy": "CMY"}


@operation(
    "RGB to colour space",
    Menu.COLOUR,
    "the space's three planes in place of R, G and B, each scaled to 0..P",
    synonyms="color space, colour model, HSV, HSB, HSI, Lab, CIELAB, CMY, rgb2hsv, rgb2hsi, rgb2lab, cvtColor",
    by_peak=True,
)
def to_space(pixels: Pixels, *, space: Annotated[Space, "The colour space of the result."] = "hsv") -> ExplainedWhole:
    """Put the planes of HSV, HSI, CIELAB or CMY in the three channels.

    H is P·hue/360°, and grey has hue 0. In HSV, V is max(R, G, B) and S is P·(max − min)/max. In HSI, as in Gonzalez
    and Woods, I is (R + G + B)/3, S is P·(1 − min/I), and the hue is the angle about the grey axis. `lab` takes the
    image as sRGB under D65, and stores P·L/100, P·(a + 128)/255 and P·(b + 128)/255, as OpenCV does at 8 bits. CMY is
    P less R, G and B. Rounding to 8 bits loses colours, so convert to float first if you need them all back.
    """

    def stage(index: int) -> Callable[[], Pixels]:
        return lambda: conversions.to_space(pixels, space)[..., index].copy()

    return ExplainedWhole(
        lambda: conversions.to_space(pixels, space),
        lambda x, y, channel: workings.to_space(pixels[y : y + 1, x : x + 1], space, channel),
        channels=3,
        stages={name: stage(index) for index, name in enumerate(_PLANES[space])},
    )


@operation(
    "Colour space to RGB",
    Menu.COLOUR,
    "R, G and B from the space's three planes, each scaled to 0..P",
    synonyms="color space, colour model, HSV, HSB, HSI, Lab, CIELAB, CMY, hsv2rgb, hsi2rgb, lab2rgb",
)
def from_space(
    pixels: Pixels, *, space: Annotated[Space, "The colour space that the channels hold."] = "hsv"
) -> ExplainedWhole:
    """Read the three channels as HSV, HSI, CIELAB or CMY, and make RGB of them.

    The planes are scaled as `to_space` scales them. HSI and CIELAB can describe colours that RGB cannot show. Those are
    clipped, unless the image is float.
    """
    return ExplainedWhole(
        lambda: conversions.from_space(pixels, space),
        lambda x, y, channel: workings.from_space(pixels[y : y + 1, x : x + 1], space, channel),
        channels=3,
    )


@operation(
    "Hue and saturation",
    Menu.COLOUR,
    "in HSV: H + hue, and S·saturation",
    synonyms="color, hue shift, hue rotation, saturate, desaturate, vivid, HSV",
)
def hue_saturation(
    pixels: Pixels,
    *,
    hue: Annotated[
        float, Range(-360, 360, slider=(-180, 180), unit="°"), "The turn of every hue. 120° takes red to green."
    ] = 0,
    saturation: Annotated[
        float, Range(0, 100, slider=(0, 3)), "Multiplies the saturation. 0 gives grey, and 1 changes nothing."
    ] = 1,
) -> ExplainedWhole:
    """Turn the hues round the colour circle, and make the colours stronger or paler.

    V = max(R, G, B) stays as it is, the saturation stops at 1, and nothing is rounded on the way. A grey image is
    unchanged.
    """
    if pixels.ndim == 2:
        return ExplainedWhole(
            pixels.copy, lambda x, y, _: Calculation([Line("the image is grey, so v is kept", float(pixels[y, x]))])
        )
    return ExplainedWhole(
        lambda: conversions.shifted(pixels, hue, saturation),
        lambda x, y, channel: workings.shifted(pixels[y : y + 1, x : x + 1], hue, saturation, channel),
        channels=3,
    )
