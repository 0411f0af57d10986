"""Denoisers that estimate the noise for themselves."""

import functools
from dataclasses import replace
from typing import Annotated, Literal, TypeAlias

import numpy as np

from imgcore.algorithms.filters.convolution import window_sums
from imgcore.algorithms.restoration import clipping, denoisers, impulses
from imgcore.algorithms.restoration.collaborative import SIDE
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.framework.neighbourhoods import Border, Fill, Radius, Size
from imgcore.framework.parameters import Auto, Level, Range, When
from imgcore.framework.plans import Chain, Tiled, Window
from imgcore.framework.registry import Menu, operation
from imgcore.framework.traits import DENOISER, Trait
from imgcore.measure.diagnosis import automatic_sigma, diagnose
from imgcore.measure.noise.levels import camera_sigma
from imgcore.measure.noise.outliers import find_extremes, hit_fractions
from imgcore.measure.ranges import nominal_range, sample_of
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values, colours, peak, quantize, settled
from imgcore.text import number_text

NoiseSigma: TypeAlias = Annotated[
    float | None,
    Level(0, slider=(0, 80)),
    Auto("estimated from the image"),
    "The noise's standard deviation σ. More than the truth smooths more.",
]
_CAMERA_GAIN = 3.1
"""Camera noise crowds into low frequencies, where it is as dense as white noise this many times as strong."""


def _told(sigma: float, given: float | None) -> dict[str, str]:
    return {"Estimated σ": f"{number_text(sigma)} levels"} if given is None else {}


@operation(
    "Restore",
    Menu.RESTORE,
    "diagnose the image, then run each cure",
    synonyms="denoise, automatic, repair",
    traits=DENOISER | Trait.NEEDS_WHOLE_IMAGE,
)
def restore(
    pixels: Pixels,
    *,
    strength: Annotated[
        float, Range(0, 2, unit="×"), "Scales the denoising. Below 1 some grain is left, and 0 changes nothing."
    ] = 1,
) -> Chain:
    """Find out what damage the image has, and remove it. An image that needs nothing stays as it is.

    Impulses go to remove_impulses, offsets of columns or rows to destripe, periodic stripes to notch, JPEG's blocks to
    deblock, white Gaussian noise to bm3d, and any other noise to learned_denoise. The choice, and so the result, may
    improve from one release to the next: name those operations where pixels must stay the same.
    """
    findings = functools.cache(lambda: diagnose(pixels))
    return Chain(
        lambda: [step.run for each in findings() for step in each.cure(strength)],
        figures=lambda _: {"Found": " ".join(each.text for each in findings()) or "No noise to speak of."},
    )


def _two_stages(pixels: Pixels, sigma: float | None, passes: denoisers.Passes) -> Tiled:
    denoiser = denoisers.WhiteNoise(
        automatic_sigma(pixels) if sigma is None else sigma, passes, clipping.limits(pixels)
    )

    def calculation(block: Pixels, x: int, y: int) -> list[Calculation]:
        first, final, group = denoiser.trace(block, x, y)
        what = f"groups of {len(group)} like patches" if len(group) > 1 else "8×8 patches"
        return [
            Calculation(
                [
                    Line("v", float(v)),
                    Line(f"first estimate: {what}, cut at 2.7σ = {number_text(2.7 * denoiser.sigma, 4)}", float(a)),
                    Line("shrunk by Wiener's gains from that estimate, and averaged", float(b)),
                ],
                patches=[(*corner, SIDE) for corner in group],
            )
            for v, a, b in zip(*np.atleast_1d(block[y, x], first, final), strict=True)
        ]

    return Tiled(
        denoiser.margin,
        denoiser.final,
        calculation,
        stages={"First estimate": lambda: Tiled(denoiser.margin, denoiser.first).run(pixels)},
        figures=lambda _: _told(denoiser.sigma, sigma),
    )


@operation(
    "BM3D",
    Menu.RESTORE,
    "stack like 8×8 patches; cut their 3-D spectrum at 2.7σ; again, with Wiener's gains",
    synonyms="block matching, denoise, Gaussian noise",
    papers=[papers.DABOV],
    traits=DENOISER,
)
def bm3d(
    pixels: Pixels,
    *,
    sigma: NoiseSigma = None,
    effort: Annotated[Literal["best", "fast"], "Fast takes a third of the time, and gives up about 0.3 dB."] = "best",
) -> Tiled:
    """Remove Gaussian noise by filtering patches that look alike together.

    Groups have 16 patches, found within 32×32 pixels for every
    third position, or within 16×16 for every fifth or sixth when fast. The first stage uses the bior1.5 wavelet and
    the second the DCT, both with Haar's transform across the group. Colour is filtered in an opponent space and
    matched on luminance. Where noise was clipped at black or white, the bias that this leaves is undone.
    """
    return _two_stages(pixels, sigma, denoisers.BEST if effort == "best" else denoisers.FAST)


