"""Which of a .mat file's variables are its pages, whatever the file's version."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from imgcore.files.formats.arrays import AxisRoles, axis_roles, shape_text
from imgcore.files.guards import Unreadable, check_page
from imgcore.files.picture import Axis
from imgcore.files.samples import Decoded

DEEPEST = 32
"""Levels of structs and cells that are searched, which is far from Python's limit on recursion."""


@dataclass(frozen=True)
class Variable:
    name: str
    """As MATLAB would address it, such as scan.frames{2}."""
    shape: tuple[int, ...]
    is_nested: bool
    read: Callable[[AxisRoles, int], Decoded] | None = None
    """Gives one of its pages. None unless it is a full array of real numbers."""
    is_object: bool = False
    """An object may hold an image of any size, whatever its own shape."""

    @property
    def is_matrix(self) -> bool:
        """Scalars and vectors are an image's parameters."""
        return min(self.shape) > 0 and sum(side > 1 for side in self.shape) > 1

    @property
    def is_image(self) -> bool:
        return self.read is not None and self.is_matrix


def decode_page(every: Iterable[Variable], page: int) -> Decoded:
    variables = [found for found in every if min(found.shape) > 0]
    pictures = [found for found in variables if found.is_image]
    if not pictures:
        if others := [found for found in variables if found.is_matrix or found.is_object]:
            raise Unreadable(
                f"its variable {others[0].name} is complex, sparse or an object. "
                "Save the image as a full array of real numbers"
            )
        pictures = [found for found in variables if found.read]
    if not pictures:
        raise Unreadable("it holds no array of real numbers")
    # Narrow tables such as colour maps are seldom the point.
    pictures.sort(key=lambda found: (sum(side > 4 for side in found.shape) < 2, found.is_nested))
    layouts = [axis_roles(found.shape, pages_last=True) for found in pictures]
    pages = sum(roles.pages for roles in layouts)
    check_page(page, pages)
    index = 0
    while page >= layouts[index].pages:
        page, index = page - layouts[index].pages, index + 1
    variable = pictures[index]
    assert variable.read
    decoded = variable.read(layouts[index], page)
    if pages > 1 or variable.is_nested:
        decoded.notes.append(f"This is from the variable {variable.name} ({shape_text(variable.shape)}).")
    if len(pictures) > 1:
        decoded.axes = (Axis("I", pages),)
    decoded.pages = pages
    return decoded
