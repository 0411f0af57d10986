"""The textbook's transfer functions H(u, v): ideal, Butterworth and Gaussian filters, notches, wedges and shifts."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from imgcore.algorithms.fourier.transforms import Shape, pieces, twins
from imgcore.job import checkpoint, parallel
from imgcore.pixels import Values

Transfer: TypeAlias = Callable[[Values, Values], Values]
"""H from a row of u and a column of v, in their floating-point type. A leading axis gives each channel its own."""
Band: TypeAlias = Literal["low", "high", "pass", "stop"]
Profile: TypeAlias = Literal["butterworth", "ideal", "gaussian"]
_NEGLIGIBLE = 1e-9
"""Where a notch would take less than this fraction from a whole row of H, the row is skipped."""


class Notch(NamedTuple):
    u: float
    v: float
    radius: float


def low_pass(squares: Values, profile: Profile, radius: float, order: float) -> Values:
    """H from D², the squared distance from zero frequency."""
    if profile == "ideal":
        return np.asarray(np.sqrt(squares) <= radius, squares.dtype)
    if profile == "gaussian":
        return np.asarray(np.exp(squares / (-2 * radius**2)))
    return np.asarray(1 / (1 + (squares / radius**2) ** order))


def band_pass(squares: Values, profile: Profile, radius: float, width: float, order: float) -> Values:
    if profile == "ideal":
        return np.asarray(np.abs(np.sqrt(squares) - radius) <= width / 2, squares.dtype)
    q2 = np.square(squares - radius**2) / (squares * width**2)
    return np.asarray(np.exp(-q2) if profile == "gaussian" else 1 / (1 + q2**order))


def radial(band: Band, profile: Profile, radius: float, width: float = 1, order: float = 1) -> Transfer:
    def transfer(u: Values, v: Values) -> Values:
        if band in ("low", "high"):
            kept = low_pass(u * u + v * v, profile, radius, order)
        else:
            kept = band_pass(u * u + v * v, profile, radius, width, order)
        return kept if band in ("low", "pass") else 1 - kept

    return transfer


def laplacian(shape: Shape) -> Transfer:
    """The second derivatives' sum, with the pixel as the unit of length."""
    return lambda u, v: np.asarray(-4 * math.pi**2 * (np.square(u / shape[1]) + np.square(v / shape[0])))


def emphasised(other: Transfer, offset: float, gain: float) -> Transfer:
    return other if (offset, gain) == (0, 1) else lambda u, v: offset + gain * other(u, v)


def windowed(other: Transfer, size: int, shape: Shape) -> Transfer:
    """H of the kernel of `other`, times a size×size Hamming window. `other` must be real, and even in u and in v.

    The kernel is then even too, so both transforms are sums of cosines, and only a quarter of the kernel is needed.
    """

    def cosines(frequencies: Values, side: int) -> Values:
        """A row for each frequency, and a column for each distance from the kernel's centre."""
        return np.asarray(np.cos(np.outer(frequencies, 2 * np.pi / side * np.arange(min(size, side) // 2 + 1))))

    @functools.cache
    def quarter() -> Values:
        """Each weight is multiplied by the number of places in the whole kernel that have it."""
        v, u = (np.arange(side // 2 + 1.0) for side in shape)
        down, across = (cosines(f, side) * twins(side)[:, None] / side for f, side in zip((v, u), shape, strict=True))
        parts = parallel(
            lambda rows: _product(other(u[None], v[rows, None]), np.asfortranarray(across)), pieces(v.size, u.size)
        )
        kernel, window = _product(down.T, np.concatenate(parts)), np.hamming(size)[size // 2 :]
        rows, columns = (window[:count] * twins(side)[:count] for count, side in zip(kernel.shape, shape, strict=True))
        return np.asarray(kernel * np.outer(rows, columns))

    def transfer(u: Values, v: Values) -> Values:
        across = _product(quarter(), cosines(u, shape[1]).T)
        return _product(cosines(v, shape[0]).astype(u.dtype), across.astype(u.dtype))

    return transfer


def _product(a: Values, b: Values) -> Values:
    """a @ b without BLAS, whose own threads would compete with those that work on the other pieces."""
    return np.asarray(np.einsum("ik,kj->ij", a, b))


def keeping_mean(other: Transfer) -> Transfer:
    def transfer(u: Values, v: Values) -> Values:
        response = other(u, v)
        response[np.ix_(v.ravel() == 0, u.ravel() == 0)] = 1
        return response

    return transfer


def notched(notches: Sequence[Notch], profile: Profile, order: float) -> Transfer:
    def transfer(u: Values, v: Values) -> Values:
        response = np.ones((v.size, u.size), u.dtype)
        for notch in notches:
            checkpoint()
            for sign in 1, -1:
                across, down = np.square(u - sign * notch.u), np.square(v - sign * notch.v)
                # Most rows are too far from a notch to feel it, and there may be hundreds of notches.
                rows = np.flatnonzero(low_pass(down + across.min(), profile, notch.radius, order) > _NEGLIGIBLE)
                response[rows] *= 1 - low_pass(across + down[rows], profile, notch.radius, order)
        return response

    return transfer


def wedge(angle: float, spread: float, radius: float) -> Transfer:
    """`angle` turns from u towards v, and `spread` is the whole opening. Both are in degrees."""
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    opening = math.sin(math.radians(spread / 2))

    def transfer(u: Values, v: Values) -> Values:
        distance = np.sqrt(u * u + v * v)
        slack = 8 * float(np.finfo(u.dtype).eps)  # so that the wedge's edges belong to it
        return np.asarray(
            (np.abs(v * cosine - u * sine) <= (opening + slack) * distance) & (distance > radius), u.dtype
        )

    return transfer


def drawn(levels: Values, white: float, shape: Shape) -> Transfer:
    """From centred levels, H×W or C×H×W, which have the spectrum's shape or half of it."""

    def index(frequency: Values, axis: int) -> Values:
        length = levels.shape[axis]
        return np.asarray((frequency.astype(np.intp) * length // shape[axis] + length // 2) % length)

    return lambda u, v: levels[..., index(v, -2), index(u, -1)].astype(u.dtype) / white


def shift(dx: float, dy: float, shape: Shape) -> Transfer:
    def turn(frequency: Values, fraction: float) -> Values:
        turns = np.exp(-2j * np.pi * fraction * frequency.astype(np.float64))
        return np.asarray(turns, np.result_type(frequency, np.complex64))

    return lambda u, v: turn(u, dx / shape[1]) * turn(v, dy / shape[0])
