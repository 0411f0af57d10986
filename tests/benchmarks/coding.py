"""Wavelets, pyramids, block coding, power spectra and the recursive filter, beside their nearest peers."""

from functools import partial

import cv2
import numpy as np
import pywt
from scipy import signal
from skimage import restoration, transform

from imgcore import apply
from imgcore.algorithms.restoration.quantisation import LUMINANCE_TABLE
from imgcore.measure.lossless import code_lengths
from tests.benchmarks.timing import Row, by_turns, photo, race


def _mosaic(plane, wavelet):
    return pywt.coeffs_to_array(pywt.wavedec2(plane, wavelet, "periodization", 2))[0]


def _shrunk(plane, wavelet):
    approximation, *levels = pywt.wavedec2(plane, wavelet, "periodization", 2)
    limit = np.median(np.abs(levels[-1][2])) / 0.6745 * np.sqrt(2 * np.log(plane.size))
    levels = [tuple(pywt.threshold(band, limit) for band in level) for level in levels]
    return np.rint(pywt.waverec2([approximation, *levels], wavelet, "periodization")).clip(0, 255).astype(np.uint8)


def _block_coded(plane):
    """OpenCV has no block DCT, but it can transform every row of eight samples in one call."""

    def both_ways(values, flags):
        for _ in range(2):
            values = cv2.transpose(cv2.dct(values.reshape(-1, 8), flags=cv2.DCT_ROWS | flags).reshape(values.shape))
        return values

    steps = np.tile(LUMINANCE_TABLE.astype(np.float32), (plane.shape[0] // 8, plane.shape[1] // 8))
    rounded = np.rint(both_ways(plane - np.float32(128), 0) / steps) * steps
    return np.rint(both_ways(rounded, cv2.DCT_INVERSE) + 128).clip(0, 255).astype(np.uint8)


def _pyramid(pixels, laplacian):
    levels = [pixels]
    for _ in range(3):
        levels.append(cv2.pyrDown(levels[-1]))
    for index in range(3 * laplacian):
        expanded = cv2.pyrUp(levels[index + 1], dstsize=levels[index].shape[1::-1])
        levels[index] = cv2.addWeighted(levels[index], 1, expanded, -1, 128)
    return cv2.hconcat([cv2.copyMakeBorder(each, 0, len(pixels) - len(each), 0, 0, 0) for each in levels])


def _recursive(plane):
    values = signal.lfilter([0.1], [1, -0.9], signal.lfilter([0.1], [1, -0.9], plane), axis=0)
    return np.rint(values).astype(np.uint8)


def _log_power(plane):
    planes = cv2.split(cv2.dft(plane.astype(np.float32), flags=cv2.DFT_COMPLEX_OUTPUT))
    return cv2.normalize(np.fft.fftshift(cv2.log(cv2.magnitude(*planes))), None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)


def rows():
    rgb = photo()
    grey = apply(rgb, "grayscale")
    floats = apply(grey, "convert", depth="float32")
    for wavelet in "haar", "sym8":
        ours = partial(apply, floats, "wavelet_transform", wavelet=wavelet, stretch=False)
        theirs = partial(_mosaic, floats, wavelet)
        yield race(f"Wavelet transform, {wavelet}, float grey", "pywt.wavedec2", ours, theirs, 1.25, 1e-5)
        ours, theirs = partial(apply, grey, "wavelet_filter", wavelet=wavelet), partial(_shrunk, grey, wavelet)
        yield race(f"Wavelet filter, {wavelet}, grey", "PyWavelets calls", ours, theirs, 1.25, 1)
    ours, theirs = partial(apply, grey, "wavelet_transform"), partial(_mosaic, grey, "haar")
    yield race("Wavelet transform, stretched, grey", "pywt.wavedec2", ours, theirs, 1.25)
    theirs = partial(restoration.denoise_wavelet, grey, wavelet_levels=2, method="VisuShrink")
    yield race(
        "Wavelet filter, grey", "scikit-image denoise_wavelet", partial(apply, grey, "wavelet_filter"), theirs, 1
    )
    yield race("Block coding, grey", "cv2.dct", partial(apply, grey, "block_code"), partial(_block_coded, grey), 1.25)
    for kind, peer in ("gaussian", transform.pyramid_gaussian), ("laplacian", transform.pyramid_laplacian):
        title, ours = f"{kind.capitalize()} pyramid", partial(apply, rgb, "pyramid", kind=kind)
        yield race(title, "OpenCV calls", ours, partial(_pyramid, rgb, kind == "laplacian"), 1.25, 0)
        ours = partial(apply, grey, "pyramid", kind=kind)
        yield race(f"{title}, grey", "scikit-image", ours, lambda peer=peer: list(peer(grey, 3)), 1)
    ours = partial(apply, grey, "recursive_filter")
    yield race("Recursive filter, grey", "SciPy lfilter", ours, partial(_recursive, grey), 1, 1)
    ours = partial(apply, grey, "spectrum", part="power")
    yield race("Power spectrum, grey", "OpenCV calls", ours, partial(_log_power, grey), 1.25)
    yield Row("Bits per pixel under the lossless codes", by_turns(partial(code_lengths, rgb))[0][0])
