import io
import traceback
from functools import partial

import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import uid

from imgcore.errors import FileError
from imgcore.files import decode
from imgcore.files.formats import dicom as reader
from imgcore.files.picture import Axis
from tests.instruments import PATIENT, dataset, dicom

pytestmark = pytest.mark.filterwarnings("error")

LOSSLESS = {
    "explicit": (uid.ExplicitVRLittleEndian,),
    "implicit": (uid.ImplicitVRLittleEndian,),
    "big-endian": (uid.ExplicitVRBigEndian,),
    "deflated": (uid.DeflatedExplicitVRLittleEndian,),
    "no preamble": (None,),
    "run lengths": ("rle",),
    "JPEG": (
        uid.JPEGLosslessSV1,
        lambda frame: imagecodecs.jpeg8_encode(frame.view("u2") & 4095, lossless=True, bitspersample=12),
    ),
    "JPEG-LS": (uid.JPEGLSLossless, lambda frame: imagecodecs.jpegls_encode(frame.view("u2"))),
    "JPEG 2000": (uid.JPEG2000Lossless, partial(imagecodecs.jpeg2k_encode, codecformat="j2k", reversible=True)),
}


def page(data, number):
    return reader.decode(io.BytesIO(data), number)


@pytest.mark.parametrize("kind", LOSSLESS)
@pytest.mark.parametrize("signed", [False, True])
def test_frames_keep_their_numbers(noise, kind, signed):
    frames = noise(size=(3, 19, 27), dtype=np.uint16, top=4095)
    frames = frames.astype(np.int16) - 2048 if signed else frames
    data = dicom(frames, *LOSSLESS[kind], BitsStored=12)
    wanted = frames.astype(np.float32 if signed else np.uint16)
    picture = decode(data, "a")
    assert (picture.metadata.format, picture.metadata.bits, picture.metadata.pages) == ("DICOM", 12, 3)
    assert_array_equal(picture.pixels, wanted[0], strict=True)
    assert_array_equal(page(data, 2).pixels, wanted[2], strict=True)


@pytest.mark.parametrize("preamble", [bytes(128), b"II*\0\x08\0\0\0".ljust(128, b"\0")])
def test_hounsfield_units_and_spacing(noise, preamble):
    stored = noise(dtype=np.uint16, top=2000)
    scan = {"Modality": "CT", "RescaleSlope": 2, "RescaleIntercept": -1024, "PixelSpacing": [0.5, 0.25]}
    picture = decode(dicom(stored[None], preamble=preamble, **scan), "a")
    assert_array_equal(picture.pixels, 2.0 * stored - 1024)
    assert picture.metadata.calibration == (4, 2, "mm")  # the header gives the distance between rows first
    assert "Hounsfield" in picture.notes[0]


def test_a_radiograph_is_inverted_and_calibrated_at_the_detector(noise):
    stored = noise(dtype=np.uint16, top=1023)
    film = {"PhotometricInterpretation": "MONOCHROME1", "BitsStored": 10, "ImagerPixelSpacing": [0.2, 0.2]}
    picture = decode(dicom(stored[None] | 0x8000, **film), "a")  # an old overlay lies in the unused bit
    assert_array_equal(picture.pixels, 1023 - stored, strict=True)
    assert picture.metadata.calibration == (5, 5, "mm") and "detector" in picture.notes[1]


