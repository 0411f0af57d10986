"""CIE L*a*b* of sRGB at D65. The planes are stored as P·L/100, P·(a + 128)/255 and P·(b + 128)/255."""

import numpy as np

from imgcore.algorithms.compiled import jit, shared
from imgcore.algorithms.compiled.triples import Triple, f32, read, write
from imgcore.pixels import Values

_SRGB = np.array([[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]])
TO_XYZ = _SRGB / _SRGB.sum(axis=1, keepdims=True)
"""From linear R, G and B to X/Xn, Y/Yn and Z/Zn. The white is that of the matrix itself, so grey has a = b = 0."""
FROM_XYZ = np.linalg.inv(TO_XYZ)
KNEE = 6 / 29
"""CIE's function f is a cube root above this value of f, and a straight line below."""
_CHUNK = 512
"""Pixels that go through each stage of `to_lab` together. They fit the first-level cache."""
_CUBE_ROOT_BIAS = 709_921_077
"""A third of a float32's bits, plus this, is its cube root to within 4%."""


@shared
def _halley(root: float, x: float) -> float:
    cube = root * root * root
    return root * ((cube + x + x) / (cube + cube + x))


@shared
def _cube_root(x: float) -> float:
    """Of a positive number, to 1e-13: a guess from its bits, and two steps of Halley's method."""
    bits = np.int32(f32(f32(x).view(np.int32)) * f32(1 / 3) + f32(_CUBE_ROOT_BIAS))
    return _halley(np.float64(_halley(f32(bits.view(np.float32)), f32(x))), x)


@shared
def _f(t: float) -> float:
    return _cube_root(t) if t > KNEE**3 else t * (1 / (3 * KNEE**2)) + 4 / 29


@shared
def _inverse_f(f: float) -> float:
    return f * f * f if f > KNEE else (f - 4 / 29) * (3 * KNEE**2)


@shared
def _encoded(light: float) -> float:
    """sRGB's transfer function. Its exponent 1/2.4 is 1/3 + 1/12."""
    root = _cube_root(light)
    return 1.055 * root * np.sqrt(np.sqrt(root)) - 0.055 if light > 0.0031308 else 12.92 * light


@shared
def _product(m: Values, a: float, b: float, c: float) -> Triple:
    return (
        m[0, 0] * a + m[0, 1] * b + m[0, 2] * c,
        m[1, 0] * a + m[1, 1] * b + m[1, 2] * c,
        m[2, 0] * a + m[2, 1] * b + m[2, 2] * c,
    )


@jit
def to_lab(samples: Values, lights: Values, peak: float, out: Values) -> None:
    """`lights` has the linear light of each whole level. Float samples must be in linear light already."""
    planes, unit = np.empty(3 * _CHUNK), peak / 255
    x, y, z = planes[:_CHUNK], planes[_CHUNK : 2 * _CHUNK], planes[2 * _CHUNK :]
    for start in range(0, len(samples), 3 * _CHUNK):
        piece, target = samples[start : start + 3 * _CHUNK], out[start : start + 3 * _CHUNK]
        count = len(piece) // 3
        for i in range(count):
            if isinstance(piece[0], (np.uint8, np.uint16)):
                x[i], y[i], z[i] = lights[piece[3 * i]], lights[piece[3 * i + 1]], lights[piece[3 * i + 2]]
            else:
                x[i], y[i], z[i] = read(piece, i, peak)
        for i in range(count):
            x[i], y[i], z[i] = _product(TO_XYZ, x[i], y[i], z[i])
        for plane in x, y, z:
            for i in range(count):
                plane[i] = _f(plane[i])
        for i in range(count):
            a, b = 500 * (x[i] - y[i]), 200 * (y[i] - z[i])
            write(target, i, peak * (1.16 * y[i] - 0.16), unit * (a + 128), unit * (b + 128))


@jit
def from_lab(samples: Values, peak: float, out: Values) -> None:
    for i in range(len(out) // 3):
        lightness, a, b = read(samples, i, peak)
        fy = lightness * (1 / (1.16 * peak)) + 16 / 116
        fx, fz = fy + (a * (255 / peak) - 128) * (1 / 500), fy - (b * (255 / peak) - 128) * (1 / 200)
        r, g, b = _product(FROM_XYZ, _inverse_f(fx), _inverse_f(fy), _inverse_f(fz))
        write(out, i, peak * _encoded(r), peak * _encoded(g), peak * _encoded(b))
