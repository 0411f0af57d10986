"""Reading and writing the three samples of a pixel, for loops over flat arrays of colours.

Such loops are vectorised as long as they call no library function such as `pow` or `atan2`. A plain number in a
formula makes it float64, so those that can work in float32 write their constants as `f32(6)`.
"""

from typing import Any

import numpy as np

from imgcore.algorithms.compiled import shared
from imgcore.pixels import Values

f32: Any = np.float32
Triple = tuple[float, float, float]


@shared
def read(samples: Values, i: int, like: float) -> Triple:
    """The samples of pixel i, in the precision of `like`. If one is NaN or infinite, all three are NaN."""
    real = type(like)
    a, b, c = real(samples[3 * i]), real(samples[3 * i + 1]), real(samples[3 * i + 2])
    if isinstance(samples[0], (np.uint8, np.uint16)):
        return a, b, c
    zero_or_nan = f32(0) * (a + b + c)
    return a + zero_or_nan, b + zero_or_nan, c + zero_or_nan


@shared
def store(out: Values, at: int, value: float) -> None:
    """Round and clip as `pixels.quantize` does."""
    if isinstance(out[0], (np.uint8, np.uint16)):
        peak = f32(255) if isinstance(out[0], np.uint8) else f32(65535)
        level = value if value > 0 else f32(0)
        out[at] = np.int32(np.rint(level if level < peak else peak))
    else:
        out[at] = value


@shared
def write(out: Values, i: int, a: float, b: float, c: float) -> None:
    store(out, 3 * i, a)
    store(out, 3 * i + 1, b)
    store(out, 3 * i + 2, c)


@shared
def settled(value: float, out: Values) -> float:
    """As `pixels.settled`: adding a large number and taking it away again drops float64's last digits."""
    if not isinstance(out[0], (np.uint8, np.uint16)):
        return value
    large = 1.5 * 2.0**22 if isinstance(out[0], np.uint8) else 1.5 * 2.0**30
    return value + large - large


@shared
def write_settled(out: Values, i: int, a: float, b: float, c: float) -> None:
    """For results that may miss a true tie by a rounding error."""
    write(out, i, settled(a, out), settled(b, out), settled(c, out))
