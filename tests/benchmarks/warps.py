"""The canvas, the warps and tomography, beside OpenCV and scikit-image."""

from functools import partial

import cv2
import numpy as np
from skimage import transform

from imgcore import apply
from imgcore.algorithms import patterns
from tests.benchmarks.timing import photo, race


def _pasted(pixels, other):
    out = pixels.copy()
    out[50 : 50 + other.shape[0], 70 : 70 + other.shape[1]] = other
    return out


def _remapped(pixels, matrix):
    """A quadratic warp as one would write it for OpenCV, which has none."""
    y, x = (each.astype(np.float32) for each in np.ogrid[: pixels.shape[0], : pixels.shape[1]])
    xs, ys = ((a + b * x + d * x * x) + (c * y + f * y * y) + e * x * y for a, b, c, d, e, f in matrix.tolist())
    return cv2.remap(pixels, xs, ys, cv2.INTER_LINEAR)


def _beside_opencv(rgb):
    height, width = rgb.shape[:2]
    size, centre, radius = (width, height), ((width - 1) / 2, (height - 1) / 2), np.hypot(width, height) / 2

    def level(work, params, peer, *arguments, **checks):
        ours = partial(apply, rgb, params.pop("op"), **params)
        name = f"cv2.{peer.__name__}" if hasattr(cv2, peer.__name__) else checks.pop("name")
        return race(work, name, ours, partial(peer, rgb, *arguments), 1.25, **checks)

    margins = dict.fromkeys(["left", "top", "right", "bottom"], 100)
    for border, mode in ("constant", cv2.BORDER_CONSTANT), ("mirror", cv2.BORDER_REFLECT_101):
        params = {"op": "pad", "border": border, **margins}
        yield level(f"Pad, {border}", params, cv2.copyMakeBorder, *margins.values(), mode, levels=0)
    other = rgb[: height // 2, : width // 2].copy()
    yield level("Paste", {"op": "paste", "other": other, "x": 70, "y": 50}, _pasted, other, name="NumPy", levels=0)
    shear, wider = np.array([[1, 0.25, 0], [0, 1, 0]]), (width + int(np.ceil((height - 1) / 4)), height)
    yield level("Shear, expanded", {"op": "affine", "matrix": shear, "expand": True}, cv2.warpAffine, shear, wider)
    sources = np.array([[0, 0], [1, 0], [0, 1], [1, 1], [0.5, 0.3], [0.2, 0.6]]) * size
    targets = np.array([[0.05, 0.02], [0.97, 0.06], [0.01, 0.95], [0.92, 0.99], [0.5, 0.32], [0.2, 0.6]]) * size
    pairs, corners = np.hstack([sources, targets]), (sources[:4].astype("f4"), targets[:4].astype("f4"))
    matrix = cv2.getAffineTransform(*(each[:3] for each in corners))
    yield level("Warp, affine", {"op": "warp", "points": pairs[:3]}, cv2.warpAffine, matrix, size, levels=1)
    params, matrix = {"op": "warp", "points": pairs[:4], "model": "projective"}, cv2.getPerspectiveTransform(*corners)
    yield level("Warp, projective", params, cv2.warpPerspective, matrix, size, levels=1)
    matrix = transform.PolynomialTransform.from_estimate(targets, sources).params
    params = {"op": "warp", "points": pairs, "model": "quadratic"}
    yield level("Warp, quadratic", params, _remapped, matrix, name="NumPy and cv2.remap")
    camera = np.array([[width, 0, centre[0]], [0, width, centre[1]], [0, 0, 1]])
    yield level("Lens", {"op": "lens", "k1": -0.2}, cv2.undistort, camera, np.array([-0.2, 0, 0, 0]))
    flags = cv2.INTER_LINEAR | cv2.WARP_FILL_OUTLIERS
    yield level("Polar", {"op": "polar"}, cv2.warpPolar, size, centre, radius, flags)
    flags |= cv2.WARP_INVERSE_MAP
    yield level("Polar, inverse", {"op": "polar", "inverse": True}, cv2.warpPolar, size, centre, radius, flags)


def _beside_scikit_image(grey):
    side, head = len(grey), patterns.phantom(*grey.shape, "float32")
    name, sinogram = f"{side}×{side} grey", apply(head, "radon")
    theirs = partial(transform.radon, head, circle=False)
    yield race(f"Radon, {name}", "skimage radon", partial(apply, head, "radon"), theirs, 1 / 3, 0.01)
    ours, theirs = partial(apply, sinogram, "back_project"), partial(transform.iradon, sinogram, circle=False)
    yield race(f"Back-projection, {name}", "skimage iradon", ours, theirs, 1 / 3, 0.001)
    theirs = partial(transform.warp_polar, grey, output_shape=grey.shape)
    yield race(f"Polar, {name}", "skimage warp_polar", partial(apply, grey, "polar"), theirs, 1)
    pairs = np.array([[0, 0, 9, 4], [side, 0, side, 20], [0, side, 3, side], [side, side, side - 30, side]], float)
    theirs = partial(transform.warp, grey, transform.ProjectiveTransform.from_estimate(pairs[:, 2:], pairs[:, :2]))
    ours = partial(apply, grey, "warp", points=pairs, model="projective")
    yield race(f"Warp, projective, {name}", "skimage warp", ours, theirs, 1)


def rows():
    yield from _beside_opencv(photo())
    yield from _beside_scikit_image(apply(photo()[:512, :512], "grayscale"))
