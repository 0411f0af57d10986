"""k-means on the levels or colours of an image.

Lloyd (1982), "Least squares quantization in PCM", started as in Arthur and Vassilvitskii (2007), "k-means++: the
advantages of careful seeding".
"""

from dataclasses import dataclass

import numpy as np

from imgcore.job import checkpoint, parallel, part
from imgcore.pixels import Values

_SAMPLED_PIXELS = 20_000
"""The size of the random sample on which the first centres are chosen."""
_STARTS = 5
"""How many random starts are tried on that sample. The best goes on to the whole image."""
_MOST_ITERATIONS = 100
_CONVERGED = 1e-3
"""A centre has converged if it moves by at most this fraction of the samples' RMS distance to their centres."""
_AT_ONCE = 200_000
"""In pixels: one thread's piece of work."""


@dataclass(frozen=True)
class Clusters:
    means: Values
    sizes: Values
    nearest: Values
    """Each sample's cluster, or len(means) for one that is not finite."""
    cost: float
    """The sum of the squared distances."""


def clustered(samples: Values, count: int, seed: int) -> Clusters:
    """The clusters of the rows of `samples`. Some are empty if fewer than `count` rows differ."""
    random = np.random.default_rng(seed)
    some = samples if len(samples) <= _SAMPLED_PIXELS else samples[random.integers(len(samples), size=_SAMPLED_PIXELS)]
    some = some[np.isfinite(some).all(axis=1)]
    with part(0, 0.2):
        starts = [_seed_centres(some.astype(np.float64), count, random) for _ in range(_STARTS)]
        best = min(parallel(lambda centres: _lloyd(some, centres), starts), key=lambda each: each.cost)
    with part(0.2, 1):
        return _lloyd(samples, best.means)


def _seed_centres(samples: Values, count: int, random: np.random.Generator) -> Values:
    """Centres drawn from the samples, with chances in proportion to the squared distance from the earlier ones."""
    centres, squares = np.zeros((count, samples.shape[1])), np.full(len(samples), np.inf)
    for k in range(count if len(samples) else 0):
        chances = squares / squares.sum() if k and squares.any() else None
        centres[k] = samples[random.choice(len(samples), p=chances)]
        squares = np.minimum(squares, np.square(samples - centres[k]).sum(axis=1))
    return centres


def _lloyd(samples: Values, centres: Values) -> Clusters:
    """Assign each sample to its nearest centre, and move each centre to its samples' mean, until they converge."""
    from imgcore.algorithms.compiled.clusters import assign

    nearest, centres = np.empty(len(samples), np.uint8), centres.copy()

    def piece(start: int) -> tuple[Values, float, tuple[float, int]]:
        totals, some = np.zeros((len(centres), centres.shape[1] + 1)), slice(start, start + _AT_ONCE)
        cost, farthest, where = assign(samples[some], centres, nearest[some], totals)
        return totals, cost, (farthest, start + where)

    for iteration in range(_MOST_ITERATIONS):
        checkpoint(iteration / (iteration + 5))  # the end is not known in advance
        with part(0, 0):
            sums, costs, outliers = zip(*parallel(piece, range(0, max(len(samples), 1), _AT_ONCE)), strict=True)
        totals, cost, (farthest, where) = np.sum(sums, axis=0), sum(costs), max(outliers)
        sizes = totals[:, -1]
        means = np.where(sizes[:, None] > 0, totals[:, :-1] / np.maximum(sizes[:, None], 1), centres)
        moved, centres[:] = np.abs(means - centres).max(), means
        if farthest > 0 and not sizes.all():  # an empty cluster starts again at the sample that fits worst
            centres[sizes.argmin()] = samples[where]
        elif moved <= _CONVERGED * np.sqrt(cost / max(sizes.sum(), 1)):
            break
    return Clusters(means, sizes, nearest, cost)
