"""Region growing from seeds. Each seed has a region of its own, and the result is their union."""

from collections.abc import Sequence

import cv2
import numpy as np

from imgcore.algorithms.morphology.binary import INDEX, LONGEST_FLOODED, framed, neighbour_steps
from imgcore.job import checkpoint, strips
from imgcore.limits import MAX_PIXELS
from imgcore.pixels import Pixels, Values, channel_count, is_float

Seeds = Sequence[tuple[int, int]]


def grown(pixels: Pixels, seeds: Seeds, tolerance: float, rule: str, connectivity: int) -> Values:
    """The mask of the regions once they have stopped growing."""
    if pixels.dtype != np.uint8 or rule == "mean" or max(pixels.shape) > LONGEST_FLOODED:
        return stepped(pixels, seeds, tolerance, rule, connectivity, None)[0]
    shape, gap = (pixels.shape[0] + 2, pixels.shape[1] + 2), (min(int(tolerance), 255),) * 3
    flags = connectivity | 255 << 8 | cv2.FLOODFILL_MASK_ONLY | (cv2.FLOODFILL_FIXED_RANGE if rule == "seed" else 0)
    source = pixels if pixels.flags.writeable else pixels.copy()  # OpenCV insists, though it writes only the mask
    union = np.zeros(shape, np.uint8)
    # Seeds that are compared with the same level share a mask, so that none floods a region for a second time.
    groups: dict[bytes, list[tuple[int, int]]] = {}
    for x, y in seeds:
        groups.setdefault(pixels[y, x].tobytes() if rule == "seed" else b"", []).append((x, y))
    for index, group in enumerate(groups.values()):
        mask = np.zeros(shape, np.uint8) if index else union
        for x, y in group:
            checkpoint(index / len(groups))
            if not mask[y + 1, x + 1]:
                cv2.floodFill(source, mask, (x, y), (0,), gap, gap, flags)
        if index:
            union |= mask
    return union[1:-1, 1:-1].copy()


def stepped(
    pixels: Pixels, seeds: Seeds, tolerance: float, rule: str, connectivity: int, iterations: int | None
) -> tuple[Values, int]:
    """The mask after so many rings of neighbours, and how many rings added something."""
    from imgcore.algorithms.compiled import flooding

    samples = framed(pixels).reshape(-1, channel_count(pixels))
    taken = framed(np.zeros(pixels.shape[:2], np.uint8), 255)
    union, flat, width = np.zeros_like(taken), taken.reshape(-1), taken.shape[1]
    steps, queue = neighbour_steps(width, connectivity), np.empty(flat.size, INDEX)
    code = {"neighbor": flooding.NEIGHBOUR, "seed": flooding.SEED, "mean": flooding.MEAN}[rule]
    places = list(dict.fromkeys((y + 1) * width + x + 1 for x, y in seeds))
    groups = [places] if rule == "neighbor" and places else [[place] for place in places]
    most, rings = MAX_PIXELS if iterations is None else iterations, 0
    for index, group in enumerate(groups):
        queue[: len(group)], flat[group] = group, 255
        sums, state = samples[group[0]].astype(np.float64), np.array([0, len(group), len(group), 0])
        while state[0] < state[1]:
            checkpoint((index + state[0] / flat.size) / len(groups))
            flooding.grow(samples, flat, steps, code, tolerance, most, queue, sums, state)
        rings = max(rings, int(state[3]))
        if len(groups) == 1:
            return taken[1:-1, 1:-1].copy(), rings
        region = queue[: state[1]]
        union.reshape(-1)[region], flat[region] = 255, 0
    return union[1:-1, 1:-1].copy(), rings


def with_rounding_slack(tolerance: float, pixels: Pixels) -> float:
    """A slightly wider tolerance for floats, whose rounding can push a difference of exactly the tolerance over it."""
    return tolerance + min(2**-23, tolerance / 2**12) if is_float(pixels) else tolerance


def regions(plane: Pixels, tolerance: float, connectivity: int) -> tuple[Values, Values]:
    """Each pixel's region of neighbours within the tolerance, counted in reading order, and the regions' areas.

    A sample that is not finite is alone in a region of area 0.
    """
    from imgcore.algorithms.compiled.basins import join_alike, number_regions

    plane, parents, areas = np.ascontiguousarray(plane), np.empty(plane.size, INDEX), np.zeros(plane.size, INDEX)
    for rows in strips(plane.shape):
        checkpoint(rows.start / len(plane))
        join_alike(plane, rows.start, rows.stop, int(connectivity == 8), float(tolerance), parents)
    count = number_regions(parents, areas)
    if is_float(plane):
        areas[parents[~np.isfinite(plane).ravel()]] = 0
    return parents.reshape(plane.shape), areas[:count]
