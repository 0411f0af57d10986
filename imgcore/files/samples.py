"""Turning the samples that files store into grey or RGB pixels, and noting each change."""

from dataclasses import dataclass, field

import numpy as np

from imgcore.files.picture import Axis, Calibration
from imgcore.job import strips
from imgcore.pixels import PEAKS, Pixels, Values, channel_count, is_float, map_strips, peak, smallest_type

PALETTE_NOTE = "The palette was expanded to pixel values."
KEY_NOTE = "The transparent colour became an alpha channel."
UNFINISHED_NOTE = "The file does not end as it should: later pages may be missing."
UPRIGHT_NOTE = "Turned upright, as the file's orientation asks."
XMP, IPTC, GAIN_MAP, COMMENTS = "XMP data", "IPTC data", "HDR gain map", "text comments"

# CIE XYZ under D50, the white of Lab files, to linear sRGB, with Bradford adaptation.
_D50 = np.array([0.96422, 1.0, 0.82521])
_XYZ_TO_SRGB = np.array(
    [[3.1338561, -1.6168667, -0.4906146], [-0.9787684, 1.9161415, 0.0334540], [0.0719453, -0.2289914, 1.4052427]]
)


@dataclass
class Decoded:
    """A decoder's result: the pixels not yet upright, the metadata not yet checked."""

    pixels: Pixels
    bits: int
    notes: list[str] = field(default_factory=list)
    pages: int = 1
    icc: bytes | None = None
    dpi: tuple[float, float] | None = None
    exif: bytes | None = None
    orientation: int | None = None
    """Overrides the one in `exif`."""
    calibration: Calibration | None = None
    nodata: str | None = None
    extras: list[str] = field(default_factory=list)
    axes: tuple[Axis, ...] = ()
    """How the pages are counted, the slowest axis first. Their sizes multiply to `pages`."""
    narrowed: bool = False
    """See `Metadata.narrowed`."""


def as_pixels(numbers: Values, notes: list[str]) -> Pixels:
    """An array of any real type in one of the three pixel types, with the same values."""
    if numbers.dtype == bool:
        notes.append("False and true became 0 and 255.")
        return np.where(numbers, np.uint8(255), np.uint8(0))
    if numbers.dtype.newbyteorder("=") in PEAKS:
        return numbers
    dtype = np.dtype(np.float32) if is_float(numbers) else smallest_type(numbers)
    notes.append(f"The {numbers.dtype.name} numbers were converted to {dtype.name}, unscaled.")
    with np.errstate(over="ignore", invalid="ignore"):
        return numbers.astype(dtype)


def look_up(table: Pixels, indices: Values) -> Pixels:
    """table[indices]; an index beyond the table takes its last entry."""
    shape = indices.shape + table.shape[1:]
    return map_strips(lambda rows: table.take(indices[rows], axis=0, mode="clip"), shape, table.dtype)


def widen(samples: Values, maximum: int, notes: list[str]) -> Pixels:
    """Levels 0..maximum spread over the whole range of 8 bits, or of 16 if they need more."""
    dtype, top = (np.uint8, 255) if maximum <= 255 else (np.uint16, 65535)
    if maximum == top:
        return samples.astype(dtype, copy=False)
    note_widening(maximum, notes)
    return look_up(np.rint(np.arange(maximum + 1) * top / maximum).astype(dtype), samples)


def note_widening(maximum: int, notes: list[str]) -> None:
    note = f"Levels 0..{maximum} were scaled to 0..{255 if maximum <= 255 else 65535}."
    # Black and white stay black and white: that is no news.
    if maximum not in (1, 255, 65535) and note not in notes:
        notes.append(note)


def expand_palette(indices: Values, palette: Pixels, notes: list[str]) -> Pixels:
    """Pixels from an N×3 table of 8-bit colours."""
    table = grey_if_neutral(palette[None])[0]
    if table.ndim == 1 and indices.dtype == np.uint8 and np.array_equal(table, np.arange(256)):
        return indices
    if table.tolist() not in ([0, 255], [255, 0]):
        notes.append(PALETTE_NOTE)
    return grey_if_neutral(look_up(table, indices))


def grey_if_neutral(pixels: Pixels) -> Pixels:
    """Grey, with any alpha, if R = G = B throughout; otherwise the pixels as they are."""
    if channel_count(pixels) < 3:
        return pixels
    if any((pixels[rows, :, 1:3] != pixels[rows, :, :1]).any() for rows in strips(pixels.shape)):
        return pixels
    return pixels[..., 0] if pixels.shape[2] == 3 else pixels[..., ::3]


def from_cmyk(inks: Pixels, notes: list[str]) -> Pixels:
    notes.append("CMYK was converted to RGB by the plain formula, without a profile.")
    top = peak(inks)

    def strip(rows: slice) -> Values:
        light = top - inks[rows].astype(np.float64)
        return np.asarray(light[..., :3] * light[..., 3:] / top)

    return map_strips(strip, (*inks.shape[:2], 3), inks.dtype)


def from_lab(lab: Pixels, notes: list[str], *, signed: bool) -> Pixels:
    """sRGB from L*a*b*. Integer a* and b* are either two's complement or offset by half their range."""
    notes.append("Lab was converted to sRGB.")
    top = peak(lab)

    def strip(rows: slice) -> Values:
        light, chroma = lab[rows, :, 0].astype(np.float64), lab[rows, :, 1:].astype(np.float64)
        if not is_float(lab):
            half = (top + 1) / 2
            light *= 100 / top
            chroma = ((chroma + half * signed) % (top + 1) - half) * 128 / half
        y = (light + 16) / 116
        roots = np.dstack([y + chroma[..., 0] / 500, y, y - chroma[..., 1] / 200])
        xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841) * _D50
        linear = np.clip(np.einsum("yxc,rc->yxr", xyz, _XYZ_TO_SRGB), 0, 1)
        return np.asarray(top * np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear))

    return map_strips(strip, lab.shape, lab.dtype)


def unpremultiply(pixels: Pixels, notes: list[str]) -> Pixels:
    notes.append("Colours stored multiplied by alpha were divided by it.")
    top = peak(pixels)

    def strip(rows: slice) -> Values:
        values = pixels[rows].astype(np.float64)
        colour, alpha = values[..., :-1], values[..., -1:]
        np.divide(colour * top, alpha, out=colour, where=alpha > 0)
        return values

    return map_strips(strip, pixels.shape, pixels.dtype)
