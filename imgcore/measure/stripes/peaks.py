"""The search for the peaks of periodic noise.

Local maxima of the spectrum are tried, strongest first. A sinusoid is fitted to each, and is taken for noise if it is
visible, stands out of the spectrum, and is about equally strong all over the image. `evidence` defines those measures.
The rule is RasterLab's own, and the values of its thresholds were found by trial.
"""

import itertools
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.fourier import transforms
from imgcore.algorithms.fourier.memory import LastResult
from imgcore.algorithms.fourier.transforms import Padding, Shape
from imgcore.algorithms.fourier.waves import PATCH_RADIUS, Patch, Wave
from imgcore.job import checkpoint, parallel, part, strips
from imgcore.measure.ranges import range_in_use
from imgcore.measure.stripes.evidence import (
    RING,
    evenness,
    gradient_and_variance_fractions,
    has_no_room_for_stripes,
    prominence,
)
from imgcore.measure.stripes.slow import THUMBNAIL_SIDE, Thumbnail, is_slow
from imgcore.pixels import Pixels, Values, checked, colours, grey, map_strips

Point: TypeAlias = tuple[float, float]

# Amplitudes are in 255ths of the image's range. Prominence is a ratio of powers, and evenness is a fraction.
_LEAST_AMPLITUDE, _LEAST_PROMINENCE, _LEAST_EVENNESS = 1.5, 100, 0.5
"""What a wave needs if it is no harmonic of the noise that has been found so far."""
_HARMONIC_AMPLITUDE, _HARMONIC_PROMINENCE = 0.4, 40
"""A harmonic needs less, because its frequency is evidence too."""
_HARMONIC_EVENNESS = 0.25
"""Where noise was clipped or printed, its harmonics follow the image's levels, and so are uneven."""
_SLOW_HARMONIC_EVENNESS = 0.6
"""A slow harmonic needs more, because the scene itself is strong at low frequencies."""
_HARMONIC_TOLERANCE = 0.8
"""In bins: how far a harmonic may lie from the frequency at which it is expected."""
_ORDERS = 24, 10, 5, 5
"""The highest order of the harmonics of one, two, three and four waves."""
_SINUSOID_FRACTION = 0.6
"""At least this fraction of a true sinusoid shows in the image's gradients. That of bars lies in their edges."""
_FURTHER_EVENNESS = 0.6
"""Once some noise has been found, a further wave that is this even counts as a sinusoid too."""
_REGULAR_EVENNESS = 0.85
"""Bars and scan lines are more even than this, which tiles and fences in a scene are not."""
_CHART_VARIANCE = 0.25
"""Bars that explain a greater fraction of the variance are the subject of the image, as in a test chart."""
_SAME_PEAK = 2
"""In bins. A candidate that is nearer than this to a wave that has been found is part of that wave's peak."""
_MOST_PEAKS = 200
_PATIENCE = 24
"""If none of this many of the strongest candidates is noise, the search ends."""
_SMALLEST_SIDE = 16
"""In pixels. A smaller image's spectrum has too few bins to tell a peak from its surroundings."""

_CANDIDATE_AMPLITUDE = _HARMONIC_AMPLITUDE / 2
"""A wave that falls between bins shows only about half its amplitude in the nearest."""
_MOST_MAXIMA = 3000
"""Only this many local maxima are compared with their surroundings, which bounds the time."""
_LOWEST_FREQUENCY = 3
"""In cycles across the image. Up to here, a candidate's surroundings would be the peak of the image's mean."""
_ABOVE_RINGS, _ABOVE_RIDGE = 4, 2.5
"""A candidate's amplitude exceeds these multiples of the median on two rings around it, and along its radius."""

_SLOW_CANDIDATES = 3
_SLOW_AMPLITUDE = 2 * _LEAST_AMPLITUDE
"""A slow wave must be stronger, because a scene's shading resembles it."""
_SLOW_EVIDENCE = 5.5
"""The least product of a slow wave's evenness and the ratio of its amplitude to that of its neighbours."""
_FEWEST_CYCLES = 1.75
"""A wave with fewer cycles across the image cannot be told from uneven lighting."""


_FOUND: LastResult[list["Peak"]] = LastResult()


class Peak(NamedTuple):
    u: float
    v: float
    amplitude: float
    """In 255ths of the image's range."""


