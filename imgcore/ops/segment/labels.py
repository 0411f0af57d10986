"""Operations that part an image into numbered regions, or into clusters of like colour."""

import functools
from collections.abc import Callable
from typing import Annotated

import numpy as np

from imgcore.algorithms.morphology.binary import check_connectivity, white
from imgcore.algorithms.morphology.components import Components
from imgcore.algorithms.segmentation import growing
from imgcore.algorithms.segmentation.basins import Relief
from imgcore.algorithms.segmentation.clusters import Clusters, clustered
from imgcore.algorithms.segmentation.labels import MOST_LABELS, marker_labels, numbered
from imgcore.errors import ImageError
from imgcore.framework import cautions
from imgcore.framework.cautions import Caution
from imgcore.framework.parameters import Auto, Level, Other, Range, Second
from imgcore.framework.plans import Whole
from imgcore.framework.registry import Menu, operation
from imgcore.framework.second_image import same_size
from imgcore.framework.traits import Trait
from imgcore.job import part
from imgcore.limits import MAX_PIXELS
from imgcore.ops import papers
from imgcore.ops.morphology.shapes import Connectivity
from imgcore.ops.segment.regions import Seeds, seed_places
from imgcore.pixels import Pixels, Values, channel_count, colours, grey, map_strips, quantize, rescale, split_alpha
from imgcore.text import number_text


def _labelling(pixels: Pixels, work: Callable[[], Values], noun: str, caution: Caution | None = None) -> Whole:
    """The plan for 16-bit labels, which keep the image's alpha."""

    def compute() -> Pixels:
        labels, alpha = work(), split_alpha(pixels)[1]
        return labels if alpha is None else np.dstack([labels, rescale(alpha, np.uint16)])

    def figures(result: Pixels) -> dict[str, str]:
        return {noun: f"{np.count_nonzero(np.bincount(colours(result).ravel())[1:]):,}"}

    return Whole(compute, figures=figures, caution=lambda: caution)


@operation(
    "Label",
    Menu.SEGMENT,
    "1, 2, 3 … for the objects, in raster order",
    synonyms="labelling, labeling, label image, connected components, number objects, bwlabel, connectedComponents",
    with_alpha=True,
    traits=Trait.READS_MASK | Trait.GIVES_LABELS,
)
def label(
    pixels: Pixels,
    *,
    tolerance: Annotated[
        float | None,
        Level(0, slider=(0, 50)),
        Auto("only the white objects are numbered"),
        "Number the regions of a grey image instead: neighbours are joined if they differ by at most this.",
    ] = None,
    connectivity: Connectivity = 8,
    min_area: Annotated[
        int, Range(0, MAX_PIXELS, slider=(0, 1000), unit="px"), "A smaller object gets 0, and no number."
    ] = 1,
) -> Whole:
    """Give each white object, or each region of like grey levels, a number of its own.

    The result has 16 bits, so more than 65,535 objects are refused. The editor shows them in distinct colours. Grey
    above P/2, or a mask's other level, is white. With a tolerance black is a region like any other, and NaN gets 0.
    """
    check_connectivity(connectivity)

    def work() -> Values:
        if tolerance is None:
            found = Components.of(white(pixels), connectivity)
            return found.painted(numbered(found.areas >= min_area if min_area > 1 else found.numbers > 0), np.uint16)
        with part(0, 0.9):
            regions, areas = growing.regions(grey(pixels), growing.with_rounding_slack(tolerance, pixels), connectivity)
        numbers = numbered(areas >= max(min_area, 1))
        return map_strips(lambda rows: numbers.take(regions[rows]), regions.shape, np.uint16)

    return _labelling(pixels, work, "Objects" if tolerance is None else "Regions")


