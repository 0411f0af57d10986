"""From a picture's noise to the steps that remove it."""

from dataclasses import dataclass

from imgcore.algorithms.restoration.impulses import MARGIN, Impulses
from imgcore.framework.parameters import Value
from imgcore.framework.tiles import Tiled
from imgcore.measure.noise.estimate import Noise, Survey, rounded
from imgcore.pixels import Pixels
from imgcore.text import number_text

_CAUTION = 0.9
"""Film grain and fine texture look much like a camera's noise, so it is treated gently when nobody asked for it."""
_BENEATH = 6
"""In 255ths of the range: the white noise beneath impulses that is worth a second step."""


@dataclass(frozen=True)
class Remedy:
    finding: str
    """The noise, in plain words."""
    op: str
    params: dict[str, Value]


def prescribe(pixels: Pixels) -> tuple[Noise, list[Remedy]]:
    """The main noise, and what to run, in order. Nothing, if the picture needs nothing."""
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