@operation(
    "DCT denoise",
    Menu.RESTORE,
    "cut each 8×8 patch's DCT at 2.7σ; again, with Wiener's gains",
    synonyms="sliding DCT, denoise, shrinkage",
    papers=[papers.YU],
    traits=DENOISER,
)
def dct_denoise(pixels: Pixels, *, sigma: NoiseSigma = None) -> Tiled:
    """Remove Gaussian noise quickly, patch by patch.

    This is BM3D without the matching, on patches two pixels apart.
    """
    return _two_stages(pixels, sigma, denoisers.SLIDING)


@operation(
    "Camera denoise",
    Menu.RESTORE,
    "BM3D at a quarter, half and full size",
    synonyms="high ISO, JPEG, colour blotches, grain",
    papers=[papers.DABOV],
    traits=DENOISER,
)
def camera_denoise(
    pixels: Pixels,
    *,
    strength: Annotated[float, Range(0, 10, slider=(0, 3), unit="×"), "Multiplies the estimated noise."] = 1,
) -> Tiled:
    """Remove the blotchy noise of a photo taken in poor light.

    Neighbouring pixels share such noise, so it is estimated on every second pixel. On white noise this smooths too
    much: use bm3d there.
    """
    sigma = camera_sigma(sample_of(pixels))
    return Tiled(
        denoisers.CAMERA_MARGIN,
        lambda block: denoisers.camera(block, strength * _CAMERA_GAIN * sigma),
        largest=(384, 512),
        figures=lambda _: _told(sigma, None),
    )


@operation(
    "Remove impulses",
    Menu.RESTORE,
    "find the samples that were hit; fill them in from the others",
    synonyms="salt and pepper, despeckle, inpaint, hot pixels, denoise",
    traits=DENOISER,
)
def remove_impulses(
    pixels: Pixels,
    *,
    kind: Annotated[
        Literal["auto", "extremes", "any", "specks"],
        "Whether hits are black or white (salt and pepper), may have any value, or are specks on a drawing or a page.",
    ] = "auto",
    method: Annotated[
        Literal["denoiser", "regression"],
        When("kind", ("auto", "extremes")),
        "How salt and pepper is filled in. Regression is much faster, and usually closer while under 15% are hit.",
    ] = "denoiser",
) -> Tiled:
    """Replace scattered wrong samples, and leave all others as they are.

    Extremes are the samples at 0 and P, or at the ends of the range in use, except in areas that really are black or
    white. They get the smoothest fill, which a denoiser then gives texture. Regression instead predicts each from its
    neighbours in all channels, with weights that are fitted by least squares to the 20×20 pixels around. With any, a
    soft guess of the hits alternates with a denoiser's prediction of the image without them. With specks, a sample
    that has at most one neighbour like it gets its 3×3 median, which spares thin lines and corners.
    """
    sample = sample_of(pixels)
    unit, extremes = nominal_range(sample).unit, find_extremes(sample) if kind in ("auto", "extremes") else []
    at_extremes = kind == "extremes" or any(each.is_evident for each in extremes)
    finder = impulses.Impulses(unit, hit_fractions(sample, extremes) if at_extremes else None, method == "regression")
    plan = Tiled(impulses.MARGIN, finder.without_specks if kind == "specks" else finder.mended)

    def changed(result: Pixels) -> Values:
        return np.asarray((result != pixels) & np.isfinite(pixels))

    return replace(
        plan,
        stages={"Impulses found": lambda: quantize(changed(plan.run(pixels)) * np.float32(peak(pixels)), pixels.dtype)},
        figures=lambda result: {"Samples replaced": f"{changed(colours(result)).mean():.1%}"},
    )


@operation(
    "Local Wiener",
    Menu.RESTORE,
    "m + max(s² − σ², 0)/max(s², σ²)·(v − m)",
    synonyms="adaptive local noise reduction, Lee filter, wiener2, denoise",
    papers=[papers.LEE],
    traits=DENOISER,
)
def local_wiener(
    pixels: Pixels, *, size: Size = 3, sigma: NoiseSigma = None, border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Average where the window varies no more than noise would, and keep the sample where it varies much more.

    m and s² are the window's mean and population variance. MATLAB's wiener2 takes the mean of all s² for σ², and pads
    with zeros.
    """
    reach, count = Radius.of(size), size * size
    found = automatic_sigma(pixels) if sigma is None else sigma

    def mixed(v: Values, total: Values, squares: Values) -> tuple[Values, Values, Values, Values]:
        mean, variance = total / count, (count * squares - total * total) / count**2
        gain = np.maximum(variance - found**2, 0) / np.maximum(variance, max(found**2, 1e-300))
        return mean, variance, gain, settled(mean + gain * (v - mean), pixels)

    def compute(block: Pixels) -> Values:
        v = block.astype(np.float64)
        return mixed(reach.inner(v), window_sums(v, size, size), window_sums(v * v, size, size))[-1]

    def calculation(window: Values) -> Calculation:
        values = mixed(window[size // 2, size // 2], window.sum(), np.square(window).sum())
        names = "m", "s²", f"the gain, with σ = {number_text(found)}", "m + gain·(v − m)"
        return Calculation([Line(name, float(value)) for name, value in zip(names, values, strict=True)])

    return Window(reach, compute, border, fill, calculation=calculation, figures=lambda _: _told(found, sigma))
