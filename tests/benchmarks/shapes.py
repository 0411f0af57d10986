"""Derivatives, labels and shape, each beside the nearest calls of OpenCV and of scikit-image."""

from functools import partial

import cv2
import numpy as np
from scipy import ndimage
from skimage import feature, measure, morphology, segmentation

import imgcore
from imgcore.algorithms.features.derivatives import Gaussian
from tests.benchmarks.course import _grains, op, opencv, race, scikit
from tests.benchmarks.timing import photo

_MEASURES = "area", "centroid", "perimeter", "moments_hu", "eccentricity", "orientation", "euler_number"


def _derivative(grey, gaussian, across, down):
    return cv2.sepFilter2D(grey, cv2.CV_32F, gaussian.taps(across), gaussian.taps(down))


def _gradient(grey):
    gx, gy = (_derivative(grey, Gaussian(1), *orders) for orders in ((1, 0), (0, 1)))
    return cv2.convertScaleAbs(cv2.magnitude(gx, gy))


def _ridges(grey):
    xx, xy, yy = (_derivative(grey, Gaussian(1, 4), *orders) for orders in ((2, 0), (1, 1), (0, 2)))
    trace = xx + yy
    return cv2.convertScaleAbs((trace + cv2.magnitude(xx - yy, 2 * xy)) * (trace >= 0), alpha=0.5)


def _hessian_eigenvalues(grey):
    return feature.hessian_matrix_eigvals(feature.hessian_matrix(grey, 1, use_gaussian_derivatives=False))


def _directions(grey):
    magnitude, angle = cv2.cartToPolar(
        *(cv2.Sobel(grey, cv2.CV_32F, *o) for o in ((1, 0), (0, 1))), angleInDegrees=True
    )
    hsv = cv2.merge([angle, np.ones_like(angle), magnitude / magnitude.max()])
    return cv2.convertScaleAbs(cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB), alpha=255)


def _blurred_canny(grey):
    return cv2.Canny(cv2.GaussianBlur(grey, (13, 13), 2), 16, 32, L2gradient=True)


def _kmeans(pixels):
    rule = cv2.TERM_CRITERIA_MAX_ITER | cv2.TERM_CRITERIA_EPS, 100, 0.03
    _, nearest, means = cv2.kmeans(pixels.reshape(-1, 3).astype(np.float32), 4, None, rule, 1, cv2.KMEANS_PP_CENTERS)
    return means.astype(np.uint8)[nearest]


def _contour_shapes(mask):
    outlines = cv2.findContours(mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)[0]
    return [(cv2.HuMoments(cv2.moments(each)), cv2.arcLength(each, True), cv2.minAreaRect(each)) for each in outlines]


def _edges(grey, patch):
    yield race(
        "Gaussian gradient, grey",
        "cv2.sepFilter2D, magnitude",
        op("gaussian_gradient", grey),
        partial(_gradient, grey),
        1.25,
        1,
    )
    yield race(
        "Gaussian gradient, 1 MP",
        "SciPy",
        op("gaussian_gradient", patch),
        partial(ndimage.gaussian_gradient_magnitude, patch, 1, np.float32),
        1,
    )
    yield race("Ridges, grey", "cv2.sepFilter2D, magnitude", op("ridges", grey), partial(_ridges, grey), 1.25)
    yield race(
        "Ridges, 1 MP",
        "scikit-image hessian_matrix_eigvals",
        op("ridges", patch),
        partial(_hessian_eigenvalues, patch),
        1,
    )
    yield opencv("Corners, grey", op("corners", grey), cv2.cornerHarris, grey, 7, 3, 0.04)
    yield scikit("Corners, 1 MP", op("corners", patch), feature.corner_harris, patch)
    canny = partial(op, "canny", sigma=2, low=2, high=4)
    yield race("Canny, σ 2, grey", "cv2.GaussianBlur, Canny", canny(grey), partial(_blurred_canny, grey), 1.5)
    yield scikit("Canny, σ 2, 1 MP", canny(patch), feature.canny, patch, 2, 16, 32)
    yield race(
        "Gradient direction, grey",
        "cv2.Sobel, cartToPolar, cvtColor",
        op("gradient_direction", grey),
        partial(_directions, grey),
        1.5,
        2,
    )


def _labels(colour, grey, grains, cut):
    small, patch = grains[cut].copy(), grey[cut].copy()
    yield opencv("Label", op("label", grains), cv2.connectedComponents, grains)
    yield scikit("Label, 1 MP", op("label", small), measure.label, small)
    levels = cv2.blur(patch, (9, 9)) // 16
    yield scikit("Label with a tolerance, 1 MP", op("label", levels, tolerance=0), measure.label, levels, background=-1)
    relief, markers = imgcore.apply(grey, "gaussian_gradient", sigma=2), np.zeros(grey.shape, np.uint16)
    markers[20::40, 20::40].flat = np.arange(markers[20::40, 20::40].size) + 1
    rgb = cv2.cvtColor(relief, cv2.COLOR_GRAY2RGB)
    yield race(
        "Watershed from markers",
        "cv2.watershed",
        op("watershed", relief, other=markers),
        lambda: cv2.watershed(rgb, markers.astype(np.int32)),
        1.25,
    )
    yield scikit("Watershed from minima, 1 MP", op("watershed", relief[cut]), segmentation.watershed, relief[cut])
    yield race("K-means, 1 MP RGB", "cv2.kmeans", op("kmeans", colour[cut]), partial(_kmeans, colour[cut]), 1.25)
    for method in "guo_hall", "shrink":
        yield scikit(f"Thin by {method}, 1 MP", op("thin", small, method=method), morphology.skeletonize, small > 0)
    yield scikit("Prune, 1 MP", op("prune", imgcore.apply(small, "thin")), morphology.skeletonize, small > 0)
    yield race(
        "Filter objects by shape",
        "cv2.findContours, moments",
        op("filter_objects", grains, min_circularity=0.8, max_hu=0.2),
        partial(_contour_shapes, grains),
        1.25,
    )
    numbers = imgcore.apply(small, "label")
    ours = partial(imgcore.find_objects, numbers, labels=True, intensity=patch)
    yield scikit(
        "Measure labels, 1 MP", ours, measure.regionprops_table, numbers, patch, (*_MEASURES, "intensity_mean")
    )


def rows():
    colour, cut = photo(), np.s_[:1000, :1000]
    grey = imgcore.apply(colour, "grayscale")
    yield from _edges(grey, grey[cut].copy())
    yield from _labels(colour, grey, _grains(), cut)
