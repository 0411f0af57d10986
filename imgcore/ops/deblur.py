"""Known blurs, and deconvolution."""

import functools
from collections.abc import Callable
from typing import Annotated, Literal, TypeAlias

from imgcore.algorithms.fourier.transforms import require_finite
from imgcore.algorithms.restoration import blurs, deblurring
from imgcore.framework.cautions import Caution
from imgcore.framework.parameters import Auto, Level, Other, Range, Second, When
from imgcore.framework.plans import Whole
from imgcore.framework.regions import Box
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import second_colours
from imgcore.framework.traits import GLOBAL_FILTER, Trait
from imgcore.job import part
from imgcore.measure.diagnosis import automatic_sigma
from imgcore.measure.ranges import nominal_range, sample_of
from imgcore.measure.shake import KERNEL_ERROR, Shake, estimate_shake
from imgcore.ops import papers
from imgcore.pixels import Pixels
from imgcore.text import number_text

PSF_STAGE = "Point-spread function"
"""The name of the stage that shows the assumed blur."""

Psf: TypeAlias = Annotated[
    Literal["gaussian", "motion", "defocus", "turbulence", "picture"],
    "The point-spread function: what the blur makes of a point of light.",
]
Sigma: TypeAlias = Annotated[
    float, Range(0.01, 166, slider=(0.3, 10), unit="px"), When("psf", ("gaussian",)), "The standard deviation σ."
]
Travel: TypeAlias = Annotated[float, Range(-1000, 1000, slider=(-100, 100), unit="px"), When("psf", ("motion",))]
Dx: TypeAlias = Annotated[Travel, "How far the image moved to the right."]
Dy: TypeAlias = Annotated[Travel, "How far the image moved down."]
Centered: TypeAlias = Annotated[
    bool, When("psf", ("motion",)), "A point lies in the middle of its streak, rather than at its start."
]
Radius: TypeAlias = Annotated[
    float, Range(0.01, 500, slider=(0.5, 20), unit="px"), When("psf", ("defocus",)), "The radius of the disc."
]
Strength: TypeAlias = Annotated[
    float, Range(0, 10, slider=(0, 0.01)), When("psf", ("turbulence",)), "0.0025 is severe, and 0.00025 slight."
]
Drawn: TypeAlias = Annotated[
    Other,
    Second("kernel"),
    When("psf", ("picture",)),
    "The blur of a point at (width // 2, height // 2), white on black.",
]
Edges: TypeAlias = Annotated[
    Literal["open", "wrap"], "Whether the scene goes on beyond the frame, as in a photo, or repeats, as in a plain DFT."
]


def _blur(
    pixels: Pixels, psf: Psf, sigma: float, motion: blurs.Motion, radius: float, k: float, other: Other
) -> blurs.Blur:
    match psf:
        case "gaussian":
            return blurs.Kernel.gaussian(sigma)
        case "motion":
            return motion
        case "defocus":
            return blurs.Kernel.disc(radius)
        case "turbulence":
            return blurs.Turbulence(k, (pixels.shape[0], pixels.shape[1]))
        case "picture":
            return blurs.Kernel.drawn(second_colours(other))


def _stages(blur: blurs.Blur, pixels: Pixels) -> dict[str, Callable[[], Pixels]]:
    return {PSF_STAGE: lambda: blur.picture(pixels)}


@operation(
    "Blur model",
    Menu.DEBLUR,
    "the image convolved with a point-spread function",
    synonyms="motion blur, defocus, out of focus, turbulence, degrade, PSF, camera shake",
    blurs=True,
    traits=GLOBAL_FILTER,
)
def blur_model(
    pixels: Pixels,
    *,
    psf: Psf = "gaussian",
    sigma: Sigma = 2,
    dx: Dx = 15,
    dy: Dy = 0,
    centered: Centered = True,
    radius: Radius = 4,
    k: Strength = 0.0025,
    other: Drawn = None,
    edges: Edges = "open",
) -> blurs.Blurring:
    """Apply a known blur, which deconvolve can undo with the same settings.

    Motion has H = sin(πs)/(πs) with s = u·dx/W + v·dy/H, times exp(−jπs) if it is not centred. Turbulence has
    H = exp(−k·(u² + v²)^(5/6)). A kernel given as an image is scaled to sum 1. Open edges are mirrored.
    """
    blur = _blur(pixels, psf, sigma, blurs.Motion(dx, dy, centered), radius, k, other)
    return blurs.Blurring(lambda: deblurring.blurred(pixels, blur, edges == "wrap"), blur, stages=_stages(blur, pixels))


