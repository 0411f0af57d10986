"""Counting and measuring objects: the connected components of a mask, or the labels of a label image."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from imgcore.algorithms.morphology.binary import white
from imgcore.algorithms.morphology.components import Components
from imgcore.algorithms.morphology.shape_factors import Shapes, perimeter
from imgcore.algorithms.segmentation.labels import label_plane
from imgcore.errors import ImageError, ParameterError
from imgcore.framework.inputs import EXACT_IN_FLOAT32, accepted, has_no_depth
from imgcore.job import part
from imgcore.limits import MAX_PIXELS
from imgcore.measure.circles.options import number
from imgcore.pixels import ImageLike, Pixels, Values, as_array, checked, extremes, grey, is_float, size_text
from imgcore.text import quote


@dataclass(frozen=True, slots=True)
class Blob:
    """One object, in pixels, with (0, 0) the centre of the top left one."""

    x: float
    y: float
    """The centroid."""
    area: int
    perimeter: float
    """The length of the outer outline, summed over the pieces. Holes do not count."""
    circularity: float
    """4π·area/perimeter², at most 1: about 1 for a disc and 0.8 for a square."""
    box: tuple[int, int, int, int]
    """x, y, width and height."""
    touches_border: bool
    moves: tuple[int, int, int, int] = field(default=(0, 0, 0, 0), repr=False)
    """How many horizontal, vertical and diagonal steps, and how many corners, the outline's chain code has."""
    label: int | float = 0
    """Its level in a label image, or its colour as 0xRRGGBB. The objects of a mask are numbered from 1."""
    pieces: int = 1
    """How many connected components it has. Only a label can have several."""
    hu: tuple[float, ...] = field(default=(), repr=False)
    """Hu's seven moment invariants, as OpenCV gives them."""
    eccentricity: float = 0
    """That of the ellipse with the same second moments: 0 for a disc, and 1 for a line."""
    orientation: float = 0
    """The angle of that ellipse's major axis, in degrees clockwise from the x axis: above −90, and up to 90."""
    euler: int = 1
    """The number of pieces less the number of holes."""
    corners: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """x and y of the four corners, clockwise, of the rectangle of least area around its pixels' centres."""
    mean_intensity: float | None = None
    min_intensity: float | None = None
    max_intensity: float | None = None
    """Of the grey levels under it in the intensity image, if one was given."""

    def scaled_perimeter(self, width: float, height: float) -> float:
        """The perimeter where a pixel has this width and height."""
        return float(perimeter(np.array(self.moves), self.pieces, width, height))


def find_objects(
    pixels: ImageLike,
    connectivity: int = 8,
    min_area: float = 1,
    labels: bool = False,
    intensity: ImageLike | None = None,
) -> list[Blob]:
    """The connected white objects, in the reading order of their first pixels.

    Grey above P/2 is white, and so is the other level of a mask such as 0 and 1. With `connectivity` 4, pixels that
    meet only at a corner are not joined. With `labels`, each level above 0, or each colour but the background's, is one
    object, and they come in the order of their labels. Objects of fewer than `min_area` pixels are left out.
    `intensity` is an image of the same size, whose grey levels are measured under each object.
    """
    if not isinstance(connectivity, int | np.integer) or connectivity not in (4, 8):
        raise ParameterError(f"connectivity must be 4 or 8, not {quote(connectivity)}.")
    least = number("min_area", min_area, 0, MAX_PIXELS)
    with part(0, 0.2):
        plane = _labels(pixels) if labels else white(accepted(pixels, uses_peak=True, reads_mask=True))
        shades = None if intensity is None else _shades(intensity, plane)
    with part(0.2, 0.7):
        found = (Components.of_labels if labels else Components.of)(plane, int(connectivity))
    kept, shapes = found.areas >= least, Shapes(found)
    columns = [
        *found.centroids.T,
        found.areas,
        shapes.perimeters,
        shapes.circularities,
        found.boxes,
        found.touching_border,
        shapes.moves,
        _whole(found.numbers) if labels else np.cumsum(kept),
        found.piece_counts,
        shapes.hu,
        shapes.eccentricities,
        shapes.orientations,
        shapes.euler_numbers,
        shapes.rectangles,
        *([] if shades is None else found.intensities(shades).T),
    ]
    return list(map(Blob, *(_listed(column[kept]) for column in columns)))


def rounding_note(pixels: Pixels) -> str:
    """A warning, if a label image was read as floats that cannot tell its greatest numbers apart."""
    if not is_float(pixels) or extremes(pixels)[1] < EXACT_IN_FLOAT32:
        return ""
    return f"Labels above {EXACT_IN_FLOAT32:,} are read as 32-bit floats, so close ones may have been merged."


def _labels(image: ImageLike) -> Values:
    pixels, array = checked(image), as_array(image)
    if is_float(pixels) and array.ndim == 2 and has_no_depth(array):  # float32 would round large numbers
        return array.astype(np.int64, copy=False)
    return label_plane(pixels)


def _shades(intensity: ImageLike, plane: Values) -> Pixels:
    try:
        shades = grey(checked(intensity))
    except ImageError as error:
        raise ImageError(f"intensity: {error}") from None
    if shades.shape != plane.shape:
        raise ImageError(
            f"The intensity image is {size_text(shades)}, but this one is {size_text(plane)}. Use one of the same size."
        )
    return shades


def _whole(numbers: Values) -> Values:
    """As integers, if they are."""
    return numbers if (numbers % 1).any() or (numbers > 2.0**62).any() else numbers.astype(np.int64)


def _listed(column: Values) -> list[Any]:
    """Python's own numbers, in nested tuples where a row holds several."""
    if column.ndim == 1:
        return list(column.tolist())
    return list(zip(*map(_listed, column.swapaxes(0, 1)), strict=True))
