"""Plans for equalisation that is more than one curve for each channel."""

from dataclasses import dataclass

import numpy as np

from imgcore.algorithms.colour import conversions, workings
from imgcore.algorithms.filters.order_statistics import sortable_bits
from imgcore.algorithms.levels.histograms import level_counts
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.framework.plans import Tone, Watch
from imgcore.job import parallel, strips
from imgcore.pixels import Pixels, Values, each_plane, is_float, peak, planes, quantize
from imgcore.text import number_text

_STRIP_PIXELS = 1_000_000
"""Each strip needs a histogram of its own, which at 16 bits is worth making only for this many pixels."""


def by_rank(plane: Pixels) -> Pixels:
    """The sample of rank r among N gets floor((P + 1)·r/N), or r/N in a float image. Ties go in raster order."""
    if is_float(plane):
        out, known = plane.copy(), np.isfinite(plane)
        levels = np.empty(np.count_nonzero(known), np.float32)
        levels[_stable_order(plane[known])] = np.arange(len(levels)) / len(levels)
        out[known] = levels
        return out
    from imgcore.algorithms.compiled.ranks import spread_ranks

    out, pieces = np.empty_like(plane), strips(plane.shape, _STRIP_PIXELS // plane.shape[1] or 1)
    counts = np.array(parallel(lambda rows: level_counts(plane[rows])[0], pieces))
    totals = counts.sum(axis=0)
    first_ranks = np.cumsum(totals) - totals + np.cumsum(counts, axis=0) - counts  # of each level in each strip
    parallel(
        lambda index: spread_ranks(
            plane[pieces[index]].ravel(), first_ranks[index], plane.size, out[pieces[index]].ravel()
        ),
        range(len(pieces)),
    )
    return out


def _stable_order(samples: Values) -> Values:
    """A stable argsort of finite float32, by a plain sort of their bits with the position appended, which is faster."""
    keys = sortable_bits(samples + np.float32(0)).astype(np.uint64) << np.uint64(32)  # −0 + 0 is +0
    keys |= np.arange(len(samples), dtype=np.uint64)
    keys.sort()
    return keys.astype(np.uint32)


@dataclass(frozen=True, kw_only=True)
class Ranked(Tone):
    """Exact equalisation. It may part equal samples, so its curves, those of the usual kind, are only for plotting."""

    together: bool = False
    """The samples of all channels are ranked as one."""

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        if self.together:
            return by_rank(pixels.reshape(len(pixels), -1)).reshape(pixels.shape)
        return each_plane(by_rank, pixels)

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation:
        v = planes(pixels)[channel][y, x]
        if not np.isfinite(v):
            return Calculation([Line("v is not counted, and is kept", float(v))])
        samples, at = planes(pixels)[channel].ravel(), y * pixels.shape[1] + x
        if self.together and pixels.ndim == 3:
            samples, at = pixels.ravel(), 3 * at + channel
        known = np.isfinite(samples)
        below, ties = np.count_nonzero(known & (samples < v)), np.count_nonzero(samples[:at] == v)
        rank, count = int(below + ties), int(np.count_nonzero(known))
        lines = [
            Line(f"samples below v = {number_text(float(v))}", float(below)),
            Line("equal samples that come earlier, row by row", float(ties)),
            Line("r, their sum", rank),
            Line("N, the number of samples", count),
        ]
        if is_float(pixels):
            return Calculation([*lines, Line("r/N", rank / count)])
        return Calculation([*lines, Line("floor((P + 1)·r/N)", (peak(pixels) + 1) * rank // count)])


@dataclass(frozen=True, kw_only=True)
class OnPlane(Tone):
    """A tone plan for the Y or V of a colour image. The other two planes of its colour space stay as they are."""

    name: conversions.Channel
    plane: Pixels
    plan: Tone

    def run(self, pixels: Pixels, watch: Watch | None = None) -> Pixels:
        return conversions.replaced(pixels, self.name, self.plan.run(self.plane))

    def explain(self, pixels: Pixels, x: int, y: int, channel: int) -> Calculation:
        of_plane = self.plan.explain(self.plane, x, y, 0)
        new = float(quantize(np.array([of_plane.value]), pixels.dtype)[0])
        lines = workings.replaced(pixels[y : y + 1, x : x + 1], self.name, new, channel).lines
        own = Line("V = max(R, G, B)" if self.name == "v" else "Y, rounded", float(self.plane[y, x]))
        steps = [line for line in of_plane.lines if line.text != "v"]
        return Calculation([own, *steps, *lines[3:]], curve=of_plane.curve)
