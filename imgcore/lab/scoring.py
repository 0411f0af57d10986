"""Scoring a filter on one image: against a reference, or by an estimate where there is none."""

import functools
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from imgcore import ops
from imgcore.algorithms.restoration import clipping
from imgcore.algorithms.sample_tiles import Sample
from imgcore.errors import ImageError
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait
from imgcore.job import part
from imgcore.lab.deblurring import by_method
from imgcore.measure.diagnosis import Diagnosis
from imgcore.measure.metrics import Convention, Scores
from imgcore.pixels import LUMA, Pixels, Values, as_rgb, colours, is_float, luma, peak, quantize
from imgcore.text import number_text

Filter: TypeAlias = Callable[[Pixels], Pixels]
_WHOLE_UP_TO, _SAMPLED = 420_000, 150_000
"""In pixels: a quick sweep scores an image whole up to the first size, and a sample of the second size above that."""
_TILE, _SEAM = 128, 12


@dataclass(frozen=True)
class Estimate:
    """What stands in for scores where there is no reference."""

    psnr: float | None = None
    """Estimated, in dB. Only Gaussian noise allows it."""
    distance: float | None = None
    """Otherwise, the root mean square of the difference from a pilot's result, in levels."""
    pilot: str = "Restore"

    @property
    def merit(self) -> float:
        return self.psnr if self.psnr is not None else -(self.distance or 0.0)

    def __str__(self) -> str:
        if self.psnr is not None:
            return f"≈ {self.psnr:.2f} dB" if math.isfinite(self.psnr) else "no noise"
        return f"{number_text(self.distance, 3)} from {self.pilot}" if self.distance else f"{self.pilot}'s result"


class Verdict(NamedTuple):
    scores: Scores | None
    estimate: Estimate | None
    seconds: float


class Scorer(ABC):
    has_reference = False
    method: str

    def __init__(self, pixels: Pixels, convention: Convention, quick: bool) -> None:
        count = pixels.shape[0] * pixels.shape[1]
        self._sample = Sample.of(pixels.shape, _SAMPLED if quick and count > _WHOLE_UP_TO else count, _TILE, _SEAM)
        self._convention = convention
        self.pixels = self._sample.mosaic(pixels)
        """What filters are run on."""
        fraction = self.pixels.size / pixels.size
        self.scope = f"On {self._sample.tiles} sample tiles, {fraction:.0%} of the image." if fraction < 1 else ""

    def __call__(self, work: Filter, ssim: bool = True) -> Verdict:
        start = time.perf_counter()
        with part(0, 0.5):
            result = work(self.pixels)
        seconds = time.perf_counter() - start
        if result.shape[:2] != self.pixels.shape[:2] and (self.scope or not self.has_reference):
            raise ImageError("This step changes the image's size, so it needs a reference and the whole image.")
        with part(0.5, 1), np.errstate(all="ignore"):
            found = self._score(work, result, ssim)
        return Verdict(found, None, seconds) if isinstance(found, Scores) else Verdict(None, found, seconds)

    @abstractmethod
    def _score(self, work: Filter, result: Pixels, ssim: bool) -> Scores | Estimate: ...


class FullReferenceScorer(Scorer):
    has_reference, method = True, ""

    def __init__(self, reference: Pixels, pixels: Pixels, convention: Convention, quick: bool) -> None:
        super().__init__(pixels, convention, quick)
        self._clean = self._sample.trimmed(self._sample.mosaic(reference)) if self.scope else reference

    def _score(self, work: Filter, result: Pixels, ssim: bool) -> Scores:
        return self._convention.compare(self._clean, self._sample.trimmed(result), ssim)


class SelfReferenceScorer(FullReferenceScorer):
    """A coder should give back the image that it got."""

    method = "No reference: the coders are scored against the image itself."

    def __init__(self, pixels: Pixels, convention: Convention, quick: bool) -> None:
        super().__init__(pixels, pixels, convention, quick)


class PseudoReferenceScorer(Scorer):
    """Impulses, a camera's noise and blur allow no estimate of the error, so a pilot stands in for the truth."""

    def __init__(self, pixels: Pixels, convention: Convention, quick: bool, fault: str, pilot: Sequence[Step]) -> None:
        super().__init__(pixels, convention, quick)
        self.pilot_ops = {step.op for step in pilot}
        """These operations would be judged by their own result."""
        self._pilot = self._sample.trimmed(functools.reduce(lambda done, step: step.run(done), pilot, self.pixels))
        self._name = "Denoiser" if any(step.operation.has(Trait.DECONVOLVES) for step in pilot) else "Restore"
        self.method = (
            f"No reference, and {fault} allows no estimate of PSNR: ranked by the root mean square "
            f"distance from {self._name}'s result, in levels, over {convention.samples(colours(pixels).ndim == 3)}."
        )
        if any(step.operation.has(Trait.LEARNED) for step in pilot):
            self.method += " That result is the learned denoiser's, so its own first place proves nothing."

    def _score(self, work: Filter, result: Pixels, ssim: bool) -> Estimate:
        scores = self._convention.compare(self._pilot, self._sample.trimmed(result), ssim=False)
        return Estimate(distance=math.sqrt(scores.mse), pilot=self._name)


