"""What microscopes and maps add to a TIFF: calibration, display tables, and stacks behind one directory."""

import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from imgcore.files.picture import Calibration
from imgcore.files.samples import IPTC, XMP

if TYPE_CHECKING:
    from tifffile import TiffPage

_PIXEL_SCALE, _GEO_KEYS, _METAMORPH_PLANES = 33550, 34735, 33629
_MODEL, _PROJECTION, _LINEAR_UNIT, _PROJECTED = 1024, 3072, 3076, 1
_MAP_UNITS = {9001: "m", 9002: "ft", 9003: "US survey ft", 9036: "km"}
_UTM = (range(32601, 32661), range(32701, 32761), range(25828, 25839), range(26901, 26924))
_MICRONS = ("um", "μm", "micron", "microns", "micrometer", "micrometre")
_METRES = {"Å": 1e-10, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
_EXTRAS = {
    "georeferencing": (_PIXEL_SCALE, 33922, 34264, _GEO_KEYS, 50844),
    "GDAL metadata": (42112,),
    "ImageJ labels, overlays and display settings": (50839,),
    "microscope settings": (33628, 34118, 34412, 34682, 51123),  # MetaMorph, Zeiss twice, FEI, Micro-Manager
    XMP: (700,),
    IPTC: (33723,),
    "Photoshop data": (34377, 37724),
}


def is_measured(first: "TiffPage") -> bool:
    """Whether a program wrote the file whose palettes only say how numbers are shown."""
    return bool(imagej_settings(first)) or is_ome(first)


def is_imagej(first: "TiffPage") -> bool:
    return bool(imagej_settings(first))


def extras(page: "TiffPage", first: "TiffPage") -> list[str]:
    found = [name for name, tags in _EXTRAS.items() if any(tag in page.tags or tag in first.tags for tag in tags)]
    return found + ["OME metadata"] * is_ome(first)


def stacked_frames(page: "TiffPage") -> int:
    """How many frames are said to lie in a row from the pixels of a file's only directory."""
    if page.is_contiguous:
        with suppress(ValueError, LookupError, TypeError):
            if _METAMORPH_PLANES in page.tags:
                return max(1, int(page.tags[_METAMORPH_PLANES].count))
            if page.description.startswith('{"shape"'):
                return max(1, int(math.prod(map(int, json.loads(page.description)["shape"])) // page.size))
            return max(1, int(imagej_settings(page)["images"]))
    return 1


def calibration(page: "TiffPage", first: "TiffPage", number: int) -> Calibration | None:
    """The description is on the first page only, and speaks for all."""
    with suppress(ValueError, LookupError, TypeError, ZeroDivisionError):
        if "unit" in (settings := imagej_settings(first)):
            x, y = (page.tags.valueof(name) or first.tags[name].value for name in ("XResolution", "YResolution"))
            return _in_one_unit(x[0] / x[1], settings["unit"], y[0] / y[1], settings.get("yunit", settings["unit"]))
        return _of_ome(first.description, number) if is_ome(first) else _of_map(page)
    return None


def imagej_description(settings: Mapping[str, object]) -> str:
    """ImageJ takes the resolution tags as pixels per the setting `unit`. It keeps to ASCII, with Java's escapes."""
    lines = (f"{key}={'um' if value == 'µm' else value}" for key, value in {"ImageJ": "1.11a", **settings}.items())
    return "".join(re.sub(r"[^ -~]", lambda found: f"\\u{ord(found[0]):04X}", line) + "\n" for line in lines)


def imagej_settings(first: "TiffPage") -> dict[str, str]:
    if not first.description.startswith(("ImageJ=", "SCIFIO=")):
        return {}
    text = re.sub(r"\\u([0-9A-Fa-f]{4})", lambda found: chr(int(found[1], 16)), first.description)
    return {key.strip(): value.strip() for key, _, value in (line.partition("=") for line in text.splitlines())}


def is_ome(first: "TiffPage") -> bool:
    return first.description.rstrip().endswith("OME>")


def ome_elements(xml: str, name: str) -> list[str]:
    """The text from each such element to the next. No XML parser is used, since only a few attributes are needed."""
    return re.split(rf"<(?:\w+:)?{name}\b", xml)[1:]


def ome_attributes(element: str) -> dict[str, str]:
    import html

    pairs = re.findall(r"""\b(\w+)\s*=\s*["']([^"']*)""", element.partition(">")[0])
    return {key: html.unescape(value) for key, value in pairs}


def ome_sizes(pixels: str) -> dict[str, int]:
    """How many pages a Pixels element has along Z, C and T. Channels that share a page count as one."""
    values, together = ome_attributes(pixels), re.search(r"""SamplesPerPixel=["'](\d+)""", pixels)
    sizes = {axis: int(values.get("Size" + axis, 1)) for axis in "ZCT"}
    return sizes | {"C": max(1, sizes["C"] // int(together[1] if together else 1))}


def unit_name(unit: str) -> str:
    return "µm" if unit.lower() in _MICRONS else unit


def _of_ome(xml: str, number: int) -> Calibration | None:
    """From the image that page `number` belongs to."""
    for element in ome_elements(xml, "Pixels"):
        values = ome_attributes(element)
        number -= math.prod(ome_sizes(element).values())
        if number < 0:
            x_size, x_unit = values["PhysicalSizeX"], values.get("PhysicalSizeXUnit", "µm")
            y_size, y_unit = values.get("PhysicalSizeY", x_size), values.get("PhysicalSizeYUnit", x_unit)
            return _in_one_unit(1 / float(x_size), x_unit, 1 / float(y_size), y_unit)
    return None


def _of_map(page: "TiffPage") -> Calibration | None:
    """Only for a projected map: a degree is no length."""
    x, y = page.tags[_PIXEL_SCALE].value[:2]
    entries = np.reshape(page.tags[_GEO_KEYS].value, (-1, 4))[1:].tolist()
    keys = {key: value for key, elsewhere, _, value in entries if not elsewhere}
    if keys.get(_MODEL, _PROJECTED) != _PROJECTED:
        return None
    # Newer files leave the unit to the projection's number.
    in_metres = _LINEAR_UNIT not in keys and any(keys[_PROJECTION] in zones for zones in _UTM)
    unit = "m" if in_metres else _MAP_UNITS[keys[_LINEAR_UNIT]]
    return _in_one_unit(1 / abs(x), unit, 1 / abs(y), unit)


def _in_one_unit(x: float, x_unit: str, y: float, y_unit: str) -> Calibration | None:
    x_unit, y_unit = unit_name(x_unit), unit_name(y_unit)
    if y_unit != x_unit:
        y *= _METRES[x_unit] / _METRES[y_unit]
    if x_unit.lower() in ("", "pixel", "pixels") or not (0 < x < math.inf and 0 < y < math.inf):
        return None
    return float(x), float(y), x_unit
