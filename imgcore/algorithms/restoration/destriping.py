"""Estimating and removing an offset of each column. Rows are treated as the columns of the transposed image.

Down a column, the difference from its neighbour is the difference of their offsets plus the scene's gradient. A robust
mean of it, which favours flat parts, leaves little of the scene. What it does leave is told from the offsets by their
statistics: offsets are independent from column to column, shading is smooth, and a pole's edges are outliers.

The method is RasterLab's own and follows no one paper. The values of its thresholds were found by trial.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.restoration import clipping
from imgcore.algorithms.restoration.collaborative import from_planes, to_planes
from imgcore.job import checkpoint
from imgcore.pixels import Pixels, Values, has_equal_channels, map_strips, quantize

Direction: TypeAlias = Literal["columns", "rows"]

LEAST_SIDE = 8
"""In pixels. In a smaller image, offsets cannot be told from the scene."""
# Levels here are 255ths of the range in use.
_SAMPLES, _LEAST_BANDS = 250_000, 48
"""Runs of rows are averaged into bands until a plane has about this many samples, or this many bands."""
_LONGEST_RUN = 10
"""A band of more rows is the mean of this many of them. More would cost time and add little."""
_MAD = 1.4826
"""The standard deviation of a Gaussian over its median absolute value."""
_FLATTEST = 0.3
"""In squared levels: no part counts as flatter than this, which is about what rounding leaves."""
_DEPENDENCE = 15.0
"""The scene's gradients are alike down a column, so their mean varies this many times more than if they were not."""
_RESIDUAL_DEPENDENCE = 4.0
"""The same for the mean near one knot, which spans fewer rows."""
_SHADING, _SHADING_LENGTH = 0.2, 20.0
"""The typical slope of a scene's shading in levels per pixel, and over how many pixels it persists."""
_OUTLIER = 3.5
"""A step between columns of more standard deviations than this is the scene's own."""
_WINDOW = 9, 5
"""The columns and bands over which the scene's flatness is judged."""
_KNOTS, _ROUNDS = 8, 3
"""An offset that depends on the level is piecewise linear, with this many knots and rounds of fitting."""
_DRIFT_BANDS, _MOST_DRIFT_KNOTS = 12, 32
"""So is one that drifts along the column, with a knot for this many bands, up to a limit."""
_RUNS, _LEAST_AGREEMENT = 8, 0.25
"""Such a dependence is believed if, of this many runs of bands, the odd and the even ones correlate this well on it."""
_LEAST_DEPENDENCE = 0.7
"""In levels. A dependence with a smaller standard deviation could not be seen."""
_TRIED_COLUMNS = 1000
"""This many columns are enough to tell."""
_LEVEL_QUANTILES = 0.01, 0.99
"""The knots of the dependence on the level span these quantiles, so that a few stray samples do not spread them."""
_LEAST_POWER = 1e-6
"""In squared levels. Offsets with no more variance than this are taken to be 0."""
_LARGEST = 1e9
"""In levels. A sample of this magnitude is taken for a marker of missing data."""


