"""Block coding against a loop over SciPy's transforms, and its bits against libjpeg's."""

import math

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import fft, linalg
from skimage import data as samples

import imgcore
from imgcore import ops
from imgcore.algorithms.coding.jpeg_code import AC_WORDS, DC_WORDS
from imgcore.algorithms.restoration.quantisation import LUMINANCE_TABLE
from imgcore.editing.explain import explain
from imgcore.framework.steps import Step
from tests.support import DEPTHS, PEAK, assert_matches, picture

RAMP = np.tile(np.uint8([72, 88, 104, 120, 136, 152, 168, 184]), (8, 1))
WALSH = linalg.hadamard(8)[[0, 4, 6, 2, 3, 7, 5, 1]] / math.sqrt(8)
PAIRS = {
    "dct": (lambda b: fft.dctn(b, norm="ortho"), lambda s: fft.idctn(s, norm="ortho")),
    "dft": (lambda b: fft.fft2(b, norm="ortho"), lambda s: fft.ifft2(s, norm="ortho").real),
    "hadamard": (lambda b: WALSH @ b @ WALSH.T, lambda s: WALSH.T @ s @ WALSH),
}


def by_blocks(plane, transform, change, shift=0, size=8):
    forward, inverse = PAIRS[transform]
    out = np.pad(plane.astype(float), [(0, -side % size) for side in plane.shape], "edge")
    for y in range(0, out.shape[0], size):
        for x in range(0, out.shape[1], size):
            block = out[y : y + size, x : x + size]
            block[:] = inverse(change(forward(block - shift))) + shift
    return np.round(out[: plane.shape[0], : plane.shape[1]], 7)


def away(values):
    if np.iscomplexobj(values):
        return away(values.real) + 1j * away(values.imag)
    return np.sign(values) * np.floor(np.round(np.abs(values), 10) + 0.5)


def shown(pixels, x=0, y=0, **params):
    calculation = explain(pixels, Step("block_code", params), x, y).channels["Grey"]
    return {table.title: table.values for table in calculation.tables}, list(calculation.notes.values())


def test_the_worked_example():
    assert ops.block_code(RAMP).tolist() == [[72, 85, 104, 121, 135, 152, 171, 184]] * 8
    tables, (zigzag, bits) = shown(RAMP)
    assert tables["Quantised values"].tolist() == [[0, -27, 0, -2, 0, 0, 0, 0]] + [[0] * 8] * 7
    assert zigzag.replace("−", "-") == "0 -27 0 0 0 0 -2 EOB" and bits == "00 11010 00100 1111111000 01 1010"


def test_gonzalez_and_woodss_block():
    """Their example of baseline JPEG. Its printed coefficients are off by 1 or 2, which changes some later values."""
    rows = """52 55 61 66 70 61 64 73; 63 59 66 90 109 85 69 72; 62 59 68 113 144 104 66 73; 63 58 71 122 154 106 70 69;
        67 61 68 104 126 88 68 70; 79 65 60 70 77 68 58 75; 85 71 64 59 55 61 65 83; 87 79 69 68 65 76 78 94"""
    tables, (zigzag, _) = shown(np.uint8([row.split() for row in rows.split(";")]))
    assert np.rint(tables["Coefficients S"][0]).tolist() == pytest.approx([-415, -29, -62, 25, 55, -20, -1, 3], abs=1)
    assert zigzag.replace("−", "-").startswith("-26 -3 1 -3 -2 -6 2 -4 1 ")


@pytest.mark.parametrize("transform", PAIRS)
@pytest.mark.parametrize("depth", DEPTHS)
def test_quantising_and_keeping_the_largest(depth, transform):
    pixels, steps = picture((19, 21, 3), depth), 1.5 * LUMINANCE_TABLE * PEAK[depth] / 255
    middle = 0.5 if depth == "float32" else (PEAK[depth] + 1) / 2
    expected = by_blocks(pixels[..., 1], transform, lambda s: away(s / steps) * steps, middle)
    assert_matches(ops.block_code(pixels, transform=transform, scale=1.5)[..., 1], expected)

    def largest(s):
        return s * (np.argsort(np.argsort(-np.abs(s), axis=None)) < 6).reshape(8, 8)

    plane = pixels[:16, :16, 0]
    assert_matches(
        ops.block_code(plane, transform=transform, rule="largest", keep=6), by_blocks(plane, transform, largest)
    )


def test_halves_are_rounded_away_from_zero():
    for level, expected in (129, 130), (127, 126), (133, 134):
        assert (ops.block_code(np.full((8, 8), level, np.uint8)) == expected).all()


def test_zonal_coding_keeps_the_lowest_frequencies():
    pixels = picture((11, 13))
    y, x = np.indices((5, 5))
    expected = by_blocks(pixels, "dct", lambda s: s * (x + y < 3), size=5)
    assert_matches(ops.block_code(pixels, size=5, rule="zonal", keep=6), expected)
    near = np.abs(np.fft.fftfreq(5, 1 / 5))
    expected = by_blocks(pixels, "dft", lambda s: s * (near + near[:, None] < 2), size=5)
    assert_matches(ops.block_code(pixels, transform="dft", size=5, rule="zonal", keep=5), expected)
    assert_array_equal(ops.block_code(pixels, rule="largest", keep=99), pixels)


def test_of_equal_coefficients_exactly_as_many_are_kept_as_were_asked_for():
    impulse = np.pad(np.uint8([[200]]), (0, 7))
    mask = shown(impulse, transform="hadamard", rule="largest", keep=3)[0]["Mask"]
    assert np.argwhere(mask).tolist() == [[0, 0], [0, 1], [1, 0]]
    with pytest.raises(imgcore.ParameterError, match="size must be a power of two"):
        ops.block_code(impulse, transform="hadamard", size=6)


def test_the_figures():
    plan = imgcore.operations()["block_code"].plan(RAMP, {})[1]
    figures, bits = plan.figures(plan.run(RAMP)), 2 * 6 / 64 + 62 / 64 * math.log2(64 / 62)
    assert figures["Zeros"].startswith("96.88%") and figures["Entropy"].startswith(f"{bits:.4f}")
    assert float(figures["RMS error"]) == pytest.approx(math.sqrt(20 / 8), abs=1e-4)


def test_the_code_words_are_libjpegs():
    file = cv2.imencode(".jpg", RAMP)[1].tobytes()
    for words, table in zip((DC_WORDS, AC_WORDS), file.split(b"\xff\xc4")[1:], strict=True):
        lengths = [length for length, count in enumerate(table[3:19], 1) for _ in range(count)]
        assert [(symbol, len(word)) for symbol, word in words.items()] == list(zip(table[19:], lengths, strict=False))


def test_the_bits_of_every_block_make_up_libjpegs_scan():
    pixels = ops.block_code(
        samples.camera()[160:176, 200:224] // 2 + 64
    )  # decoded once, so that no value is near a tie
    pixels[8:, 16:] = np.rint(128 + 99 * fft.idctn(np.pad([[1.0]], (7, 0)), norm="ortho"))  # 62 zeros, and no EOB
    scan = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 50])[1].tobytes().partition(b"\xff\xda")[2][8:-2]
    theirs = "".join(f"{byte:08b}" for byte in scan.replace(b"\xff\x00", b"\xff"))
    ours = "".join(shown(pixels, x, y)[1][1] for y in (0, 8) for x in (0, 8, 16)).replace(" ", "")
    assert theirs == ours + "1" * (-len(ours) % 8)
