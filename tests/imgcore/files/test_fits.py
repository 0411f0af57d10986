import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from imgcore.errors import FileError
from imgcore.files import decode
from imgcore.files.formats import fits as reader
from imgcore.files.picture import Axis
from tests.instruments import fits

astropy = pytest.importorskip("astropy.io.fits")
pytestmark = pytest.mark.filterwarnings("error")


def by_hand(stored, **cards):
    """Without astropy, and without the padding after the data."""
    axes = {f"NAXIS{number}": side for number, side in enumerate(stored.shape[::-1], 1)}
    bits = 8 * stored.itemsize * (-1 if stored.dtype.kind == "f" else 1)
    cards = {"SIMPLE": "T", "BITPIX": bits, "NAXIS": stored.ndim} | axes | cards
    header = "".join(f"{key:8}= {value:>20}".ljust(80) for key, value in cards.items()) + "END"
    return header.ljust(2880).encode() + stored.astype(stored.dtype.newbyteorder(">")).tobytes()


@pytest.mark.parametrize(
    ("stored", "cards", "wanted"),
    [
        (np.uint8([[0], [255]]), {}, np.uint8([[255], [0]])),
        (np.uint8([[0], [255]]), {"ROWORDER": "'TOP-DOWN'"}, np.uint8([[0], [255]])),
        (np.int16([[-32768, 32767]]), {"BZERO": 32768}, np.uint16([[0, 65535]])),
        (np.int16([[-3, 4]]), {}, np.float32([[-3, 4]])),
        (np.int16([[-3, 4]]), {"BSCALE": 0.5, "BZERO": 10}, np.float32([[8.5, 12]])),
        (np.int16([[0, 4]]), {"BLANK": 0, "BZERO": 32768}, np.float32([[np.nan, 32772]])),
        (np.int64([[3 - 2**63]]), {"BZERO": 2**63}, np.float32([[3]])),
        (np.float64([np.nan, 0.25]), {}, np.float32([[np.nan, 0.25]])),
    ],
)
def test_values_and_row_order(stored, cards, wanted):
    assert_array_equal(decode(by_hand(stored, **cards), "a").pixels, wanted, strict=True)


def test_a_cube_has_axes(noise):
    cube = noise(size=(2, 3, 5, 7))
    lengths = {"CDELT1": 0.5, "CDELT2": 0.25, "CUNIT1": "'um'", "CUNIT2": "'um'"}
    data = by_hand(cube, CTYPE3="'FREQ'", CDELT3=-2.0, CUNIT3="'Hz'", CTYPE4="'TIME'", **lengths)
    found = reader.decode(io.BytesIO(data), 4)
    assert_array_equal(found.pixels, cube[1, 1, ::-1])
    assert (found.pages, found.axes, found.calibration) == (6, (Axis("T", 2), Axis("Z", 3, 2, "Hz")), (2, 4, "µm"))


def test_extensions_are_pages_of_one_depth(noise):
    counts, cube = noise(dtype=np.uint16), noise(size=(2, 19, 27)).astype(np.int16) - 99
    table = astropy.BinTableHDU(np.zeros(3, [("x", "f4")]))
    file = io.BytesIO(
        fits(astropy.PrimaryHDU(), table, astropy.ImageHDU(counts, name="SCI"), astropy.CompImageHDU(cube))
    )
    first = reader.decode(file, 0)
    assert_array_equal(first.pixels, counts[::-1].astype(np.float32), strict=True)
    assert first.pages == 3 and "extension 2 (SCI)" in first.notes[-1]
    file.seek(0)
    assert_array_equal(reader.decode(file, 2).pixels, cube[1, ::-1].astype(np.float32), strict=True)


def test_refusals(noise):
    for data, cause in [
        (fits(astropy.PrimaryHDU(), astropy.BinTableHDU(np.zeros(3, [("x", "f4")]))), "only tables"),
        (by_hand(noise(), NAXIS1=30000, NAXIS2=30000), "above the limit"),
        (by_hand(noise()[None], NAXIS3=10**12), "cut short"),
        (by_hand(noise(), NAXIS=10**9), "damaged"),
        (by_hand(noise(), NAXIS1=-300), "damaged"),
        (by_hand(noise(), BITPIX=12), "damaged"),
    ]:
        with pytest.raises(FileError, match=cause):
            decode(data, "a")
