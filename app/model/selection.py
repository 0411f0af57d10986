"""The pixels that a selection covers. Without a selection, these functions give the whole image."""

from imgcore.framework.regions import Region
from imgcore.pixels import Pixels, Values


def cropped(pixels: Pixels, selection: Region | None) -> Pixels:
    """The pixels in the selection's bounding box."""
    return pixels[selection.box(pixels.shape)] if selection else pixels


def inside(pixels: Pixels, selection: Region | None) -> Values | None:
    """A mask of the selected pixels in the bounding box, or None if all or none of them are selected."""
    if not selection or selection.kind == "rectangle":
        return None
    return mask if (mask := selection.mask(pixels.shape)).any() else None


def samples(pixels: Pixels, selection: Region | None) -> Pixels:
    """The selected pixels, in a single column if they do not fill the box."""
    box, mask = cropped(pixels, selection), inside(pixels, selection)
    return box if mask is None else box[mask][:, None]


def crop_params(pixels: Pixels, selection: Region) -> dict[str, int]:
    rows, columns = selection.box(pixels.shape)
    return {
        "x": columns.start,
        "y": rows.start,
        "width": columns.stop - columns.start,
        "height": rows.stop - rows.start,
    }
