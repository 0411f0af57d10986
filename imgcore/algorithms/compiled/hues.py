"""HSV and HSI, with each plane on 0..P. OpenCV's HSV is approximate at 8 bits, and it has none at 16.

The chroma is max − min of R, G and B. `to_hsv` and `from_hsv` work in the precision of `peak`. They multiply whole
numbers and divide once, so float32 is exact for 8 bits.
"""

import math

import numpy as np

from imgcore.algorithms.compiled import jit, shared
from imgcore.algorithms.compiled.triples import Triple, f32, read, write, write_settled
from imgcore.pixels import Values

_ROOT_3 = math.sqrt(3)


@shared
def _hexagon(r: float, g: float, b: float) -> Triple:
    """The hue as the way round the colour hexagon, whose six sides are each one chroma long; the chroma; and V."""
    high = r if r > g else g
    high = high if high > b else b
    low = r if r < g else g
    chroma = high - (low if low < b else b)
    red = g - b + (f32(6) * chroma if g < b else f32(0))
    return red if r == high else b - r + f32(2) * chroma if g == high else r - g + f32(4) * chroma, chroma, high


@shared
def _shortfall(way: float, side: float) -> float:
    """How far a primary lies below V, from 0 to `side`, at a hue that is this far from its own."""
    beyond = f32(2) * side - abs(abs(way) - f32(3) * side)
    beyond = f32(0) if beyond < 0 else beyond
    return side if beyond > side else beyond


@shared
def _shortfalls(way: float, side: float) -> Triple:
    return _shortfall(way, side), _shortfall(way - f32(2) * side, side), _shortfall(way - f32(4) * side, side)


@shared
def _write_hue(out: Values, i: int, way: float, side: float, chroma: float, value: float) -> None:
    """Write the colour whose hue is a way of 0 to 6 sides round the hexagon."""
    r, g, b = _shortfalls(way, side)
    slope = chroma / side if side else 0.0
    write_settled(out, i, value - slope * r, value - slope * g, value - slope * b)


@shared
def _within_turn(hue: float, turn: float) -> float:
    """Only a float's hue can lie outside 0..P."""
    return hue - np.floor(hue) if turn == 1 else hue


@jit
def hsv_plane(samples: Values, which: int, peak: float, out: Values) -> None:
    """H, S or V alone."""
    for i in range(len(out)):
        r, g, b = np.float64(samples[3 * i]), np.float64(samples[3 * i + 1]), np.float64(samples[3 * i + 2])
        way, chroma, high = _hexagon(r, g, b)
        if which == 0:
            value = peak * way / (6 * chroma) if chroma else 0.0
        elif which == 1:
            value = peak * chroma / high if high else 0.0
        else:
            value = high
        out[i] = np.rint(value) if out.itemsize < 4 else np.nan if np.isnan(r + g + b) else value


