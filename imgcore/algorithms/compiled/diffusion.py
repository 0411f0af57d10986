"""Error diffusion, which is serial because each pixel depends on the one before it."""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.pixels import Values


@jit
def diffuse(
    lines: Values,
    top: int,
    weights: Values,
    peak: float,
    threshold: float,
    serpentine: bool,
    pending: Values,
    seen: Values,
    out: Values,
) -> None:
    """Dither the rows from `top` on. `seen` is left with the last row's levels, each with the error that it received.

    `weights` is 3×5 with the pixel in the middle of its first row. `pending` carries three rows of errors between
    calls, with two spare columns on each side.
    """
    width = lines.shape[1]
    errors, near, far = np.empty(width), weights[0, 3], weights[0, 4]
    for row in range(len(lines)):
        y = top + row
        back, here = serpentine and y % 2 == 1, pending[y % 3]
        last = before = 0.0
        for step in range(width):
            x = width - 1 - step if back else step
            level = lines[row, x] + here[x + 2] + far * before + near * last
            shade = peak if level > threshold else 0.0
            before, last = last, level - shade if abs(level) < np.inf else 0.0  # or one NaN would spoil all after it
            seen[x], errors[x], out[row, x] = level, last, shade
        here[:] = 0
        for down in range(1, 3):
            for k in range(5):
                weight, target = weights[down, 4 - k if back else k], pending[(y + down) % 3, k:]
                if weight:
                    for x in range(width):
                        target[x] += weight * errors[x]
