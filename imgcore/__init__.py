"""RasterLab's engine: classic image processing on NumPy arrays. The names below are its public surface."""

from imgcore import ops
from imgcore.circles import Circle, find_circles
from imgcore.errors import Cancelled, Error, FileError, ImageError, ParameterError
from imgcore.files import Picture, read, write
from imgcore.lab import Trial, sweep
from imgcore.metrics import Scores, compare
from imgcore.registry import apply, operations
from imgcore.statistics import histogram

__all__ = [
    "Cancelled",
    "Circle",
    "Error",
    "FileError",
    "ImageError",
    "ParameterError",
    "Picture",
    "Scores",
    "Trial",
    "apply",
    "compare",
    "find_circles",
    "histogram",
    "operations",
    "ops",
    "read",
    "sweep",
    "write",
]
