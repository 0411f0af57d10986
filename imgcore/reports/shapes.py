"""Tables of found circles, objects and lines."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from imgcore.files.picture import Calibration
from imgcore.measure.circles import Circle
from imgcore.measure.lines import HoughLine
from imgcore.measure.objects import Blob
from imgcore.reports.tables import Cell, Number, Sheet
from imgcore.text import number_text


def _fixed(value: float, digits: int) -> Number:
    return Number(round(value, digits + 2), f"{value:.{digits}f}")


def circles_sheet(circles: Sequence[Circle]) -> Sheet:
    rows = [
        [*(Number(round(v, 2), f"{v:.1f}") for v in (c.x, c.y, c.radius)), Number(round(c.score, 4), f"{c.score:.2f}")]
        for c in circles
    ]
    return Sheet(["x", "y", "radius", "score"], rows)


def _figure(value: float | None) -> Number:
    if value is None or math.isnan(value):
        return Number(None, "")
    return Number(float(f"{value:.7g}"), number_text(value, 6 if abs(value) >= 1000 else 4))


def _hu(index: int, blob: Blob) -> Number:
    return Number(float(f"{blob.hu[index]:.7g}"), f"{blob.hu[index]:.4g}")


def _count(value: float) -> Number:
    return Number(value, str(value))


def objects_sheet(
    objects: Sequence[Blob],
    calibration: Calibration | None = None,
    labels: bool = False,
    colour_coded: bool = False,
    all_moments: bool = True,
) -> Sheet:
    """A calibration adds the area and the perimeter in its unit. Labels that are colours are written as #RRGGBB."""
    cells: dict[str, Callable[[Blob], Cell]] = {}
    if labels:
        cells["label"] = lambda each: f"#{int(each.label):06X}" if colour_coded else _count(each.label)
    cells["x"] = lambda each: _fixed(each.x, 1)
    cells["y"] = lambda each: _fixed(each.y, 1)
    cells["area"] = lambda each: _count(each.area)
    if objects and objects[0].mean_intensity is not None:
        cells["mean"] = lambda each: _figure(each.mean_intensity)
        cells["minimum"] = lambda each: _figure(each.min_intensity)
        cells["maximum"] = lambda each: _figure(each.max_intensity)
    cells["perimeter"] = lambda each: _fixed(each.perimeter, 1)
    if calibration:
        across, down, unit = calibration
        cells[f"area ({unit}²)"] = lambda each: _figure(each.area / (across * down))
        cells[f"perimeter ({unit})"] = lambda each: _figure(each.scaled_perimeter(1 / across, 1 / down))
    cells["circularity"] = lambda each: _fixed(each.circularity, 2)
    cells["left"] = lambda each: _count(each.box[0])
    cells["top"] = lambda each: _count(each.box[1])
    cells["width"] = lambda each: _count(each.box[2])
    cells["height"] = lambda each: _count(each.box[3])
    cells["touches border"] = lambda each: "yes" if each.touches_border else "no"
    if labels:
        cells["pieces"] = lambda each: _count(each.pieces)
    cells["eccentricity"] = lambda each: _fixed(each.eccentricity, 2)
    cells["orientation"] = lambda each: _fixed(each.orientation, 1)
    cells["Euler number"] = lambda each: _count(each.euler)
    for index in range(7 if all_moments else 1):
        cells[f"Hu {index + 1}"] = partial(_hu, index)
    return Sheet(list(cells), [[cell(each) for cell in cells.values()] for each in objects])


def lines_sheet(lines: Sequence[HoughLine]) -> Sheet:
    rows = [
        [_fixed(each.rho, 1), _fixed(each.theta, 1), _fixed(each.score, 2), _fixed(each.length, 0)] for each in lines
    ]
    return Sheet(["rho", "theta", "score", "length"], rows)
