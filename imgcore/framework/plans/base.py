"""What every plan can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from imgcore.framework.arithmetic import Calculation
from imgcore.framework.cautions import Caution
from imgcore.framework.regions import Box
from imgcore.pixels import (
    Pixels,
    channel_count,
)


@dataclass(frozen=True)
class Watch:
    """Lets a viewer see slow work early: what it shows is computed first, and each finished piece is handed over."""

    visible: Box
    piece_done: Callable[[int, Pixels, slice], None]
    """It gets the index of a row, whole rows of the result from that one on, and which of their columns are ready."""

    def strip_done(self, top: int, strip: Pixels) -> None:
        self.piece_done(top, strip, slice(0, strip.shape[1]))

    def box(self, shape: tuple[int, ...]) -> Box:
        """The part of an image of this shape that is in view. It may be empty."""
        rows, columns = (
            slice(*(min(max(end, 0), length) for end in (cut.start, cut.stop)))
            for cut, length in zip(self.visible, shape, strict=False)
        )
        return rows, columns

    def visible_first(self, pieces: list[slice]) -> list[slice]:
        shown = self.visible[0]
        return sorted(pieces, key=lambda rows: rows.stop <= shown.start or rows.start >= shown.stop)


@dataclass(frozen=True, kw_only=True)
class Plan(ABC):
    stages: Mapping[str, Callable[[], Pixels]] = field(default_factory=dict)
    """Named intermediate images, computed on request."""
    figures: Callable[[Pixels], Mapping[str, str]] | None = None
    """Labelled numbers about the result that it is given."""
    caution: Callable[[], Caution | None] | None = None
    """What the user should know before relying on the result, if anything."""
    readout: Callable[[int, int], str] | None = None
    """What the result means at (x, y)."""
    bits_per_pixel: Callable[[], float] | None = None
    """For a coder, the size of the coded image."""

    @abstractmethod
    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels: ...

    def within(self, pixels: Pixels, box: Box) -> Pixels:
        """The part of the result inside the box, computed with as little work as the plan allows."""
        return self.run(pixels)[box]

    def explained_size(self, pixels: Pixels) -> tuple[int, ...]:
        """The height and width within which `explain` may be asked."""
        return pixels.shape[:2]

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation | None:
        """The arithmetic of one sample before rounding, where the plan can show it."""
        return None

    def explain_pixel(self, pixels: Pixels, x: int, y: int) -> list[Calculation]:
        """The arithmetic of each channel of one pixel."""
        return list(filter(None, (self.explain(pixels, x, y, channel) for channel in range(channel_count(pixels)))))
