"""The denoisers beside OpenCV's non-local means: time, memory and quality."""

from functools import partial

import cv2
import numpy as np
from skimage import data as samples

import imgcore
from imgcore import apply
from imgcore.measure.shake import estimate_shake
from tests.benchmarks.growth import peak_megabytes
from tests.benchmarks.timing import Row, by_turns, photo, race

PEER = "cv2.fastNlMeansDenoisingColored"


def scene(width, height):
    return cv2.resize(samples.coffee(), (width, height), interpolation=cv2.INTER_CUBIC)


def rows():
    rgb, clean = photo(), scene(2000, 1500)
    small, peer = np.ascontiguousarray(rgb[:1500, :2000]), partial(cv2.fastNlMeansDenoisingColored, h=10, hColor=10)
    phone, salted = apply(clean, "camera_noise"), apply(clean, "impulse_noise", share=0.05)
    works = {
        "BM3D": (partial(apply, small, "bm3d"), 1.6),
        "BM3D, fast": (partial(apply, small, "bm3d", effort="fast"), 0.5),
        "DCT denoise": (partial(apply, small, "dct_denoise"), 0.25),
        "Camera denoise": (partial(apply, small, "camera_denoise"), None),
        "Learned denoise": (partial(apply, small, "learned_denoise"), 0.5),
        "Restore on a phone's noise, diagnosis included": (partial(apply, phone, "restore"), 0.5),
        "Restore on 5% salt and pepper, diagnosis included": (partial(apply, salted, "restore"), 0.5),
        "Remove impulses, where there are none": (partial(apply, small, "remove_impulses"), 0.5),
    }
    for op in "bm3d", "camera_denoise", "deconvolve":  # a turn this slow is not repeated, so it must not compile
        apply(rgb[:64, :64], op)
    *times, theirs = by_turns(*(work for work, _ in works.values()), partial(peer, small))[0]
    for (name, (_, target)), ours in zip(works.items(), times, strict=True):
        yield Row(f"{name}, 3 megapixels", ours, PEER, theirs, target)
    two = np.ascontiguousarray(rgb[:1250, :1600])
    yield race("Deconvolve, 2 megapixels", PEER, partial(apply, two, "deconvolve"), partial(peer, two), 3)
    yield from damage_rows(rgb, small)
    imgcore.sweep(None, {"": rgb[:64, :64]})
    ours, theirs = by_turns(partial(imgcore.sweep, None, {"": rgb}, quick=True), partial(peer, rgb))[0]
    yield Row("Quick sweep with no reference", ours, PEER, theirs, 1)
    for name, op, params in ("BM3D", "bm3d", {"effort": "fast"}), ("Learned denoise", "learned_denoise", {}):
        memory = peak_megabytes(partial(apply, rgb, op, **params))
        yield Row(f"{name}, peak memory", memory, "the image", rgb.nbytes / 1e6, 12, "MB")


def damage_rows(rgb, small):
    blocky = cv2.imdecode(cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, 30])[1], cv2.IMREAD_COLOR)
    yield race("Deblock, 3 megapixels", "BM3D", partial(apply, blocky, "deblock"), partial(apply, small, "bm3d"), 1)
    offsets = np.random.default_rng(0).normal(0, 8, (rgb.shape[1], 1))
    for name, scene in ("Destripe", rgb // 2 + 64), ("Destripe, with clipped shadows", rgb):
        striped = np.rint(scene + offsets).clip(0, 255).astype(np.uint8)
        yield race(name, "Median 3×3", partial(apply, striped, "destripe"), partial(apply, striped, "median"), 10)
    shaken = cv2.filter2D(cv2.resize(rgb, (600, 450), interpolation=cv2.INTER_AREA), -1, np.eye(15) / 15)
    large = np.tile(shaken, (7, 7, 1))[:3000, :4000]
    yield Row("Estimating camera shake", by_turns(partial(estimate_shake, large, 31))[0][0])


def quality():
    """Mean PSNR on scikit-image's sample photos. The peer gets its best strength for each."""
    colour = [samples.astronaut(), samples.chelsea(), samples.coffee()]
    grey = [samples.camera(), samples.coins(), *(apply(each, "grayscale") for each in colour)]

    def means(noisy):
        """On R, G and B together, which does some 3 dB better here than the Colored variant does in Lab."""
        return [cv2.fastNlMeansDenoising(noisy, h=h) for h in (14, 17, 20, 23, 26)]

    def medians(noisy):
        return [cv2.medianBlur(noisy, size) for size in (3, 5, 7, 9)]

    for name, pictures, noise, params, peer, theirs in (
        ("Gaussian, σ 25, grey", grey, "normal_noise", {"sigma": 25}, "non-local means", means),
        ("Gaussian, σ 25, colour", colour, "normal_noise", {"sigma": 25}, "non-local means", means),
        ("Salt and pepper, 10%", grey, "impulse_noise", {"share": 0.1}, "median", medians),
        ("Salt and pepper, 50%", grey, "impulse_noise", {"share": 0.5}, "median", medians),
    ):
        scores = []
        for clean in pictures:
            noisy = apply(clean, noise, **params)
            found = [imgcore.compare(clean, each).psnr for each in (apply(noisy, "restore"), *theirs(noisy))]
            scores.append((found[0], max(found[1:])))
        ours, other = np.mean(scores, axis=0)
        yield f"| {name} | {ours:.2f} dB | OpenCV's {peer}: {other:.2f} dB | | | |"