@operation(
    "Deconvolve",
    Menu.DEBLUR,
    "the image whose blur, with noise, gives this one",
    synonyms="deblur, Wiener filter, inverse filter, constrained least squares, Richardson–Lucy, refocus, unshake, "
    "deconvolution, deconvwnr, deconvreg, deconvlucy",
    papers=[papers.RICHARDSON, papers.LUCY],
    traits=GLOBAL_FILTER | Trait.DECONVOLVES,
)
def deconvolve(
    pixels: Pixels,
    *,
    psf: Psf = "gaussian",
    sigma: Sigma = 2,
    dx: Dx = 15,
    dy: Dy = 0,
    centered: Centered = True,
    radius: Radius = 4,
    k: Strength = 0.0025,
    other: Drawn = None,
    edges: Edges = "open",
    method: Annotated[
        Literal["denoiser", "inverse", "wiener", "least_squares", "richardson_lucy"],
        "The denoiser gives the best image. The others are the textbook's.",
    ] = "denoiser",
    sigma_noise: Annotated[
        float | None,
        Level(0, slider=(0, 20)),
        Auto("estimated from the image"),
        When("method", ("denoiser",)),
        "The noise's standard deviation. Raise it if the result ripples because the blur is not known exactly.",
    ] = None,
    cutoff: Annotated[
        float | None,
        Range(0, 1e6, slider=(1, 300)),
        Auto("where |H| first falls below 0.1"),
        When("method", ("inverse",)),
        "Frequencies further than this from the centre are removed.",
    ] = None,
    weight: Annotated[
        float,
        Range(0, 1e6, slider=(1e-5, 1)),
        When("method", ("wiener", "least_squares")),
        "More holds the noise down, and sharpens less.",
    ] = 0.01,
    iterations: Annotated[
        int, Range(1, 1000, slider=(1, 100)), When("method", ("richardson_lucy",)), "More is sharper, and noisier."
    ] = 30,
) -> blurs.Blurring:
    """Undo a known blur.

    From the blurred spectrum G, inverse gives G/H within the cutoff, wiener H̄·G/(|H|² + weight), and least_squares
    H̄·G/(|H|² + weight·|L|²), where L is the 4-neighbour Laplacian. richardson_lucy starts from the blurred image.
    denoiser takes turns between a regularised inverse and the sliding DCT. With open edges, what lay just beyond the
    frame is estimated too, so that the rim does not ring.
    """
    blur = _blur(pixels, psf, sigma, blurs.Motion(dx, dy, centered), radius, k, other)
    given = sigma_noise if method == "denoiser" else None

    @functools.cache
    def work() -> deblurring.Deblurring:
        sigma = automatic_sigma(pixels, at_worst=True) if given is None else given
        return deblurring.Deblurring(pixels, blur, edges == "wrap", nominal_range(sample_of(pixels)).unit, sigma)

    def undone(blurred: deblurring.Deblurring) -> Pixels:
        match method:
            case "denoiser":
                return blurred.with_denoiser()
            case "inverse":
                return blurred.inverse(blurred.safe_cutoff() if cutoff is None else cutoff)
            case "wiener":
                return blurred.regularised(weight)
            case "least_squares":
                return blurred.regularised(weight * deblurring.laplacian(blurred.shape) ** 2)
            case "richardson_lucy":
                return blurred.richardson_lucy(iterations)

    def sketch(box: Box) -> Pixels | None:
        require_finite(pixels)  # so that the message counts and places the bad samples in the whole image
        # A cutoff counts cycles across the whole image, and a plain DFT's ringing comes from the whole image's edges.
        return None if method == "inverse" or edges == "wrap" else work().sketch(box, undone)

    def figures(_: Pixels) -> dict[str, str]:
        if method == "inverse" and cutoff is None:
            return {"Cutoff": number_text(work().safe_cutoff(), 3)}
        return {"Estimated σ": f"{number_text(work().sigma)} levels"} if method == "denoiser" and given is None else {}

    return blurs.Blurring(lambda: undone(work()), blur, sketch=sketch, stages=_stages(blur, pixels), figures=figures)


@operation(
    "Remove camera shake",
    Menu.DEBLUR,
    "estimate the blur's kernel from the image, then deconvolve",
    synonyms="blind deconvolution, motion blur, deblur, shaken, shake reduction",
    papers=[papers.XU, papers.CHO],
    traits=GLOBAL_FILTER,
)
def remove_shake(
    pixels: Pixels,
    *,
    size: Annotated[
        int,
        Range(5, 151, slider=(9, 75), unit="px", odd=True),
        "The longest blur to look for. A little too long is best.",
    ] = 31,
) -> Whole:
    """Sharpen a shaken photo. Where no blur is found, or its estimate cannot be trusted, nothing is changed.

    The kernel is estimated from coarse to fine, on the 512×512 part that has the strongest edges, under an L0 prior on
    the sharp image's gradients (Xu, Zheng and Jia 2013). It is trusted if the image's spectrum has the kernel's dips.
    Deconvolve's denoiser method then undoes it. The blur must be the same all over the image, or all over
    the region of interest (ROI).
    """

    @functools.cache
    def shake() -> Shake:
        require_finite(pixels)
        return estimate_shake(pixels, size)

    def blur() -> blurs.Kernel:
        return blurs.Kernel.of(shake().kernel.astype(float))

    @functools.cache
    def work() -> deblurring.Deblurring | None:
        if shake().verdict != "blurred":
            return None
        unit = nominal_range(sample_of(pixels)).unit
        sigma = max(automatic_sigma(pixels, at_worst=True), KERNEL_ERROR * unit)
        return deblurring.Deblurring(pixels, blur(), False, unit, sigma)

    def compute() -> Pixels:
        with part(0, 0.3):
            blurred = work()
        with part(0.3, 1):
            return blurred.with_denoiser() if blurred else pixels

    def sketch(box: Box) -> Pixels | None:
        blurred = work()
        return blurred.sketch(box, deblurring.Deblurring.with_denoiser) if blurred else None

    def figures(_: Pixels) -> dict[str, str]:
        return {"Found": shake().text + ("" if shake().verdict == "blurred" else " Nothing is changed.")}

    def caution() -> Caution | None:
        advice = "If the photo is shaken, try a larger size, or select a part with clear edges and no bright lights."
        return Caution(advice) if shake().verdict == "unsure" else None

    return Whole(
        compute,
        sketch=sketch,
        stages={"Estimated blur": lambda: blur().picture(pixels)},
        figures=figures,
        caution=caution,
    )
