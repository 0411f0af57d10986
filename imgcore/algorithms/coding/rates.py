"""What a lossy coder reports: how much it must store, and how much it loses."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.levels.histograms import entropy
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values
from imgcore.text import number_text

TIE_SLACK = 1e-9
"""In quantisation steps. A transform's rounding errors are far smaller, and must not decide a true tie."""
_WIDEST_COUNTED = 2**18
"""Whole numbers that span less than this are counted in a table. Beyond it, sorting them is quicker."""


def round_half_away(ratios: Values) -> Values:
    """The nearest whole numbers, with halves rounded away from zero. Complex numbers are rounded part by part."""
    if np.iscomplexobj(ratios):
        return np.asarray(round_half_away(ratios.real) + 1j * round_half_away(ratios.imag))
    moved = np.copysign(0.5 + TIE_SLACK, ratios)
    moved += ratios
    return np.asarray(np.trunc(moved, out=moved))


@dataclass(frozen=True)
class Tally:
    """The histogram of some of a coder's coefficients, after rounding."""

    symbols: Values
    counts: Values
    """How often each symbol occurs."""
    coefficients: int
    zeros: int

    @classmethod
    def of(cls, whole: Values, zeros: int) -> "Tally":
        """From coefficients that are rounded to whole numbers. A complex one gives two symbols."""
        flat = np.concatenate([whole.real, whole.imag], axis=None) if np.iscomplexobj(whole) else whole.ravel()
        if (low := flat.min()) + _WIDEST_COUNTED > flat.max():
            counts = np.bincount((flat - low).astype(np.intp))
            return cls(np.flatnonzero(counts) + low, counts[counts > 0], whole.size, zeros)
        return cls(*np.unique(flat, return_counts=True), whole.size, zeros)


@dataclass(frozen=True)
class Rate:
    zeros: float
    """The fraction of the coefficients that are 0."""
    entropy: float
    """The first-order entropy of all coefficients together, in bits for each."""
    bits_per_pixel: float
    """The entropy times the number of coefficients, in all channels, for each pixel of the image."""

    @classmethod
    def of(cls, tallies: Iterable[Tally], pixels: Pixels) -> "Rate":
        parts = list(tallies)
        places = np.unique(np.concatenate([each.symbols for each in parts]), return_inverse=True)[1]
        bits = entropy(np.bincount(places, np.concatenate([each.counts for each in parts])))
        total = sum(each.coefficients for each in parts)
        return cls(sum(each.zeros for each in parts) / total, bits, bits * total / math.prod(pixels.shape[:2]))


def rms_error(pixels: Pixels, result: Pixels) -> float:
    """Over the samples that are finite in both, in levels."""

    def sums(rows: slice) -> tuple[float, int]:
        errors = np.subtract(pixels[rows], result[rows], dtype=np.float64)
        errors = errors[np.isfinite(errors)]
        return float(np.square(errors).sum()), errors.size

    total, count = np.sum(parallel(sums, strips(pixels.shape)), axis=0)
    return math.sqrt(total / count) if count else math.nan


def coder_figures(pixels: Pixels, rate: Callable[[], Rate]) -> Callable[[Pixels], dict[str, str]]:
    """The figures of a coder's plan."""
    return lambda result: {
        "Zeros": f"{rate().zeros:.2%} of the coefficients",
        "Entropy": f"{rate().entropy:.4f} bits each, {rate().bits_per_pixel:.4f} per pixel",
        "RMS error": number_text(rms_error(pixels, result), 5),
    }
