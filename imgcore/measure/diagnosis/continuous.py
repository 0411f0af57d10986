"""Noise that every sample has: white Gaussian noise, and the noise of cameras, microscopes and other instruments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imgcore.algorithms.restoration import clipping
from imgcore.algorithms.restoration.learned import NEWEST_MODEL, stains_of
from imgcore.framework.registry import built_in
from imgcore.framework.steps import Step
from imgcore.measure.diagnosis.examination import Examination, Finding, Noise
from imgcore.measure.noise.levels import chroma_sigma
from imgcore.measure.noise.residual import CELL, Residual
from imgcore.pixels import is_float
from imgcore.text import number_text, rounded

# Levels here are 255ths of the range in use.
_VISIBLE_WHITE = 2.7
"""White noise below this is what any good photo has."""
_VISIBLE_COLOUR, _VISIBLE_GREY = 1.3, 2.5
"""The same for other noise. In colour its blotches give it away; in grey it looks like grain or texture for longer."""
_FLOOR_COLOUR = 0.8
"""What the quiet parts must have of it in colour, where cameras smooth them most. In grey they need it all."""
_BENEATH_IMPULSES = 6.0
"""The noise that is worth a second step."""
_ROUNDING = 0.75
"""In whole levels of an 8-bit or 16-bit image. Less noise than this may come from rounding alone."""
_EXPLAINED, _EXPLAINED_WHITE = 0.63, 0.3
"""The fraction of the quiet parts' detail that must be noise. White noise has a second witness in the DCT."""
_NEARLY_ALL = 0.94
"""The same where there is little other evidence, as for grey blotches, which soft fur or foliage can resemble."""
_AGREEMENT = 0.55, 1.35
"""Bounds on the network's measurement over the DCT's, for white noise. Clipping and texture lower it."""
_IN_THE_COLOURS = 0.85
"""White noise has at least this fraction of its standard deviation in the colour differences. Texture has little."""
_BLOTCHY, _DITHERED = 0.17, -0.25
"""Correlations between neighbours. Above the first, noise is not white. Below the second, it is a dither or a weave."""
_COLOUR_IMBALANCE = 1.4
"""White noise is equally strong, within this factor, in every channel and in every mixture of them."""
_PHOTON_GROWTH, _VISIBLE_PHOTONS = 2, 4.0
"""Photon noise grows by at least this factor from the dark parts to the light ones, and is visible from this level."""
_GROWTH = 1.35
"""Noise depends on the light if it changes by this factor between the dark parts and the light ones."""


