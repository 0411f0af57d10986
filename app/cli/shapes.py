"""The commands that list an image's circles, objects (connected components) and lines."""

import dataclasses

import imgcore
from imgcore.algorithms.segmentation.labels import is_colour_coded, looks_like_labels
from imgcore.measure import circles
from imgcore.measure.lines import DEFAULT_THRESHOLD
from imgcore.measure.objects import rounding_note
from imgcore.reports import shapes, tables

from .console import Parser, add_raw, finite, print_json, read, say

_OBJECT_KEYS = "x", "y", "area", "perimeter", "circularity", "box", "touches_border", "label", "pieces"
_SHAPE_KEYS = "hu", "eccentricity", "orientation", "euler", "corners"
_INTENSITY_KEYS = "mean_intensity", "min_intensity", "max_intensity"


def circles_command(parser: Parser, arguments: list[str]) -> int:
    """Find circles, best first. The score is the fraction of the circumference that edges support."""
    parser.add_argument("image", metavar="IMAGE")
    parser.add_argument("--min-radius", type=float, metavar="N")
    parser.add_argument("--max-radius", type=float, metavar="N")
    parser.add_argument(
        "--threshold", type=float, default=circles.DEFAULT_THRESHOLD, help="the least score (default %(default)s)"
    )
    parser.add_argument(
        "--method", choices=circles.METHODS, default="gradient", help="how edges vote (default gradient)"
    )
    add_raw(parser)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)
    pixels = read(options.image, options.raw).pixels
    found = imgcore.find_circles(pixels, options.min_radius, options.max_radius, options.threshold, options.method)
    if options.json:
        print_json([dataclasses.asdict(circle) for circle in found])
    else:
        print(tables.as_text(shapes.circles_sheet(found)) if found else "No circles found.")
    return 0


def objects_command(parser: Parser, arguments: list[str]) -> int:
    """Count and measure the white objects (connected components), or the objects of a label image."""
    parser.add_argument("image", metavar="IMAGE")
    parser.add_argument(
        "--connectivity", type=int, choices=(4, 8), default=8, help="8 also joins pixels at their corners (default 8)"
    )
    parser.add_argument("--min-area", type=float, default=1, metavar="N", help="the fewest pixels (default 1)")
    parser.add_argument("--labels", action="store_true", help="each level above 0, or each colour, is one object")
    parser.add_argument("--intensity", metavar="IMAGE", help="also give its mean, minimum and maximum in each object")
    add_raw(parser)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)
    picture = read(options.image, options.raw)
    pixels, labels = picture.pixels, options.labels
    intensity = read(options.intensity, options.raw).pixels if options.intensity else None
    found = imgcore.find_objects(pixels, options.connectivity, options.min_area, labels, intensity)
    suggests_labels = not labels and looks_like_labels(pixels)
    if suggests_labels:
        say(f"{options.image}: This looks like a label image. To measure each label as one object, give --labels.")
    elif labels and (note := rounding_note(pixels)):
        say(f"{options.image}: {note}")
    if options.json:
        extra = _INTENSITY_KEYS if options.intensity else ()
        print_json(
            [
                {key: getattr(each, key) for key in _OBJECT_KEYS + _SHAPE_KEYS}
                | {key: finite(getattr(each, key)) for key in extra}
                for each in found
            ]
        )
    elif found:
        sheet = shapes.objects_sheet(
            found, picture.metadata.calibration, labels, labels and is_colour_coded(pixels), all_moments=False
        )
        print(tables.as_text(dataclasses.replace(sheet, note=f"Objects: {len(found)}.")))
    elif labels or suggests_labels or options.min_area > 1:
        print("No objects found.")
    else:
        print(
            "No objects found: nothing is above half the peak. Threshold it first, or give --labels if it has labels."
        )
    return 0


def lines_command(parser: Parser, arguments: list[str]) -> int:
    """Find straight lines, best first, as rho = x cos theta + y sin theta, with theta in degrees."""
    parser.add_argument("image", metavar="IMAGE")
    parser.add_argument(
        "--threshold",
        type=float,
        default=DEFAULT_THRESHOLD,
        help="the least length, as a fraction of the best line's (default %(default)s)",
    )
    add_raw(parser)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)
    found = imgcore.find_lines(read(options.image, options.raw).pixels, options.threshold)
    if options.json:
        print_json([dataclasses.asdict(line) for line in found])
    else:
        print(tables.as_text(shapes.lines_sheet(found)) if found else "No lines found.")
    return 0
