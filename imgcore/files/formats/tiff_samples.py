"""What the samples of a TIFF page mean."""

from typing import TYPE_CHECKING

import numpy as np

from imgcore.files.formats import tiff_nodata
from imgcore.files.guards import Unreadable
from imgcore.files.samples import expand_palette, from_cmyk, from_lab, unpremultiply, widen
from imgcore.pixels import Pixels, Values, is_float

if TYPE_CHECKING:
    from tifffile import TiffPage

MIN_IS_WHITE, MIN_IS_BLACK, RGB, PALETTE, _MASK, _CMYK, YCBCR, _CIELAB, _ICCLAB = 0, 1, 2, 3, 4, 5, 6, 8, 9
COLOUR_SAMPLES = {
    **dict.fromkeys((MIN_IS_WHITE, MIN_IS_BLACK, PALETTE, _MASK), 1),
    **dict.fromkeys((RGB, YCBCR, _CIELAB, _ICCLAB), 3),
    _CMYK: 4,
}
_ASSOCIATED_ALPHA, _STRAIGHT_ALPHA = 1, 2


def bits_of(page: "TiffPage") -> int:
    return int(np.max(page.bitspersample))  # a tuple for 5-6-5 colour


def interpret(samples: Values, page: "TiffPage", notes: list[str], nodata: str | None) -> Pixels:
    count = COLOUR_SAMPLES[page.photometric]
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

    if page.photometric == PALETTE:
        colour = expand_palette(samples[..., 0], _palette(page), notes)
        return colour if alpha is None else np.dstack([colour, _top_byte(samples[..., 1], bits_of(page))])
    if nodata is not None and (missing := tiff_nodata.matching(samples[..., :count], nodata)).any():
        return _with_gaps(samples, missing, nodata, page, notes)
    pixels, white = _levels(samples, page, notes)
    if alpha is not None and kinds[alpha] == _ASSOCIATED_ALPHA:
        pixels = unpremultiply(pixels, notes)
    colour = pixels[..., :count]
    if page.photometric == _CMYK:
        colour = from_cmyk(colour, notes)
    elif page.photometric in (_CIELAB, _ICCLAB) and count == 3:
        colour = from_lab(colour, notes, signed=page.photometric == _CIELAB)
    elif page.photometric == MIN_IS_WHITE:
        colour = white - colour
        notes.append("The file stores white as 0, so its levels were inverted.")
    else:
        return pixels
    return colour if alpha is None else np.dstack([colour, pixels[..., -1]])


def _with_gaps(samples: Values, missing: Values, nodata: str, page: "TiffPage", notes: list[str]) -> Pixels:
    """The stored numbers as floats, with NaN where they are missing."""
    with np.errstate(over="ignore", invalid="ignore"):
        pixels = samples.astype(np.float32)
    count, channels = int(np.count_nonzero(missing)), missing.shape[2]
    pixels[..., :channels][missing] = np.nan
    notes.append(f"{count} sample{'s' * (count > 1)} with the no-data value {nodata} became NaN.")
    if not is_float(samples):
        pixels[..., channels:] /= 2 ** bits_of(page) - 1  # alpha is a share, not a measurement
        notes.append(f"The {bits_of(page)}-bit integers were converted to float, unscaled.")
    elif bits_of(page) != 32:
        notes.append(f"{bits_of(page)}-bit float samples were converted to 32-bit float.")
    return pixels


def _levels(samples: Values, page: "TiffPage", notes: list[str]) -> tuple[Pixels, int]:
    """The samples in one of the three pixel types, and the level of white."""
    bits = bits_of(page)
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
