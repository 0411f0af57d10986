"""Estimating what lies beyond the image's frame, so that deconvolution does not ring at its edges.

The image is the top left corner of a larger plane. A DFT takes that plane to repeat, so one margin, to the right and
below, borders on all four edges.
"""

import numpy as np

from imgcore.algorithms.fourier.transforms import Shape, convolved
from imgcore.algorithms.restoration.conjugate_gradients import conjugate_gradients
from imgcore.job import part
from imgcore.pixels import Values

_TOLERANCE = 1e-6
"""A margin is good enough once the squared residual has fallen to this fraction of its first value."""


def fast_length(least: int) -> int:
    from scipy import fft

    return int(fft.next_fast_len(least, real=True))


def mirror_sources(length: int, radius: int) -> Values:
    """Along one axis, the source index of each sample of a plane that mirrors the image, c b | a b c, by `radius`."""
    period = max(2 * length - 2, 1)  # of the mirrored image: no blur needs more
    total = min(fast_length(length + 2 * radius), period)
    index = np.arange(total)
    index = np.where(index < (total + length + 1) // 2, index, index - total) % period
    return np.asarray(np.minimum(index, period - index))


def bridged(plane: Values, shape: Shape) -> Values:
    """The plane with a margin that is interpolated linearly from each edge to the opposite one."""
    for length in shape:
        fraction = np.linspace(0, 1, length - len(plane) + 2, dtype=plane.dtype)[1:-1, None]
        plane = np.vstack([plane, plane[-1] * (1 - fraction) + plane[0] * fraction]).T
    return np.ascontiguousarray(plane)


def completed(whole: Values, frame: tuple[slice, slice], precision_weights: Values, steps: int) -> Values:
    """The plane with its margin moved towards the least Σ precision_weights·|spectrum|², by conjugate gradients."""

    beside, below = (frame[0], slice(frame[1].stop, None)), (slice(frame[0].stop, None), slice(None))
    plane, result = np.zeros_like(whole), np.empty_like(whole)

    def margin_of(values: Values) -> Values:
        return np.concatenate([values[beside].ravel(), values[below].ravel()])

    def as_plane(margin: Values) -> Values:
        for where, values in zip((beside, below), np.split(margin, [plane[beside].size]), strict=True):
            plane[where] = values.reshape(plane[where].shape)
        return plane

    def weighted(values: Values) -> Values:
        with part(0, 0):
            return margin_of(convolved(values, precision_weights, result))

    residual = -weighted(whole)
    change = conjugate_gradients(
        lambda margin: weighted(as_plane(margin)), np.zeros_like(residual), residual, steps, tolerance=_TOLERANCE
    )
    return np.asarray(np.add(whole, as_plane(change), out=result))
