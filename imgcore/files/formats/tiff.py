"""Reading TIFF. tifffile gives the samples as stored; what they mean is worked out here."""

import itertools
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from imgcore.files.exif import ORIENTATION, upright
from imgcore.files.formats.tiff_exif import exif_of_page
from imgcore.files.guards import CUT_SHORT, Unreadable, check_header, check_page, file_size
from imgcore.files.samples import UNFINISHED_NOTE, Decoded, expand_palette, from_cmyk, from_lab, unpremultiply, widen
from imgcore.job import THREADS
from imgcore.pixels import Pixels, Values, is_float

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE, _MASK, _CMYK, _YCBCR, _CIELAB, _ICCLAB = 0, 1, 2, 3, 4, 5, 6, 8, 9
_COLOUR_SAMPLES = {
    **dict.fromkeys((_MIN_IS_WHITE, _MIN_IS_BLACK, _PALETTE, _MASK), 1),
    **dict.fromkeys((_RGB, _YCBCR, _CIELAB, _ICCLAB), 3),
    _CMYK: 4,
}
_UNCOMPRESSED, _OLD_JPEG, _JPEG, _NEXT, _THUNDERSCAN = 1, 6, 7, 32766, 32809
_ASSOCIATED_ALPHA, _STRAIGHT_ALPHA = 1, 2
_PREVIEW_OR_MASK = 0b101
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}


def decode(file: BinaryIO, page: int) -> Decoded:
    import tifffile

    # The name is only a label; ScanImage files would otherwise get pages without tags.
    with tifffile.TiffFile(file, name="picture.tif", is_scanimage=False) as tiff:
        every = [found.aspage() for found in tiff.pages]
        pages = [found for found in every if not found.subfiletype & _PREVIEW_OR_MASK] or every
        if not pages:
            raise Unreadable(CUT_SHORT)
        check_page(page, len(pages))
        chosen = pages[page]
        if "PhotometricInterpretation" not in chosen.tags and chosen.compression != _OLD_JPEG:
            chosen.photometric = _likely_photometric(chosen)
        _check(chosen, file_size(file))
        orientation = chosen.tags.valueof(ORIENTATION, 1)
        orientation = int(orientation) if orientation in range(1, 9) else 1
        notes: list[str] = []
        if _needs_libtiff(chosen):
            pixels = _through_libtiff(file, chosen, orientation)
        else:
            pixels = _interpret(_samples(chosen), chosen, notes)
        if chosen.photometric == _YCBCR and chosen.compression not in (_JPEG, _OLD_JPEG):
            notes.append("YCbCr was converted to RGB.")
        if chosen.imagedepth > 1:
            notes.append(f"This is the first of {chosen.imagedepth} slices of a volume.")
        if not _chain_ends(file, tiff):
            notes.append(UNFINISHED_NOTE)
        profile = chosen.iccprofile if isinstance(chosen.iccprofile, bytes) else None
        exif = exif_of_page(file, chosen.offset)
        return Decoded(pixels, _bits(chosen), notes, len(pages), profile, _dpi(chosen), exif, orientation)


def _chain_ends(file: BinaryIO, tiff: "TiffFile") -> bool:
    """Whether the last page that could be found points to no other."""
    file.seek(tiff.pages.next_page_offset or 0)
    return not any(file.read(tiff.tiff.offsetsize))


def _bits(page: "TiffPage") -> int:
    return int(np.max(page.bitspersample))  # a tuple for 5-6-5 colour


def _likely_photometric(page: "TiffPage") -> int:
    if page.samplesperpixel >= 3:
        return _RGB
    return _MIN_IS_WHITE if _bits(page) == 1 else _MIN_IS_BLACK  # as faxes and as cameras have it


