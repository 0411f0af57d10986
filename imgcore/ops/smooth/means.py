"""The arithmetic mean and its relatives, over a window of n samples f."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Annotated

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgcore.algorithms.filters import order_statistics
from imgcore.algorithms.filters.convolution import window_sums
from imgcore.errors import ParameterError
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import Border, Fill, Height, Radius, Width
from imgcore.framework.parameters import Range
from imgcore.framework.plans import Direct, Window
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import DENOISER
from imgcore.limits import MAX_WINDOW
from imgcore.pixels import Pixels, Values, is_float, peak, quantize, settled

_Term = Callable[[Values], Values]
_ERROR_PER_ROUNDING = 6 * 2.0**-24
"""The fraction by which one rounding in float32 can change a mean. A logarithm magnifies it by up to ln 255."""
_LARGEST_TERM = 1e30
"""Sums of terms between this and its reciprocal neither overflow nor lose digits in float32."""
_LARGEST_ESTIMATED = 15
"""In a window with a longer side, in pixels, so many estimates are in doubt that nothing is gained."""


@operation(
    "Mean",
    Menu.SMOOTH,
    "Σ window / (size·height)",
    synonyms="blur, smooth, box, average, low-pass, arithmetic, imboxfilt, boxFilter, uniform_filter",
    blurs=True,
    traits=DENOISER,
)
def mean(
    pixels: Pixels, *, size: Width = 3, height: Height = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Replace each sample by the average of its window."""
    shape = (size, height or size)
    reach, count = Radius.of(*shape), shape[0] * shape[1]

    def sums(block: Pixels) -> Values:
        if is_float(block):
            return window_sums(block, *shape)
        source = block if count * peak(block) < 2**31 else block.astype(np.float64)
        return reach.inner(cv2.boxFilter(source, cv2.CV_64F, shape, normalize=False))

    def calculation(window: Values) -> Calculation:
        return Calculation([Line("sum of the window", window.sum()), Line(f"÷ {count}", window.sum() / count)])

    # An odd count has no ties, and up to this one OpenCV's float32 division cannot cross a half.
    if pixels.dtype == np.uint8 and count < 20_000:
        return Window(reach, Direct(reach, partial(cv2.blur, ksize=shape)), border, fill, calculation=calculation)
    return Window(reach, lambda block: sums(block) / count, border, fill, calculation=calculation)


def _of_sums(
    pixels: Pixels,
    terms: dict[str, _Term],
    formula: tuple[str, Callable[..., Values]],
    shape: tuple[int, int],
    border: Border,
    fill: float,
) -> Window:
    """A formula of the window's sums of these terms. Negative samples count as 0, and 0/0 or ∞/∞ as its limit, 0."""
    with np.errstate(all="ignore"):
        tables = [] if is_float(pixels) else [term(np.arange(peak(pixels) + 1.0)) for term in terms.values()]

    def joined(sums: list[Values]) -> Values:
        undefined = np.isinf(sums[-1]) | (sums[-1] == 0) if len(sums) > 1 else False
        return settled(np.where(undefined, 0, formula[1](*sums)), pixels)

    def exact(block: Pixels) -> Values:
        mapped = [cv2.LUT(block, table) for table in tables]
        mapped = mapped or [term(np.maximum(block, 0, dtype=float)) for term in terms.values()]
        return joined([window_sums(each, *shape) for each in mapped])

    def estimated(block: Pixels) -> Values:
        """The same 8-bit result, sooner: in float32, and again in float64 where that comes too close to a tie."""
        across, down, reach = np.ones(shape[0]), np.ones(shape[1]), Radius.of(*shape)
        mapped = (cv2.LUT(block, table.astype(np.float32)) for table in tables)
        estimate = formula[1](*(cv2.sepFilter2D(each, -1, across, down) for each in mapped))
        cv2.patchNaNs(estimate, 0)
        error = _ERROR_PER_ROUNDING * (sum(shape) + 8)  # one for each sum along a side, and a few for the formula
        low, high = (reach.inner(cv2.convertScaleAbs(estimate, alpha=1 + each)) for each in (-error, error))
        doubtful = np.unravel_index(np.flatnonzero(low != high), low.shape)
        if len(doubtful[0]) * shape[0] * shape[1] > block.size:
            return exact(block)
        windows = sliding_window_view(block, shape[::-1], axis=(0, 1))[doubtful]
        low[doubtful] = quantize(joined([table[windows].sum(axis=(1, 2)) for table in tables]), low.dtype)
        return low

    fits_float32 = pixels.dtype == np.uint8 and all(1 / _LARGEST_TERM < table[-1] < _LARGEST_TERM for table in tables)
    compute = estimated if fits_float32 and max(shape) <= _LARGEST_ESTIMATED else exact

    def calculation(window: Values) -> Calculation:
        sums = {name: term(np.maximum(window, 0)).sum() for name, term in terms.items()}
        lines = [Line(f"Σ {name}", total) for name, total in sums.items()]
        return Calculation([*lines, Line(formula[0], joined([np.array([each]) for each in sums.values()])[0])])

    return Window(Radius.of(*shape), compute, border, fill, calculation=calculation)


