"""Edges, ridges and corners at a chosen scale."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.features.derivatives import Gaussian, working_type
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import Border, Fill, Radius, Scaling, padded
from imgcore.framework.parameters import Range
from imgcore.framework.plans import Whole, Window
from imgcore.framework.registry import Menu, operation
from imgcore.job import parallel, part, strips
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values, extremes, grey, is_float, map_strips, peak
from imgcore.text import number_text

SIGMAS = Range(0.3, 100, slider=(0.5, 8), unit="px")
Sigma: TypeAlias = Annotated[float, SIGMAS, "The Gaussian's standard deviation."]
_ORDERS = {"gx": (1, 0), "gy": (0, 1), "fxx": (2, 0), "fxy": (1, 1), "fyy": (0, 2)}
"""How often each derivative is taken along x and along y."""


def _derivatives(gaussian: Gaussian, block: Values, kind: type[np.floating], *names: str) -> list[Values]:
    source = np.ascontiguousarray(block, kind)
    return [gaussian.derivative(source, *_ORDERS[name]) for name in names]


def _combined(gaussian: Gaussian, block: Pixels, kernel: Callable[..., None], names: str, *more: Values) -> Values:
    """What a compiled loop makes of these derivatives, in the shape of the block's inner part."""
    parts = _derivatives(gaussian, block, working_type(block), *names.split())
    out = np.empty_like(parts[0])
    kernel(*parts, *more, out)
    return _inner(out, block, gaussian)


def _inner(derivative: Values, block: Pixels, gaussian: Gaussian) -> Values:
    return derivative.reshape(-1, *block.shape[1:])[:, : -2 * gaussian.radius]


