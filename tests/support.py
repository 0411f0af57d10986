"""Random images, and slow, obvious references in exact arithmetic."""

import re
import shlex
import sys
from fractions import Fraction

import numpy as np
import pytest
from scipy import fft, ndimage

from imgcore import Cancelled, job

DEPTHS = ["uint8", "uint16", "float32"]
BORDERS = ["mirror", "clamp", "wrap", "constant", "keep"]
PEAK = {"uint8": 255, "uint16": 65535, "float32": 1}


def picture(shape=(9, 11), depth="uint8", seed=0):
    random = np.random.default_rng(seed)
    return random.random(shape, np.float32) if depth == "float32" else random.integers(0, PEAK[depth] + 1, shape, depth)


def shell_words(line):
    """A copied command line, split as this system's shell would split it."""
    if sys.platform != "win32":
        return shlex.split(line)
    if not line.startswith("& "):  # for cmd.exe and PowerShell alike; a backslash is an ordinary character
        return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    words = re.findall(r"'((?:[^']|'')*)'|(\S+)", line[2:])  # PowerShell doubles the quotes within quotes
    return [re.sub("(['‘’‚‛])\\1", r"\1", quoted) or bare for quoted, bare in words]


def exact(pixels):
    return np.array([Fraction(v) for v in pixels.ravel().tolist()], object).reshape(pixels.shape)


def stored(values, depth):
    """Python's round() takes ties to even."""
    values = np.asarray(values)
    if depth == "float32":
        return values.astype(np.float64).astype(np.float32)
    return np.array([min(max(round(v), 0), PEAK[depth]) for v in values.ravel()], depth).reshape(values.shape)


def windows(values, formula, rows, columns=None, border="mirror", fill=0):
    """`formula` on each window of a grey image; `rows` and `columns` are how far it reaches (before, after)."""
    reach = rows, columns or rows
    mode = {"mirror": "reflect", "clamp": "edge", "wrap": "wrap"}.get(border)
    index = [
        np.pad(np.arange(n), r, mode) if mode else np.pad(np.arange(n), r, constant_values=-1)
        for n, r in zip(values.shape, reach, strict=True)
    ]
    out = np.empty(values.shape, object)
    for y, x in np.ndindex(values.shape):
        ys, xs = index[0][y : y + sum(reach[0]) + 1], index[1][x : x + sum(reach[1]) + 1]
        window, outside = values[np.ix_(ys, xs)], (ys < 0)[:, None] | (xs < 0)
        window[outside] = fill
        out[y, x] = values[y, x] if border == "keep" and outside.any() else formula(window)
    return out


def assert_matches(result, values, levels=0):
    """Integers equal the rounded formula, give or take `levels`; floats are close to it."""
    depth = result.dtype.name
    if depth == "float32":
        np.testing.assert_allclose(result, stored(values, depth), rtol=2e-5, atol=2e-6)
    else:
        np.testing.assert_allclose(result.astype(int), stored(values, depth).astype(int), rtol=0, atol=levels)


def spiral(side, width=1):
    """One white path from the top left corner to the middle, with a black one of the same width between its turns."""
    cells = np.zeros((-(-side // width),) * 2, np.uint8)
    for near in range(0, (len(cells) + 1) // 2, 2):
        far = len(cells) - 1 - near
        cells[near, max(near - 2, 0) : far + 1] = cells[near : far + 1, far] = 255
        cells[far, near : far + 1] = cells[near + 2 : far + 1, near] = 255
    return cells.repeat(width, 0).repeat(width, 1)[:side, :side].copy()


def blobs(shape=(17, 19), seed=0, share=0.55):
    """True on random shapes a few pixels wide, some of which touch the rim."""
    field = ndimage.uniform_filter(np.random.default_rng(seed).random(shape), 3)
    return field > np.quantile(field, 1 - share)


def cells(shape=(61, 83), reach=7):
    """A label image of 20 round cells, some of which touch."""
    centres = np.random.default_rng(2).random((20, 2, 1, 1)) * np.reshape(shape, (2, 1, 1))
    distances = np.hypot(*(np.indices(shape) - centres).swapaxes(0, 1))
    return (distances.argmin(axis=0) + 1) * (distances.min(axis=0) < reach)


def painted(mask, depth="uint8"):
    """True as P and False as 0."""
    return (np.asarray(mask, bool) * PEAK[depth]).astype(depth)


def assert_stops_between_transforms(work, monkeypatch):
    """Cancel `work` on a grey image from inside a Fourier transform in the middle of its run. No other may start."""
    calls, cancel_at = [], None

    def counted(transform):
        def call(*args, **kwargs):
            calls.append(transform)
            if len(calls) == cancel_at:
                running.cancel()
            return transform(*args, **kwargs)

        return call

    with monkeypatch.context() as patch:
        patch.setattr(job, "THREADS", 1)
        for name in "fft", "ifft", "rfft", "irfft", "irfft2":
            patch.setattr(fft, name, counted(getattr(fft, name)))
        work()  # whatever is remembered between runs is left out of the count
        calls.clear()
        work()
        assert len(calls) >= 2
        cancel_at = len(calls) // 2
        calls.clear()
        with job.Job() as running, pytest.raises(Cancelled):
            work()
    assert len(calls) == cancel_at
