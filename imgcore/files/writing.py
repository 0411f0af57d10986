"""From an image to a file: reduce it to what the format holds, and say beforehand what that loses."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from pathlib import Path

import numpy as np

from imgcore.errors import FileError, ParameterError
from imgcore.files import icc
from imgcore.files.atomic import atomic_write
from imgcore.files.encoding import Chunks, Encoding, Unwritable
from imgcore.files.exif import reset_orientation, with_size
from imgcore.files.formats import table, tiff_exif, tiff_nodata
from imgcore.files.picture import Calibration, FilePath, Metadata, Picture
from imgcore.files.reading import count_pages
from imgcore.files.targets import TARGETS, Target
from imgcore.job import strips
from imgcore.pixels import (
    Pixels,
    Values,
    as_rgb,
    channel_count,
    checked,
    colours,
    depth_text,
    grey,
    is_float,
    map_strips,
    mid,
    peak,
    rescale,
    size_text,
    split_alpha,
    used_range,
)

SUBSAMPLINGS = ("4:4:4", "4:2:2", "4:2:0")


def write(
    path: FilePath, image: Pixels | Picture, *, quality: int = 95, subsampling: str = "4:4:4", lossless: bool = True
) -> None:
    """Save atomically, in the format that the extension names. `losses` tells what that format cannot hold.

    `quality` is for JPEG and lossy WebP, `subsampling` for JPEG, and `lossless` for WebP.
    """
    with explained(os.fspath(path)):
        chunks = _encode(image, target_of(Path(path).suffix), quality, subsampling, lossless)
        with atomic_write(path) as file:
            file.writelines(chunks)


def encode(
    image: Pixels | Picture, extension: str, *, quality: int = 95, subsampling: str = "4:4:4", lossless: bool = True
) -> bytes:
    """The bytes that `write` would put in a file with this extension, given with or without its dot."""
    with explained("the image"):
        return b"".join(_encode(image, target_of("." + extension.removeprefix(".")), quality, subsampling, lossless))


def losses(path: FilePath, image: Pixels | Picture, *, lossless: bool = True) -> list[str]:
    """A sentence for each thing that saving there would lose, ordinary JPEG compression aside."""
    found, metadata = content_losses(path, image, lossless), _unpack(image)[1]
    if (pages := count_pages(path)) > 1:
        others = "the other page" if pages == 2 else f"the other {pages - 1} pages"
        found.append(f"{Path(path).name} has {pages} pages and only one is saved: {others} will be lost.")
    elif metadata.pages > 1:
        found.append(f"Only page {metadata.page + 1} of the original's {metadata.pages} pages is saved.")
    return found


def content_losses(path: FilePath, image: Pixels | Picture, lossless: bool = True) -> list[str]:
    """Those of `losses` that concern the one page."""
    extension = Path(path).suffix.lower()
    with explained(os.fspath(path)):
        target = target_of(extension)
    pixels, metadata = _unpack(image)
    found = list(_pixel_losses(pixels, target, f"A {extension} file"))
    if target.name == "WebP" and not lossless:
        found.append("Lossy WebP changes pixel values and halves the resolution of colour.")
    if metadata.icc and icc.fits(metadata.icc, pixels):
        layout_kept = target.grey if colours(pixels).ndim == 2 else target.colour
        if not (target.icc and layout_kept):
            found.append(f"A {extension} file cannot hold this colour profile: it will be left out.")
    if len(metadata.exif or b"") > target.exif_bytes:
        found.append(f"A {extension} file cannot hold this EXIF data: it will be left out.")
    found += _measurement_losses(pixels, metadata, target, f"A {extension} file")
    if metadata.extras:
        found.append(f"The original file's {_listed(metadata.extras)} will be left out.")
    return found


def _listed(names: tuple[str, ...]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def _measurement_losses(pixels: Pixels, metadata: Metadata, target: Target, subject: str) -> Iterator[str]:
    if calibration := _calibration(metadata, target):
        if metadata.dpi and calibration[2] not in ("inch", "cm"):
            yield "The calibration takes the place of the resolution in dpi, which will be left out."
        if metadata.exif and tiff_exif.DESCRIPTION in tiff_exif.tags_of_exif(metadata.exif):
            yield "The calibration takes the place of the image's description, which will be left out."
    elif metadata.calibration:
        x, _, unit = metadata.calibration
        yield f"{subject} cannot hold the calibration ({x:.6g} pixels per {unit}): it will be left out."
    if metadata.nodata is not None:
        if not target.measurements:
            yield f"{subject} cannot declare a no-data value: {metadata.nodata} will be left out."
        elif (declared := tiff_nodata.to_declare(pixels, metadata.nodata)) != metadata.nodata:
            fate = "NaN will take its place" if declared else "it will be left out"
            yield f"The no-data value {metadata.nodata} cannot mark missing samples among these pixels: {fate}."


def _calibration(metadata: Metadata, target: Target) -> Calibration | None:
    """None also where TIFF's fractions of 32-bit numbers cannot state it."""
    found = metadata.calibration
    return found if target.measurements and found and all(1e-9 < value < 4e9 for value in found[:2]) else None