@jit
def to_hsv(samples: Values, peak: float, out: Values) -> None:
    for i in range(len(out) // 3):
        r, g, b = read(samples, i, peak)
        way, chroma, high = _hexagon(r, g, b)
        hue = peak * way / (f32(6) * chroma) if chroma else f32(0)
        write(out, i, hue, peak * chroma / high if high else f32(0), high)


@jit
def from_hsv(samples: Values, peak: float, out: Values) -> None:
    for i in range(len(out) // 3):
        hue, saturation, value = read(samples, i, peak)
        r, g, b = _shortfalls(f32(6) * _within_turn(hue, peak), peak)
        square = peak * peak
        full, chroma = value * square, value * saturation
        write(out, i, (full - chroma * r) / square, (full - chroma * g) / square, (full - chroma * b) / square)


@jit
def shift_hsv(samples: Values, degrees: float, factor: float, out: Values) -> None:
    """Add 0 to 360 degrees to the hue, and multiply the saturation, but do not raise it above 1."""
    for i in range(len(out) // 3):
        r, g, b = read(samples, i, factor)
        way, chroma, high = _hexagon(r, g, b)
        way += degrees / 60 * chroma
        way -= 6 * chroma if way > 6 * chroma else 0.0
        most = high if high > chroma else chroma
        _write_hue(out, i, way, chroma, factor * chroma if factor * chroma < most else most, high)


@jit
def replace_hue(samples: Values, hues: Values, peak: float, out: Values) -> None:
    for i in range(len(hues)):
        r, g, b = read(samples, i, peak)
        _, chroma, high = _hexagon(r, g, b)
        _write_hue(out, i, _within_turn(np.float64(hues[i]), peak) * (6 / peak), 1.0, chroma, high)


@jit
def replace_saturation(samples: Values, saturations: Values, peak: float, out: Values) -> None:
    """Grey has hue 0, so it turns red."""
    for i in range(len(saturations)):
        r, g, b = read(samples, i, peak)
        way, chroma, high = _hexagon(r, g, b)
        _write_hue(out, i, way, chroma if chroma else 1.0, high * saturations[i] * (1 / peak), high)


@jit
def replace_value(samples: Values, values: Values, peak: float, out: Values) -> None:
    """Black has saturation 0, so it turns grey."""
    for i in range(len(values)):
        r, g, b = read(samples, i, peak)
        high, new = _hexagon(r, g, b)[2], np.float64(values[i])
        gain, grey = (new / high, 0.0) if high else (0.0, new)
        write_settled(out, i, gain * r + grey, gain * g + grey, gain * b + grey)


def _bulge_polynomial() -> tuple[float, ...]:
    """HSI's hue is a true angle, and HSV's a way along the hexagon. They agree at the ends and middle of each side.

    With u from −1 to 1 along a side, the angle is ahead by u·(1 − u²)·p(u²) turns. These are the coefficients of p,
    highest power first, and the error is below 1e-12 turns.
    """

    def exact(square: Values) -> Values:
        u = np.sqrt(square)
        return np.asarray((np.arctan(u / _ROOT_3) / (2 * np.pi) - u / 12) / (u * (1 - square)))

    fit = np.polynomial.Chebyshev.interpolate(exact, 8, (0, 1)).convert(kind=np.polynomial.Polynomial)
    return tuple(fit.coef[::-1].tolist())


_BULGE = _bulge_polynomial()


@jit
def to_hsi(samples: Values, peak: float, out: Values) -> None:
    for i in range(len(out) // 3):
        r, g, b = read(samples, i, peak)
        way, chroma, high = _hexagon(r, g, b)
        sides = way / chroma if chroma else 0.0
        u, bulge = 2 * (sides - np.floor(sides)) - 1, 0.0
        for coefficient in _BULGE:
            bulge = bulge * (u * u) + coefficient
        total = r + g + b
        saturation = peak * (total - 3 * (high - chroma)) / total if total else 0.0
        write_settled(out, i, peak * (sides * (1 / 6) + u * (1 - u * u) * bulge), saturation, total * (1 / 3))


@shared
def _tangent(x: float) -> float:
    """Lambert's continued fraction, cut off where its error is below 1e-11 up to 60°."""
    s = x * x
    return x * (135135 - s * (17325 - s * (378 - s))) / (135135 - s * (62370 - s * (3150 - 28 * s)))


@jit
def from_hsi(samples: Values, peak: float, out: Values) -> None:
    """In each sector of 120°, the textbook's cos H/cos(60° − H) is ½ − (√3/2)·tan(H − 60°)."""
    for i in range(len(out) // 3):
        hue, saturation, intensity = read(samples, i, peak)
        thirds = _within_turn(hue, peak) * (3 / peak)
        sector = 0.0 if thirds < 1 else 1.0 if thirds < 2 else 2.0
        spread = intensity * saturation * (1 / peak)
        lean = _ROOT_3 / 2 * _tangent((thirds - sector - 0.5) * (2 * np.pi / 3))
        low, first, second = intensity - spread, intensity + spread * (0.5 - lean), intensity + spread * (0.5 + lean)
        r, g, b = (first, second, low) if sector == 0 else (low, first, second) if sector == 1 else (second, low, first)
        write(out, i, r, g, b)
