"""Small files of instruments' formats, as bytes. `python -m tests.instruments FOLDER` writes one of each."""

import io
import sys
import warnings
from pathlib import Path

import numpy as np
import tifffile

PATIENT = "Mustermann^Erika"


def dataset(**attributes):
    from pydicom import Dataset

    data = Dataset()
    for name, value in attributes.items():
        setattr(data, name, value)
    return data


def dicom(frames, syntax="1.2.840.10008.1.2.1", encode=None, preamble=bytes(128), **attributes):
    """`frames` is N×H×W or N×H×W×3, and `encode` compresses one of them. An attribute that is None is left out."""
    from pydicom import FileMetaDataset, dcmwrite, encaps, uid

    is_colour, bits = frames.ndim == 4, 8 * frames.itemsize
    stored = frames.byteswap() if syntax == uid.ExplicitVRBigEndian else frames
    usual = {
        "SOPClassUID": uid.SecondaryCaptureImageStorage,
        "SOPInstanceUID": "1.2.3",
        "PatientName": PATIENT,
        "NumberOfFrames": len(frames),
        "Rows": frames.shape[1],
        "Columns": frames.shape[2],
        "SamplesPerPixel": 3 if is_colour else 1,
        "PlanarConfiguration": 0 if is_colour else None,
        "PhotometricInterpretation": "RGB" if is_colour else "MONOCHROME2",
        "BitsAllocated": bits,
        "BitsStored": bits,
        "PixelRepresentation": int(frames.dtype.kind == "i"),
        "PixelData": encaps.encapsulate([bytes(encode(frame)) for frame in frames]) if encode else stored.tobytes(),
    }
    out = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        data = dataset(**{name: value for name, value in (usual | attributes).items() if value is not None})
        if syntax is None:
            dcmwrite(out, data, implicit_vr=True, little_endian=True)
            return out.getvalue()
        data.file_meta, data.preamble = FileMetaDataset(), preamble
        data.file_meta.TransferSyntaxUID = uid.RLELossless if syntax == "rle" else syntax
        if syntax == "rle":
            data.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
            data.compress(uid.RLELossless, encoding_plugin="pydicom")
        dcmwrite(out, data, enforce_file_format=True)
    return out.getvalue()


def fits(*units):
    from astropy.io.fits import HDUList

    out = io.BytesIO()
    HDUList(list(units)).writeto(out)
    return out.getvalue()


def mat73(**variables):
    """Laid out as MATLAB does it. A dict is a struct, a list is a cell array, and a string is text."""
    import h5py

    def store(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, inner in value.items():
                store(item, field, inner)
        elif isinstance(value, list):
            hidden = group.file.require_group("#refs#")
            references = [[store(hidden, str(len(hidden)), inner).ref] for inner in value]
            item, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.array([[ord(each)] for each in value], "u2")), "char"
        else:
            array = np.atleast_2d(value)
            kind = {"float64": "double", "float32": "single", "bool": "logical"}.get(array.dtype.name, array.dtype.name)
            stored = array.T.astype("u1") if kind == "logical" else array.T
            item = group.create_dataset(name, data=stored, compression="gzip")
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    out = io.BytesIO()
    with h5py.File(out, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + out.getvalue()[128:]


def dng(scene, orientation=1):
    """A camera's RGGB mosaic of this linear sRGB scene, in 12 bits, behind a black thumbnail.

    The light is tinted: red is recorded at a half and blue at a quarter, and the white balance says so.
    """
    rows, columns = np.indices(scene.shape[:2])
    mosaic = (scene * [0.5, 1, 0.25])[rows, columns, rows % 2 + columns % 2]
    xyz_to_srgb = [32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570]
    about_camera = [
        (271, "s", 0, "Maker"),
        (272, "s", 0, "Model"),
        (274, "H", 1, orientation),
        (50706, "B", 4, (1, 4, 0, 0)),
        (50721, "2i", 9, [number for each in xyz_to_srgb for number in (each, 10000)]),
        (50728, "2I", 3, (1, 2, 1, 1, 1, 4)),
    ]
    about_sensor = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2)), (50717, "H", 1, 4095)]
    out = io.BytesIO()
    with tifffile.TiffWriter(out) as file:
        file.write(np.zeros((8, 8, 3), np.uint8), subfiletype=1, subifds=1, extratags=about_camera, metadata=None)
        file.write(np.rint(mosaic * 4095).astype(np.uint16), photometric=32803, extratags=about_sensor, metadata=None)
    return out.getvalue()


def one_of_each():
    import imagecodecs
    from astropy.io.fits import CompImageHDU, PrimaryHDU

    pixels = np.random.default_rng(0).integers(0, 4096, (40, 48), np.uint16)
    return {
        "plain.dcm": dicom(pixels[None]),
        "rle.dcm": dicom(pixels[None], "rle"),
        "deflated.dcm": dicom(pixels[None], "1.2.840.10008.1.2.1.99"),
        "jpeg_ls.dcm": dicom(pixels[None], "1.2.840.10008.1.2.4.80", imagecodecs.jpegls_encode),
        "plain.fits": fits(PrimaryHDU(pixels)),
        "tiled.fits": fits(PrimaryHDU(), CompImageHDU(pixels)),
        "version_7_3.mat": mat73(image=pixels),
        "camera.dng": dng(np.full((40, 48, 3), 0.2)),
    }


if __name__ == "__main__":
    for name, content in one_of_each().items():
        Path(sys.argv[1], name).write_bytes(content)
