"""Medians and ranks.

The counting loops vectorise because their inner loop runs along a row, over slices, with counters as narrow as
the window allows. An odd square less one is a multiple of eight, so taps are taken eight at a time.
"""

import numpy as np

from imgcore.algorithms.compiled import inline, jit, shared
from imgcore.pixels import Values

_CHUNK = 1024
"""Samples handled at once: a window's rows then stay in the first-level cache."""


@inline
def _count(flat: Values, start: int, offsets: Values, limit: Values, count: Values) -> None:
    """count[i] = how many samples of window i are ≤ limit[i]."""
    n = len(count)
    first = flat[start + offsets[0] :]
    for i in range(n):
        count[i] = first[i] <= limit[i]
    for k in range(1, len(offsets), 8):
        a, b = flat[start + offsets[k] :], flat[start + offsets[k + 1] :]
        c, d = flat[start + offsets[k + 2] :], flat[start + offsets[k + 3] :]
        e, f = flat[start + offsets[k + 4] :], flat[start + offsets[k + 5] :]
        g, h = flat[start + offsets[k + 6] :], flat[start + offsets[k + 7] :]
        for i in range(n):
            v = limit[i]
            count[i] += (
                (a[i] <= v)
                + (b[i] <= v)
                + (c[i] <= v)
                + (d[i] <= v)
                + (e[i] <= v)
                + (f[i] <= v)
                + (g[i] <= v)
                + (h[i] <= v)
            )


