"""Reading TIFF. tifffile gives the samples as stored, once the page has been found and checked."""

import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from imgcore.files.exif import ORIENTATION, upright
from imgcore.files.formats import tiff_axes, tiff_chain, tiff_levels, tiff_nodata, tiff_science
from imgcore.files.formats.tiff_exif import exif_of_page
from imgcore.files.formats.tiff_samples import (
    COLOUR_SAMPLES,
    MIN_IS_BLACK,
    MIN_IS_WHITE,
    PALETTE,
    RGB,
    YCBCR,
    bits_of,
    interpret,
)
from imgcore.files.formats.tiff_segments import note_short_segments
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page, file_size, remembered
from imgcore.files.samples import UNFINISHED_NOTE, Decoded
from imgcore.job import THREADS
from imgcore.pixels import Pixels, Values

if TYPE_CHECKING:
    from tifffile import TiffPage

_UNCOMPRESSED, _OLD_JPEG, _JPEG, _NEXT, _THUNDERSCAN = 1, 6, 7, 32766, 32809
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}


def decode(file: BinaryIO, page: int) -> Decoded:
    import tifffile

    # The name is only a label; ScanImage files would otherwise get pages without tags.
    with tifffile.TiffFile(file, name="picture.tif", is_scanimage=False) as tiff:
        if not tiff.pages:
            raise Unreadable(CUT_SHORT)
        first, chain = tiff.pages.first, remembered(file, "directories", lambda: tiff_chain.walk(file, tiff))
        is_alone = len(chain.offsets) == 1
        count, whole = _stack(first, file_size(file)) if is_alone else (len(chain.pages), True)
        check_page(page, count)
        chosen = first if is_alone else tiff_chain.directory(tiff, chain, page)
        if is_alone and page:
            chosen.dataoffsets = tuple(offset + page * first.nbytes for offset in first.dataoffsets)
        if "PhotometricInterpretation" not in chosen.tags and chosen.compression != _OLD_JPEG:
            chosen.photometric = _likely_photometric(chosen)
        _check(chosen, file_size(file))
        orientation = chosen.tags.valueof(ORIENTATION, 1)
        orientation = int(orientation) if orientation in range(1, 9) else 1
        notes: list[str] = []
        extras = tiff_science.extras(chosen, first)
        if _set_aside_display_table(chosen, first):
            notes.append("The file's display table was not applied: these are the measured numbers.")
            extras.append("display table")
        nodata = tiff_nodata.declared(chosen)
        if nodata is not None and (
            chosen.photometric not in (MIN_IS_WHITE, MIN_IS_BLACK, RGB) or _needs_libtiff(chosen)
        ):
            notes.append(f"The no-data value {nodata} was not applied, since the samples were converted to colours.")
            extras.append("no-data value")
            nodata = None
        if _needs_libtiff(chosen):
            pixels = _through_libtiff(file, chosen, orientation)
        else:
            pixels = interpret(_samples(chosen, nodata), chosen, notes, nodata)
            extras += ["further channels"] * (
                chosen.samplesperpixel > max(pixels[0, 0].size, COLOUR_SAMPLES[chosen.photometric] + 1)
            )
            if chosen.photometric == MIN_IS_BLACK and chosen.samplesperpixel == 1 and _is_unsigned(chosen, pixels):
                pixels = tiff_levels.calibrated(pixels, tiff_science.imagej_settings(first), notes, extras)
        note_short_segments(file, chosen, notes, sparse=nodata is not None)
        if chosen.photometric == YCBCR and chosen.compression not in (_JPEG, _OLD_JPEG):
            notes.append("YCbCr was converted to RGB.")
        if chosen.imagedepth > 1:
            notes.append(f"This is the first of {chosen.imagedepth} slices of a volume.")
        if not whole or not chain.ends:
            notes.append(UNFINISHED_NOTE)
        profile = chosen.iccprofile if isinstance(chosen.iccprofile, bytes) else None
        exif = exif_of_page(file, chosen.offset)
        measurements = tiff_science.calibration(chosen, first, page), nodata, extras
        return replace(
            Decoded(pixels, bits_of(chosen), notes, count, profile, _dpi(chosen), exif, orientation, *measurements),
            axes=remembered(file, "axes", lambda: tiff_axes.of_file(tiff, count)) if count > 1 else (),
            narrowed=_is_narrowed(chosen, first, nodata),
        )


def _is_narrowed(page: "TiffPage", first: "TiffPage", nodata: str | None) -> bool:
    """Whether the numbers in the page decide on its depth."""
    if page.dtype is None or page.dtype.kind == "f":
        return False
    is_converted = nodata is not None or "cf" in tiff_science.imagej_settings(first)
    return is_converted or page.dtype.kind == "i" or bits_of(page) > 16


def _is_unsigned(page: "TiffPage", pixels: Pixels) -> bool:
    """Whether the pixels are unsigned integers, and were so in the file."""
    return pixels.dtype.kind == "u" and page.dtype == pixels.dtype


