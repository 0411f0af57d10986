"""From a picture's noise to the steps that remove it."""

from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.fourier.display import period_and_direction
from imgcore.algorithms.fourier.waves import removal
from imgcore.algorithms.restoration.impulses import MARGIN, Impulses
from imgcore.framework.grids import grid_text, parse_grid
from imgcore.framework.parameters import Value
from imgcore.framework.tiles import Tiled
from imgcore.measure.noise.estimate import Noise, Survey, rounded
from imgcore.measure.stripes.evidence import unit_of
from imgcore.measure.stripes.fitting import measure_stripes
from imgcore.measure.stripes.peaks import Peak, survey_peaks
from imgcore.pixels import Pixels, colours
from imgcore.text import number_text

_CAUTION = 0.9
"""Film grain and fine texture look much like a camera's noise, so it is treated gently when nobody asked for it."""
_BENEATH = 6
"""In 255ths of the range: the white noise beneath impulses that is worth a second step."""
_STRIPES = 4
"""In the same: the amplitude of stripes that are worth removing unasked."""
_FEWEST_CYCLES, _FEWEST_CYCLES_IN_NOISE = 3, 10


@dataclass(frozen=True)
class Remedy:
    finding: str
    """The noise, in plain words."""
    op: str
    params: dict[str, Value]


def prescribe(pixels: Pixels) -> tuple[Noise, list[Remedy]]:
    """The main noise apart from any stripes, and what to run, in order. Nothing, if the picture needs nothing."""
    noise, remedies = _random(pixels)
    pixels, shape = colours(pixels), (pixels.shape[0], pixels.shape[1])
    peaks = survey_peaks(pixels) if np.isfinite([pixels.min(), pixels.max()]).all() else []
    peaks = _sure(peaks, noise, unit_of(pixels)) if peaks else []
    if not peaks or peaks[0].amplitude < _STRIPES:
        return noise, remedies
    points = [(peak.u, peak.v) for peak in peaks]
    period, _ = period_and_direction(*points[0], shape)
    count = "1 peak" if len(peaks) == 1 else f"{len(peaks)} peaks"
    finding = f"Periodic noise: {count} in the spectrum, with stripes every {number_text(period, 3)} pixels."
    notch = Remedy(finding, "notch", {"points": grid_text(parse_grid(points))})
    rest, others = _random(removal(pixels, measure_stripes(pixels, points)).run(pixels))
    if noise.kind == rest.kind == "impulse":  # the notch would move them off the extremes, where they are easiest found
        return noise, [remedies[0], notch, *others[1:]]
    return rest, [notch, *others]


def _sure(peaks: list[Peak], noise: Noise, unit: float) -> list[Peak]:
    """The slowest waves may be the lighting. Others may be rows of things, whose edges heavy noise has hidden."""
    floor = np.inf if noise.kind == "impulse" else noise.sigma
    return [
        peak
        for peak in peaks
        if np.hypot(peak.u, peak.v) > (_FEWEST_CYCLES if peak.amplitude * unit > floor else _FEWEST_CYCLES_IN_NOISE)
    ]


def _random(pixels: Pixels) -> tuple[Noise, list[Remedy]]:
    survey = Survey(pixels)
    noise = survey.noise
    if noise.kind == "camera":
        finding = f"Blotchy camera noise, of about {_levels(noise)}."
        return noise, [Remedy(finding, "camera_denoise", {"strength": _CAUTION})]
    if noise.kind != "impulse":
        return noise, [_white(noise, "Normal (Gaussian) noise")] if noise.kind == "normal" else []
    extremes = survey.extremes if survey.is_salt_and_pepper else None
    name = "Salt and pepper" if extremes else "Impulse noise"
    finding = f"{name}: about {number_text(rounded(100 * noise.share, 2))}% of the samples were hit."
    remedies = [Remedy(finding, "remove_impulses", {"kind": "extremes" if extremes else "any"})]
    rest = Survey(Tiled(MARGIN, Impulses(survey.unit, extremes).mended).run(survey.sample[:384, :384]))
    if rest.steady.kind == "normal" and rest.sigma > _BENEATH * survey.unit:
        remedies.append(_white(rest.steady, "Beneath it, normal noise"))
    return noise, remedies


def _white(noise: Noise, name: str) -> Remedy:
    return Remedy(f"{name}, of about {_levels(noise)}.", "bm3d", {"sigma": noise.sigma, "effort": "best"})


def _levels(noise: Noise) -> str:
    return f"{number_text(rounded(noise.sigma, 2))} levels (σ)"
