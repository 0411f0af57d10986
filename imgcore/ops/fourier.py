"""Filters in the frequency domain, and the spectrum."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, TypeAlias

import numpy as np

from imgcore.algorithms.fourier import periodograms, spectrum_images, transfers, transforms, waves
from imgcore.algorithms.fourier.spectral import Domain, Spectral
from imgcore.errors import ImageError, ParameterError
from imgcore.framework import cautions
from imgcore.framework.neighbourhoods import Scaling
from imgcore.framework.parameters import Auto, Grid, Other, PerImage, Range, Second, When
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import second_colours, second_dim_level
from imgcore.framework.traits import GLOBAL_FILTER, Trait
from imgcore.job import parallel
from imgcore.measure.stripes import find_peaks, measure_stripes
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values, colours, luma, peak, planes, quantize, size_text, with_alpha_of

POINTS = Grid.listing("u", "v")

Padding: TypeAlias = Annotated[
    transforms.Padding,
    "Double both sides first, with zeros or mirror images, so that opposite edges do not mix. "
    "Frequencies and radii then count in the doubled spectrum.",
]
Profile: TypeAlias = Annotated[
    transfers.Profile, "How H falls off. The ideal filter's sharp cut makes ripples; the Gaussian makes none."
]
Radius: TypeAlias = Annotated[
    float, Range(0.01, 1e6, slider=(1, 300)), "D₀: the distance from zero frequency, in cycles per image."
]
Order: TypeAlias = Annotated[
    float, Range(0.1, 100, slider=(1, 10)), When("shape", ("butterworth",)), "n: the higher, the sharper the cut."
]
Shift: TypeAlias = Annotated[float, Range(-1e6, 1e6, slider=(-100, 100), unit="px")]
_HAS_RADIUS = When("band", ("low", "high", "pass", "stop"))


@operation(
    "Frequency filter",
    Menu.FOURIER,
    "the inverse DFT of H(D)·F, D = √(u² + v²)",
    synonyms="FFT, Fourier, low-pass, high-pass, band-pass, band-stop, band-reject, Butterworth, ideal, "
    "high-frequency emphasis, window method, FIR design, fwind2",
    traits=GLOBAL_FILTER,
)
def frequency_filter(
    pixels: Pixels,
    *,
    band: Annotated[
        Literal[transfers.Band, "laplacian"],
        "Keep what lies within the radius, or beyond it; keep or stop a ring at the radius; or take the Laplacian.",
    ] = "low",
    shape: Annotated[Profile, _HAS_RADIUS] = "butterworth",
    radius: Annotated[Radius, _HAS_RADIUS] = 30,
    width: Annotated[
        float, Range(0.01, 1e6, slider=(1, 100)), When("band", ("pass", "stop")), "W: the width of the ring."
    ] = 10,
    order: Order = 2,
    offset: Annotated[float, Range(-1e6, 1e6, slider=(0, 2)), "H becomes offset + gain·H, for emphasis."] = 0,
    gain: Annotated[float, Range(-1e6, 1e6, slider=(-1, 4)), "Multiplies H before the offset is added."] = 1,
    kernel_size: Annotated[
        int | None,
        Range(1, 1001, slider=(3, 101), unit="px", odd=True),
        Auto("the whole kernel"),
        "The window method: cut the filter's kernel to this width and height by a Hamming window, to damp its ripples.",
    ] = None,
    keep_mean: Annotated[bool, "Set H(0, 0) = 1, so that the image stays as bright."] = False,
    padding: Padding = "none",
    scaling: Scaling = "clip",
) -> Spectral:
    """Keep or remove frequencies by their distance D from the middle of the spectrum.

    The low-passes are 1 where D ≤ D₀, 1/(1 + (D/D₀)²ⁿ) and exp(−D²/2D₀²). With q = (D² − D₀²)/(D·W), the band-stops
    are 0 where |D − D₀| ≤ W/2, 1/(1 + q⁻²ⁿ) and 1 − exp(−q²). High and pass are 1 less those. The Laplacian is
    −4π²((u/width)² + (v/height)²), so an offset of 1 and a gain of −1 sharpen. The Hamming window is the product of one
    along each axis, and the cut kernel is not normalised.
    """
    domain = Domain.of(pixels, padding)
    transfer = (
        transfers.laplacian(domain.shape)
        if band == "laplacian"
        else transfers.radial(band, shape, radius, width, order)
    )
    transfer = transfers.emphasised(transfer, offset, gain)
    transfer = transfers.windowed(transfer, kernel_size, domain.shape) if kernel_size else transfer
    transfer = transfers.keeping_mean(transfer) if keep_mean else transfer
    return Spectral(domain, transfer, scaling).shown(pixels)


@operation(
    "Notch",
    Menu.FOURIER,
    "H = the product of high-passes centred on each (u, v) and (−u, −v)",
    synonyms="FFT, Fourier, moiré, stripes, periodic noise, interference, halftone, descreen",
    traits=GLOBAL_FILTER,
)
def notch(
    pixels: Pixels,
    *,
    points: Annotated[str | Sequence[Sequence[float]] | Values, POINTS, "One row of u and v per peak."] = "",
    automatic: Annotated[bool, PerImage(), "Find the peaks if none are listed."] = True,
    radius: Annotated[
        float | None, Range(0.01, 1e6, slider=(1, 30)), Auto("fitted to each peak"), "D₀ of each high-pass."
    ] = None,
    shape: Profile = "butterworth",
    order: Order = 2,
    padding: Padding = "none",
    scaling: Scaling = "clip",
) -> Spectral:
    """Remove stripes or moiré by cutting their peaks out of the spectrum.

    With a radius, this is the textbook's notch filter. Without one, the sinusoid that fits each peak best is
    subtracted first, with all that it leaks into other frequencies, and the notch is only as wide as what remains.
    With no points, the peaks of waves that cover the whole image are found, unless `automatic` is off. With no peaks,
    H is 1.
    """
    listed = [(float(u), float(v)) for u, v in POINTS.rows(points)]
    if automatic and not listed:
        listed = find_peaks(pixels, padding)
    if radius is None:
        scale = 1 if padding == "none" else 2
        stripes = measure_stripes(pixels, [(u / scale, v / scale) for u, v in listed])
        plan = waves.removal(pixels, stripes, padding, shape, order)
    else:
        notches = [transfers.Notch(u, v, radius) for u, v in listed]
        plan = Spectral(Domain.of(pixels, padding), transfers.notched(notches, shape, order), notches=notches)
    count = str(len(listed) or ("none found" if automatic else "none"))
    return replace(plan, scaling=scaling, idle=not listed).shown(pixels, {"Peaks": count})


@operation(
    "Wedge",
    Menu.FOURIER,
    "H = 1 within spread/2 of the angle, where D > radius",
    synonyms="FFT, Fourier, directional high-pass, fan filter, edge direction",
    traits=GLOBAL_FILTER,
)
def wedge(
    pixels: Pixels,
    *,
    angle: Annotated[
        float,
        Range(-360, 360, slider=(0, 180), unit="°"),
        "The wedge's direction in the spectrum, clockwise from the u axis. 0 keeps vertical edges.",
    ] = 0,
    spread: Annotated[float, Range(0, 180, unit="°"), "The wedge's whole opening."] = 30,
    radius: Annotated[Radius, Range(0, 1e6, slider=(0, 300)), "Frequencies up to this distance are removed."] = 10,
    padding: Padding = "none",
    scaling: Scaling = "clip",
) -> Spectral:
    """Keep the edges of one direction: those that run across the wedge."""
    return Spectral(Domain.of(pixels, padding), transfers.wedge(angle, spread, radius), scaling).shown(pixels)


@operation(
    "Frequency mask",
    Menu.FOURIER,
    "H = other/P",
    synonyms="FFT, Fourier, custom filter, transfer function, spectrum",
    traits=GLOBAL_FILTER,
)
def frequency_mask(
    pixels: Pixels,
    *,
    other: Annotated[Other, Second("gains"), "H as an image: white keeps a frequency, and black removes it."] = None,
    padding: Padding = "none",
    scaling: Scaling = "clip",
) -> Spectral:
    """Multiply the spectrum by an image that has zero frequency at (width // 2, height // 2).

    The mask has the size of the image, or of the padded image. A colour mask on a colour image gives each
    channel its own H. A mask of only 0 and 1 is H itself.
    """
    mask, domain = second_colours(other), Domain.of(pixels, padding)
    if mask.shape[:2] not in (pixels.shape[:2], domain.shape):
        raise ImageError(
            f"The other image is {size_text(mask)}, but this one is {size_text(pixels)}. Use a mask of the same size"
            + ("." if padding == "none" else ", or with sides twice as long.")
        )
    transforms.require_finite(mask, "The other image")
    levels = np.moveaxis(mask, 2, 0) if mask.ndim == pixels.ndim == 3 else mask if mask.ndim == 2 else luma(mask)
    white = 1 if second_dim_level(other) == 1 else peak(mask)
    return Spectral(domain, transfers.drawn(levels, white, domain.shape), scaling, lopsided=True).shown(pixels)


@operation(
    "Phase shift",
    Menu.FOURIER,
    "H = exp(−2πj(u·dx/W + v·dy/H))",
    synonyms="FFT, Fourier, shift theorem, translate, circular shift, subpixel",
    traits=GLOBAL_FILTER,
)
def phase_shift(
    pixels: Pixels,
    *,
    dx: Annotated[Shift, "To the right."] = 0,
    dy: Annotated[Shift, "Downwards."] = 0,
    padding: Padding = "none",
    scaling: Scaling = "clip",
) -> Spectral:
    """Move the image by turning its phases. What leaves at one edge comes back at the other, unless it is padded."""
    domain = Domain.of(pixels, padding)
    return Spectral(domain, transfers.shift(dx, dy, domain.shape), scaling).shown(pixels)


@operation(
    "Homomorphic filter",
    Menu.FOURIER,
    "H = low + (high − low)·(1 − exp(−D²/2D₀²)), on ln(1 + v)",
    synonyms="FFT, Fourier, uneven lighting, illumination, reflectance",
    papers=[papers.OPPENHEIM],
    traits=GLOBAL_FILTER,
)
def homomorphic(
    pixels: Pixels,
    *,
    low: Annotated[float, Range(0, 100, slider=(0, 1)), "The gain of the lowest frequencies: the lighting."] = 0.5,
    high: Annotated[float, Range(0, 100, slider=(1, 4)), "The gain of high frequencies: the detail."] = 2,
    radius: Radius = 30,
    padding: Padding = "none",
    scaling: Scaling = "stretch",
) -> Spectral:
    """Even out the lighting and strengthen detail, by filtering the logarithm of the levels.

    The result is exp(g) − 1. The gain low acts on the mean too, so that result is far darker unless it is stretched.
    """
    shape, high_pass = transforms.padded_shape(pixels, padding), transfers.radial("high", "gaussian", radius)

    def logarithm(plane: Pixels) -> Values:
        if plane.min() <= -1:
            raise ImageError("This image has levels of −1 or less, which have no ln(1 + v). Brighten it first.")
        return transforms.padded(np.log1p(plane, dtype=transforms.precision(plane, shape)), padding)

    return Spectral(
        Domain(shape, logarithm, ("logarithm", padding)),
        lambda u, v: low + (high - low) * high_pass(u, v),
        scaling,
        undo=lambda g: np.expm1(np.minimum(g, 88)),  # beyond that, float32 overflows
    ).shown(pixels)


@operation(
    "Spectrum",
    Menu.FOURIER,
    "ln(1 + |F|), the angle of F, or ln(|F|²/N), centred",
    synonyms="FFT, DFT, Fourier transform, magnitude, phase, fft2, power spectral density, PSD, periodogram",
    with_alpha=True,
    takes_region=True,
    traits=GLOBAL_FILTER | Trait.CHANGES_DOMAIN,
)
def spectrum(
    pixels: Pixels,
    *,
    part: Annotated[Literal[spectrum_images.Part, "power"], "What to show of each frequency."] = "magnitude",
    window: Annotated[
        periodograms.Taper, "Fade the image, or each block, towards its edges first, so that they leave no cross."
    ] = "none",
    block: Annotated[
        int | None,
        Range(2, 4096, slider=(8, 256), unit="px"),
        When("part", ("power",)),
        Auto("the whole image"),
        "Average the power over blocks with this side. The result has the size of one block.",
    ] = None,
    stretch: Annotated[bool, "Fill the range. Otherwise a float image holds the values."] = True,
) -> Whole:
    """Replace each channel by an image of its spectrum, with zero frequency at (width // 2, height // 2).

    N is the number of pixels that are transformed together, and angles are in radians. The blocks begin at the top left
    corner and do not overlap; what is left over at the right and the bottom is not used. Their power is averaged before
    its logarithm is taken. The windows are symmetric, and the power is not corrected for what they take away.
    """
    colour, side = colours(pixels), block if part == "power" else None
    if side and side > min(pixels.shape[:2]):
        raise ParameterError(f"block must fit into this {size_text(pixels)} image, but it is {side}")
    domain = periodograms.tapered(colour, window)

    def whole(half: Values) -> Values:
        if part == "power":
            return transforms.centred(periodograms.log_power(periodograms.power(half, domain.shape)), domain.shape[1])
        return spectrum_images.whole_spectrum(half, domain.shape[1], part)

    def compute() -> Pixels:
        if side:
            transforms.require_finite(colour)
            powers = (periodograms.block_power(plane, side, window) for plane in planes(colour))
            values = [transforms.centred(periodograms.log_power(each), side) for each in powers]
        else:
            values = parallel(whole, domain.spectra(colour))
        if stretch:
            return with_alpha_of(pixels, spectrum_images.as_picture(values, colour))
        return with_alpha_of(pixels, quantize(np.dstack(values) if colour.ndim == 3 else values[0], pixels.dtype))

    return Whole(compute, caution=lambda: None if stretch else cautions.needs_float(pixels))
