import itertools

import numpy as np
import pytest
from scipy import ndimage

import imgcore
from imgcore import ops
from tests.support import DEPTHS, PEAK, blobs, exact, painted, picture, spiral


def grown(v, seed, tolerance, rule, connectivity, rings):
    region, ring = [seed], [seed]
    for _ in range(v.size if rings is None else rings):
        start = len(region)
        for (y, x), dy, dx in itertools.product(ring, (-1, 0, 1), (-1, 0, 1)):
            new = y + dy, x + dx
            if (
                (connectivity == 4 and dy * dx)
                or new in region
                or not (0 <= new[0] < len(v) and 0 <= new[1] < len(v[0]))
            ):
                continue
            model = sum(v[p] for p in region) / len(region) if rule == "mean" else v[seed if rule == "seed" else (y, x)]
            if np.all(abs(v[new] - model) <= tolerance):
                region.append(new)
        ring = region[start:]
    mask = np.zeros(v.shape[:2], bool)
    mask[tuple(np.transpose(region))] = True
    return mask


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("rule", ["neighbor", "seed", "mean"])
@pytest.mark.parametrize("depth", DEPTHS)
def test_grow_region(depth, rule, connectivity):
    for shape, share in ((7, 8), 0.25), ((6, 7, 3), 0.45):
        v, tolerance = picture(shape, depth), share * PEAK[depth]
        for rings in 0, 2, None:
            regions = [grown(exact(v), seed, tolerance, rule, connectivity, rings) for seed in ((0, 1), (4, 5))]
            params = {"tolerance": tolerance, "rule": rule, "connectivity": connectivity, "iterations": rings}
            assert np.array_equal(ops.grow_region(v, seeds="1 0; 5 4", **params), painted(np.any(regions, 0), depth))


@pytest.mark.parametrize("rule", ["neighbor", "seed", "mean"])
@pytest.mark.parametrize("depth", DEPTHS)
def test_a_seed_takes_a_whole_spiral(depth, rule):
    coil = painted(spiral(201), depth)
    assert np.array_equal(ops.grow_region(coil, seeds=[[0, 0]], rule=rule), coil)


def test_painting_white_fills_the_chosen_hole():
    v = painted([[1, 1, 1, 1, 1], [1, 0, 1, 0, 1], [1, 1, 1, 1, 1]])
    assert ops.grow_region(v, seeds="1 1", output="painted", color="white")[1].tolist() == [255, 255, 255, 0, 255]
    assert ops.grow_region(v, seeds="1 1", output="painted")[1, :2].tolist() == [[255, 255, 255], [255, 0, 0]]


@pytest.mark.parametrize("seeds", ["11 0", "0 -1", "0.5 1", "1 2 3"])
def test_a_seed_must_be_a_pixel(seeds):
    with pytest.raises(imgcore.ParameterError, match="seeds"):
        ops.grow_region(picture(), seeds=seeds)


@pytest.mark.parametrize("clear_border", [False, True])
@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("depth", DEPTHS)
def test_filter_objects(depth, connectivity, clear_border):
    mask = blobs((50, 60), share=0.25)
    labels, count = ndimage.label(mask, ndimage.generate_binary_structure(2, connectivity // 4))
    rim = {*labels[[0, -1]].ravel(), *labels[:, [0, -1]].ravel()} if clear_border else ()
    kept = [n for n in range(1, count + 1) if 3 <= (labels == n).sum() <= 12 and n not in rim]
    params = {"min_area": 3, "max_area": 12, "clear_border": clear_border, "connectivity": connectivity}
    assert np.array_equal(ops.filter_objects(painted(mask, depth), **params), painted(np.isin(labels, kept), depth))


@pytest.mark.parametrize("depth", DEPTHS)
def test_touching_discs_are_parted_and_single_shapes_are_not(depth):
    y, x = np.indices((120, 160))
    discs = [(25, 25, 15), (51, 28, 14), (40, 50, 14), (100, 25, 18), (124, 37, 11)]
    mask = np.any([np.hypot(x - a, y - b) <= r for a, b, r in discs], axis=0)
    mask = ndimage.binary_fill_holes(mask) | (np.hypot((x + y - 195) / 36, (x - y - 15) / 14) <= 1)
    mask[90:110, 10:60] = True
    found = ops.split_objects(painted(mask, depth)) > 0
    labels, count = ndimage.label(found, np.ones((3, 3)))
    assert count == 7 and len({labels[b, a] for a, b, _ in discs}) == 5
    assert not (found & ~mask).any() and (mask & ~found).sum() < 90
    assert np.array_equal(found[68:], mask[68:])
