"""Writing TIFF: strips behind a directory built by Pillow, since tifffile cannot write EXIF.

Only what ImageJ reads correctly is used. Version 1.53 ignores a predictor beside Deflate, and shows the differences.
"""

from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from imgcore.files.encoding import Chunks, Encoding
from imgcore.files.formats import tiff_nodata
from imgcore.files.formats.deflate import deflate
from imgcore.files.formats.tiff_exif import tags_of_exif
from imgcore.files.formats.tiff_science import imagej_description
from imgcore.job import parallel, strips
from imgcore.pixels import Values, channel_count, colours, is_float

if TYPE_CHECKING:
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

CLASSIC_LIMIT = 2**32 - 2**26  # what 32-bit offsets reach, less room for the directory
CLASSIC_HEADER, _BIG_HEADER = b"II*\0\x08\0\0\0", b"II+\0\x08\0\0\0\x10\0\0\0\0\0\0\0"


def encode(encoding: Encoding) -> Chunks:
    from PIL import TiffImagePlugin as tag
    from PIL import TiffTags

    pixels = encoding.pixels
    # ImageJ takes compressed 1-bit data for pixels, and compressed 16-bit RGBA for RGB, both without a warning.
    deflated = not encoding.one_bit and not (channel_count(pixels) == 4 and pixels.dtype == np.uint16)

    def compress(rows: slice) -> bytes:
        block = stored_samples(encoding, rows)
        return deflate(block) if deflated else block.tobytes()

    ranges = strips(pixels.shape)
    data = parallel(compress, ranges)
    sizes = [len(strip) for strip in data]
    big = sum(sizes) > CLASSIC_LIMIT
    header = _BIG_HEADER if big else CLASSIC_HEADER
    tags = directory(encoding, header)
    tags[tag.COMPRESSION] = 8 if deflated else 1
    tags[tag.ROWSPERSTRIP] = ranges[0].stop
    tags[tag.STRIPBYTECOUNTS] = tuple(sizes)
    tags.tagtype[tag.STRIPOFFSETS] = TiffTags.LONG8 if big else TiffTags.LONG
    tags[tag.STRIPOFFSETS] = (0, *accumulate(sizes[:-1]))  # Pillow counts them from the directory's end
    return [header, tags.tobytes(len(header)), *data]


def stored_samples(encoding: Encoding, rows: slice) -> Values:
    """These rows as the file holds them, before any compression."""
    block = np.packbits(encoding.pixels[rows], axis=1) if encoding.one_bit else encoding.pixels[rows]
    if encoding.nodata is not None and is_float(block):
        block = block.copy()
        colours(block)[np.isnan(colours(block))] = float(encoding.nodata)
    return block.astype(block.dtype.newbyteorder("<"), copy=False)


def directory(encoding: Encoding, header: bytes) -> "ImageFileDirectory_v2":
    """All tags but those of the compression and the strips."""
    from PIL import TiffImagePlugin as tag
    from PIL import TiffTags

    pixels, channels = encoding.pixels, channel_count(encoding.pixels)
    tags = tag.ImageFileDirectory_v2(header)
    if encoding.exif:
        tags.update(tags_of_exif(encoding.exif))
    tags[tag.IMAGELENGTH], tags[tag.IMAGEWIDTH] = pixels.shape[:2]
    tags[tag.SAMPLESPERPIXEL] = channels
    tags[tag.BITSPERSAMPLE] = (1 if encoding.one_bit else 8 * pixels.itemsize,) * channels
    tags[tag.SAMPLEFORMAT] = (3 if is_float(pixels) else 1,) * channels
    tags[tag.PHOTOMETRIC_INTERPRETATION] = 1 if channels < 3 else 2  # grey or RGB
    tags[tag.PLANAR_CONFIGURATION] = 1  # the default, but only when it is stated does ImageJ refuse grey with alpha
    if channels in (2, 4):
        tags[tag.EXTRASAMPLES] = 2  # straight alpha
    if encoding.icc:
        tags[tag.ICCPROFILE] = encoding.icc
    tags[tag.X_RESOLUTION], tags[tag.Y_RESOLUTION] = encoding.dpi or (1, 1)
    tags[tag.RESOLUTION_UNIT] = 2 if encoding.dpi else 1  # inches, or none
    if encoding.calibration:
        tags[tag.X_RESOLUTION], tags[tag.Y_RESOLUTION], unit = encoding.calibration
        tags[tag.RESOLUTION_UNIT] = {"inch": 2, "cm": 3}.get(unit, 1)
        tags[tag.IMAGEDESCRIPTION] = imagej_description({"unit": unit})
    if encoding.nodata is not None:
        tags.tagtype[tiff_nodata.TAG] = TiffTags.ASCII
        tags[tiff_nodata.TAG] = encoding.nodata
    return tags