@dataclass(frozen=True)
class Bands:
    """An image with runs of rows averaged, in units. Clipped and missing samples are NaN."""

    values: Values
    direction: Direction
    unit: float
    limits: clipping.Limits

    @classmethod
    def of(cls, pixels: Pixels, direction: Direction, unit: float) -> "Bands":
        length, count = pixels.shape[:2] if direction == "columns" else pixels.shape[1::-1]
        run = max(length // max(_SAMPLES // count, _LEAST_BANDS), 1)
        bands, taken = length // run, min(run, _LONGEST_RUN)
        if direction == "columns":
            lines = pixels[np.linspace(0, length - 1, bands * taken).astype(int)]
            small = cv2.resize(lines, (count, bands), interpolation=cv2.INTER_AREA)
        else:
            lines = cv2.resize(pixels, (bands * taken, count), interpolation=cv2.INTER_NEAREST)
            small = cv2.transpose(cv2.resize(lines, (bands, count), interpolation=cv2.INTER_AREA))
        if has_equal_channels(small):
            small = small[..., 0]
        limits = clipping.limits(lines)
        with np.errstate(all="ignore"):
            values = np.ascontiguousarray(small, np.float32) / np.float32(unit)
            values[~((small > limits[0]) & (small < limits[1]) & (np.abs(values) < _LARGEST))] = np.nan
        return cls(values, direction, unit, limits)


def column_medians(values: Values) -> Values:
    """The median of each column, leaving out NaN. A column that has nothing else gives NaN."""
    ordered = np.sort(np.ascontiguousarray(values.T), axis=1)
    counts, columns = np.count_nonzero(ordered == ordered, axis=1), np.arange(len(ordered))
    return np.asarray((ordered[columns, (counts - 1) // 2] + ordered[columns, counts // 2]) / 2)


def alternation(profile: Values, count: int) -> Values:
    """The profile's pattern of odd and even columns, over `count` of them. A sensor's two amplifiers leave it."""
    signs = np.where(np.arange(count) % 2, np.float32(-1), np.float32(1))
    known = (profile * signs[: len(profile)])[np.isfinite(profile)]
    return signs * (float(np.median(known)) if known.size else 0.0)


def robust_sigma(values: Values) -> float:
    """The standard deviation about 0 of the finite values, by their median magnitude."""
    finite = values[np.isfinite(values)]
    return _MAD * float(np.median(np.abs(finite))) if finite.size else 0.0


def robust_correlation(a: Values, b: Values) -> float:
    """The correlation of most pairs, whatever a few outliers do, from the robust variances of a + b and a − b.

    Gnanadesikan and Kettenring (1972), "Robust estimates, residuals, and outlier detection with multiresponse data".
    """
    together, apart = robust_sigma(a + b) ** 2, robust_sigma(a - b) ** 2
    return (together - apart) / (together + apart) if together + apart else 0.0


@dataclass(frozen=True)
class Correction:
    """What to subtract from each column or row, in the image's own levels."""

    direction: Direction
    offsets: Values
    """A row for each column, with one value or one for each channel."""
    drifts: Values | None
    """A row for each column, with its further offsets at evenly spaced places along it."""
    responses: Values | None
    """The same at each of the evenly spaced `levels`. This holds a column's gain."""
    levels: Values
    limits: clipping.Limits

    @classmethod
    def of(cls, bands: Bands) -> "Correction":
        """Gains and drift are fitted to luminance alone, and only on evidence."""
        planes = to_planes(bands.values)
        offsets = np.stack([_offsets(plane) for plane in planes])
        rest, scale = planes[0] - offsets[0], bands.unit / math.sqrt(len(planes))  # from luminance to a channel
        sample = rest[:, ::5][np.isfinite(rest[:, ::5])]
        low, high = np.quantile(sample, _LEVEL_QUANTILES).tolist() if sample.size else (0, 0)
        middle, span, gains = (low + high) / 2, high - low, np.zeros_like(offsets[0])
        has_gains = span > _KNOTS and _depends_on(rest, rest)
        for _ in range(_ROUNDS if has_gains else 0):
            gains = _gains(rest, span, gains)
            offsets[0] = _offsets(planes[0] - gains * (planes[0] - offsets[0] - middle))
            rest = planes[0] - offsets[0] - gains * (planes[0] - offsets[0] - middle)
        knots = min(len(rest) // _DRIFT_BANDS + 2, _MOST_DRIFT_KNOTS)
        along = np.broadcast_to(np.linspace(0, knots - 1, len(rest), dtype=np.float32)[:, None], rest.shape)
        has_drift = _depends_on(rest, along)
        levels, responses = np.linspace(low, high, _KNOTS, dtype=np.float32), None
        if has_gains:
            places = np.clip(np.nan_to_num((planes[0] - offsets[0] - low) / span), 0, 1) * (_KNOTS - 1)
            responses = (np.outer(gains, levels - middle) + _residuals(rest, places, _KNOTS)) * scale
        return cls(
            bands.direction,
            from_planes(offsets[:, None]).reshape(offsets.shape[1], -1) * bands.unit,
            _residuals(rest, along, knots) * scale if has_drift else None,
            responses,
            levels * scale,
            bands.limits,
        )

    def applied(self, pixels: Pixels) -> Pixels:
        from imgcore.algorithms.compiled import columns

        samples, is_columns = np.atleast_3d(pixels), self.direction == "columns"
        height, width, channels = samples.shape
        offsets = np.repeat(self.offsets, channels // self.offsets.shape[1], axis=1)
        knots = 2 if self.drifts is None else self.drifts.shape[1]
        places = np.linspace(0, knots - 1, height if is_columns else width, dtype=np.float32)
        knot_weights = np.maximum(1 - np.abs(places[:, None] - np.arange(knots, dtype=np.float32)), 0)

        def strip(rows: slice) -> Values:
            top = max(rows.start - 1, 0)  # with the neighbours that a clipped sample needs
            wider = slice(top, rows.stop + 1)
            block = np.ascontiguousarray(samples[wider])
            shift = offsets[None] if is_columns else offsets[wider, None]
            if self.responses is None and self.drifts is None and pixels.dtype == np.uint8:
                out = _bytes_less(block, shift)
            else:
                out = np.subtract(block, shift, dtype=np.float32)
            if self.responses is not None:
                tables = self.responses if is_columns else self.responses[wider]
                columns.subtract_by_level(tables, self.levels[0], self.levels[1] - self.levels[0], is_columns, out)
            if self.drifts is not None:
                down, across = (knot_weights, self.drifts) if is_columns else (self.drifts, knot_weights)
                columns.subtract_product(down[wider], np.ascontiguousarray(across.T), out)
            for limit in filter(math.isfinite, self.limits):
                clipped = np.flatnonzero(block == block.dtype.type(limit))
                columns.mend_clipped(block, clipped, float(self.limits[0]), float(self.limits[1]), is_columns, out)
            return np.reshape(out[rows.start - top : rows.stop - top], pixels[rows].shape)

        return map_strips(strip, pixels.shape, pixels.dtype)


def _bytes_less(block: Pixels, shift: Values) -> Pixels:
    """block − shift for one row or one column of shifts, rounded and clipped, without the time that floats take."""
    height, width = block.shape[:2]

    def spread(values: Values) -> Pixels:
        line = quantize(values, np.uint8)
        if line.shape[1] == width:
            return cv2.repeat(line, height, 1)
        return cv2.transpose(cv2.repeat(line.swapaxes(0, 1), width, 1))

    return np.reshape(cv2.subtract(cv2.add(block, spread(-shift)), spread(shift)), block.shape)


def _with_irls_weights(differences: Values, expected: Values | float) -> tuple[Values, Values]:
    """The differences with 0 for NaN, and their IRLS weights: the inverse of the scene's variance around each."""
    values, known = differences.copy(), (differences == differences).astype(np.float32)
    cv2.patchNaNs(values, 0)
    squares = np.square(values - expected) * known
    around = cv2.blur(squares, _WINDOW) / (cv2.blur(known, _WINDOW) + 1e-6)
    return values, known / (np.maximum(around, 0) + squares / 4 + _FLATTEST)


def _means(values: Values, weights: Values) -> tuple[Values, Values]:
    """Each column's weighted mean, NaN where it has no weight, and the variance of that mean."""
    totals = weights.sum(axis=0)
    with np.errstate(all="ignore"):
        return (values * weights).sum(axis=0) / totals, _DEPENDENCE / totals.astype(np.float64)


def _offsets(plane: Values) -> Values:
    checkpoint()
    differences = np.diff(plane, axis=1)
    steps = column_medians(differences)
    for _ in range(2):
        steps, variances = _means(*_with_irls_weights(differences, np.nan_to_num(steps)))
    odd_even = -alternation(steps, plane.shape[1]) / 2
    return odd_even + _integrated(steps - np.diff(odd_even), variances)


def _integrated(steps: Values, variances: Values) -> Values:
    """The most probable offsets o, where step j is o[j+1] − o[j], plus the slope of shading, plus an error."""
    from scipy.linalg import solveh_banded

    count, step_sigma = len(steps) + 1, robust_sigma(steps)
    known = np.isfinite(steps)
    power = step_sigma**2 / 2  # with the column means of the pixels' own noise, which are offsets too
    if not power > _LEAST_POWER:
        return np.zeros(count, np.float32)
    steps = np.where(known, steps, 0).astype(np.float64)
    weights = np.where(known, 1 / (variances + np.where(np.abs(steps) > _OUTLIER * step_sigma, steps**2, 0)), 0)
    # The unknowns are o[0], slope[0], o[1], slope[1] and so on, which gives the normal equations two upper diagonals.
    upper, target = np.zeros((3, 2 * count - 1)), np.zeros(2 * count - 1)
    left, slope, right = np.s_[:-1:2], np.s_[1::2], np.s_[2::2]
    for index, sign in (left, -1), (slope, 1), (right, 1):
        upper[2, index] += weights
        target[index] += sign * weights * steps
    upper[1, slope], upper[1, right], upper[0, right] = -weights, weights, -weights
    upper[2, ::2] += 1 / power
    memory = math.exp(-1 / _SHADING_LENGTH)  # the slope is a first-order autoregression
    precision = 1 / (_SHADING**2 * (1 - memory**2))
    upper[2, slope] += precision * (1 + memory**2)
    upper[2, [1, -2]] -= precision * memory**2
    upper[0, 3::2] = -precision * memory
    return np.asarray(solveh_banded(upper, target)[::2], np.float32)


def _residuals(plane: Values, places: Values, knots: int) -> Values:
    """What is left of each column's offset at each knot. It is taken off the plane.

    `places` says for each sample where it lies among the knots, from 0 to knots − 1.
    """
    between = (places[:, 1:] + places[:, :-1]) / 2
    table = np.zeros((plane.shape[1], knots), np.float32)
    for _ in range(_ROUNDS):
        checkpoint()
        values, weights = _with_irls_weights(np.diff(plane, axis=1), 0)
        for knot in range(knots):
            steps, variances = _means(values, weights * np.maximum(1 - np.abs(between - knot), 0))
            change = _integrated(steps, variances * _RESIDUAL_DEPENDENCE / _DEPENDENCE)
            table[:, knot] += change
            plane -= np.maximum(1 - np.abs(places - knot), 0) * change
    return table


def _slopes(values: Values, weights: Values, places: Values) -> tuple[Values, Values]:
    """The slope of each column's differences against `places`, by weighted regression, and that slope's weight."""
    between = np.nan_to_num((places[:, 1:] + places[:, :-1]) / 2)
    centred = between - np.nan_to_num(_means(between, weights)[0])
    totals = (weights * centred**2).sum(axis=0)
    with np.errstate(all="ignore"):
        return (weights * centred * values).sum(axis=0) / totals, totals


def _gains(rest: Values, span: float, gains: Values) -> Values:
    """A better estimate of each column's gain less 1, from the plane that `gains` and the offsets have left."""
    slopes, totals = _slopes(*_with_irls_weights(np.diff(rest, axis=1), 0), rest / span)
    with np.errstate(all="ignore"):
        return _integrated(slopes + np.diff(gains) * span, _DEPENDENCE / totals.astype(np.float64)) / span


def _depends_on(plane: Values, places: Values) -> bool:
    """Whether two interleaved sets of bands agree on how each column's difference grows with `places`."""
    first = max(plane.shape[1] - _TRIED_COLUMNS, 0) // 2
    plane, places = (each[:, first : first + _TRIED_COLUMNS] for each in (plane, places))
    values, weights = _with_irls_weights(np.diff(plane, axis=1), 0)
    sets, explained = np.arange(len(values)) * _RUNS // len(values) % 2, []
    for rows in sets == 0, sets == 1:
        slopes, totals = _slopes(values[rows], weights[rows], places[rows])
        with np.errstate(all="ignore"):
            explained.append(slopes * np.sqrt(totals / weights[rows].sum(axis=0)))
    agreement = robust_correlation(*explained)
    return agreement > _LEAST_AGREEMENT and math.sqrt(agreement) * robust_sigma(explained[0]) > _LEAST_DEPENDENCE