def test_each_enhanced_frame_has_its_own_scale_and_place(noise):
    frames = noise(size=(6, 5, 7))
    own = [
        dataset(
            PixelValueTransformationSequence=[dataset(RescaleSlope=index + 1, RescaleIntercept=0)],
            PlanePositionSequence=[dataset(ImagePositionPatient=[0, 0, 2.5 * (index % 3)])],
            FrameContentSequence=[dataset(TemporalPositionIndex=index // 3 + 1)],
        )
        for index in range(6)
    ]
    shared = [dataset(PixelMeasuresSequence=[dataset(PixelSpacing=[0.5, 0.5])])]
    data = dicom(frames, PerFrameFunctionalGroupsSequence=own, SharedFunctionalGroupsSequence=shared)
    for index in 0, 4:
        found = page(data, index)
        assert_array_equal(found.pixels, frames[index] * np.float32(index + 1), strict=True)
        assert (found.axes, found.calibration) == ((Axis("T", 2), Axis("Z", 3, 2.5, "mm")), (2, 2, "mm"))
    assert page(dicom(frames, FrameTime=40), 0).axes == (Axis("T", 6, 0.04, "s"),)
    assert page(dicom(frames), 0).axes == (Axis("I", 6),)


def test_colours(noise):
    rgb, indices, table = noise(3), noise(), noise(size=(3, 256), dtype=np.uint16)
    planes = dicom(rgb[None], PlanarConfiguration=1, PixelData=np.moveaxis(rgb, 2, 0).tobytes())
    assert_array_equal(decode(planes, "a").pixels, rgb)
    palette = {"PhotometricInterpretation": "PALETTE COLOR"}
    for name, entries in zip(("Red", "Green", "Blue"), table, strict=True):
        palette[f"{name}PaletteColorLookupTableDescriptor"] = [256, 0, 16]
        palette[f"{name}PaletteColorLookupTableData"] = entries.tobytes()
    assert_array_equal(decode(dicom(indices[None], **palette), "a").pixels, table.T[indices])
    red, ybr = np.full((1, 8, 8, 3), (255, 0, 0), np.uint8), np.full((1, 8, 8, 3), (76, 85, 255), np.uint8)
    as_rgb = partial(imagecodecs.jpeg8_encode, colorspace="RGB", outcolorspace="RGB")
    for data in (
        dicom(ybr, PhotometricInterpretation="YBR_FULL"),
        dicom(red, uid.JPEGBaseline8Bit, imagecodecs.jpeg8_encode, PhotometricInterpretation="YBR_FULL_422"),
        dicom(red, uid.JPEGBaseline8Bit, as_rgb),
    ):
        assert_allclose(decode(data, "a").pixels, red[0], atol=2)


def test_frames_of_single_bits_need_not_begin_on_a_byte(noise):
    masks = noise(size=(3, 5, 7), top=1)
    data = dicom(masks, BitsAllocated=1, BitsStored=1, PixelData=np.packbits(masks, bitorder="little").tobytes())
    assert_array_equal(page(data, 2).pixels, masks[2] * 255)


def test_refusals(noise):
    frames = noise(size=(1, 19, 27))
    jpeg = partial(dicom, frames, uid.JPEGBaseline8Bit, imagecodecs.jpeg8_encode)
    for data, cause in [
        (dicom(frames, PixelData=None, SOPClassUID=uid.RTPlanStorage), r"holds no image \(RT Plan\)"),
        (dicom(frames, PixelData=None), "ends before its pixels"),
        (dicom(frames, Rows=30000, Columns=30000), "above the limit"),
        (dicom(frames, NumberOfFrames=10**9), "does not match"),
        (jpeg(NumberOfFrames=10**9), "does not match"),
        (jpeg(Rows=5), "does not match"),
        (dicom(frames, uid.MPEG2MPML, bytes), "MPEG2.* is not supported"),
    ]:
        with pytest.raises(FileError, match=cause):
            decode(data, "a")


def test_the_patient_is_never_named(noise):
    name = PATIENT.encode()
    whole = dicom(
        noise()[None], RescaleType=PATIENT, RescaleSlope=2, RescaleIntercept=0, PixelSpacing=["1.0" + "0" * 11, 1]
    )
    said = [repr((decode(whole, "a"), decode(whole, "a").metadata))]
    for data in (
        whole.replace(b"1.000000000000\\1", name),
        dicom(noise()[None], PhotometricInterpretation=PATIENT),
        dicom(noise()[None], SpecificCharacterSet="X" * len(name)).replace(b"X" * len(name), name),
        dicom(noise()[None], PixelData=None, SOPClassUID=PATIENT),
    ):
        try:
            said.append(repr(decode(data, "a")))
        except FileError as error:
            said += traceback.format_exception(error)
    assert "Cannot open" in "".join(said) and "Mustermann" not in "".join(said)
