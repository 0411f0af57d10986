"""Finding circles: Canny's edges, a Hough vote, then a fit and a score for each peak."""

from imgcore.measure.circles.finder import DEFAULT_THRESHOLD, LOWEST_THRESHOLD, Circle, Search, find_circles, search
from imgcore.measure.circles.options import METHODS, Method, default_radii

__all__ = [
    "DEFAULT_THRESHOLD",
    "LOWEST_THRESHOLD",
    "METHODS",
    "Circle",
    "Method",
    "Search",
    "default_radii",
    "find_circles",
    "search",
]
