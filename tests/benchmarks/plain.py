"""Linear colour maps, depth, noise and the mean family, each beside what one would write with OpenCV or NumPy."""

from functools import partial

import cv2
import numpy as np

from imgcore import apply
from tests.benchmarks.course import op, opencv, race
from tests.benchmarks.timing import photo

TARGET = 1.5
SQUARE = np.ones((3, 3), np.uint8)


def _colours(rgb):
    yield opencv("RGB to YCbCr", op("to_ycbcr", rgb), cv2.cvtColor, rgb, cv2.COLOR_RGB2YCrCb, target=TARGET)
    yield opencv("YCbCr to RGB", op("from_ycbcr", rgb), cv2.cvtColor, rgb, cv2.COLOR_YCrCb2RGB, target=TARGET)
    sepia = np.array([[0.393, 0.769, 0.189], [0.349, 0.689, 0.168], [0.272, 0.534, 0.131]])
    yield opencv("Colour matrix", op("color_matrix", rgb), cv2.transform, rgb, sepia, target=TARGET, levels=1)


def _depths(rgb):
    deep, real = (apply(rgb, "convert", depth=depth) for depth in ("uint16", "float32"))
    for work, pixels, depth, peer, call in (
        ("8 to 16 bits", rgb, "uint16", "np.multiply", partial(np.multiply, rgb, 257, dtype=np.uint16)),
        ("8 bits to float", rgb, "float32", "np.divide", partial(np.divide, rgb, 255, dtype=np.float32)),
        ("16 to 8 bits", deep, "uint8", "cv2.convertScaleAbs", partial(cv2.convertScaleAbs, deep, alpha=1 / 257)),
        ("float to 8 bits", real, "uint8", "NumPy calls", lambda: np.rint(255 * real.clip(0, 1)).astype(np.uint8)),
    ):
        yield race(f"Convert {work}", peer, op("convert", pixels, depth=depth), call, TARGET, 0)
    ours = op("convert", real)  # OpenCV rounds the product twice, and takes the absolute value instead of clipping
    yield opencv("Convert float to 8 bits", ours, cv2.convertScaleAbs, real, alpha=255, target=None)


def _noises(rgb):
    random = np.random.default_rng(0)

    def stored(values):
        return np.rint(values, out=values).clip(0, 255, out=values).astype(np.uint8)

    def impulses():
        out, hit = rgb.copy(), random.random(rgb.shape) < 0.05
        out[hit] = 255 * random.integers(2, size=np.count_nonzero(hit))
        return out

    for name, call in {
        "impulse": impulses,
        "uniform": lambda: stored(rgb + random.uniform(-25, 25, rgb.shape)),
        "gaussian": lambda: stored(rgb + random.normal(0, 25, rgb.shape)),
        "poisson": lambda: stored(random.poisson(rgb * (100 / 255)) * 2.55),
        "speckle": lambda: stored(rgb * random.gamma(4, 1 / 4, rgb.shape)),
    }.items():
        yield race(f"{name.title()} noise", "NumPy calls", op(f"{name}_noise", rgb), call, TARGET)


def _means(rgb):
    """The peers work in float32, and so misround some samples."""
    levels = np.maximum(np.arange(256, dtype=np.float32), 1e-20)

    def mean_of(table):
        return cv2.blur(cv2.LUT(rgb, table), (3, 3))

    def trimmed():
        extremes = cv2.add(cv2.erode(rgb, SQUARE), cv2.dilate(rgb, SQUARE), dtype=cv2.CV_16U)
        sums = cv2.boxFilter(rgb, cv2.CV_16U, (3, 3), normalize=False)
        return cv2.convertScaleAbs(cv2.subtract(sums, extremes), alpha=1 / 7)

    for name, call in {
        "geometric_mean": lambda: cv2.convertScaleAbs(cv2.exp(mean_of(np.log(levels)))),
        "harmonic_mean": lambda: cv2.divide(1.0, mean_of(1 / levels), dtype=cv2.CV_8U),
        "contraharmonic_mean": lambda: cv2.divide(mean_of(levels**2.5), mean_of(levels**1.5), dtype=cv2.CV_8U),
        "midpoint": lambda: cv2.addWeighted(cv2.erode(rgb, SQUARE), 0.5, cv2.dilate(rgb, SQUARE), 0.5, 0),
        "trimmed_mean": trimmed,
    }.items():
        yield race(f"{name.replace('_', ' ').capitalize()} 3×3", "OpenCV calls", op(name, rgb), call, TARGET)


def rows():
    for part in _colours, _depths, _noises, _means:
        yield from part(photo())
