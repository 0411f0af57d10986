import numpy as np
import pytest

import imgcore
from imgcore import ops
from imgcore.measure.lines import search
from imgcore.reports.shapes import lines_sheet
from tests.support import DEPTHS, PEAK, painted, picture

LINES = [(60, 0), (130, 35), (45, 90), (-50, 150)]


def assert_found(found, expected, scale=1):
    assert len(found) == len(expected), found
    for rho, theta in expected:
        forms = [(rho * scale, theta), (-rho * scale, theta + 180)]
        assert any(abs(e.rho - r) < 1.5 * scale and abs(e.theta - t) < 0.6 for e in found for r, t in forms), found


def steps(scale=1):
    y, x = np.indices((160 * scale, 200 * scale))
    gaps = [x * np.cos(np.radians(theta)) + y * np.sin(np.radians(theta)) - rho * scale for rho, theta in LINES]
    return np.float32(0.2 + 0.15 * sum(np.clip(gap + 0.5, 0, 1) for gap in gaps))


@pytest.mark.parametrize("depth", DEPTHS)
def test_noisy_edges(depth):
    v = ops.normal_noise(ops.convert(steps(), depth=depth), sigma=0.02 * PEAK[depth])
    found = imgcore.find_lines(v)
    assert_found(found, LINES)
    assert found[0].score == 1 and found == sorted(found, key=lambda line: -line.score)
    assert len(lines_sheet(found).rows) == 4


def test_any_scale_of_levels_or_size():
    heights = steps() * 3000 - 500
    heights[100:104, 150:154] = np.nan
    assert_found(imgcore.find_lines(heights), LINES)
    assert_found(imgcore.find_lines(np.uint16(steps() * 4095)), LINES)
    assert_found(imgcore.find_lines(steps(8)), LINES, 8)


@pytest.mark.parametrize("thickness", [1, 3])
def test_a_drawn_stroke_is_one_line(thickness):
    drawing = ops.draw_lines(np.zeros((160, 200), np.uint8), lines=LINES, color="white", thickness=thickness)
    assert_found(imgcore.find_lines(drawing), LINES)
    assert_found(imgcore.find_lines(255 - drawing), LINES)


def test_noise_discs_and_flat_pictures_have_none():
    disc = painted(np.hypot(*(np.indices((160, 160)) - 80)) < 60)
    for v in (
        picture((160, 200)),
        disc,
        ops.gaussian(disc),
        np.zeros((9, 9), np.uint8),
        picture((1, 1)),
        picture((1, 9)),
    ):
        assert imgcore.find_lines(v) == []


def test_a_few_points_cross_in_the_accumulator_where_their_line_is():
    dots = np.zeros((100, 120), np.uint8)
    dots[[20, 40, 60, 80], [90, 70, 50, 30]] = 255
    found = search(dots)
    assert_found(found.lines(), [(110 / 2**0.5, 45)])
    votes, (x, y) = found.stages["Accumulator"](), found.place(found.found[0])
    assert votes.shape == dots.shape and votes[round(y), round(x)] == 255
    assert np.array_equal(found.stages["Edges"](), dots)


def test_the_runway(data):
    """The left strip is thin enough to be one line, in its middle. The right one has two sides."""
    best = imgcore.find_lines(imgcore.read(data / "exercises" / "gw_airport.tif").pixels)[:3]
    left, _, right = sorted(line.rho for line in best)
    assert (left, right) == pytest.approx((258, 300), abs=4)
    assert [line.theta for line in best] == pytest.approx([1, 1, 1], abs=0.5)
