"""One set of defaults on real photos. The circles in circles.json are model-labelled, good to about 5 px."""

import json
import math
from pathlib import Path

import cv2
import numpy as np
import pytest
from skimage import data

import imgcore
from imgcore.measure.circles import METHODS, find_circles

DATA = Path(__file__).resolve().parents[5] / "shared" / "data"


def f1(found, labels):
    """One further ring inside a labelled circle, as on a bimetal coin, is neither a hit nor a false one."""
    missed, ringless, false = list(labels), list(labels), 0
    for c in found:
        near = [t for t in labels if math.hypot(c.x - t[0], c.y - t[1]) <= max(6, t[2] / 4)]
        if same := [t for t in near if t in missed and abs(c.radius - t[2]) <= max(6, t[2] / 4)]:
            missed.remove(same[0])
        elif around := [t for t in near if t in ringless and c.radius < t[2]]:
            ringless.remove(around[0])
        else:
            false += 1
    hits = len(labels) - len(missed)
    return 2 * hits / (2 * hits + len(missed) + false)


@pytest.fixture(scope="module")
def photos():
    if not (DATA / "circles.json").exists():
        pytest.skip("the labelled photos are not beside this checkout")
    labels = json.loads((DATA / "circles.json").read_text())
    return [(imgcore.pixels.colours(imgcore.read(DATA / name).pixels), photo) for name, photo in labels.items()]


@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda p: p, id="as they are"),
        pytest.param(lambda p: imgcore.ops.gaussian(p, sigma=2), id="blurred"),
        pytest.param(lambda p: imgcore.ops.normal_noise(p, sigma=15), id="noisy"),
        pytest.param(lambda p: imgcore.ops.contrast(p, factor=0.15), id="faint"),
        pytest.param(lambda p: imgcore.ops.gamma(p, gamma=2), id="dark"),
        pytest.param(lambda p: cv2.imdecode(cv2.imencode(".jpg", p, [cv2.IMWRITE_JPEG_QUALITY, 20])[1], -1), id="JPEG"),
    ],
)
def test_labelled_photos(photos, spoil):
    spoilt = [(spoil(pixels), photo) for pixels, photo in photos]
    assert np.mean([f1(find_circles(pixels, **photo["range"]), photo["circles"]) for pixels, photo in spoilt]) >= 0.98
    assert np.mean([f1(find_circles(pixels), photo["circles"]) for pixels, photo in spoilt]) >= 0.90


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_coins(method):
    assert len(find_circles(data.coins(), 12, 44, method=method)) == 24


@pytest.mark.parametrize("scale", [2, 4])
@pytest.mark.parametrize("radii", [(12, 44), ()])
def test_a_larger_copy_gives_the_same_circles(radii, scale):
    small = find_circles(data.coins(), *radii)
    larger = cv2.resize(data.coins(), None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
    large = find_circles(larger, *(scale * radius for radius in radii))
    assert len(large) == len(small) == 24
    # Some of these ancient coins are far from round, and have more than one circle that fits about as well.
    shifts = [
        min(
            math.dist((a.x, a.y, a.radius), ((b.x + 0.5) / scale - 0.5, (b.y + 0.5) / scale - 0.5, b.radius / scale))
            for b in large
        )
        for a in small
    ]
    assert np.median(shifts) < 0.5 and max(shifts) < 4


@pytest.mark.parametrize("name", ["brick", "grass", "gravel", "text", "page", "camera"])
def test_nothing_in_clutter(name):
    assert find_circles(getattr(data, name)()) == []
