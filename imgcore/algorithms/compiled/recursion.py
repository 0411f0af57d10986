"""A separable recursive filter, which is serial because each sample depends on those above it and to its left."""

from imgcore.algorithms.compiled import jit
from imgcore.pixels import Values


@jit
def recurse(lines: Values, gain: float, pole: float, above: Values, out: Values) -> None:
    """Filter rows × columns × channels along each row, then down. `above` carries the last row between calls."""
    for y in range(lines.shape[0]):
        for channel in range(lines.shape[2]):
            along = 0.0
            for x in range(lines.shape[1]):
                along = gain * lines[y, x, channel] + pole * along
                out[y, x, channel] = above[x, channel] = along + pole * above[x, channel]
