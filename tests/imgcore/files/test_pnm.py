import numpy as np
import pytest
from numpy.testing import assert_array_equal

from imgcore.errors import FileError
from imgcore.files import decode, read


@pytest.mark.parametrize("maximum", [1, 15, 100, 255, 256, 1023, 65535])
@pytest.mark.parametrize("kind", [2, 3, 5, 6])
def test_any_maximum_spans_the_whole_range(noise, kind, maximum):
    dtype, peak = (np.uint8, 255) if maximum < 256 else (np.uint16, 65535)
    samples = noise(3 if kind % 3 == 0 else 1, dtype, top=maximum)
    raw = samples.astype(samples.dtype.newbyteorder(">")).tobytes()
    body = raw if kind > 3 else " ".join(map(str, samples.flat)).encode()
    picture = decode(b"P%d # 9 9\n27\t19\r\n#\n%d\n" % (kind, maximum) + body, "a")
    assert_array_equal(picture.pixels, np.rint(samples * float(peak) / maximum).astype(dtype), strict=True)
    assert bool(picture.notes) == (maximum not in (1, 255, 65535))


@pytest.mark.parametrize("data", [b"P1\n3 2\n100 # note\n0 1\n1", b"P4\n3 2\n\x9f\x60"])
def test_in_a_bitmap_one_is_black(data):
    picture = decode(data, "a")
    assert picture.pixels.tolist() == [[0, 255, 255], [255, 0, 0]]
    assert picture.metadata.bits == 1


def test_samples_that_look_like_blanks_or_comments():
    assert decode(b"P5 3 1 255\n\n #", "a").pixels.tolist() == [[10, 32, 35]]


def test_pam_and_pfm(noise):
    rgba, floats = noise(4), noise(3, np.float32)
    pam = b"P7\nWIDTH 27\nHEIGHT 19\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
    assert_array_equal(decode(pam + rgba.tobytes(), "a").pixels, rgba)
    for scale, dtype in ((b"-1.0", "<f4"), (b"1.0", ">f4")):
        data = b"PF\n27 19\n%s\n" % scale + floats[::-1].astype(dtype).tobytes()
        assert_array_equal(decode(data, "a").pixels, floats, strict=True)


def test_pictures_in_a_row_are_pages(tmp_path):
    (tmp_path / "a.pgm").write_bytes(b"P5 1 1 255\n\1P5 2 1 255\n\2\3\n")
    picture = read(tmp_path / "a.pgm", page=1)
    assert (picture.pixels.tolist(), picture.metadata.pages) == ([[2, 3]], 2)


@pytest.mark.parametrize("data", [b"P2 2 1 9\n1 10", b"P2 2 1 9\n1 x", b"P2 2 1 9\n1", b"P5 0 1 9\n", b"P5 1 1 0\n\0"])
def test_bad_files(data):
    with pytest.raises(FileError, match=r"damaged|cut short"):
        decode(data, "a")
