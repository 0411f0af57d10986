"""Plans that work on the whole image at once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from imgcore.framework.arithmetic import Calculation
from imgcore.framework.plans.base import Plan, Watch
from imgcore.framework.regions import Box
from imgcore.job import part
from imgcore.pixels import (
    Pixels,
)

_SKETCH_PIXELS = 1_000_000
"""A sketch covers at most this many pixels, which is about what a window shows at 100%."""


@dataclass(frozen=True)
class Whole(Plan):
    """Work that fits no other plan."""

    compute: Callable[[], Pixels]
    sketch: Callable[[Box], Pixels | None] | None = field(default=None, kw_only=True)
    """Slow work may give nearly its result inside a box, for a viewer to show until the true result is there."""

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        if watch and self.sketch:
            rows, columns = _middle(watch.box(pixels.shape))
            with part(0, 0):
                piece = self.sketch((rows, columns)) if pixels[rows, columns].size else None
            if piece is not None:
                strip = pixels[rows].copy()
                strip[:, columns] = piece
                watch.piece_done(rows.start, strip, columns)
        return self.compute()


def _middle(box: Box) -> Box:
    """The box, or as much of its middle as a sketch may take."""
    height, width = (cut.stop - cut.start for cut in box)
    spare = max(1 - math.sqrt(_SKETCH_PIXELS / max(height * width, 1)), 0) / 2
    rows, columns = (
        slice(cut.start + int(spare * side), cut.stop - int(spare * side))
        for cut, side in zip(box, (height, width), strict=True)
    )
    return rows, columns


@dataclass(frozen=True)
class Chain(Plan):
    """Other operations in turn, which are chosen only when it runs."""

    links: Callable[[], Sequence[Callable[[Pixels, Watch | None], Pixels]]]

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        with part(0, 0.05):
            links = self.links()
        for index, link in enumerate(links):
            with part(index / len(links), (index + 1) / len(links)):
                pixels = link(pixels, watch if index == len(links) - 1 else None)
        return pixels


@dataclass(frozen=True)
class ExplainedWhole(Whole):
    """Work on the whole image that can still explain one sample."""

    calculation: Callable[[int, int, int], Calculation]
    """Takes x, y and a channel of the result."""
    channels: int = 1
    """How many channels the result has."""
    size: tuple[int, int] | None = None
    """The result's height and width, if they may differ from the input's."""

    def explained_size(self, pixels: Pixels) -> tuple[int, ...]:
        return self.size or pixels.shape[:2]

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation:
        with np.errstate(all="ignore"):
            return self.calculation(x, y, channel)

    def explain_pixel(self, pixels: Pixels, x: int, y: int) -> list[Calculation]:
        return [self.explain(pixels, x, y, channel) for channel in range(self.channels)]


@dataclass(frozen=True)
class Anchored(ExplainedWhole):
    """Work that counts positions from the image's corner, so that a region's result is cut from that of the whole."""


@dataclass(frozen=True)
class Iterated(Whole):
    """Work that repeats a step until nothing changes, or as often as the operation's `iterations` allows."""

    iterations: Callable[[], int]
    """How many were done."""
