"""The test photo, and timing two things by turns."""

import functools
import statistics
import sys
import time
from typing import NamedTuple

import cv2
import numpy as np

import imgcore
from app.model.storage import RESOURCES
from imgcore.algorithms.fourier.memory import LastResult


class Row(NamedTuple):
    work: str
    ours: float
    peer: str = ""
    theirs: float | None = None
    target: float | None = None
    """The most that ours/theirs may be."""
    unit: str = "ms"
    agreement: str = ""

    def __str__(self):
        def figure(value):
            return f"{value:.{0 if value >= 10 else 1}f} {self.unit}"

        cells = [self.work, figure(self.ours), "", "", ""]
        if self.theirs:
            ratio = self.ours / self.theirs
            cells[2:4] = (
                f"{self.peer}: {figure(self.theirs)}",
                f"{ratio:.2f}" if ratio > 0.1 else f"1/{1 / ratio:.0f}",
            )
        if self.target:
            cells[4] = f"{self.target:.3g}" if self.target > 0.1 else f"1/{1 / self.target:.2g}"
            cells[4] += " **missed**" * (self.ours / self.theirs > self.target)
        return f"| {' | '.join([*cells, self.agreement])} |"


@functools.cache
def photo():
    """4000×3000 RGB, with Gaussian noise of σ 15."""
    small = imgcore.read(RESOURCES / "samples" / "coffee.png").pixels
    return imgcore.apply(cv2.resize(small, (4000, 3000), interpolation=cv2.INTER_CUBIC), "normal_noise", sigma=15)


def forget():
    """Empty every cache in which the engine keeps what it has computed from an image.

    Those are its `LastResult`s and its bounded `lru_cache`s. An unbounded cache holds constants, such as weights.
    """
    for name, module in list(sys.modules.items()):
        for each in list(vars(module).values()) if name.partition(".")[0] == "imgcore" else ():
            if isinstance(each, LastResult):
                each.forget()
            elif hasattr(each, "cache_parameters") and each.cache_parameters()["maxsize"] is not None:
                each.cache_clear()


def by_turns(*works, seconds=1.5, warm=False):
    """Each one's median milliseconds and its result. The first turn compiles, and counts only if it is the last.

    Every turn starts with empty caches, unless it is `warm`. The title of such a row must say so.
    """
    times, results, start = [[] for _ in works], [None] * len(works), time.perf_counter()
    while len(times[0]) < 3 or (time.perf_counter() - start < seconds and len(times[0]) < 40):
        for index, work in enumerate(works):
            if len(times[index]) and min(times[index]) > 8000:
                continue
            results[index] = None
            if not warm:
                forget()
            began = time.perf_counter()
            results[index] = work()
            times[index].append(1000 * (time.perf_counter() - began))
        if min(times[0]) > 8000:
            break
    return [statistics.median(each[1:] or each) for each in times], results


def race(work, peer, ours, theirs, target=None, levels=None, margin=0, seconds=1.5, warm=False):
    """With `levels`, the results must agree that closely, `margin` pixels from the edge."""
    (mine, other), results = by_turns(ours, theirs, seconds=seconds, warm=warm)
    agreement = ""
    if levels is not None:
        a, b = (each[margin:-margin, margin:-margin] if margin else each for each in results)
        gap = float(np.abs(np.subtract(a, b, dtype=np.float64)).max())
        assert gap <= levels, f"{work}: the results differ by {gap}"
        agreement = f"within {gap:.1g}" if gap else "equal"
    return Row(work, mine, peer, other, target, agreement=agreement)
