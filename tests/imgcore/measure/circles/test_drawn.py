"""Accuracy on drawn scenes, where the truth is exact."""

import cv2
import numpy as np
import pytest

from imgcore.measure.circles import METHODS, find_circles

SCENES = {
    "touching": [(60.3, 80.6, 30, 200), (130.3, 80.6, 40, 200), (130.3, 140.6, 20, 200)],
    "overlapping": [(80.5, 90.2, 45, 140), (135.1, 100.7, 40, 220)],
    "merged": [(80.5, 90.2, 40, 200), (135.1, 100.7, 40, 200)],
    "cut by the frame": [(20.4, 100.2, 50, 200)],
}
CONCENTRIC = [(110.4, 100.8, 80, 130), (110.4, 100.8, 55, 210), (110.4, 100.8, 30, 110)]


def drawn(discs, shape=(200, 240), line=0):
    y, x = np.indices(shape)
    values = np.full(shape, 60.0)
    for a, b, radius, level in discs:
        depth = radius - np.hypot(x - a, y - b)
        values += np.clip((line / 2 - np.abs(depth) if line else depth) + 0.5, 0, 1) * (level - values)
    return values


def noisy(values, sigma=15):
    return np.clip(np.rint(values + np.random.default_rng(0).normal(0, sigma, values.shape)), 0, 255).astype(np.uint8)


def assert_found(found, discs):
    assert len(found) == len(discs)
    for x, y, radius, _ in discs:
        assert any(np.hypot(c.x - x, c.y - y) < 1 and abs(c.radius - radius) < 1 for c in found)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("line", [0, 3])
@pytest.mark.parametrize("scene", SCENES)
def test_within_a_pixel(scene, line, method):
    assert_found(find_circles(noisy(drawn(SCENES[scene], line=line)), 12, 90, method=method), SCENES[scene])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("visible", [0.6, 0.8, 1])
def test_score_is_the_visible_share(visible, method):
    disc = [(110.2, 100.5, 60, 200)]
    values = drawn(disc)
    if visible < 1:
        values[:, round(110.2 - 60 * np.cos(np.pi * visible)) :] = 130
    found = find_circles(noisy(values), method=method)
    assert_found(found, disc)
    assert found[0].score == pytest.approx(visible, abs=0.06)


@pytest.mark.parametrize("method", ["gradient", "full"])
def test_concentric(method):
    assert_found(find_circles(noisy(drawn(CONCENTRIC)), 12, 90, method=method), CONCENTRIC)


def test_centers_gives_one_radius_for_a_centre():
    assert len(find_circles(noisy(drawn(CONCENTRIC)), 12, 90, method="centers")) == 1


def test_rings_within_half_the_least_radius_count_once():
    rings = [(110, 100, 70, 200), (110, 100, 55, 60)]
    assert_found(find_circles(noisy(drawn(rings)), 20, 90), rings)
    assert len(find_circles(noisy(drawn(rings)), 40, 90)) == 1


@pytest.mark.parametrize("line", [0, 2])
def test_small_and_large_together(line):
    discs = [(400.3, 380.6, 330, 200), (40.5, 40.5, 9, 200), (300.2, 300.9, 25, 130)]
    assert_found(find_circles(noisy(drawn(discs, (760, 800), line), 8), 6), discs)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("least", "most", "count"), [(30, 30, 1), (20, 40, 3), (23, 37, 1), (33, 37, 0), (45, 90, 0)])
def test_no_radius_outside_the_range(least, most, count, method):
    found = find_circles(noisy(drawn(SCENES["touching"])), least, most, method=method)
    assert len(found) == count and all(least <= c.radius <= most for c in found)


def test_a_slanted_circle_is_found_and_a_flat_ellipse_is_not():
    def ellipse(minor):
        return noisy(cv2.ellipse(np.full((200, 240), 60.0), (120, 100), (60, minor), 30, 0, 360, 200, -1))

    assert_found(find_circles(ellipse(52)), [(120, 100, 56, 0)])
    assert find_circles(ellipse(36)) == []


def test_a_disc_that_differs_only_in_hue():
    disc = [(110, 100, 40, 160)]
    red = drawn(disc)
    assert_found(find_circles(noisy(np.dstack([red, 180 - red * 299 / 587, np.full_like(red, 90)]))), disc)


def test_a_faint_disc():
    disc = [(110, 100, 40, 66)]
    assert_found(find_circles(noisy(drawn(disc), 1)), disc)


@pytest.mark.parametrize("method", METHODS)
def test_nothing_in_blank_noise_or_rectangles(method):
    rng = np.random.default_rng(0)
    rectangles = np.full((300, 400), 40.0)
    for index in range(30):
        width, height = rng.uniform(12, 110, 2)
        box = tuple(rng.uniform(0, 300, 2)), (width, width if index % 2 else height), 30.0 * (index % 3)
        cv2.fillPoly(rectangles, [cv2.boxPoints(box).astype(np.int32)], rng.uniform(80, 255))
    for pixels in (np.full((99, 99), 7, np.uint8), rng.integers(0, 256, (256, 256), np.uint8), noisy(rectangles, 5)):
        assert find_circles(pixels, method=method) == []
