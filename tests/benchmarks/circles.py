"""Time Canny and the circle finder beside OpenCV and scikit-image."""

from functools import partial

import cv2
import numpy as np
from skimage import data, feature, transform

from imgcore.measure.circles import find_circles
from imgcore.ops import canny
from imgcore.pixels import Pixels
from tests.benchmarks.timing import race


def scene(width: int, height: int, least: int, most: int) -> Pixels:
    """Coloured discs on noisy gravel, which has about as many edges as a busy photo."""
    rng = np.random.default_rng(0)
    ground = cv2.resize(data.gravel(), (width, height), interpolation=cv2.INTER_CUBIC)
    pixels = cv2.merge([ground // 2 + offset for offset in (70, 60, 40)])
    for index, radius in enumerate(np.geomspace(1.1 * least, 0.9 * most, 20)):
        centre = int((index % 5 + 0.5) * width / 5), int((index // 5 + 0.5) * height / 4)
        colour = rng.permutation([20, 130, 240]).tolist()
        cv2.circle(pixels, centre, round(radius), colour, cv2.FILLED, cv2.LINE_AA)
    return np.clip(pixels + 4 * rng.standard_normal(pixels.shape, np.float32), 0, 255).astype(np.uint8)


def _smooth_grey(pixels: Pixels) -> Pixels:
    return cv2.GaussianBlur(pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), (5, 5), 0)


def _opencv(pixels: Pixels, least: int, most: int) -> object:
    """Its more accurate method, on a smoothed grey image as that expects."""
    return cv2.HoughCircles(
        _smooth_grey(pixels),
        cv2.HOUGH_GRADIENT_ALT,
        1.5,
        least,
        param1=300,
        param2=0.8,
        minRadius=least,
        maxRadius=most,
    )


def _scikit(pixels: Pixels, least: int, most: int) -> object:
    radii = np.arange(least, most + 1)
    edges = feature.canny(pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), sigma=2)
    return transform.hough_circle_peaks(transform.hough_circle(edges, radii), radii, least, least, total_num_peaks=24)


def rows():
    coins = "Circles, 384×303 grey coins, radii 12–44", data.coins(), 12, 44
    small = "Circles, 800×600 RGB, radii 15–70", scene(800, 600, 15, 70), 15, 70
    large = "Circles, 4000×3000 RGB, radii 20–400", scene(4000, 3000, 20, 400), 20, 400
    opencv, scikit = ("OpenCV HoughCircles (ALT)", _opencv, 2), ("scikit-image hough_circle", _scikit, 1 / 10)
    for (name, peer, target), cases in (opencv, (coins, small, large)), (scikit, (coins, small)):
        for work, *arguments in cases:
            yield race(work, name, partial(find_circles, *arguments), partial(peer, *arguments), target)
    yield race(
        "Canny",
        "OpenCV Canny (8-bit sums)",
        lambda: canny(large[1]),
        lambda: cv2.Canny(_smooth_grey(large[1]), 70, 100, L2gradient=True),
        1.5,
    )