@jit
def count_not_above(flat: Values, stride: int, offsets: Values, out: Values) -> None:
    centre = offsets[len(offsets) // 2]
    for y in range(out.shape[0]):
        for x in range(0, out.shape[1], _CHUNK):
            start = y * stride + x
            _count(flat, start, offsets, flat[start + centre :], out[y, x : x + _CHUNK])


@jit
def median_by_bits(flat: Values, stride: int, offsets: Values, out: Values) -> None:
    """Decide the median's bits from the top: a bit is 0 if over half the window lies at or below 0111…"""
    half = np.uint8(len(offsets) // 2)
    counts = np.empty(_CHUNK, np.uint8)
    limit = np.empty(_CHUNK, flat.dtype)
    bits, sample = 8 * flat.itemsize, flat.dtype.type
    for y in range(out.shape[0]):
        for x in range(0, out.shape[1], _CHUNK):
            found = out[y, x : x + _CHUNK]
            n = len(found)
            limit[:] = (1 << (bits - 1)) - 1
            for bit in range(bits - 1, -1, -1):
                _count(flat, y * stride + x, offsets, limit, counts[:n])
                this, following = sample(1 << bit), sample((1 << bit) >> 1)
                for i in range(n):
                    limit[i] = sample(limit[i] | (sample(0) if counts[i] > half else this)) ^ following
            for i in range(n):
                found[i] = limit[i]


@jit
def sliding_median(codes: Values, size: int, height: int, count: int, shift: int, out: Values) -> None:
    """The median by a sliding histogram over codes below `count`, with a coarse level of 2^shift codes per bin.

    Huang, Yang and Tang (1979), "A fast two-dimensional median filtering algorithm".
    """
    fine = np.zeros(count, np.int32)
    coarse = np.zeros((count >> shift) + 1, np.int32)
    half = size * height // 2
    width = out.shape[1]
    for y in range(out.shape[0]):
        at, below = 0, 0  # the coarse bin under study, and the samples in the bins below it
        for x in range(width + 2 * size - 1):
            if x < width + size - 1:
                for code in codes[y : y + height, x]:
                    fine[np.uint32(code)] += 1
                    coarse[np.uint32(code >> shift)] += 1
                    below += (code >> shift) < at
            if x >= size:
                for code in codes[y : y + height, x - size]:
                    fine[np.uint32(code)] -= 1
                    coarse[np.uint32(code >> shift)] -= 1
                    below -= (code >> shift) < at
            if size - 1 <= x < width + size - 1:
                while below > half:
                    at -= 1
                    below -= coarse[at]
                while below + coarse[at] <= half:
                    below += coarse[at]
                    at += 1
                found = at << shift
                seen = below + fine[found]
                while seen <= half:
                    found += 1
                    seen += fine[np.uint32(found)]
                out[y, x - size + 1] = found


@jit
def weighted_rank(flat: Values, stride: int, offsets: Values, weights: Values, most: int, out: Values) -> None:
    """The least sample such that the weights of the samples at or below it sum to more than `most`.

    It works as `median_by_bits` does. The taps come in threes, and the weights' type holds their sum.
    """
    counts = np.empty(_CHUNK, weights.dtype)
    limit = np.empty(_CHUNK, flat.dtype)
    bits, sample, zero = 8 * flat.itemsize, flat.dtype.type, weights.dtype.type(0)
    for y in range(out.shape[0]):
        for x in range(0, out.shape[1], _CHUNK):
            found, start = out[y, x : x + _CHUNK], y * stride + x
            n = len(found)
            limit[:] = (1 << (bits - 1)) - 1
            counts[:] = 0
            for bit in range(bits - 1, -1, -1):
                for k in range(0, len(offsets), 3):
                    a, b, c = flat[start + offsets[k] :], flat[start + offsets[k + 1] :], flat[start + offsets[k + 2] :]
                    of_a, of_b, of_c = weights[k], weights[k + 1], weights[k + 2]
                    for i in range(n):
                        v = limit[i]
                        counts[i] += (
                            (of_a if a[i] <= v else zero)
                            + (of_b if b[i] <= v else zero)
                            + (of_c if c[i] <= v else zero)
                        )
                this, following = sample(1 << bit), sample((1 << bit) >> 1)
                for i in range(n):
                    limit[i] = sample(limit[i] | (sample(0) if counts[i] > most else this)) ^ following
                    counts[i] = 0
            for i in range(n):
                found[i] = limit[i]


@shared
def _in_order(a: int, b: int) -> tuple[int, int]:
    return min(a, b), max(a, b)


@shared
def _sorted_four(a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
    (a, b), (c, d) = _in_order(a, b), _in_order(c, d)
    (a, c), (b, d) = _in_order(a, c), _in_order(b, d)
    b, c = _in_order(b, c)
    return a, b, c, d


@jit
def centre_weighted_median(flat: Values, stride: int, offsets: Values, out: Values) -> None:
    """Of 3×3 with the centre counted thrice: the centre, clipped to the third and sixth of its sorted neighbours."""
    for y in range(len(out)):
        window, found = flat[y * stride :], out[y]
        a, b, c = window[offsets[0] :], window[offsets[1] :], window[offsets[2] :]
        d, centre, e = window[offsets[3] :], window[offsets[4] :], window[offsets[5] :]
        f, g, h = window[offsets[6] :], window[offsets[7] :], window[offsets[8] :]
        for i in range(len(found)):
            p, q = _sorted_four(a[i], b[i], c[i], d[i]), _sorted_four(e[i], f[i], g[i], h[i])
            third = min(p[2], max(p[1], q[0]), max(p[0], q[1]), q[2])
            sixth = max(p[1], min(p[2], q[3]), min(p[3], q[2]), q[1])
            found[i] = min(max(centre[i], third), sixth)


@jit
def spread_ranks(samples: Values, next_ranks: Values, count: int, out: Values) -> None:
    """floor(levels·rank/count) for each sample in turn. `next_ranks` has the rank of each level's next sample."""
    step = len(next_ranks) / count
    margin = 0.5 / count  # far above the rounding error, and below the least distance to the next whole number
    for i in range(len(samples)):
        rank = next_ranks[samples[i]]
        next_ranks[samples[i]] = rank + 1
        out[i] = np.int32(rank * step + margin)
