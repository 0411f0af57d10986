"""Along which axes a TIFF's pages are counted, as ImageJ, OME, tifffile and microscopes record it."""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from imgcore.files.formats.tiff_science import (
    imagej_settings,
    is_ome,
    ome_attributes,
    ome_elements,
    ome_sizes,
    unit_name,
)
from imgcore.files.picture import Axis, named_axes

if TYPE_CHECKING:
    from tifffile import TiffFile

IMAGEJ_AXES = {"T": "frames", "Z": "slices", "C": "channels"}
"""In ImageJ's order, the slowest first, each with its word in the file's description."""


def of_file(tiff: "TiffFile", pages: int) -> tuple[Axis, ...]:
    """Nothing if the file does not say, or says what does not fit its number of pages."""
    first = tiff.pages.first
    for find in _of_ome, _of_imagej, _of_shape, _of_series:
        with suppress(ValueError, LookupError, TypeError, ArithmeticError, AttributeError):
            axes = find(tiff, first.description, pages)
            if math.prod(axis.size for axis in axes) == pages:
                return axes
    return ()


def imagej_settings_of(axes: Sequence[Axis], unit: str) -> dict[str, object]:
    """What ImageJ needs to know of axes that are named and ordered as its own. `unit` is that of the pixels' width."""
    settings: dict[str, object] = {IMAGEJ_AXES[axis.name]: axis.size for axis in reversed(axes)}
    if len(axes) > 1:
        settings["hyperstack"] = "true"
    for axis in axes:
        if axis.name == "C":
            settings["mode"] = "grayscale"
        elif axis.spacing and axis.name == "Z":
            settings |= {"spacing": axis.spacing} | ({"zunit": axis.unit} if axis.unit not in ("", unit) else {})
        elif axis.spacing:
            settings |= {"finterval": axis.spacing} | ({"tunit": axis.unit} if axis.unit not in ("", "s") else {})
    return settings


def _of_imagej(tiff: "TiffFile", description: str, pages: int) -> tuple[Axis, ...]:
    settings = imagej_settings(tiff.pages.first)
    time_unit = settings.get("tunit", "s")
    spacings = {
        "T": _spacing(settings, "finterval", "s" if time_unit == "sec" else time_unit),
        "Z": _spacing(settings, "spacing", settings.get("zunit", settings.get("unit", ""))),
    }
    # Micro-Manager may state another order, the fastest axis first.
    order = settings.get("order", "czt").upper().removeprefix("XY")[::-1]
    return tuple(Axis(name, int(settings.get(IMAGEJ_AXES[name], 1)), *spacings.get(name, ())) for name in order)


def _of_ome(tiff: "TiffFile", description: str, pages: int) -> tuple[Axis, ...]:
    images = ome_elements(description, "Pixels") if is_ome(tiff.pages.first) else []
    values, sizes = ome_attributes(images[0]), ome_sizes(images[0])
    if any(ome_sizes(each) != sizes for each in images):
        return ()
    spacings = {
        "Z": _spacing(values, "PhysicalSizeZ", values.get("PhysicalSizeZUnit", "µm")),
        "T": _spacing(values, "TimeIncrement", values.get("TimeIncrementUnit", "s")),
    }
    # The place of each plane, where it is listed, overrules the stated order.
    listed = [each for each in map(ome_attributes, ome_elements(images[0], "TiffData")) if "IFD" in each]
    places = {name: [int(each.get("First" + name, 0)) for each in listed] for name in sizes}
    for order in itertools.permutations(values["DimensionOrder"].removeprefix("XY")[::-1]):
        expected = np.ravel_multi_index(np.array([places[name] for name in order], int), [sizes[n] for n in order])
        if expected.tolist() == [int(each["IFD"]) for each in listed]:
            return Axis("I", len(images)), *(Axis(name, sizes[name], *spacings.get(name, ())) for name in order)
    return ()


def _of_shape(tiff: "TiffFile", description: str, pages: int) -> tuple[Axis, ...]:
    """tifffile describes the array that it has written."""
    written = json.loads(description)
    return _leading(written["shape"], written.get("axes", ""), pages)


def _of_series(tiff: "TiffFile", description: str, pages: int) -> tuple[Axis, ...]:
    """tifffile knows these microscopes' formats, but may read every directory to find out."""
    if not (tiff.is_lsm or tiff.is_stk or tiff.is_fluoview):
        return ()
    return _leading(tiff.series[0].shape, tiff.series[0].axes, pages)


def _leading(shape: Sequence[int], names: str, pages: int) -> tuple[Axis, ...]:
    count = [math.prod(shape[:count]) for count in range(len(shape))].index(pages)
    return named_axes([int(size) for size in shape[:count]], names)


def _spacing(values: Mapping[str, str], key: str, unit: str) -> tuple[float | None, str]:
    with suppress(KeyError, ValueError):
        if 0 < (spacing := abs(float(values[key]))) < math.inf:
            return spacing, "" if unit in ("pixel", "pixels") else unit_name(unit)
    return None, ""
