"""The quick ways that some operations take for large or 8-bit images give exactly what their formulas do."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from imgcore import job, ops
from imgcore.algorithms.colour import demosaicing, matrices
from imgcore.pixels import rescale
from tests.support import PEAK, picture

WHOLE = ["uint8", "uint16"]


@pytest.mark.parametrize("depth", WHOLE)
def test_compiled_colour_maps_equal_those_in_float64(depth, monkeypatch):
    """At 8 bits, every pair of Cb and Cr occurs, and with it every tie and near miss of `from_ycbcr`."""
    pixels = picture((256, 257, 3), depth)
    pixels[:, :256, 1:] = np.indices((256, 256)).transpose(1, 2, 0) + (PEAK[depth] - 255) // 2
    maps = (
        ops.to_ycbcr,
        ops.from_ycbcr,
        ops.color_matrix,
        lambda v: ops.color_matrix(v, matrix="1/2 1/2 0; 1/3 -1/6 1; 2 -3 1.5"),
    )
    expected = [each(pixels) for each in maps]
    monkeypatch.setattr(matrices, "LEAST_COMPILED", 0)
    for each, pixels_in_float64 in zip(maps, expected, strict=True):
        assert np.array_equal(each(pixels), pixels_in_float64)


@pytest.mark.parametrize("pattern", ["rggb", "grbg", "gbrg", "bggr"])
@pytest.mark.parametrize("depth", PEAK)
def test_a_large_mosaic_keeps_the_same_samples(depth, pattern, monkeypatch):
    pixels = picture((11, 71, 3), depth)
    if depth == "float32":
        pixels[..., 0] = np.nan
    expected = ops.mosaic(pixels, pattern=pattern)
    monkeypatch.setattr(demosaicing, "LEAST_COMPILED", 0)
    monkeypatch.setattr(job, "STRIP_SAMPLES", 3 * 71)  # so that some strips start on odd rows
    assert np.array_equal(ops.mosaic(pixels, pattern=pattern), expected, equal_nan=True)


@pytest.mark.parametrize("depth", WHOLE)
def test_every_level_converts_as_in_float64(depth):
    top = PEAK[depth]
    levels, near_ties = np.arange(top + 1, dtype=depth)[None], np.float32([(np.arange(-2, top + 2) + 0.5) / top])
    assert np.array_equal(ops.convert(levels, depth="float32"), np.float32(levels / top))
    for other in WHOLE:
        assert np.array_equal(ops.convert(levels, depth=other), np.rint(levels * float(PEAK[other]) / top))
    assert np.array_equal(ops.convert(near_ties, depth=depth), np.rint(near_ties.astype(float) * top).clip(0, top))


@pytest.mark.parametrize("levels", [256, 3])
def test_estimated_means_round_as_in_float64(levels):
    """Of so many windows, some come closer to a tie than float32 can tell. Three levels give true ties and zeros."""
    pixels = np.random.default_rng(0).integers(0, levels, (400, 401), np.uint8)
    f = sliding_window_view(pixels.astype(float), (3, 3))
    with np.errstate(all="ignore"):
        cases = [
            (ops.geometric_mean(pixels), f.prod(axis=(2, 3)) ** (1 / 9)),
            (ops.harmonic_mean(pixels), 9 / (1 / f).sum(axis=(2, 3))),
            *(
                (ops.contraharmonic_mean(pixels, order=q), (f ** (q + 1)).sum(axis=(2, 3)) / (f**q).sum(axis=(2, 3)))
                for q in (1, -2)
            ),
        ]
    for result, formula in cases:
        assert np.array_equal(result[1:-1, 1:-1], np.rint(np.nan_to_num(formula).round(9)))


@pytest.mark.parametrize("size", [3, 5])
@pytest.mark.parametrize(("border", "mode"), [("mirror", "reflect"), ("clamp", "edge")])
def test_small_medians_have_no_seam_and_the_right_rim(size, border, mode, monkeypatch):
    monkeypatch.setattr(job, "STRIP_SAMPLES", 1)
    for shape in (900, 7, 3), (1, 1, 3), (2, 3, 3), (9, 1, 3):
        pixels = picture(shape)
        expected = ndimage.median_filter(np.pad(pixels, [(2, 2), (2, 2), (0, 0)], mode), (size, size, 1))
        assert np.array_equal(ops.median(pixels, size=size, border=border), expected[2:-2, 2:-2])


def test_views_of_one_column_are_rescaled():
    """OpenCV misreads the strides of some of these."""
    column = np.uint16([[300], [6000], [9000]])
    for view in column[::-1], column.T, np.broadcast_to(column[:1], (3, 1)):
        assert np.array_equal(rescale(view, np.uint8), np.rint(view / 257))
