"""Colour spaces, mosaics and equalisation, each beside the nearest calls of OpenCV and scikit-image."""

from functools import partial

import cv2
import numpy as np
from skimage import color, exposure, filters

from imgcore import apply
from tests.benchmarks.course import op, opencv, race, scikit
from tests.benchmarks.timing import photo


def _through_hsv(rgb, change):
    return cv2.cvtColor(change(cv2.cvtColor(rgb, cv2.COLOR_RGB2HSV_FULL)), cv2.COLOR_HSV2RGB_FULL)


def _hsi(rgb):
    """OpenCV has no HSI. These are the fewest of its calls that make it."""
    axes = np.array([[2, -1, -1], [0, 3**0.5, -(3**0.5)], [1 / 3] * 3])
    x, y, intensity = cv2.split(cv2.transform(rgb.astype(np.float32), axes))
    r, g, b = cv2.split(rgb)
    pale = cv2.divide(cv2.min(cv2.min(r, g), b), intensity, scale=255, dtype=cv2.CV_8U)
    hue = cv2.convertScaleAbs(cv2.phase(x, y), alpha=255 / (2 * np.pi))
    return cv2.merge([hue, cv2.bitwise_not(pale), cv2.convertScaleAbs(intensity)])


def _spaces(rgb, patch):
    codes = {
        "hsv": (cv2.COLOR_RGB2HSV_FULL, cv2.COLOR_HSV2RGB_FULL),
        "lab": (cv2.COLOR_RGB2Lab, cv2.COLOR_Lab2RGB),
        "hsi": (cv2.COLOR_RGB2HLS_FULL, cv2.COLOR_HLS2RGB_FULL),
    }
    for space, (forward, back) in codes.items():
        name, planes = ("Lab" if space == "lab" else space.upper()), apply(rgb, "to_space", space=space)
        beside = ", beside HLS" * (space == "hsi")
        yield opencv(f"RGB to {name}{beside}", op("to_space", rgb, space=space), cv2.cvtColor, rgb, forward)
        yield opencv(f"{name} to RGB{beside}", op("from_space", planes, space=space), cv2.cvtColor, planes, back)
    yield race("RGB to HSI", "OpenCV calls", op("to_space", rgb, space="hsi"), partial(_hsi, rgb), 1.25)
    yield opencv("RGB to CMY", op("to_space", rgb, space="cmy"), cv2.bitwise_not, rgb, levels=0)
    for space, name in ("hsv", "HSV"), ("lab", "Lab"):
        forward, back = getattr(color, f"rgb2{space}"), getattr(color, f"{space}2rgb")
        planes = apply(patch, "to_space", space=space)
        yield scikit(f"RGB to {name}, 1 MP", op("to_space", patch, space=space), forward, patch)
        yield scikit(f"{name} to RGB, 1 MP", op("from_space", planes, space=space), back, forward(patch))


def _planes(rgb, grey, patch):
    levels = np.arange(256)
    table = np.dstack([(levels + 21) % 256, np.minimum(1.2 * levels, 255), levels]).astype(np.uint8)
    yield race(
        "Hue and saturation", "OpenCV calls", op("hue_saturation", rgb, hue=30, saturation=1.2),
        partial(_through_hsv, rgb, lambda hsv: cv2.LUT(hsv, table)), 1.25,
    )  # fmt: skip
    yield race(
        "Replace green", "cv2.insertChannel", op("replace_channel", rgb, name="g", other=grey),
        lambda: cv2.insertChannel(grey, rgb.copy(), 1), 1.25, 0,
    )  # fmt: skip
    yield race(
        "Replace V", "OpenCV calls", op("replace_channel", rgb, name="v", other=grey),
        partial(_through_hsv, rgb, lambda hsv: cv2.insertChannel(grey, hsv, 2)), 1.25,
    )  # fmt: skip
    yield race(
        "Equalise V", "OpenCV calls", op("equalize", rgb, channels="value"),
        partial(_through_hsv, rgb, lambda hsv: cv2.insertChannel(cv2.equalizeHist(cv2.extractChannel(hsv, 2)), hsv, 2)),
        1.25,
    )  # fmt: skip
    yield opencv("Equalise exactly, grey", op("equalize", grey, exact=True), cv2.equalizeHist, grey)
    plane = apply(patch, "grayscale")
    yield scikit("Equalise exactly, 1 MP grey", op("equalize", plane, exact=True), exposure.equalize_hist, plane)


def _windows(rgb, grey, patch):
    raw = apply(rgb, "mosaic")
    yield opencv("Bayer mosaic", op("mosaic", rgb), cv2.extractChannel, rgb, 1)
    ours = op("demosaic", raw, method="bilinear")
    yield opencv("Demosaic, bilinear", ours, cv2.demosaicing, raw, cv2.COLOR_BayerRGGB2RGB, levels=1, margin=1)
    yield opencv(
        "Demosaic, Malvar, beside edge-aware", op("demosaic", raw), cv2.demosaicing, raw, cv2.COLOR_BayerRGGB2RGB_EA
    )
    yield opencv("Weighted median 3×3, beside the plain one", op("weighted_median", rgb), cv2.medianBlur, rgb, 3)
    plane, cross = apply(patch, "grayscale"), cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    ours = op("weighted_median", plane, weights="cross")
    yield scikit("Weighted median, cross, 1 MP grey", ours, filters.median, plane, cross)
    yield opencv("Gaussian σ 2, 5×5", op("gaussian", rgb, sigma=2, size=5), cv2.GaussianBlur, rgb, (5, 5), 2, levels=2)
    yield opencv(
        "Bilateral 5×5, grey, beside a disc", op("bilateral", grey, size=5), cv2.bilateralFilter, grey, 5, 50, 2
    )


def rows():
    rgb = photo()
    grey, patch = apply(rgb, "grayscale"), rgb[:1000, :1000].copy()
    yield from _spaces(rgb, patch)
    yield from _planes(rgb, grey, patch)
    yield from _windows(rgb, grey, patch)