@operation(
    "Gaussian gradient",
    Menu.EDGES,
    "√(gx² + gy²), with gx = ∂G/∂x ∗ f and gy = ∂G/∂y ∗ f",
    synonyms="derivative of Gaussian, gradient magnitude, edge detection, gaussian_gradient_magnitude",
)
def gaussian_gradient(
    pixels: Pixels, *, sigma: Sigma = 1, scaling: Scaling = "clip", border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Edge strength from the two first derivatives of a Gaussian.

    The kernels end at ceil(3σ). The result is a slope in levels per pixel, an eighth of Sobel's on a ramp.
    """
    gaussian = Gaussian(sigma)

    def compute(block: Pixels) -> Values:
        from imgcore.algorithms.compiled.derivatives import magnitudes

        found = _combined(gaussian, block, magnitudes, "gx gy")
        return cv2.convertScaleAbs(found) if block.dtype == np.uint8 and scaling == "clip" else found

    def calculation(window: Values) -> Calculation:
        gx, gy = (each[0, 0] for each in _derivatives(gaussian, window, np.float64, "gx", "gy"))
        lines = [Line("gx", gx), Line("gy", gy), Line("√(gx² + gy²)", math.hypot(gx, gy))]
        kernel = np.outer(gaussian.taps(0), gaussian.taps(1))
        return Calculation(lines, [Table("gx kernel; gy's is its transpose", kernel)], approximate=True)

    def component(name: str) -> Pixels:
        def signed(block: Pixels) -> Values:
            return _inner(_derivatives(gaussian, block, np.float64, name)[0], block, gaussian)

        return replace(plan, compute=signed, scaling="offset").run(pixels)

    plan = Window(Radius.of(2 * gaussian.radius + 1), compute, border, fill, scaling, calculation=calculation)
    return replace(plan, stages={f"{name} + mid-grey": functools.partial(component, name) for name in ("gx", "gy")})


@operation(
    "Ridges",
    Menu.EDGES,
    "|λ|, the Hessian's eigenvalue of greatest size, or 0 where it has the other sign",
    synonyms="Hessian, valleys, lines, vessels, tubeness, second derivative, hessian_matrix_eigvals",
)
def ridges(
    pixels: Pixels,
    *,
    sigma: Sigma = 1,
    kind: Annotated[Literal["dark", "light"], "Find dark lines, where λ > 0, or light ones, where λ < 0."] = "dark",
    scaling: Scaling = "clip",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Bring out thin lines, such as vessels or cracks, by the image's curvature across them.

    The Hessian is made of a Gaussian's second derivatives, out to ceil(4σ). Choose σ near half the lines' width. The
    result is in levels per square pixel and is not multiplied by σ², so stretch it for a large σ.
    """
    gaussian, sign = Gaussian(sigma, 4), 1 if kind == "dark" else -1

    def compute(block: Pixels) -> Values:
        from imgcore.algorithms.compiled.derivatives import ridge_strengths

        return _combined(gaussian, block, ridge_strengths, "fxx fxy fyy", np.array([sign], working_type(block)))

    def calculation(window: Values) -> Calculation:
        xx, xy, yy = (each[0, 0] for each in _derivatives(gaussian, window, np.float64, "fxx", "fxy", "fyy"))
        is_wanted = not sign * (xx + yy) < 0
        value = (xx + yy + (sign if is_wanted else -sign) * math.hypot(xx - yy, 2 * xy)) / 2
        lines = [Line("fxx", xx), Line("fxy", xy), Line("fyy", yy), Line("λ, the eigenvalue of greatest size", value)]
        verdict = Line("|λ|", abs(value)) if is_wanted else Line(f"not a {kind} line", 0)
        return Calculation([*lines, verdict], approximate=True)

    return Window(Radius.of(2 * gaussian.radius + 1), compute, border, fill, scaling, calculation=calculation)


@operation(
    "Corners",
    Menu.EDGES,
    "R = det M − k·(trace M)², with M = G ∗ [gx², gx·gy; gx·gy, gy²]",
    synonyms="Harris, interest points, structure tensor, cornerHarris, corner_harris, cornermetric",
    papers=[papers.HARRIS],
)
def corners(
    pixels: Pixels,
    *,
    sigma: Annotated[Sigma, "The standard deviation of the Gaussian window G."] = 1,
    k: Annotated[float, Range(0, 0.25), "The greater it is, the sharper a corner must be."] = 0.04,
) -> Whole:
    """Harris's corner response of the grey image: positive at corners, negative along edges, and 0 where it is flat.

    gx and gy are Sobel's, on levels from 0 to 1, as in scikit-image. The window ends at ceil(3σ), and the border is
    mirror. A float image gets R itself. In an integer image the greatest R becomes P, and a negative one 0.
    """
    gaussian, kind = Gaussian(sigma), working_type(pixels)

    @functools.cache
    def responses() -> Values:
        from imgcore.algorithms.compiled.derivatives import harris_responses

        plane, out = grey(pixels), np.empty(pixels.shape[:2], np.float32)

        def strip(rows: slice) -> None:
            # The derivatives are mirrored, as in OpenCV. In a mirrored image, a slanted edge would make a corner.
            top, reach = max(rows.start - gaussian.radius - 1, 0), Radius.of(2 * gaussian.radius + 1)
            block, own = (
                plane[top : rows.stop + gaussian.radius + 1].astype(kind),
                slice(rows.start - top, rows.stop - top),
            )
            gx, gy = (padded(cv2.Sobel(block, -1, *order), own, reach, "mirror") for order in ((1, 0), (0, 1)))
            xx, xy, yy = (gaussian.derivative(a * b, 0, 0) for a, b in ((gx, gx), (gx, gy), (gy, gy)))
            harris_responses(xx, xy, yy, k, peak(pixels) ** -4.0, out[rows])

        parallel(strip, strips((*plane.shape, 2), 12 * gaussian.radius))
        return out

    def compute() -> Pixels:
        with part(0, 0.9):
            found = responses()
        if is_float(pixels):
            return found
        gain = peak(pixels) / strongest if (strongest := float(found.max())) > 0 else 0
        depth = cv2.CV_8U if pixels.dtype == np.uint8 else cv2.CV_16U
        return map_strips(
            lambda rows: cv2.addWeighted(found[rows], gain, found[rows], 0, 0, dtype=depth), found.shape, pixels.dtype
        )

    return Whole(compute, figures=lambda _: {"Greatest R": number_text(max(extremes(responses())[1], 0), 4)})
