"""One image from many pages: the mean, median, minimum, maximum, sum or standard deviation at each sample."""

import itertools
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from imgcore.errors import FileError, ImageError, ParameterError
from imgcore.files import Picture
from imgcore.files.stack import Stack, layout_text
from imgcore.job import checkpoint, parallel, part, strips
from imgcore.pixels import ImageLike, Pixels, Values, checked, describe, is_float, peak, quantize, split_alpha
from imgcore.text import quote

Projection: TypeAlias = Literal["mean", "median", "minimum", "maximum", "sum", "std"]
PROJECTIONS: dict[Projection, str] = {
    "mean": "Mean",
    "median": "Median",
    "minimum": "Minimum",
    "maximum": "Maximum",
    "sum": "Sum",
    "std": "Standard deviation",
}
_MEDIAN_BYTES = 2**25
"""The median needs every page of a sample at once. Above this many bytes, the pages wait in a temporary file."""


def project(pages: Iterable[ImageLike], how: Projection = "mean") -> Pixels:
    """Combine pages of one size and depth into one image, sample by sample. NaN samples are left out.

    `how` is mean, median, minimum, maximum, sum or std. The mean, the sum and the standard deviation, which divides
    by the number of pages, are float32 and not scaled. The others keep the pages' depth.
    """
    if how not in get_args(Projection):
        raise ParameterError(f"how must be one of {', '.join(PROJECTIONS)}, not {quote(how)}.")
    alike = _alike(pages.with_progress() if isinstance(pages, Stack) else pages)
    with np.errstate(all="ignore"):
        if how == "median":
            return _median(alike)
        if how in ("minimum", "maximum"):
            extreme = next(alike).copy()
            for page in alike:
                (np.fmin if how == "minimum" else np.fmax)(extreme, page, out=extreme)
            return extreme
        return _moment(alike, how)


def projected(stack: Stack, how: Projection, along: str | None = None) -> Stack:
    """The projection along one axis, which leaves the others; or over all pages. The result is held in memory."""
    if along is not None and along not in stack.axes:
        raise ParameterError(f"There is no axis {quote(along)}: the stack has {layout_text(stack.layout)}.")
    others = tuple(axis for axis in stack.layout if along not in (None, axis.name))
    ordered = stack.transposed([*(axis.name for axis in others), along]) if along else stack
    length, metadata = stack.axes[along] if along else len(stack), stack[0].metadata
    results = []
    for start in range(0, len(stack), length):
        with part(start / len(stack), (start + length) / len(stack)):
            results.append(Picture(project(ordered[start : start + length], how), replace(metadata, bits=0)))
    return Stack.of(results, others)


def at_depth_of(projection: Pixels, page: Pixels) -> Pixels:
    """An unscaled float projection, rounded to the depth of the pages that it was made from."""
    if projection.dtype == page.dtype:
        return projection
    values = projection.copy()
    if (alpha := split_alpha(values)[1]) is not None:
        values[..., -1] = alpha * peak(page)
    return quantize(values, page.dtype)


def _alike(pages: Iterable[ImageLike]) -> Iterator[Pixels]:
    first = None
    for number, page in enumerate(map(checked, pages), 1):
        checkpoint()
        first = page if first is None else first
        if (page.shape, page.dtype) != (first.shape, first.dtype):
            raise ImageError(
                f"Page 1 is {describe(first)}, but page {number} is {describe(page)}. "
                "A projection needs pages of one size and depth."
            )
        yield page
    if first is None:
        raise ImageError("A projection needs at least one page.")


def _moment(pages: Iterator[Pixels], how: Projection) -> Pixels:
    """The mean, sum or standard deviation. Alpha becomes its mean, on the 0..1 scale of floats."""
    page = first = next(pages)
    # Sums of the differences from the first page lose no digits when the pages hardly differ.
    origin = np.nan_to_num(first, posinf=0, neginf=0) if is_float(first) else first
    total, squares = np.zeros(first.shape), np.zeros(first.shape if how == "std" else 0)
    count = np.zeros(first.shape, np.int32)

    def add(rows: slice) -> None:
        gap = np.subtract(page[rows], origin[rows], dtype=np.float64)
        if is_float(page):
            count[rows] -= (missing := np.isnan(gap))
            gap[missing] = 0
        total[rows] += gap
        if how == "std":
            squares[rows] += gap * gap

    number = 0
    for page in itertools.chain([first], pages):  # noqa: B007
        parallel(add, strips(first.shape))
        number += 1
    count += number
    mean = origin + total / count
    if how == "std":
        values = np.sqrt(np.maximum(squares / count - (total / count) ** 2, 0))
    else:
        values = mean if how == "mean" else np.where(count > 0, origin * count.astype(np.float64) + total, np.nan)
    if split_alpha(first)[1] is not None:
        values[..., -1] = mean[..., -1] / peak(first)
    return np.asarray(values, np.float32)


def _median(pages: Iterator[Pixels]) -> Pixels:
    """With an even number of pages, the mean of the middle two, rounded as any result is."""
    try:
        with tempfile.SpooledTemporaryFile(_MEDIAN_BYTES) as file:
            with part(0, 0.5):
                for count, page in enumerate(pages, 1):  # noqa: B007
                    file.write(np.ascontiguousarray(page).data)
            result, length = np.empty(page.size, page.dtype), max(1, _MEDIAN_BYTES // (count * page.itemsize))
            for start in range(0, page.size, length):
                checkpoint(0.5 + 0.5 * start / page.size)
                block = np.empty((count, min(length, page.size - start)), page.dtype)
                for index, row in enumerate(block):
                    file.seek(index * page.nbytes + start * page.itemsize)
                    file.readinto(row.data)
                result[start : start + length] = quantize(_middle(block), page.dtype)
    except OSError as error:
        raise FileError(f"The median needs a temporary copy of the pages: {error.strerror}.") from error
    return result.reshape(page.shape)


def _middle(block: Values) -> Values:
    """The median of each column. Sorting puts NaN last."""
    ranked = np.sort(np.ascontiguousarray(block.T), axis=1)
    known = np.count_nonzero(~np.isnan(ranked), axis=1) if is_float(block) else np.full(len(ranked), len(block))
    rows = np.arange(len(ranked))
    return np.asarray((ranked[rows, (known - 1) // 2].astype(np.float64) + ranked[rows, known // 2]) / 2)
