"""Code lengths against Gonzalez and Woods's examples, plain loops and TIFF's LZW."""

import itertools
import json

import imagecodecs
import numpy as np
import pytest
from scipy import stats
from skimage import data as samples

import imgcore
from app.cli import main
from imgcore.measure.lossless import code_lengths
from tests.support import DEPTHS, PEAK, picture

SOURCE = np.repeat(np.uint8([10, 20, 30, 40, 50, 60]), [40, 30, 10, 10, 6, 4]).reshape(10, 10)


@pytest.mark.parametrize("depth", DEPTHS)
def test_huffmans_example(depth):
    (found,) = code_lengths((SOURCE * (PEAK[depth] / 255)).astype(depth))
    assert (found.huffman, found.entropy) == pytest.approx((2.2, 2.1435), abs=5e-5)


def test_gonzalez_and_woodss_lzw_and_run_length_examples():
    assert code_lengths(np.uint8([[39, 39, 126, 126]] * 4))[0].lzw == 90 / 16
    rows = np.arange(256, dtype=np.uint8)[:, None].repeat(256, 1)
    assert 8 / code_lengths(rows)[0].run_length == 128


def test_lzw_is_as_long_as_tiffs_but_for_its_control_codes():
    pixels = samples.camera()[:200]
    assert code_lengths(pixels)[0].lzw == pytest.approx(8 * len(imagecodecs.lzw_encode(pixels)) / pixels.size, rel=0.01)


@pytest.mark.parametrize("depth", ["uint8", "uint16"])
def test_runs_and_prediction_by_a_loop(depth):
    pixels = (picture((5, 301, 3), depth) > PEAK[depth] * 0.8).astype(depth) * 7
    pixels[2] = 9
    for found, plane in zip(code_lengths(pixels), np.moveaxis(pixels, 2, 0).tolist(), strict=True):
        runs = sum(-(-len(list(run)) // 256) for row in plane for _, run in itertools.groupby(row))
        errors = [b - a for row in plane for a, b in itertools.pairwise([0, *row])]
        assert found.run_length == runs * (8 * pixels.itemsize + 8) / len(errors)
        assert found.prediction_entropy == pytest.approx(stats.entropy(np.unique_counts(errors).counts, base=2))
        assert found.prediction_entropy <= found.prediction < found.prediction_entropy + 1


def test_floats_have_the_entropy_that_describe_gives():
    pixels = picture((30, 31), "float32") * 900 - 200
    pixels[3, 3] = np.nan
    assert code_lengths(pixels)[0].entropy == pytest.approx(imgcore.describe(pixels)[0].entropy)
    assert np.isnan(code_lengths(pixels * np.nan)[0].huffman)
    assert code_lengths(np.uint8([[5]]))[0].huffman == 1


def test_info_gives_them_with_more(tmp_path, capsys):
    imgcore.write(path := str(tmp_path / "a.png"), SOURCE)
    assert main(["info", path, "--more"]) == 0
    assert ["Huffman", "2.2000", "3.64"] in [line.split() for line in capsys.readouterr().out.splitlines()]
    assert main(["info", path, "--more", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["compression"]["Y"]["huffman"] == 2.2
