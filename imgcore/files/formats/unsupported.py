"""Formats that are recognised but not read, each with a way to get its image into RasterLab."""

import re

from imgcore.files.guards import Unreadable

_EXPORT = "Open it in the program that made it, and export it as PNG or TIFF"
_CONVERT = "Convert it to PNG or TIFF, for example with GIMP or ImageMagick"
_FLOAT = "Convert it to a 32-bit float TIFF, for example with GIMP or ImageMagick"
_FIJI = "Open it in Fiji, which has Bio-Formats, and save it as TIFF"
_RENDER = "Export it as PNG at the resolution that you need, for example with Inkscape"
_UNPACK = "Unpack it, and open the image inside"
_FRAMES = "Save its frames as PNG, for example with: ffmpeg -i VIDEO frame%04d.png"
_NUMPY = "Save the array that you need as a .npy file, with numpy.save"
_TEXT = rb"(\xef\xbb\xbf)?\s*"

_FORMATS: tuple[tuple[bytes, str, str], ...] = (
    (rb"%PDF-\d", "a PDF document", "Extract its images with pdfimages, or export a page as PNG"),
    (rb"%!PS|\xc5\xd0\xd3\xc6", "a PostScript or EPS drawing", _RENDER),
    (_TEXT + rb"(?i:<!doctype html|<html)", "a web page", "If it was meant to be an image, download the image itself"),
    (_TEXT + rb"(<[?!].*)?<svg\b", "an SVG drawing", _RENDER),
    (rb"\xd7\xcd\xc6\x9a|\x01\0\0\0.{36} EMF", "a Windows metafile (WMF or EMF)", _RENDER),
    (rb"8BPS\0[\x01\x02]", "a Photoshop document (PSD)", _EXPORT),
    (rb"gimp xcf ", "a GIMP document (XCF)", _EXPORT),
    (rb"AT&TFORM", "a DjVu document", _EXPORT),
    (rb"v/1\x01", "an OpenEXR image", _FLOAT),
    (rb"#\?(RADIANCE|RGBE)", "a Radiance HDR image", _FLOAT),
    (rb"\xff\x0a|\0\0\0\x0cJXL ", "a JPEG XL image", "Convert it to PNG, for example with djxl or GIMP"),
    (rb"II\xbc[\0\x01]", "a JPEG XR image", _CONVERT),
    (rb"\0\0\x01\0[\x01-\x40]\0...\0", "a Windows icon (ICO)", _CONVERT),
    (rb"icns\0", "a macOS icon (ICNS)", _CONVERT),
    (rb"DDS \x7c\0", "a DirectDraw texture (DDS)", _CONVERT),
    (rb"qoif\0", "a QOI image", _CONVERT),
    (rb"\x01\xda[\0\x01][\x01\x02]\0[\x01-\x03]", "an SGI image", _CONVERT),
    (rb"SDPX\0|XPDS.{3}\0", "a DPX image", _CONVERT),
    (rb"/\* XPM \*/", "an XPM image", _CONVERT),
    (rb"FOVb", "a Sigma raw file (X3F)", "Develop it in Sigma Photo Pro, and export it as TIFF"),
    (rb"XISF0100", "a PixInsight image (XISF)", "Save it from PixInsight or Siril as FITS or TIFF"),
    (rb"(.{512})?\x89HDF\r\n\x1a\n", "an HDF5 file", f"Read it with h5py. {_NUMPY}"),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", _NUMPY),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _NUMPY),
    (rb".{344}n[+i]1\0|.{4}n[+i]2\0\r\n", "a NIfTI volume", _FIJI),
    (rb"(\x5c\x01\0\0|\0\0\x01\x5c).{34}r", "the header of an Analyze volume", _FIJI),
    (rb"NRRD000\d", "an NRRD volume", _FIJI),
    (rb"ObjectType *= *Image", "a MetaImage volume (MHA or MHD)", _FIJI),
    (rb".{208}MAP [\x44\x11]", "an MRC or CCP4 map", _FIJI),
    (rb"\0\0\0(\x03.{4}|\x04.{8})\0\0\0\x01[\0\x01][\0\x01]", "a Gatan DigitalMicrograph file (DM3 or DM4)", _FIJI),
    (rb"ZISRAWFILE", "a Zeiss CZI file", _FIJI),
    (rb"\xda\xce\xbe\x0a", "a Nikon ND2 file", _FIJI),
    (rb"\x70\0\0\0.{4}\x2a.{4}<\0", "a Leica LIF file", _FIJI),
    (rb"OLYMPUSRAWFORMAT", "an Olympus OIR file", _FIJI),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an older Office document, or a microscope's OIB or ZVI file", _EXPORT),
    (rb"PK\x03\x04.{26}[^\0]{1,200}?\.npy", "a NumPy archive (.npz)", _NUMPY),
    (
        rb"PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|xl/)",
        "an Office document",
        "Save its image, or a table as CSV",
    ),
    (rb"PK\x03\x04.{26}mimetype", "an OpenDocument, OpenRaster or Krita file", _EXPORT),
    (rb"PK(\x03\x04|\x05\x06)", "a ZIP archive", _UNPACK),
    (rb"\x1f\x8b\x08", "compressed with gzip", _UNPACK),
    (rb"\x1f\x9d\x90", "compressed with Unix compress", _UNPACK),
    (rb"BZh\d1AY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ\0", "compressed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"RIFF....AVI ", "an AVI video", _FRAMES),
    (rb"\0...(ftyp|moov|mdat)", "an MP4 or QuickTime video", _FRAMES),
    (rb"\x1a\x45\xdf\xa3", "a Matroska or WebM video", _FRAMES),
    (rb"\0\0\x01[\xb3\xba]", "an MPEG video", _FRAMES),
    (rb"LUCAM-RECORDER", "a SER video", "Export its frames as FITS or TIFF, for example with Siril"),
)
"""The signature, what the file is, and the advice. A special case comes before the general one."""


def refuse_by_name(head: bytes) -> None:
    """Raise if a file that begins with these bytes has one of the formats."""
    for signature, kind, advice in _FORMATS:
        if re.match(signature, head, re.DOTALL):
            raise Unreadable(f"it is {kind}, which RasterLab does not read. {advice}")
