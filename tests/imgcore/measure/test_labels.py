"""Measuring label images, and telling them from other images."""

import json

import cv2
import numpy as np
import pytest
from PIL import Image
from skimage import measure

import imgcore
from app.cli import main
from app.model.storage import RESOURCES
from imgcore import ops
from imgcore.algorithms.segmentation.labels import looks_like_labels
from tests.support import DEPTHS, blobs, cells, painted, picture


@pytest.mark.parametrize("depth", DEPTHS)
@pytest.mark.parametrize(("dtype", "factor"), [("u1", 3), ("u2", 900), ("f4", 70_000), (">i8", 1), ("i8", 2**40 + 1)])
def test_labels_and_intensities_equal_scikit_images(dtype, factor, depth):
    numbers, shades = cells(), picture(cells().shape, depth)
    numbers[numbers == 9] = 2  # one label in two pieces, and a gap
    found = imgcore.find_objects((numbers * factor).astype(dtype), labels=True, intensity=shades)
    for blob, region in zip(found, measure.regionprops(numbers, shades), strict=True):
        assert blob.label == region.label * factor and type(blob.label) is int
        assert (blob.y, blob.x, blob.area) == pytest.approx((*region.centroid, region.area))
        expected = region.intensity_mean, region.intensity_min, region.intensity_max
        assert (blob.mean_intensity, blob.min_intensity, blob.max_intensity) == pytest.approx(expected)
        parts = imgcore.find_objects(numbers == region.label)
        assert (blob.pieces, blob.perimeter) == pytest.approx((len(parts), sum(each.perimeter for each in parts)))


def test_more_labels_than_16_bits_hold():
    found = imgcore.find_objects(np.arange(257 * 257).reshape(257, 257), labels=True)
    assert [each.label for each in found] == list(range(1, 257 * 257))


def test_colours_and_palettes(tmp_path):
    numbers, palette = cells(), picture((21, 3))
    areas = sorted(np.bincount(numbers.ravel())[1:])
    for palette[0] in 0, 255:
        image = Image.fromarray(numbers.astype(np.uint8))
        image.putpalette(palette.tobytes())
        image.save(tmp_path / "a.png")
        found = imgcore.find_objects(imgcore.read(tmp_path / "a.png"), labels=True)
        assert sorted(each.area for each in found) == areas
        assert {each.label for each in found} == {int.from_bytes(each.tobytes()) for each in palette[1:]}
    assert imgcore.find_objects(np.dstack([numbers] * 3), labels=True) == imgcore.find_objects(numbers, labels=True)


def test_missing_samples_and_a_wrong_size():
    numbers = np.array([[1, 1, np.nan, 2, -3, np.inf]], np.float32)
    one, two = imgcore.find_objects(numbers, labels=True, intensity=np.array([[4, np.nan, 1, np.inf, 1, 1]]))
    assert one.mean_intensity == 4 and np.isnan(two.max_intensity)
    assert imgcore.find_objects(np.zeros_like(numbers), labels=True, intensity=numbers) == []
    with pytest.raises(imgcore.ImageError, match="intensity image is 11×9"):
        imgcore.find_objects(numbers, labels=True, intensity=picture())


def test_label_images_are_recognised():
    numbers, palette = cells(), picture((21, 3))
    palette[0] = 0
    split = np.where(numbers == 9, 2, numbers)
    for each in numbers, split, numbers * 12, numbers * 70_000, numbers * (numbers < 3), cells(reach=99):
        assert looks_like_labels(imgcore.pixels.checked(each))
    assert looks_like_labels(palette[numbers])


def test_other_images_are_not_taken_for_labels():
    y, x = np.indices((99, 99))
    drawing = np.zeros((99, 99, 3), np.uint8)
    for index, colour in enumerate([(255, 0, 0), (0, 255, 0), (200, 200, 0)]):
        cv2.circle(drawing, (20 + 25 * index, 50), 15, colour, -1)
    others = [painted(blobs()), blobs().astype(np.uint8), np.zeros((1, 1), np.uint8), drawing, ops.grayscale(drawing)]
    others += [255 - drawing, ops.gaussian(drawing), ops.gaussian(others[-1]), (x // 5).astype(np.uint8)]
    others += [(np.maximum(40 - np.hypot(x - 50, y - 50), 0) // 4).astype(np.uint8)]
    for path in (RESOURCES / "samples").glob("*.png"):
        photo = imgcore.read(path).pixels
        others += [photo, photo // 64, photo // 32 * 32, ops.median(photo, size=9) // 64]
    assert [index for index, each in enumerate(others) if looks_like_labels(each)] == []


def test_the_command_offers_labels_and_measures_them(tmp_path, capsys):
    numbers, shades = cells().astype(np.uint16), picture(cells().shape)
    paths = [str(tmp_path / name) for name in ("labels.png", "shades.png")]
    for path, pixels in zip(paths, (numbers, shades), strict=True):
        imgcore.write(path, pixels)
    assert main(["objects", paths[0]]) == 0 and "--labels" in capsys.readouterr().err
    assert main(["objects", paths[1]]) == 0 and not capsys.readouterr().err
    assert main(["objects", paths[0], "--labels", "--intensity", paths[1], "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [each["label"] for each in rows] == list(range(1, 21))
    assert rows[4]["mean_intensity"] == pytest.approx(shades[numbers == 5].mean())
    assert main(["objects", paths[0], "--labels", "--intensity", paths[1]]) == 0
    assert capsys.readouterr().out.split()[:7] == ["label", "x", "y", "area", "mean", "minimum", "maximum"]
