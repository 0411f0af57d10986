"""Remarks on what may make a comparison misleading, each with its remedy. None of them changes a score."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from imgcore.framework.masks import mask_level
from imgcore.pixels import Pixels, colours, depth_text, extremes, peak, split_alpha, thinned, used_range
from imgcore.text import number_text

_EVIDENT = 3
"""The ratio between two images' scales that neither noise nor a filter would cause."""


@dataclass(frozen=True)
class Remark:
    finding: str
    advice: str = ""
    """The remedy, in the terms of Python and the command line."""
    action: str = ""
    """The caption of a button that applies the remedy."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The remedy as options of `compare`."""
    white: tuple[str, float] | None = None
    """Or the remedy as a conversion: which of "reference" and "image" to convert, and its white level."""

    def __str__(self) -> str:
        return f"{self.finding} {self.advice}".strip()


def on_ranges(reference: Pixels, image: Pixels, top: float | None, as_stored: bool) -> Iterator[Remark]:
    """`top` is the peak in use, unless that is the reference's own maximum."""
    low, high = used_range(reference)
    if not as_stored and (remark := _unlike_masks(reference, image)):
        yield remark
    elif as_stored and not 1 / _EVIDENT < (_typical(reference) or 1) / (_typical(image) or 1) < _EVIDENT:
        yield Remark(f"Even as stored, the ranges differ: {_span(reference)} against the image's {_span(image)}.")
    elif not as_stored and (remark := _unlike(reference, image, max(high, -low))):
        yield remark
    elif top and not 1 / _EVIDENT < top / (span := float(f"{high - low:.6g}")) < _EVIDENT:
        side, better = "above" if top > span else "below", number_text(span)
        yield Remark(
            f"The peak, {number_text(top)}, is far {side} the data: the reference spans {_span(reference)}.",
            f"For PSNR and SSIM on that range, give peak={better} (--peak {better}).",
            f"Use peak {better}",
            {"peak": span},
        )


def on_alpha(reference: Pixels, image: Pixels) -> Iterator[Remark]:
    alphas = [(split_alpha(each)[1], peak(each)) for each in (reference, image)]
    first, second = (np.float32(1) if alpha is None else alpha / np.float32(top) for alpha, top in alphas)
    if count := np.count_nonzero(np.abs(first - second) > 1e-5):
        white = number_text(peak(reference))
        yield Remark(
            f"Alpha differs in {count:,} {'pixel' if count == 1 else 'pixels'}, but only colours are scored.",
            f"To lay both images over a level, give background={white} (--background {white}) for white.",
            "Lay both over white",
            {"background": peak(reference)},
        )


def _unlike_masks(reference: Pixels, image: Pixels) -> Remark | None:
    """For a mask of 0 and 1 beside one of 0 and P, which differ all over their foreground."""
    if not (first := mask_level(reference)) or not (second := mask_level(image)):
        return None
    fills = first / peak(reference), second / peak(image)
    if not 0 < _EVIDENT * min(fills) < max(fills) == 1:
        return None
    name, white = ("reference", first) if fills[0] < fills[1] else ("image", second)
    return Remark(
        f"Both are masks, but the foreground is {number_text(first)} in the reference and {number_text(second)} in "
        "the image.",
        f"Convert the {name} first, with convert:white={number_text(white)}.",
        f"Take {number_text(white)} as the {name}'s white",
        white=(name, white),
    )


def _unlike(reference: Pixels, image: Pixels, own: float) -> Remark | None:
    whites = own, max(map(abs, used_range(image)))
    fills = whites[0] / peak(reference), whites[1] / peak(image)
    if max(fills) < _EVIDENT * min(fills):
        return None
    # Extremes alone could be a few impulses.
    typical = _typical(reference), _typical(image)
    fractions = typical[0] / peak(reference), typical[1] / peak(image)
    if not 0 < _EVIDENT * min(fractions) < max(fractions):
        return None
    finding = (
        f"The ranges differ: the reference spans {_span(reference)} ({depth_text(reference)}, white at "
        f"{number_text(peak(reference))}), the image {_span(image)} ({depth_text(image)}, white at "
        f"{number_text(peak(image))})."
    )
    if max(typical) < 1.5 * min(typical):
        advice = "To compare the numbers unscaled, give as_stored=True (--as-stored)."
        return Remark(finding, advice, "Compare as stored", {"as_stored": True})
    odd = int(abs(np.log(fills[1])) >= abs(np.log(fills[0])))
    name, white = ("reference", "image")[odd], float(f"{whites[odd]:.6g}")
    advice = f"Convert the {name} first, with convert:white={number_text(white)}."
    return Remark(finding, advice, f"Take {number_text(white)} as the {name}'s white", white=(name, white))


def _typical(pixels: Pixels) -> float:
    sizes = np.abs(thinned(colours(pixels), 100_000).astype(np.float64))
    return float(np.quantile(sizes[known], 0.75)) if (known := np.isfinite(sizes)).any() else 0


def _span(pixels: Pixels) -> str:
    return "..".join(number_text(end, 4) for end in extremes(colours(pixels)))
