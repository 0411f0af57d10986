"""Periodic noise."""

from typing import Annotated, TypeAlias

import numpy as np

from imgcore.framework.cautions import Caution, Remedy
from imgcore.framework.parameters import Level, Range
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import Trait
from imgcore.pixels import Pixels, Values, map_strips, settled

Cycles: TypeAlias = Annotated[float, Range(-1e6, 1e6, slider=(-128, 128))]
_NOTHING = Caution(
    "Every pixel lies on a zero of this wave, so nothing is added. Change its phase.",
    Remedy("Use a cosine", {"phase": 90}),
)


@operation(
    "Periodic noise",
    Menu.NOISE,
    "level + amplitude·sin(2π(u·x/W + v·y/H) + phase)",
    synonyms="stripes, sine, interference",
    traits=Trait.ADDS_CONTENT,
)
def periodic_noise(
    pixels: Pixels,
    *,
    amplitude: Annotated[float, Level(0, slider=(0, 128)), "The largest change."] = 25,
    u: Annotated[Cycles, "Cycles across the image."] = 32,
    v: Annotated[Cycles, "Cycles down the image."] = 16,
    phase: Annotated[float, Range(-360, 360, slider=(0, 360), unit="°"), "At 90 the wave is a cosine."] = 0,
) -> Whole:
    """Add stripes, like those of electrical interference."""
    height, width = pixels.shape[:2]
    across = 2 * np.pi * u * np.arange(width) / width + np.radians(phase)
    down = 2 * np.pi * v * np.arange(height)[:, None] / height
    sines, cosines = amplitude * np.sin(across), amplitude * np.cos(across)

    def strip(rows: slice) -> Values:
        wave = sines * np.cos(down[rows]) + cosines * np.sin(down[rows])
        return settled(pixels[rows] + (wave if pixels.ndim == 2 else wave[..., None]), pixels)

    vanishes = 2 * u % width == 0 and 2 * v % height == 0 and phase % 180 == 0
    return Whole(lambda: map_strips(strip, pixels.shape, pixels.dtype), caution=lambda: _NOTHING if vanishes else None)