@dataclass(frozen=True)
class _Evidence:
    image: Examination
    residual: Residual

    @cached_property
    def growth(self) -> float:
        """The noise in the light parts over that in the dark parts, apart from what clipping has taken."""
        levels, sigmas, counts = self.residual.curve.T
        if np.ptp(levels) < 2 * self.residual.sigma or not sigmas.all():
            return 1
        low, high = self.image.levels.in_units(np.array(clipping.limits(self.image.sample))).tolist()
        left, _ = clipping.moments(levels, self.residual.sigma, (low, high))
        trust = np.sqrt(counts) * left**2
        slope, _ = np.polyfit(levels, np.log(sigmas / np.sqrt(left)), 1, w=np.sqrt(trust))
        spread = np.sqrt(np.cov(levels, aweights=trust, bias=True))
        return float(np.exp(slope * 3 * spread))

    @cached_property
    def is_white(self) -> bool:
        residual, sigma = self.residual, self.image.white_sigma / self.image.levels.unit
        return (
            not stains_of(self.image.sample)  # BM3D would spread the noise into the empty channel
            and abs(residual.correlation) < _BLOTCHY
            and residual.explained > _EXPLAINED_WHITE
            and residual.colour_imbalance < _COLOUR_IMBALANCE
            and _AGREEMENT[0] * sigma < residual.floor < _AGREEMENT[1] * sigma
            and 1 / _GROWTH < self.growth < _GROWTH
        )

    @cached_property
    def is_hidden_white(self) -> bool:
        """Dense texture can hide white noise from the network, but not from the colour differences."""
        residual, sigma = self.residual, self.image.white_sigma / self.image.levels.unit
        unsure = residual.explained < _EXPLAINED and residual.floor < _AGREEMENT[1] * sigma
        return unsure and not residual.is_grey and chroma_sigma(self.image.values) > _IN_THE_COLOURS * sigma

    @cached_property
    def is_photon_noise(self) -> bool:
        """Few bright objects on a dark ground. The quiet parts are all ground, where such noise is faint but pure."""
        residual = self.residual
        pure = residual.explained > _NEARLY_ALL and residual.correlation < _BLOTCHY
        return pure and self.growth > _PHOTON_GROWTH and residual.curve[:, 1].max() > _VISIBLE_PHOTONS

    @cached_property
    def is_camera(self) -> bool:
        residual = self.residual
        if residual.correlation < _DITHERED:
            return False
        if self.is_photon_noise:
            return True
        if not residual.is_grey:
            visible = residual.sigma >= _VISIBLE_COLOUR and residual.floor >= _FLOOR_COLOUR
            return visible and residual.explained > _EXPLAINED
        needed = _NEARLY_ALL if residual.correlation > _BLOTCHY else _EXPLAINED
        return residual.floor >= _VISIBLE_GREY and residual.explained > needed

    @cached_property
    def noise(self) -> Noise:
        residual, image, unit = self.residual, self.image, self.image.levels.unit
        curve = tuple(
            (rounded(image.levels.black + level * unit, 5), rounded(sigma * unit)) for level, sigma, _ in residual.curve
        )
        least = max(_BENEATH_IMPULSES * bool(image.impulse_cures), 0 if is_float(image.sample) else _ROUNDING / unit)
        if self.is_white or self.is_hidden_white:
            if self.image.white_sigma / unit >= max(least, _VISIBLE_WHITE):
                return Noise("normal", self.image.white_sigma, curve=curve)
        elif self.is_camera and max(residual.floor, residual.sigma) >= least:
            return Noise("camera", rounded(residual.sigma * unit), curve=curve)
        # The DCT alone would take a fine weave or small print for heavy noise.
        return Noise(
            "none", min(self.image.white_sigma, rounded(max(residual.floor, _VISIBLE_WHITE) * unit)), curve=curve
        )


def _evidence(image: Examination) -> _Evidence | None:
    if min(image.sample.shape[:2]) < CELL or not np.isfinite(image.values).any():
        return None
    return _Evidence(image, image.residual)


def measure_noise(image: Examination) -> Noise:
    evidence = _evidence(image)
    return evidence.noise if evidence else Noise("none", image.white_sigma)


def continuous_noise(image: Examination) -> Finding | None:
    evidence = _evidence(image)
    if not evidence or (noise := evidence.noise).kind == "none":
        return None
    amount = f"of about {number_text(rounded(noise.sigma, 2))} levels (σ)"
    if noise.kind == "normal":
        step = Step("bm3d", {"sigma": noise.sigma, "effort": "best"})
        details = "It is the same at every level, and is not blotchy."
        return Finding("normal", f"Gaussian noise {amount}.", (step,), noise, "sigma", details)
    trend = "is about the same at every level"
    if not 1 / _GROWTH < evidence.growth < _GROWTH:
        trend = "grows with the light" if evidence.growth > 1 else "is strongest in the shadows"
    grain = "is blotchy" if evidence.residual.correlation > _BLOTCHY else "is not blotchy"
    return learned_finding(f"Camera or instrument noise {amount}.", noise, f"It {trend}, and {grain}.")


def learned_finding(headline: str, noise: Noise, details: str = "") -> Finding:
    step = Step(built_in("learned_denoise"), {"strength": 1, "model": NEWEST_MODEL})
    return Finding("camera", headline, (step,), noise, "strength", details)
