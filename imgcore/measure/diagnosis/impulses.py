"""Impulse noise. It strikes single samples regardless of the scene, which stars, threads and photons do not."""

import numpy as np

from imgcore.framework.steps import Step
from imgcore.measure.diagnosis.examination import Examination, Finding, Noise
from imgcore.measure.noise.outliers import Extreme, Outliers, find_extremes, hit_fractions
from imgcore.measure.noise.scatter import evenness, evenness_over
from imgcore.pixels import Values
from imgcore.text import number_text, rounded

_EVEN_EXTREMES, _EVEN_OUTLIERS = 0.6, 0.35
"""The least evenness of the hits. It is lower for those of any value, since texture hides many of them."""
_EVEN_OVER_LEVELS = 0.8
"""The same for salt and pepper, over the levels of its surroundings."""
_MOST_FOR_REGRESSION = 0.15
"""With a greater fraction of the samples hit, too few whole pixels are left to fit a regression to."""
_MIMICKED = 0.008
"""The fraction of lone outliers that fine texture can reach."""
_MOST_SPILL = 0.25
"""Whatever came through a lens shares more than this fraction of its contrast with its neighbours."""
_CLEAR_OF_THE_BAR = 1.4
"""The typical outlier's gap over the bar. The tail of a continuous noise only just passes the bar."""
_ONE_SIDED, _BRIGHT_GAP = 0.95, 80
"""If this fraction of the outliers is bright, their typical gap must reach this many levels, or they are photons."""


def salt_and_pepper(image: Examination) -> Finding | None:
    extremes = find_extremes(image.sample)
    if not any(each.is_evident and _is_scattered(each, np.nan_to_num(image.values).clip(0, 255)) for each in extremes):
        return None
    fraction = rounded(sum(hit_fractions(image.sample, extremes).values()))
    method = "regression" if fraction < _MOST_FOR_REGRESSION else "denoiser"
    return _finding("Salt and pepper", fraction, kind="extremes", method=method)


def _is_scattered(extreme: Extreme, values: Values) -> bool:
    """Heavy noise and stripes also reach black and white when they are clipped, but the surroundings foretell where."""
    neighbours = (np.roll(values, 1, axis) + np.roll(values, -1, axis) for axis in (0, 1))
    return evenness(extreme.hits, extreme.counted) >= _EVEN_EXTREMES and all(
        evenness_over(levels, extreme.hits, extreme.counted) >= _EVEN_OVER_LEVELS
        for levels in (extreme.distance, *neighbours)
    )


def random_impulses(image: Examination) -> Finding | None:
    found = Outliers.of(image.values)
    if found.lone_fraction <= _MIMICKED:
        return None
    gaps = found.gaps[found.hits]
    if (
        found.spill > _MOST_SPILL
        or np.median(np.abs(gaps) / found.bar[found.hits]) < _CLEAR_OF_THE_BAR
        or (np.mean(gaps > 0) > _ONE_SIDED and np.median(gaps) < _BRIGHT_GAP)
        or evenness(found.hits, found.noticed) < _EVEN_OUTLIERS
    ):
        return None
    return _finding("Impulse noise", rounded(found.fraction, 2), kind="any")


def _finding(name: str, fraction: float, **params: str) -> Finding:
    text = f"{name}: about {number_text(rounded(100 * fraction, 2))}% of the samples were hit."
    return Finding("impulse", text, (Step("remove_impulses", params),), Noise("impulse", 0, fraction))