def _pixel_losses(pixels: Pixels, target: Target, subject: str) -> Iterator[str]:
    colour, alpha = split_alpha(pixels)
    if target.bits == 1:
        if not _two_level(colour):
            yield f"{subject} holds 1 bit per pixel: every level will become black or white."
    elif 8 * pixels.itemsize > target.bits:
        depth = depth_text(pixels)
        yield f"{subject} cannot hold {depth} samples: their depth will be reduced to {target.bits} bits."
        if pixels.dtype == np.uint16 and (white := used_range(pixels)[1]) < peak(pixels):
            yield f"The samples end at {white}, so it will be nearly black. Convert its depth with that white first."
    if is_float(pixels) and target.bits < 32 and not (pixels.min() >= 0 and pixels.max() <= 1):
        yield "Float values outside 0..1 will be clipped, and any NaN will become 0."
    if alpha is not None and not target.alpha and not alpha.min() >= peak(pixels):
        yield f"{subject} has no alpha channel: transparent parts will be laid over white."
    if colour.ndim == 3 and not target.colour:
        yield f"{subject} has no colour: the image will become grey."
    if target.name == "Text" and (dtype := table.type_on_reading(_reduce(pixels, target))) != pixels.dtype:
        yield f"{subject} does not record the depth: the same numbers will open as {dtype.name}."


@contextmanager
def explained(name: str) -> Iterator[None]:
    try:
        yield
    except Unwritable as error:
        raise FileError(f"Cannot save {name}: {error}.") from error
    except MemoryError as error:
        raise FileError(f"Cannot save {name}: there is not enough memory. Close other images or programs.") from error


def target_of(extension: str) -> Target:
    if extension.lower() not in TARGETS:
        cause = f"{extension} files cannot be written" if extension else "the name has no extension"
        raise Unwritable(f"{cause}. Use one of {', '.join(TARGETS)}")
    return TARGETS[extension.lower()]


def _unpack(image: Pixels | Picture) -> tuple[Pixels, Metadata]:
    picture = image if isinstance(image, Picture) else Picture(image)
    pixels = checked(picture.pixels)
    return colours(pixels) if channel_count(pixels) == 1 else pixels, picture.metadata


def _encode(image: Pixels | Picture, target: Target, quality: int, subsampling: str, lossless: bool) -> Chunks:
    if not isinstance(quality, Integral) or not 1 <= quality <= 100:
        raise ParameterError(f"quality must be a whole number from 1 to 100, not {quality!r}.")
    if subsampling not in SUBSAMPLINGS:
        raise ParameterError(f"subsampling must be one of {', '.join(SUBSAMPLINGS)}, not {subsampling!r}.")
    return target.encode(
        replace(encoding_of(image, target), quality=int(quality), subsampling=subsampling, lossless=lossless)
    )


def encoding_of(image: Pixels | Picture, target: Target) -> Encoding:
    pixels, metadata = _unpack(image)
    if max(pixels.shape[:2]) > target.longest_side:
        raise Unwritable(
            f"it is {size_text(pixels)} pixels, and {target.name} holds at most {target.longest_side} a side. "
            "Use PNG or TIFF"
        )
    pixels = _reduce(pixels, target)
    # An image converted to a greater depth since it was read keeps that depth.
    still_one_bit = metadata.bits == 1 and pixels.ndim == 2 and pixels.dtype == np.uint8 and _two_level(pixels)
    exif, _ = reset_orientation(metadata.exif)
    return Encoding(
        pixels,
        one_bit=target.bits == 1 or (target.one_bit and still_one_bit),
        icc=metadata.icc if target.icc and metadata.icc and icc.fits(metadata.icc, pixels) else None,
        # Outside this range it would overflow some format's field, or round to nothing.
        dpi=metadata.dpi if metadata.dpi and all(0.1 <= value <= 5e7 for value in metadata.dpi) else None,
        exif=with_size(exif, pixels.shape[1], pixels.shape[0]) if exif and len(exif) <= target.exif_bytes else None,
        calibration=_calibration(metadata, target),
        nodata=tiff_nodata.to_declare(pixels, metadata.nodata) if target.measurements else None,
    )


def _reduce(pixels: Pixels, target: Target) -> Pixels:
    if channel_count(pixels) in (2, 4) and not target.alpha:
        pixels = _over_white(pixels)
    if not target.colour:
        pixels = grey(pixels)
    if target.bits == 1:
        return (pixels >= mid(pixels)) * np.uint8(255)
    if 8 * pixels.itemsize > target.bits:
        pixels = rescale(pixels, np.uint8 if target.bits == 8 else np.uint16)
    if not target.grey and channel_count(pixels) < 3:
        pixels = as_rgb(pixels) if pixels.ndim == 2 else pixels[..., [0, 0, 0, 1]]
    return pixels


def _over_white(pixels: Pixels) -> Pixels:
    top = peak(pixels)

    def strip(rows: slice) -> Values:
        cover = np.clip(pixels[rows, :, -1:].astype(np.float64) / top, 0, 1)
        return np.asarray(pixels[rows, :, :-1] * cover + top * (1 - cover))

    return colours(map_strips(strip, (*pixels.shape[:2], pixels.shape[2] - 1), pixels.dtype))


def _two_level(pixels: Pixels) -> bool:
    return all(((pixels[rows] == 0) | (pixels[rows] == peak(pixels))).all() for rows in strips(pixels.shape))