@operation(
    "Watershed",
    Menu.SEGMENT,
    "the label of the flood that arrives first",
    synonyms="marker-controlled, catchment basins, flooding, segmentation",
    papers=[papers.MEYER],
    with_alpha=True,
    traits=Trait.GIVES_LABELS,
)
def watershed(
    pixels: Pixels,
    *,
    other: Annotated[
        Other, Second("labels", is_optional=True), "The markers: a label image, or a mask whose objects are numbered."
    ] = None,
    seeds: Seeds = "",
    depth: Annotated[
        float | None,
        Level(0, slider=(0, 100)),
        Auto(f"every minimum, or the {MOST_LABELS:,} deepest"),
        "Without markers or seeds, the flood starts from the minima that are deeper than this. Raise it for fewer.",
    ] = None,
    connectivity: Connectivity = 4,
) -> Whole:
    """Flood the grey image from markers, seeds or its own minima, and number the catchment basins.

    Basins meet along light ridges, so apply it to a gradient, or to the negative of a distance transform. The result is
    a 16-bit label image with no lines between the basins, as in scikit-image. Markers keep their numbers, and seeds get
    the next ones. A minimum's depth is how far its water must rise to reach a lower one. NaN gets 0.
    """
    check_connectivity(connectivity)
    places, given = seed_places(seeds, pixels), None if other is None else same_size(other, pixels)

    def work() -> Values:
        relief, starts = Relief.of(grey(pixels), connectivity), np.reshape(places, (-1, 2)).astype(np.intp)
        markers = np.zeros(pixels.shape[:2], np.uint16) if given is None else marker_labels(given)
        if given is None and not places:
            with part(0, 0.5):
                starts, depths = relief.minima()
            starts = starts[_deepest(depths) if depth is None else depths > growing.with_rounding_slack(depth, pixels)]
        first = int(markers.max()) + 1
        if first + len(starts) > MOST_LABELS + 1:
            advice = "Use fewer markers" if places else "Raise depth, or smooth the image first"
            raise ImageError(f"A 16-bit label image cannot hold {first + len(starts) - 1:,} basins. {advice}.")
        markers[starts[:, 1], starts[:, 0]] = first + np.arange(len(starts))
        with part(0.5, 1):
            return relief.flooded(markers)

    is_ignored = depth is not None and (given is not None or places)
    caution = Caution("depth is ignored: it is used only without markers and seeds.") if is_ignored else None
    return _labelling(pixels, work, "Basins", caution)


def _deepest(depths: Values) -> Values:
    """The indices of as many as 16 bits can number, in their own order."""
    return np.sort(np.argsort(-depths, kind="stable")[:MOST_LABELS])


@operation(
    "K-means",
    Menu.SEGMENT,
    "the mean of the pixel's cluster",
    synonyms="k means, clustering, colour quantisation, color quantization, segmentation, imsegkmeans",
    papers=[papers.LLOYD],
)
def kmeans(
    pixels: Pixels,
    *,
    clusters: Annotated[int, Range(1, 255, slider=(2, 16)), "k, the number of levels or colours in the result."] = 4,
    seed: Annotated[int, Range(0, 2**32 - 1, slider=(0, 100)), "The same seed gives the same clusters."] = 0,
) -> Whole:
    """Sort the pixels into clusters of like level or colour, and give each pixel its cluster's mean.

    Colours are points in RGB, and positions do not count. Five k-means++ starts are tried on a sample, and the best is
    iterated on all pixels until the means rest. NaN and infinity stay as they are.
    """

    @functools.cache
    def found() -> Clusters:
        return clustered(pixels.reshape(-1, channel_count(pixels)), clusters, seed)

    def compute() -> Pixels:
        means, nearest = quantize(found().means, pixels.dtype), found().nearest.reshape(pixels.shape[:2])
        means = means.reshape(clusters, *pixels.shape[2:])
        out = map_strips(lambda rows: means.take(nearest[rows], axis=0, mode="clip"), pixels.shape, pixels.dtype)
        if found().sizes.sum() < nearest.size:
            out[nearest == clusters] = pixels[nearest == clusters]
        return out

    def figures(result: Pixels) -> dict[str, str]:
        distance = np.sqrt(found().cost / max(found().sizes.sum(), 1))
        return {"RMS distance to the means": number_text(distance, 4)}

    return Whole(compute, figures=figures, caution=lambda: cautions.missing(pixels))
