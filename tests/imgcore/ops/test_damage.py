"""Deblock, Destripe and Remove camera shake, with the measurements behind them, on damage that is made here."""

import functools
import io
import os
import subprocess
import sys

import cv2
import numpy as np
import pytest
from PIL import Image
from scipy import fft
from skimage import data as samples

import imgcore
from imgcore import apply, job
from imgcore.framework.steps import Step
from imgcore.measure.banding import find_banding
from imgcore.measure.compression import find_jpeg_damage, read_compression
from imgcore.measure.shake import estimate_shake, find_shake
from imgcore.pixels import rescale

pytestmark = pytest.mark.filterwarnings("error")


@functools.cache
def photo(colour=False):
    return samples.astronaut()[20:212, 120:344].copy() if colour else samples.camera()[70:294, 150:374].copy()


def psnr(clean, image):
    return imgcore.compare(clean, image).psnr


def rounded(values):
    return np.rint(values).clip(0, 255).astype(np.uint8)


def figures(pixels, op, **params):
    return imgcore.operations()[op].plan(pixels, params)[1].figures(pixels)


def saved(pixels, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", **options)
    return Image.open(file)


def jpeg(pixels, quality, **options):
    return np.asarray(saved(pixels, quality=quality, **options))


def undamaged():
    random = np.random.default_rng(0)
    page = np.full((160, 224), 235, np.uint8)
    for y in range(14, 160, 14):
        cv2.putText(page, f"line {y} of a page of printed text", (2, y), cv2.FONT_HERSHEY_SIMPLEX, 0.4, 20)
    table = np.full((160, 224), 230, np.uint8)
    table[::12], table[:, ::9] = 40, 40
    fence = photo().copy()
    fence[:, np.arange(224) % 11 < 4] = 200
    return {
        "photo": photo(True),
        "noise": rounded(photo() + random.normal(0, 20, photo().shape)),
        "page": page,
        "table": table,
        "fence": fence,
        "grating": rounded(photo() * 0.6 + 50 + 40 * np.sin(1.9 * np.arange(224))),
        "pixel art": random.integers(0, 8, (20, 28, 3), np.uint8).repeat(8, 0).repeat(8, 1) * 32,
        "pattern": np.tile(random.integers(0, 256, (8, 8), np.uint8), (20, 28)),
        "mask": (photo() > 100).astype(np.uint8) * 255,
        "flat": np.full((80, 80), 77, np.uint8),
    }


@pytest.mark.parametrize("name", undamaged())
def test_an_image_without_damage_is_left_alone(name):
    pixels = undamaged()[name]
    assert (find_jpeg_damage(pixels), find_banding(pixels), find_shake(pixels)) == (None, None, None)
    for op in "deblock", "destripe", "remove_shake":
        assert np.array_equal(apply(pixels, op), pixels), op
        assert "othing is changed" in figures(pixels, op)["Found"]


@pytest.mark.parametrize(("subsampling", "factors"), [("4:4:4", (1, 1)), ("4:2:2", (1, 2)), ("4:2:0", (2, 2))])
@pytest.mark.parametrize("quality", [25, 70])
def test_the_tables_and_grids_are_those_of_the_file(quality, subsampling, factors):
    file = saved(photo(True), quality=quality, subsampling=subsampling)
    luminance, chroma = (np.reshape(file.quantization[index], (8, 8)) for index in (0, 1))
    found = read_compression(np.asarray(file)[3:, 10:])
    assert (found.quality, found.luminance.origin, found.chroma.subsampling) == (quality, (5, 6), factors)
    assert found.chroma.origin == (-3 % (8 * factors[0]), -10 % (8 * factors[1]))
    assert np.array_equal(found.luminance.table, luminance) and np.array_equal(found.chroma.table, chroma)
    turned = read_compression(np.rot90(np.asarray(file)))
    assert np.array_equal(turned.luminance.table, luminance.T) and turned.chroma.subsampling == factors[::-1]


def test_a_table_that_is_not_libjpegs_is_read():
    table = 14 + 3 * np.arange(8)[:, None] + np.arange(8)
    found = read_compression(np.asarray(saved(photo(), qtables=[table.ravel().tolist()])))
    assert np.array_equal(found.luminance.table[:4, :4], table[:4, :4])


def test_a_good_jpeg_needs_nothing_unless_it_was_a_bad_one_before():
    assert find_jpeg_damage(jpeg(photo(), 80)).quality == 80
    assert find_jpeg_damage(jpeg(photo(), 85)) is None and find_jpeg_damage(jpeg(photo(True), 95)) is None
    assert find_jpeg_damage(jpeg(jpeg(photo(), 20), 90)).quality == 20


@pytest.mark.parametrize(("colour", "quality", "gain"), [(False, 10, 0.8), (True, 30, 1), (False, 75, 0.4)])
def test_deblock_comes_closer_to_the_original(colour, quality, gain):
    clean, damaged = photo(colour)[5:, 2:], jpeg(photo(colour), quality)[5:, 2:]
    assert psnr(clean, apply(damaged, "deblock")) > psnr(clean, damaged) + gain
    assert figures(damaged, "deblock") == {"JPEG quality found": str(quality), "Blocks start at": "x = 6, y = 3"}


def test_deblock_keeps_every_coefficient_in_its_interval_in_every_tile():
    file = saved(np.tile(photo()[:104] // 2 + 60, (3, 3))[:296, :536], quality=20)  # tiles would start at 148 and 268
    damaged = np.asarray(file).astype(np.float32) / 255
    change = 255 * (apply(damaged, "deblock") - damaged)
    moves = fft.dctn(change.reshape(37, 8, 67, 8).swapaxes(1, 2), axes=(2, 3), norm="ortho")
    assert 0.3 < np.abs(moves / np.reshape(file.quantization[0], (8, 8))).max() < 0.36


def test_deblock_gives_the_same_on_any_number_of_blas_threads():
    code = (
        "import zlib, numpy, imgcore; noise = numpy.random.default_rng(0).random((256, 256), 'f');"
        "print(zlib.crc32(imgcore.apply(noise, 'deblock', quality=20).tobytes()))"
    )
    one, two = (
        subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"OPENBLAS_NUM_THREADS": threads})
        for threads in "12"
    )
    assert one == two


def test_deblock_takes_a_quality_for_an_image_that_has_lost_its_grid():
    clean, damaged = (cv2.resize(each, None, fx=1.1, fy=1.1) for each in (photo(), jpeg(photo(), 10)))
    assert psnr(clean, apply(damaged, "deblock", quality=10)) > psnr(clean, damaged) + 0.3


def striped(clean, sigma=8, gain=0, seed=0):
    random, shape = np.random.default_rng(seed), clean.shape[1:]
    return rounded(clean * random.normal(1, gain, shape) + random.normal(0, sigma, shape))


@pytest.mark.parametrize("colour", [False, True])
@pytest.mark.parametrize("direction", ["columns", "rows"])
def test_offsets_are_found_and_removed(direction, colour):
    clean, damaged = photo(colour), striped(photo(colour))
    if direction == "rows":
        clean, damaged = clean.swapaxes(0, 1), damaged.swapaxes(0, 1)
    found = find_banding(damaged)
    assert found.direction == direction and found.sigma == pytest.approx(8 / 3**0.5 if colour else 8, rel=0.3)
    assert psnr(clean, apply(damaged, "destripe")) > psnr(clean, damaged) + 8
    assert np.array_equal(apply(damaged, "destripe"), apply(damaged, "destripe", direction=direction))


def test_a_gain_of_each_column_is_removed_too(monkeypatch):
    clean = photo() // 4 * 3 + 20
    damaged = striped(clean, 3, 0.08).T
    best_offsets = rounded(damaged - (damaged.astype(float) - clean.T).mean(axis=1, keepdims=True))
    mended = apply(damaged, "destripe")
    assert (
        psnr(clean.T, mended) > psnr(clean.T, best_offsets)
        and "gains" in figures(damaged, "destripe")["Also corrected"]
    )
    monkeypatch.setattr(job, "STRIP_SAMPLES", 1000)
    assert np.array_equal(apply(damaged, "destripe"), mended)


def test_offsets_that_drift_along_the_column_are_removed():
    random, clean = np.random.default_rng(0), photo() // 4 * 3 + 30
    damaged = rounded(clean + random.normal(0, 8, 224) + np.outer(np.linspace(-1, 1, 224), random.normal(0, 5, 224)))
    assert psnr(clean, apply(damaged, "destripe")) > 39  # the drift alone would allow 38.9
    assert "drift" in figures(damaged, "destripe")["Also corrected"]


def test_poles_and_rules_stay_while_stripes_go():
    clean = np.full((120, 200), 170, np.uint8)
    clean[:, 50], clean[:, 120:124] = 60, 90
    mended = apply(striped(clean, 5), "destripe")
    assert np.abs(mended.astype(int) - clean).max() < 12 and psnr(clean, mended) > 42


def test_raw_thermal_counts_are_destriped():
    mended = apply(striped(photo()).astype(np.uint16) + 8000, "destripe")
    assert psnr(photo(), rounded(mended - 8000.0)) > psnr(photo(), striped(photo())) + 5


def test_a_saturated_area_gets_no_stripes():
    scene = photo().astype(float)
    scene[:50] = 400
    assert (apply(striped(scene), "destripe")[:49] == 255).all()


def test_a_large_image_is_destriped_from_a_sample():
    clean = cv2.resize(photo(), (1500, 900))
    for turn in np.asarray, np.transpose:
        assert psnr(turn(clean), apply(turn(striped(clean)), "destripe")) > 40


@functools.cache
def shaken():
    """A hooked path, so that a flipped kernel would not do."""
    path = np.zeros((15, 15))
    path[4, 3:11], path[4:12, 10] = 1, 1
    path /= path.sum()
    blurred = cv2.filter2D(samples.camera().astype(float), -1, path[::-1, ::-1].copy())[70:294, 150:374]
    return rounded(blurred + np.random.default_rng(0).normal(0, 1, blurred.shape)), path.astype(np.float32)


def aligned_psnr(clean, image):
    inner = clean[12:-12, 12:-12].astype(np.float32)
    return 10 * np.log10(255**2 * inner.size / cv2.matchTemplate(image.astype(np.float32), inner, cv2.TM_SQDIFF).min())


def test_shake_is_estimated_shown_and_removed():
    blurred, path = shaken()
    kernel = imgcore.operations()["remove_shake"].plan(blurred, {})[1].stages["Estimated blur"]().astype(np.float32)
    assert kernel.shape == (31, 31) and cv2.matchTemplate(kernel, path, cv2.TM_CCORR_NORMED).max() > 0.8
    assert aligned_psnr(photo(), apply(blurred, "remove_shake")) > aligned_psnr(photo(), blurred) + 5
    assert 8 < find_shake(blurred).length < 16


def test_the_blur_is_estimated_where_the_edges_are():
    large = np.pad(shaken()[0], [(700, 100), (900, 30)], "linear_ramp", end_values=120)
    assert find_shake(large)


def test_a_soft_background_and_defocus_are_not_called_shake():
    assert find_shake(apply(photo(), "blur_model", psf="defocus")) is None
    assert estimate_shake(np.hstack([shaken()[0], photo()])[60:188], 21).verdict != "blurred"


def test_estimating_shake_can_be_cancelled():
    with job.Job() as running, pytest.raises(imgcore.Cancelled):
        running.cancel()
        estimate_shake(shaken()[0], 17)


DAMAGED = {
    "deblock": lambda: jpeg(photo(), 20),
    "destripe": lambda: striped(photo()),
    "remove_shake": lambda: shaken()[0],
}


@pytest.mark.parametrize("op", DAMAGED)
def test_every_depth_and_layout_is_mended_alike(op):
    damaged = DAMAGED[op]()
    expected = apply(damaged, op)
    assert not np.array_equal(expected, damaged)
    assert psnr(expected, rescale(apply(rescale(damaged, "uint16"), op), "uint8")) > 42
    layered = apply(rescale(np.dstack([damaged] * 3 + [photo()]), "float32"), op)
    assert psnr(expected, rescale(layered[..., 1], "uint8")) > 42
    assert np.array_equal(rescale(layered[..., 3], "uint8"), photo())


@pytest.mark.parametrize("op", ["deblock", "destripe"])
def test_missing_samples_stay_and_spread_nowhere(op):
    damaged = rescale(DAMAGED[op](), "float32")
    expected = apply(damaged, op)
    damaged[10:14, 20:30], damaged[100, 7] = np.nan, np.inf
    mended, known = apply(damaged, op), np.isfinite(damaged)
    assert np.array_equal(mended[~known], damaged[~known], equal_nan=True)
    assert np.abs(mended[known] - expected[known]).mean() < 0.002


def test_deblock_in_a_region_uses_the_whole_images_grid():
    damaged = DAMAGED["deblock"]()
    step = Step("deblock", {"region": "rectangle 13 21 20 10"})
    expected, box = damaged.copy(), step.region.box(damaged.shape)
    expected[box] = apply(damaged, "deblock")[box]
    assert np.array_equal(step.run(damaged), expected)