def find_peaks(pixels: Pixels, padding: Padding = "none") -> list[Point]:
    """The (u, v) of periodic noise in the spectrum with this padding: one of each conjugate pair, strongest first."""
    scale = 1 if padding == "none" else 2
    return [(scale * peak.u, scale * peak.v) for peak in survey_peaks(colours(checked(pixels)))]


def survey_peaks(pixels: Pixels) -> list[Peak]:
    def compute() -> list[Peak]:
        transforms.require_finite(pixels)
        plane = grey(pixels)
        if min(plane.shape) < _SMALLEST_SIDE or has_no_room_for_stripes(plane):
            return []
        with part(0, 0.05):
            return sorted(_search(plane, range_in_use(pixels).unit), key=lambda peak: -peak.amplitude)

    return _FOUND.get(pixels, None, compute)


def _search(plane: Pixels, unit: float) -> list[Peak]:
    shape = plane.shape[0], plane.shape[1]
    with part(0, 0.5):
        half = transforms.forward(plane, shape, transforms.precision(plane, shape))
    noise, patterns = _HarmonicFamily(shape), _HarmonicFamily(shape)
    peaks: list[Peak] = []
    with part(0.5, 0.5):
        candidates = _candidates(half, shape, unit)
    for index, (u, v) in enumerate(candidates):
        checkpoint(0.5 + 0.4 * index / len(candidates))
        if len(peaks) == _MOST_PEAKS or (index == _PATIENCE and not peaks):
            break
        if _distance_to_nearest(u, v, [each[:2] for each in noise.waves], shape) < _SAME_PEAK:
            continue
        patch = Patch.of(half, shape, u, v).without(noise.waves)
        wave = patch.fitted(u, v)
        # At the highest frequency a wave and its conjugate are one, and c alone would overstate it.
        amplitude = 2 * min(abs(wave.c), float(np.linalg.norm(patch.of_waves([wave])))) / unit
        prominent, even, slow = prominence(patch, wave), evenness(patch, wave), is_slow(wave.u, wave.v, shape)
        is_harmonic = noise.has(wave) and _is_clear_harmonic(amplitude, prominent, even, slow)
        is_weak = amplitude < _LEAST_AMPLITUDE or prominent < _LEAST_PROMINENCE or even < _LEAST_EVENNESS
        if is_weak and not is_harmonic:
            continue
        in_gradients, of_variance = (1, 0) if is_harmonic else gradient_and_variance_fractions(plane, wave)
        is_regular = even > _REGULAR_EVENNESS
        is_chart = is_regular and of_variance > _CHART_VARIANCE and in_gradients < _SINUSOID_FRACTION
        if is_chart and not peaks:
            return []
        is_bars = is_regular and of_variance <= _CHART_VARIANCE
        joins_other_noise = bool(peaks) and even > _FURTHER_EVENNESS
        # Slow sinusoids are left to `_slow_peaks`.
        is_sinusoid = not slow and (in_gradients >= _SINUSOID_FRACTION or joins_other_noise)
        if is_harmonic or ((is_bars or is_sinusoid) and not patterns.has(wave)):
            noise.add(wave)
            peaks.append(_peak(wave, amplitude, shape))
        else:
            patterns.add(wave)
    return peaks + _slow_peaks(plane, unit, noise.waves)


def _is_clear_harmonic(amplitude: float, prominent: float, even: float, slow: bool) -> bool:
    least_evenness = _SLOW_HARMONIC_EVENNESS if slow else _HARMONIC_EVENNESS
    return amplitude >= _HARMONIC_AMPLITUDE and prominent > _HARMONIC_PROMINENCE and even > least_evenness


class _HarmonicFamily:
    """Waves, and the sums and differences of the frequencies of the first few."""

    def __init__(self, shape: Shape) -> None:
        self.waves: list[Wave] = []
        self._shape = shape
        self._harmonics: Values = np.zeros((0, 2))

    def add(self, wave: Wave) -> None:
        self.waves.append(wave)
        if len(self.waves) <= len(_ORDERS):
            most = _ORDERS[len(self.waves) - 1]
            counts = np.array(list(itertools.product(range(-most, most + 1), repeat=len(self.waves))))
            found = counts[np.abs(counts).sum(axis=1) <= most] @ np.array([each[:2] for each in self.waves])
            self._harmonics = np.vstack([self._harmonics, found])

    def has(self, wave: Wave) -> bool:
        return _distance_to_nearest(wave.u, wave.v, self._harmonics, self._shape) < _HARMONIC_TOLERANCE