class SureScorer(Scorer):
    """Stein's unbiased estimate of the MSE, with the divergence from a random probe (Ramani, Blu and Unser 2008).

    For the noisy y, |f − x|² = |f − y|² + 2·(f − x)·(y − x) − |y − x|². Where samples were clipped, y − x has a mean
    and less power than σ²; a quick denoiser's guess of x gives both.
    """

    def __init__(self, pixels: Pixels, convention: Convention, quick: bool, sigma: float) -> None:
        super().__init__(pixels, convention, quick)
        noisy, self._sigma = colours(self.pixels), sigma
        cut, sigma = clipping.limits(noisy), self._sigma or 1
        self._pilot = colours(ops.dct_denoise(noisy, sigma=self._sigma)).astype(np.float32)
        with np.errstate(all="ignore"):
            inside = [(self._pilot - cut[0]) / sigma, (cut[1] - self._pilot) / sigma]
        lift, power = ([np.interp(z, clipping.Z, table) for z in inside] for table in (clipping.LIFT, clipping.POWER))
        self._bias = (self._sigma * (lift[0] - lift[1])).astype(np.float32)
        self._power = (self._sigma**2 * (power[0] + power[1] - 1)).astype(np.float32)
        self._stride = sigma / 10 if is_float(noisy) else max(1, round(sigma / 10))
        signs = np.random.default_rng(20080917).integers(2, size=noisy.shape, dtype=np.int8) * 2 - 1
        self._probed = self.pixels.copy()
        moved = quantize(np.clip(noisy + np.float32(self._stride) * signs, *cut), noisy.dtype)
        np.copyto(colours(self._probed), moved, where=(noisy > cut[0]) & (noisy < cut[1]))
        self.method = (
            f"No reference: PSNR is estimated (Monte-Carlo SURE) for Gaussian noise "
            f"of σ {number_text(self._sigma, 3)}, over {convention.samples(noisy.ndim == 3)}, "
            f"peak {number_text(convention.top(pixels))}."
        )

    def _score(self, work: Filter, result: Pixels, ssim: bool) -> Estimate:
        f, y = self._values(result), self._values(self.pixels)
        probe, response = self._values(self._probed) - y, self._values(work(self._probed)) - f
        pilot, bias = self._values(self._pilot, 1), self._values(self._bias, 1)
        risks = (f - y) ** 2 + 2 * (self._sigma / self._stride) ** 2 * probe * response + 2 * (f - pilot) * bias
        risks -= self._values(self._power, 1, exponent=2)
        if not (known := np.isfinite(risks)).any():
            raise ImageError("The result has no finite sample.")
        # The estimate scatters, and can even fall below zero; no filter removes 99.9% of the noise.
        mse = max(float(risks[known].mean(dtype=np.float64)), self._sigma**2 / 1000)
        return Estimate(10 * math.log10(self._convention.top(self.pixels) ** 2 / mse) if mse else math.inf)

    def _values(self, image: Values, scale: float | None = None, exponent: int = 1) -> Values:
        """The samples that the convention compares, in the image's units. Variances mix by squared weights."""
        colour = self._sample.trimmed(colours(image)).astype(np.float32)
        colour *= peak(self.pixels) / peak(image) if scale is None else scale
        if self._convention.channels == "rgb":
            return as_rgb(colour) if self._pilot.ndim == 3 else luma(colour)
        gain = 219 / 255 if self._convention.channels == "y_studio" else 1
        mixed = colour @ ((LUMA / 1000) ** exponent).astype(np.float32) if colour.ndim == 3 else colour
        return np.asarray(mixed * gain**exponent)


def _are_for_coding(steps: Sequence[Step], diagnosis: Diagnosis) -> bool:
    """Whether all are coders. Those that also denoise count as denoisers when they are alone on a noisy image."""
    if not steps or not all(step.operation.has(Trait.CODES) for step in steps):
        return False
    return diagnosis.noise.kind == "none" or not all(step.operation.has(Trait.DENOISES) for step in steps)


def scorer_for(
    reference: Pixels | None,
    pixels: Pixels,
    convention: Convention,
    quick: bool,
    diagnosis: Diagnosis | None,
    steps: Sequence[Step],
) -> Scorer:
    """`steps` are those to be judged, where they are known."""
    # A region's coordinates mean nothing on a mosaic of sample tiles.
    quick = quick and not any(step.region or step.operation.has(Trait.NEEDS_WHOLE_IMAGE) for step in steps)
    if reference is not None:
        return FullReferenceScorer(reference, pixels, convention, quick)
    if deblurring := next((step for step in steps if step.operation.has(Trait.DECONVOLVES)), None):
        return PseudoReferenceScorer(pixels, convention, quick, "blur", [by_method(deblurring, "denoiser")])
    diagnosis = diagnosis or Diagnosis(pixels)
    if _are_for_coding(steps, diagnosis):
        return SelfReferenceScorer(pixels, convention, quick)
    if diagnosis.noise.kind in ("impulse", "camera"):
        cures = [step for finding in diagnosis.findings if finding.noise for step in finding.steps]
        return PseudoReferenceScorer(pixels, convention, quick, f"{diagnosis.noise.kind} noise", cures)
    return SureScorer(pixels, convention, quick, diagnosis.noise.sigma)
