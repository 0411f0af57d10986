"""Warnings that a result may not be what the user expects, each with its remedy where there is one."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from imgcore.framework.masks import mask_level
from imgcore.framework.parameters import Value
from imgcore.pixels import Pixels, depth_text, is_float, missing_text, peak, split_alpha, used_range
from imgcore.text import number_text


@dataclass(frozen=True)
class Remedy:
    caption: str
    """For a button."""
    params: Mapping[str, Value] = field(default_factory=dict)
    first: str = ""
    """The id of an operation to run beforehand, with `params`. Without one, `params` are for the step itself."""


@dataclass(frozen=True)
class Caution:
    text: str
    """The problem and the advice, in full sentences."""
    remedy: Remedy | None = None


def unfilled(pixels: Pixels) -> Caution | None:
    """For a formula that takes the peak P for white, if the image does not use that range."""
    if (span := (0, 1) if mask_level(pixels) == 1 else used_range(pixels)) == (0, peak(pixels)):
        return None
    problem = f"The image uses {_text(span)}, but this formula takes {number_text(peak(pixels))} for white."
    caption, (black, white) = "Stretch it to the peak first", span
    if black:
        return Caution(f"{problem} Normalise it first.", Remedy(caption, first="normalize"))
    remedy = Remedy(caption, {"depth": pixels.dtype.name, "white": white}, first="convert")
    return Caution(f"{problem} Convert its depth with white {number_text(white)} first.", remedy)


def unlike(other: Pixels, pixels: Pixels) -> Caution | None:
    """For a second image that is scaled to the depth of the first, if it does not use its own depth's range."""
    if other.dtype == pixels.dtype or (span := used_range(other)) == (0, peak(other)):
        return None
    return Caution(
        f"The second image uses {_text(span)}, but is scaled as {depth_text(other)}, whose white is "
        f"{number_text(peak(other))}. Convert its depth with the right white first."
    )


def hidden(pixels: Pixels) -> Caution | None:
    """For a filter that mixes neighbours without weighting them by alpha, if some pixels are transparent."""
    alpha = split_alpha(pixels)[1]
    if alpha is None or alpha.all():
        return None
    return Caution("This filter also reads the colours that transparency hides.")


def needs_float(pixels: Pixels) -> Caution | None:
    """For a result whose values are no levels, if the image's depth cannot hold them."""
    if is_float(pixels):
        return None
    text = f"Unstretched, the values are rounded and clipped to {depth_text(pixels)} levels. A float image keeps them."
    return Caution(text, Remedy("Convert to float first", {"depth": "float32"}, first="convert"))


def missing(pixels: Pixels, fate: str = "left out") -> Caution | None:
    """If the image has NaN or infinity. `fate` says what the operation does with them."""
    return Caution(text) if (text := missing_text(pixels, fate)) else None


def _text(span: tuple[float, float]) -> str:
    return "..".join(number_text(end, 4) for end in span)