def _slow_peaks(plane: Pixels, unit: float, known: list[Wave]) -> list[Peak]:
    """The waves of only a few cycles that remain without the known ones."""
    shape, thumbnail, peaks = (plane.shape[0], plane.shape[1]), Thumbnail(plane, unit), []
    taken = [each[:2] for each in known]
    # A small image has few gradients, which agree by chance more easily.
    least_evidence = _SLOW_EVIDENCE * max(1, THUMBNAIL_SIDE / min(shape))
    for wave in known:
        thumbnail.subtract(wave)
    for u, v in thumbnail.candidates(_SLOW_CANDIDATES):
        if not is_slow(u, v, shape) or _distance_to_nearest(u, v, taken, shape) < _SAME_PEAK:
            continue
        wave = thumbnail.fitted(u, v)
        amplitude, (amplitude_ratio, even) = 2 * abs(wave.c) / unit, thumbnail.evidence(wave)
        is_evident = even > _LEAST_EVENNESS and amplitude_ratio * even > least_evidence
        if amplitude > _SLOW_AMPLITUDE and is_evident and np.hypot(wave.u, wave.v) > _FEWEST_CYCLES:
            thumbnail.subtract(wave)
            taken.append(wave[:2])
            peaks.append(_peak(wave, amplitude, shape))
    return peaks


def _peak(wave: Wave, amplitude: float, shape: Shape) -> Peak:
    u, v = (round((f + n / 2) % n - n / 2, 2) for f, n in zip((wave.u, wave.v), shape[::-1], strict=True))
    u, v = max((u, v), (-u, -v))
    return Peak(u + 0.0, v + 0.0, amplitude)


def _distance_to_nearest(u: float, v: float, points: list[Point] | Values, shape: Shape) -> float:
    """The distance to the nearest of the points and their conjugates, in the periodic spectrum."""
    sides, others = np.array(shape[::-1]), np.reshape(points, (-1, 2))
    gaps = (np.vstack([others, -others]) - (u, v) + sides / 2) % sides - sides / 2
    return float(np.hypot(*gaps.T).min(initial=np.inf))


def _candidates(half: Values, shape: Shape, unit: float) -> list[Point]:
    """Local maxima that stand above their surroundings, and above the ridge that a straight edge draws through them."""
    factor = 2 / (shape[0] * shape[1] * unit)
    amplitudes = map_strips(lambda rows: np.abs(half[rows]) * factor, half.shape, np.float32)

    def maxima(rows: slice) -> Values:
        """The flat indices of the local maxima in these rows."""
        top, own = max(rows.start - 1, 0), amplitudes[rows]
        dilated = cv2.dilate(amplitudes[top : rows.stop + 1], np.ones((3, 3), np.uint8))
        greatest = dilated[rows.start - top : rows.stop - top]
        return np.asarray(np.flatnonzero((own > _CANDIDATE_AMPLITUDE) & (own == greatest)) + rows.start * own.shape[1])

    rows, u = np.divmod(np.concatenate(parallel(maxima, strips(half.shape))), half.shape[1])
    v = transforms.wrapped(rows, shape[0])
    strongest = np.argsort(-amplitudes[rows, u] * np.hypot(u, v), kind="stable")[:_MOST_MAXIMA]
    u, v = (each[strongest][np.hypot(u, v)[strongest] > _LOWEST_FREQUENCY, None] for each in (u, v))

    def around(du: Values, dv: Values) -> Values:
        return np.asarray(np.median(transforms.at(amplitudes, shape[1], u + du, v + dv), axis=1))

    own = amplitudes[v, u].ravel()
    dv, du = np.argwhere((RING == 4) | (RING == 7)).T - PATCH_RADIUS
    steps = np.array([-5, -4, -3, 3, 4, 5]) / np.hypot(u, v)
    ridge = around(np.rint(steps * u).astype(int), np.rint(steps * v).astype(int))
    chosen = np.flatnonzero((own > _ABOVE_RINGS * around(du, dv)) & (own > _ABOVE_RIDGE * ridge))
    chosen = chosen[np.argsort(-own[chosen], kind="stable")][: 2 * _MOST_PEAKS]
    return list(zip(u[chosen, 0].tolist(), v[chosen, 0].tolist(), strict=True))
