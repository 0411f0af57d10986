"""Taking each column's or row's offset off its samples."""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.pixels import Values


@jit
def subtract_by_level(tables: Values, first: float, step: float, is_columns: bool, out: Values) -> None:
    """From `out`, which is H×W×C float32, subtract an offset that depends on the sample.

    `tables` has a row for each column or row, with its offsets at the levels first, first + step and so on. Between
    them it is linear, so it is a sum of ramps, which can be taken for many samples at a time.
    """
    height, width, channels = out.shape
    length, zero, one = width * channels, np.float32(0), np.float32(1)
    start, density, places = np.float32(first), np.float32(1 / step), np.empty(length, np.float32)
    rises = np.empty((tables.shape[1], length), np.float32)
    for y in range(height):
        for knot in range(0 if is_columns and y else len(rises)):
            if is_columns:
                for x in range(width):
                    for c in range(channels):
                        rises[knot, x * channels + c] = tables[x, knot] - (tables[x, knot - 1] if knot else zero)
            else:
                rises[knot] = tables[y, knot] - (tables[y, knot - 1] if knot else zero)
        line = out[y].reshape(-1)
        for at in range(length):
            places[at] = (line[at] - start) * density
            line[at] -= rises[0, at]
        for knot in range(1, len(rises)):
            rise, foot = rises[knot], np.float32(knot - 1)
            for at in range(length):
                ramp = places[at] - foot
                line[at] -= rise[at] * (zero if not ramp > zero else one if ramp > one else ramp)


@jit
def subtract_product(down: Values, across: Values, out: Values) -> None:
    """From each channel of `out`, which is H×W×C float32, subtract the product of an H×K and a K×W matrix."""
    line = np.empty(out.shape[1], np.float32)
    for y in range(len(out)):
        line[:] = 0
        for knot in range(len(across)):
            weight = down[y, knot]
            if weight != 0:
                for x in range(len(line)):
                    line[x] += weight * across[knot, x]
        for c in range(out.shape[2]):
            for x in range(len(line)):
                out[y, x, c] -= line[x]


@jit
def mend_clipped(samples: Values, clipped: Values, low: float, high: float, is_columns: bool, out: Values) -> None:
    """A sample at a limit may have lain beyond it, so its corrected value in `out` is only a bound.

    Within that bound, each of the flat indices `clipped` takes the mean of its neighbours across the stripes. A
    saturated area so gets no stripes.
    """
    given, mended = samples.reshape(-1), out.reshape(-1)
    line = samples.shape[1] * samples.shape[2]
    gap = samples.shape[2] if is_columns else line
    start = 0
    for at in clipped:
        while at >= start + line:
            start += line
        first, stop = (start, start + line) if is_columns else (0, len(given))
        guess = 0.0
        for near in at - gap, at + gap:
            if not (first <= near < stop and np.isfinite(given[near])):
                guess += given[at] / 2
            else:
                guess += (mended[near] if low < given[near] < high else given[near]) / 2
        bound = max(mended[at], guess) if given[at] >= high else min(mended[at], guess)
        mended[at] = min(max(bound, low), high)
