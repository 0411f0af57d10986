"""Operations and metrics, through the public functions, beside their peers."""

from functools import partial, reduce

import cv2
import numpy as np
from scipy import ndimage
from skimage.filters import rank
from skimage.metrics import structural_similarity

import imgcore
from imgcore import apply
from imgcore.framework.steps import Step
from imgcore.lab.trials import expand, usual_trials
from tests.benchmarks.timing import Row, by_turns, photo, race

SHARPEN = np.array([[0, -1, 0], [-1, 5, -1], [0, -1, 0]], np.float32)


def _magnitude(gx, gy):
    return cv2.convertScaleAbs(cv2.magnitude(gx, gy))


def _sobel(pixels):
    return _magnitude(cv2.Sobel(pixels, cv2.CV_32F, 1, 0), cv2.Sobel(pixels, cv2.CV_32F, 0, 1))


def _roberts(pixels):
    masks = np.float32([[[1, 0], [0, -1]], [[0, -1], [1, 0]]])
    return _magnitude(*(cv2.filter2D(pixels, cv2.CV_32F, mask, anchor=(0, 0)) for mask in masks))


def _kirsch(pixels):
    masks = np.zeros((8, 9), np.float32)
    for turn, mask in enumerate(masks):
        mask[[0, 1, 2, 5, 8, 7, 6, 3]] = np.roll([5, 5, 5, -3, -3, -3, -3, -3], turn)
    responses = (cv2.convertScaleAbs(cv2.filter2D(pixels, cv2.CV_16S, mask.reshape(3, 3))) for mask in masks)
    return reduce(cv2.max, responses)


def peers():
    rgb = photo()
    grey = apply(rgb, "grayscale")
    deep = apply(apply(grey, "convert", depth="uint16"), "normal_noise", sigma=300)

    def op(name, pixels=rgb, **params):
        return partial(apply, pixels, name, **params)

    def level(work, ours, call, *arguments, levels=0, target=1.25, **options):
        return race(work, f"cv2.{call.__name__}", ours, partial(call, rgb, *arguments, **options), target, levels)

    table = np.rint(255 * (np.arange(256) / 255) ** 2.2).astype(np.uint8)
    yield level("Gamma", op("gamma", gamma=2.2), cv2.LUT, table)
    yield race(
        "Histogram", "cv2.calcHist", partial(imgcore.histogram, rgb),
        lambda: [cv2.calcHist([rgb], [c], None, [256], [0, 256]).ravel() for c in range(3)], 1.25, 0,
    )  # fmt: skip
    for size in 3, 15, 31, 101:
        yield level(f"Mean {size}×{size}", op("mean", size=size), cv2.blur, (size, size), levels=1)
    for size in 3, 5, 7, 15, 31, 101:
        row = level(f"Median {size}×{size}", op("median", size=size, border="clamp"), cv2.medianBlur, size)
        yield row._replace(target={3: 1.1, 7: 1 / 5}.get(size, row.target))
    yield race(
        "Median 3×3, mirrored border", "cv2.medianBlur", op("median"), partial(cv2.medianBlur, rgb, 3), 1.1, 0, 1
    )
    scipy = partial(ndimage.median_filter, deep, 7, mode="mirror")
    yield race("Median 7×7, 16-bit grey", "SciPy", op("median", deep, size=7), scipy, 1 / 20, 0)
    for sigma in 1, 3:
        yield level(
            f"Gaussian σ {sigma}",
            op("gaussian", sigma=sigma),
            cv2.GaussianBlur,
            (6 * sigma + 1,) * 2,
            sigma,
            levels=2,
            target=1.1,
        )
    yield level("3×3 kernel", op("convolve", mask="sharpen_1"), cv2.filter2D, -1, SHARPEN, target=1.1)
    turn = cv2.getRotationMatrix2D((1999.5, 1499.5), -30, 1)
    yield level("Rotate 30°", op("rotate", angle=30, expand=False), cv2.warpAffine, turn, (4000, 3000), levels=1)
    for scale in 0.5, 0.7, 1.5:
        size = round(4000 * scale), round(3000 * scale)
        yield level(f"Resize × {scale}", op("resize", scale=scale), cv2.resize, size, levels=1, target=1.5)
    yield race("Sobel", "OpenCV calls", op("sobel"), partial(_sobel, rgb), 1 / 1.5, 0)
    yield race("Roberts", "OpenCV calls", op("roberts"), partial(_roberts, rgb), 1 / 1.5, 0)
    yield race("Kirsch", "8 × cv2.filter2D", op("kirsch"), partial(_kirsch, rgb), 1 / 4, 1)
    for size in 5, 15, 31, 101:
        yield race(
            f"Local equalisation {size}×{size}, grey", "scikit-image", op("local_equalize", grey, size=size),
            partial(rank.equalize, grey, np.ones((size, size), bool)), 1 / 30 if size == 5 else 1.25, 1, size // 2,
        )  # fmt: skip
    other = apply(grey, "median")
    options = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": 255}
    yield race(
        "All metrics, grey", "scikit-image SSIM", lambda: imgcore.compare(grey, other).ssim,
        partial(structural_similarity, grey, other, **options), 1 / 12, 1e-5,
    )  # fmt: skip
    clean, noisy = (np.ascontiguousarray(each[:512, :512]) for each in (other, grey))
    steps = expand(usual_trials(imgcore.estimate_noise(noisy), 1))
    yield race(
        "Default sweep, 512×512 grey", "its parts, bare", partial(imgcore.sweep, clean, {"": noisy}),
        lambda: [imgcore.compare(clean, each) for each in (noisy, *(step.run(noisy) for step in steps))], 1.2,
    )  # fmt: skip


def others():
    """Every operation, at its defaults unless those do nothing. Deconvolve takes minutes, and is under Fourier."""
    other = photo()[::-1].copy()
    busy = {
        "rotate": {"angle": 30},
        "resize": {"scale": 0.7},
        "affine": {"matrix": "shear_x"},
        "pad": {"left": 100, "top": 100},
        "convert": {"depth": "uint16"},
        "grow_region": {"seeds": "2000 1500", "tolerance": 40},
        "match_template": {"other": other[:64, :64]},
    }
    for name, operation in imgcore.operations().items():
        if name not in ("deconvolve", "radon", "back_project"):  # tomography is under Warps
            params = ({"other": other} if "other" in operation.parameters else {}) | busy.get(name, {})
            yield Row(operation.title, by_turns(partial(Step(name, params).run, photo()), seconds=0.3)[0][0])