def _check(page: "TiffPage", size: int) -> None:
    check_header(page.imagewidth, page.imagelength, page.imagedepth * page.samplesperpixel * -(-_bits(page) // 8))
    if page.is_tiled:
        check_header(page.tilewidth, page.tilelength, page.samplesperpixel)
    if page.photometric not in _COLOUR_SAMPLES:
        kind = getattr(page.photometric, "name", page.photometric)
        raise Unreadable(f"its kind of TIFF colour ({kind}) is not supported. Export it as RGB or grey")
    if page.dtype is None or page.dtype.kind not in "buif":
        raise Unreadable(f"its kind of {_bits(page)}-bit TIFF sample is not supported")
    # Some codecs fill in what is missing, and so does tifffile.
    if not page.dataoffsets or _end_of_data(page) > size:
        raise Unreadable(CUT_SHORT)


def _end_of_data(page: "TiffPage") -> int:
    """The counts of uncompressed data are often too large, so they are cut down to what the pixels need."""
    counts = list(page.databytecounts)
    if page.compression == _UNCOMPRESSED:
        width, rows = (page.tilewidth, page.tilelength) if page.is_tiled else (page.imagewidth, page.rowsperstrip)
        line = -(-width * _bits(page) * (page.samplesperpixel if page.planarconfig == 1 else 1) // 8)
        tops = [0] if page.is_tiled else range(0, page.imagelength, rows or page.imagelength)
        needs = (line * (rows if page.is_tiled else min(rows, page.imagelength - top)) for top in tops)
        counts = [min(count or need, need) for count, need in zip(counts, itertools.cycle(needs), strict=False)]
    ends = (start + count for start, count in zip(page.dataoffsets, counts, strict=False) if start)
    return max(ends, default=0)


def _needs_libtiff(page: "TiffPage") -> bool:
    """tifffile converts YCbCr only inside interleaved JPEG, and lacks a few old compressions."""
    if page.photometric == _YCBCR and page.samplesperpixel > 1:
        return page.compression != _JPEG or page.planarconfig != 1
    return page.compression in (_OLD_JPEG, _NEXT, _THUNDERSCAN)


def _through_libtiff(file: BinaryIO, page: "TiffPage", orientation: int) -> Pixels:
    import imagecodecs

    file.seek(0)
    rgba = imagecodecs.tiff_decode(file.read(), page.index, asrgb=True)
    # libtiff does the mirroring half of an orientation but never the turning, so that half is undone.
    rgba = upright(rgba, (orientation - 1) % 4 + 1)
    return rgba[..., 0] if page.photometric in (_MIN_IS_WHITE, _MIN_IS_BLACK) else rgba[..., :3]


def _samples(page: "TiffPage") -> Values:
    """H×W×S, whether the file keeps its samples together or in planes."""
    stored = page.asarray(squeeze=False, maxworkers=THREADS, buffersize=2**22)[:, 0]
    return stored[0] if len(stored) == 1 else np.moveaxis(stored[..., 0], 0, 2)


def _interpret(samples: Values, page: "TiffPage", notes: list[str]) -> Pixels:
    count = _COLOUR_SAMPLES[page.photometric]
    if samples.shape[2] < count:
        if page.photometric == _CMYK:
            raise Unreadable("its inks are not CMYK, which is not supported")
        count = 1  # luminance without its chroma
    extras = samples.shape[2] - count
    # A single extra sample that the file does not describe is alpha by custom.
    kinds = list(page.extrasamples[:extras]) or [_STRAIGHT_ALPHA] * (extras == 1)
    alpha = next((index for index, kind in enumerate(kinds) if kind in (_ASSOCIATED_ALPHA, _STRAIGHT_ALPHA)), None)
    if unused := extras - (alpha is not None):
        notes.append(f"{unused} extra channel{'s were' if unused > 1 else ' was'} left out.")
        samples = samples[..., [*range(count), *([] if alpha is None else [count + alpha])]]
    if samples.dtype == bool:
        samples = samples.astype(np.uint8)

    if page.photometric == _PALETTE:
        colour = expand_palette(samples[..., 0], _palette(page), notes)
        return colour if alpha is None else np.dstack([colour, _top_byte(samples[..., 1], _bits(page))])
    pixels, white = _levels(samples, page, notes)
    if alpha is not None and kinds[alpha] == _ASSOCIATED_ALPHA:
        pixels = unpremultiply(pixels, notes)
    colour = pixels[..., :count]
    if page.photometric == _CMYK:
        colour = from_cmyk(colour, notes)
    elif page.photometric in (_CIELAB, _ICCLAB) and count == 3:
        colour = from_lab(colour, notes, signed=page.photometric == _CIELAB)
    elif page.photometric == _MIN_IS_WHITE:
        colour = white - colour
        notes.append("The file stores white as 0, so its levels were inverted.")
    else:
        return pixels
    return colour if alpha is None else np.dstack([colour, pixels[..., -1]])


def _levels(samples: Values, page: "TiffPage", notes: list[str]) -> tuple[Pixels, int]:
    """The samples in one of the three pixel types, and the level of white."""
    bits = _bits(page)
    if isinstance(page.bitspersample, tuple):  # tifffile has scaled these already
        return samples, int(np.iinfo(samples.dtype).max)
    if samples.dtype.kind == "u" and bits <= 8:
        return widen(samples, 2**bits - 1, notes), 255
    if samples.dtype.kind == "u" and bits <= 16:
        if bits < 16:  # these come from instruments, whose counts should stay as measured
            notes.append(f"{bits}-bit samples keep their values, 0..{2**bits - 1}, in 16 bits.")
        return samples, 2**bits - 1
    if is_float(samples):
        if bits != 32:
            notes.append(f"{bits}-bit float samples were converted to 32-bit float.")
    else:
        kind = f"{'Signed' if samples.dtype.kind == 'i' else 'Unsigned'} {bits}-bit samples"
        if samples.min() >= 0 and samples.max() <= 65535:
            notes.append(f"{kind} keep their values, as unsigned {8 if bits <= 8 else 16}-bit.")
            return (samples.astype(np.uint8), 255) if bits <= 8 else (samples.astype(np.uint16), 65535)
        notes.append(f"{kind} were converted to float, unscaled.")
    with np.errstate(over="ignore", invalid="ignore"):
        return samples.astype(np.float32, copy=False), 1


def _palette(page: "TiffPage") -> Pixels:
    if page.colormap is None:
        raise Unreadable("it is damaged: its palette is missing")
    table = np.reshape(page.colormap, (3, -1)).T
    # The entries should have 16 bits, but some programs write 8.
    return _top_byte(table, 16 if table.max() > 255 else 8)


def _top_byte(values: Values, bits: int) -> Pixels:
    return widen(values, 2**bits - 1, []) if bits <= 8 else (values >> bits - 8).astype(np.uint8)


def _dpi(page: "TiffPage") -> tuple[float, float] | None:
    try:
        scale = _UNITS_PER_INCH[page.tags.valueof("ResolutionUnit", 2)]
        x, y = (page.tags[name].value for name in ("XResolution", "YResolution"))
        return scale * x[0] / x[1], scale * y[0] / y[1]
    except (KeyError, TypeError, IndexError, ZeroDivisionError):
        return None
