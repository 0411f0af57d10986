"""Working round NaN and infinity, for a filter that would spread them over their neighbours."""

import numpy as np

from imgcore.pixels import Pixels, each_plane, is_float


def filled(pixels: Pixels) -> Pixels:
    """The image with each channel's mean in place of NaN and infinity. An image without any is returned as it is."""
    if not is_float(pixels) or np.isfinite(pixels).all():
        return pixels

    def fill(plane: Pixels) -> Pixels:
        known = np.isfinite(plane)
        return np.where(known, plane, np.float32(plane[known].mean(dtype=np.float64) if known.any() else 0))

    return each_plane(fill, pixels)


def put_back(result: Pixels, pixels: Pixels) -> Pixels:
    """Put the samples of `pixels` that are NaN or infinite back into `result`."""
    if is_float(pixels):
        np.copyto(result, pixels, where=~np.isfinite(pixels))
    return result