@operation("Geometric mean", Menu.SMOOTH, "(Π f)^(1/n)", synonyms="denoise", traits=DENOISER)
def geometric_mean(
    pixels: Pixels, *, size: Width = 3, height: Height = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Smooth about as much as the mean does, and lose less detail.

    A zero or negative sample in the window gives 0.
    """
    shape = size, height or size
    formula = "exp(Σ/n)", lambda logs: np.exp(logs / (shape[0] * shape[1]))
    return _of_sums(pixels, {"ln f": np.log}, formula, shape, border, fill)


@operation("Harmonic mean", Menu.SMOOTH, "n/Σ(1/f)", synonyms="salt, denoise", traits=DENOISER)
def harmonic_mean(
    pixels: Pixels, *, size: Width = 3, height: Height = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Remove white specks. Black ones grow.

    A zero or negative sample in the window gives 0.
    """
    shape = size, height or size
    formula = "n/Σ", lambda inverses: shape[0] * shape[1] / inverses
    return _of_sums(pixels, {"1/f": lambda f: 1 / np.abs(f)}, formula, shape, border, fill)


@operation("Contraharmonic mean", Menu.SMOOTH, "Σ f^(Q+1)/Σ f^Q", synonyms="salt, pepper, denoise", traits=DENOISER)
def contraharmonic_mean(
    pixels: Pixels,
    *,
    size: Width = 3,
    height: Height = None,
    order: Annotated[float, Range(-50, 50, slider=(-5, 5)), "Q. Above 0 removes pepper, below 0 salt."] = 1.5,
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Remove either black or white specks, as the sign of the order says.

    Order 0 is the mean and −1 the harmonic mean. Negative samples count as 0, which gives 0 where Q is negative.
    """
    terms: dict[str, _Term] = {"f^(Q+1)": lambda f: f ** (order + 1), "f^Q": lambda f: f**order}
    return _of_sums(pixels, terms, ("their quotient", np.divide), (size, height or size), border, fill)


@operation("Midpoint", Menu.SMOOTH, "(min + max)/2 of the window", synonyms="mid-range, denoise", traits=DENOISER)
def midpoint(
    pixels: Pixels, *, size: Width = 3, height: Height = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Average the window's extremes, which suits uniform noise."""

    def compute(block: Pixels) -> Values:
        low, high = order_statistics.minimum(block, size, height), order_statistics.maximum(block, size, height)
        if block.dtype == np.uint8:  # convertScaleAbs rounds ties to even
            return cv2.convertScaleAbs(cv2.add(low, high, dtype=cv2.CV_16U), alpha=0.5)
        return (low.astype(np.float64) + high) / 2

    def calculation(window: Values) -> Calculation:
        low, high = window.min(), window.max()
        return Calculation([Line("min", low), Line("max", high), Line("(min + max)/2", (low + high) / 2)])

    return Window(Radius.of(size, height), compute, border, fill, calculation=calculation)


@operation(
    "Trimmed mean",
    Menu.SMOOTH,
    "the mean without the d/2 lowest and d/2 highest",
    synonyms="alpha-trimmed, denoise",
    traits=DENOISER,
)
def trimmed_mean(
    pixels: Pixels,
    *,
    size: Width = 3,
    height: Height = None,
    trim: Annotated[int, Range(0, MAX_WINDOW**2 - 1, slider=(0, 24), even=True), "d, the samples left out."] = 2,
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Average the window without its extremes, which suits impulses mixed with other noise.

    Trimming nothing gives the mean, and all but one the median.
    """
    rows, end = height or size, trim // 2
    count = size * rows
    if trim >= count:
        raise ParameterError(f"trim must be below the {count} samples of a window of size {size}×{rows}, not {trim}")

    def compute(block: Pixels) -> Values:
        return order_statistics.trimmed_sums(block, size, rows, end)

    def calculation(window: Values) -> Calculation:
        ordered = np.sort(window, axis=None)
        line = Line(f"sum without the {end} lowest and {end} highest", ordered[end : count - end].sum())
        return Calculation([line], [Table("Sorted", ordered.reshape(window.shape))])

    return Window(
        Radius.of(size, rows), compute, border, fill, factor=Fraction(1, count - trim), calculation=calculation
    )
