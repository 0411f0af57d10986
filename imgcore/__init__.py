"""RasterLab's engine: classic image processing on NumPy arrays. The names below are its public surface."""

from imgcore import ops
from imgcore.errors import Cancelled, Error, FileError, ImageError, ParameterError
from imgcore.files import Picture
from imgcore.files.stack import Stack
from imgcore.framework.registry import apply, operations
from imgcore.lab.rows import Trial
from imgcore.measure.circles import Circle
from imgcore.measure.diagnosis import Finding, Noise
from imgcore.measure.lines import HoughLine
from imgcore.measure.metrics import Scores
from imgcore.measure.moments import Moments
from imgcore.measure.objects import Blob
from imgcore.plugins.declaring import custom
from imgcore.public import (
    compare,
    describe,
    diagnose,
    estimate_noise,
    find_circles,
    find_lines,
    find_objects,
    histogram,
    load_plugin,
    project,
    read,
    read_stack,
    sweep,
    write,
    write_stack,
)

__version__ = "0.3.0"  # as in app/__init__.py, which must not import the engine just to answer --version

__all__ = [
    "Blob",
    "Cancelled",
    "Circle",
    "Error",
    "FileError",
    "Finding",
    "HoughLine",
    "ImageError",
    "Moments",
    "Noise",
    "ParameterError",
    "Picture",
    "Scores",
    "Stack",
    "Trial",
    "apply",
    "compare",
    "custom",
    "describe",
    "diagnose",
    "estimate_noise",
    "find_circles",
    "find_lines",
    "find_objects",
    "histogram",
    "load_plugin",
    "operations",
    "ops",
    "project",
    "read",
    "read_stack",
    "sweep",
    "write",
    "write_stack",
]