def _stack(page: "TiffPage", size: int) -> tuple[int, bool]:
    """The number of frames behind a file's only directory, and whether that is all that it promises."""
    promised = tiff_science.stacked_frames(page)
    present = max(1, (size - page.dataoffsets[0]) // max(1, page.nbytes)) if promised > 1 else 1
    return min(promised, present), present >= promised


def _set_aside_display_table(page: "TiffPage", first: "TiffPage") -> bool:
    """Make a page plain grey if its palette only shows measurements. True if it would have looked different."""
    if page.photometric == MIN_IS_WHITE and tiff_science.is_imagej(first) and bits_of(page) >= 8:
        page.photometric = MIN_IS_BLACK  # ImageJ's "inverting LUT"
        return True
    if page.photometric == PALETTE and (bits_of(page) > 8 or (bits_of(page) == 8 and tiff_science.is_measured(first))):
        page.photometric = MIN_IS_BLACK
    if page.photometric != MIN_IS_BLACK or page.colormap is None:
        return False
    table = np.ravel(page.colormap)
    return bits_of(page) > 8 or not np.array_equal(table >> 8 if table.max() > 255 else table, np.arange(768) % 256)


def _likely_photometric(page: "TiffPage") -> int:
    if page.samplesperpixel >= 3:
        return RGB
    return MIN_IS_WHITE if bits_of(page) == 1 else MIN_IS_BLACK  # as faxes and as cameras have it


def _check(page: "TiffPage", size: int) -> None:
    check_header(page.imagewidth, page.imagelength, page.imagedepth * page.samplesperpixel * -(-bits_of(page) // 8))
    if page.is_tiled:
        check_header(page.tilewidth, page.tilelength, page.samplesperpixel)
    if page.photometric not in COLOUR_SAMPLES:
        kind = getattr(page.photometric, "name", page.photometric)
        raise Unreadable(f"its kind of TIFF colour ({kind}) is not supported. Export it as RGB or grey")
    if page.dtype is None or page.dtype.kind not in "buif":
        raise Unreadable(f"its kind of {bits_of(page)}-bit TIFF sample is not supported")
    # Some codecs fill in what is missing, and so does tifffile.
    if not page.dataoffsets or _end_of_data(page) > size:
        raise Unreadable(CUT_SHORT)


def _end_of_data(page: "TiffPage") -> int:
    """The counts of uncompressed data are often too large, so they are cut down to what the pixels need."""
    counts = list(page.databytecounts)
    if page.compression == _UNCOMPRESSED:
        width, rows = (page.tilewidth, page.tilelength) if page.is_tiled else (page.imagewidth, page.rowsperstrip)
        line = -(-width * bits_of(page) * (page.samplesperpixel if page.planarconfig == 1 else 1) // 8)
        tops = [0] if page.is_tiled else range(0, page.imagelength, rows or page.imagelength)
        needs = (line * (rows if page.is_tiled else min(rows, page.imagelength - top)) for top in tops)
        counts = [min(count or need, need) for count, need in zip(counts, itertools.cycle(needs), strict=False)]
    ends = (start + count for start, count in zip(page.dataoffsets, counts, strict=False) if start)
    return max(ends, default=0)


def _needs_libtiff(page: "TiffPage") -> bool:
    """tifffile converts YCbCr only inside interleaved JPEG, and lacks a few old compressions."""
    if page.photometric == YCBCR and page.samplesperpixel > 1:
        return page.compression != _JPEG or page.planarconfig != 1
    return page.compression in (_OLD_JPEG, _NEXT, _THUNDERSCAN)


def _through_libtiff(file: BinaryIO, page: "TiffPage", orientation: int) -> Pixels:
    import imagecodecs

    file.seek(0)
    rgba = imagecodecs.tiff_decode(file.read(), page.index, asrgb=True)
    # libtiff does the mirroring half of an orientation but never the turning, so that half is undone.
    rgba = upright(rgba, (orientation - 1) % 4 + 1)
    return rgba[..., 0] if page.photometric in (MIN_IS_WHITE, MIN_IS_BLACK) else rgba[..., :3]


def _samples(page: "TiffPage", nodata: str | None) -> Values:
    """H×W×S, whether the file keeps its samples together or in planes."""
    if nodata is not None and page.dtype is not None and page.dtype.kind == "f":
        # What a sparse file's absent tiles are filled with. tifffile takes 0 for values near float32's end.
        page.nodata = np.nan
    try:
        stored = page.asarray(squeeze=False, maxworkers=THREADS, buffersize=2**22)[:, 0]
    except ValueError as error:
        if "cannot be reshaped" not in str(error):
            raise
        part = "tile" if page.is_tiled else "strip"
        raise Unreadable(f"it is damaged: a {part} decodes short of its pixels. Copy or download it again") from error
    return stored[0] if len(stored) == 1 else np.moveaxis(stored[..., 0], 0, 2)


def _dpi(page: "TiffPage") -> tuple[float, float] | None:
    try:
        scale = _UNITS_PER_INCH[page.tags.valueof("ResolutionUnit", 2)]
        x, y = (page.tags[name].value for name in ("XResolution", "YResolution"))
        return scale * x[0] / x[1], scale * y[0] / y[1]
    except (KeyError, TypeError, IndexError, ZeroDivisionError):
        return None
