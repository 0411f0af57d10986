"""Frequency filters beside SciPy's bare transforms, and the work that is built on them."""

import itertools
from functools import partial

import numpy as np
from scipy import fft

from imgcore import apply
from imgcore.display.spectra import view_spectrum
from imgcore.measure.stripes import find_peaks
from tests.benchmarks.timing import Row, by_turns, photo, race


def _bare(values):
    return fft.irfft2(fft.rfft2(values, workers=2), values.shape[-2:], workers=2)


def rows():
    rgb = photo()
    grey = apply(rgb, "grayscale")
    peer = "SciPy rfft2 + irfft2, float32"
    bare = partial(_bare, grey.astype(np.float32))
    yield race("Frequency filter, grey", peer, partial(apply, grey, "frequency_filter"), bare, 2)
    planes = np.ascontiguousarray(np.moveaxis(rgb, 2, 0), np.float32)
    yield race("Frequency filter", peer, partial(apply, rgb, "frequency_filter"), partial(_bare, planes), 2)
    radii = itertools.count(30)
    yield race(
        "Frequency filter, grey, with the spectrum remembered", peer,
        lambda: apply(grey, "frequency_filter", radius=next(radii)), bare, warm=True,
    )  # fmt: skip
    windowed = partial(apply, grey, "frequency_filter", shape="ideal", kernel_size=21)
    yield race("Frequency filter by the window method, grey", peer, windowed, bare, 2)
    striped = apply(rgb, "periodic_noise")
    yield Row("Notch, finding and removing stripes", by_turns(partial(apply, striped, "notch"))[0][0])
    yield Row("Spectrum for display", by_turns(partial(view_spectrum, rgb))[0][0])
    yield Row("Find peaks, where there are none", by_turns(partial(find_peaks, rgb))[0][0])
    yield Row("Deconvolve, 1000×1000 grey", by_turns(partial(apply, grey[:1000, :1000], "deconvolve"))[0][0])
