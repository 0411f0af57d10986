"""What a DICOM header says about the pixels. Nothing about the patient, the study or the hospital is kept."""

import math
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from imgcore.files.guards import Unreadable
from imgcore.files.picture import Axis, Calibration

_PIXEL_TAGS = {0x7FE00008: "FloatPixelData", 0x7FE00009: "DoubleFloatPixelData", 0x7FE00010: "PixelData"}
_IMAGE_GROUP = 0x0028
_SPACINGS = ("PixelSpacing", "ImagerPixelSpacing", "NominalScannedPixelSpacing", "ImagePlanePixelSpacing")
_EVEN_STEPS = 0.01
"""The fraction by which the distances between slices may differ and still count as one. Positions are rounded."""


@dataclass(frozen=True)
class Frame:
    """The value of a stored sample is slope × sample + intercept."""

    slope: float
    intercept: float
    in_hounsfield_units: bool
    calibration: Calibration | None
    spacing_is_at_detector: bool


@dataclass(frozen=True)
class Header:
    image: Any
    """pydicom's data set of the group that describes the samples, palettes and tables."""
    options: dict[str, Any]
    """For pydicom's decoders."""
    start: int
    """Of the pixel data in the file."""
    length: int
    pages: int
    frames: tuple[Frame, ...]
    """One for each page, or one for all."""
    axes: tuple[Axis, ...]


def read_header(file: BinaryIO, meta: Any) -> Header:
    """From the data set at which `file` stands. `meta` is the file meta information before it, which may be empty."""
    from pydicom import uid
    from pydicom.filereader import read_dataset
    from pydicom.pixels.utils import as_pixel_options

    syntax = meta.get("TransferSyntaxUID")
    if not syntax:
        first = file.read(6)
        file.seek(-len(first), 1)
        syntax = uid.ExplicitVRLittleEndian if first[0] else uid.ExplicitVRBigEndian
        syntax = syntax if first[4:].isalpha() else uid.ImplicitVRLittleEndian
    little = syntax != uid.ExplicitVRBigEndian
    found: list[tuple[int, str | None, int, int]] = []

    def at_pixels(tag: int, kind: str | None, length: int) -> bool:
        if tag in _PIXEL_TAGS:
            found.append((tag, kind, length, file.tell()))
        return tag in _PIXEL_TAGS

    try:
        data = read_dataset(file, syntax == uid.ImplicitVRLittleEndian, little, stop_when=at_pixels)
    except (struct.error, OSError, EOFError):
        raise Unreadable("its DICOM header is damaged or cut short. Copy or download it again") from None
    if not found:
        raise _without_pixels(data, meta)
    tag, kind, length, start = found[-1]
    image = data.group_dataset(_IMAGE_GROUP)
    image.file_meta = type(meta)()
    image.file_meta.TransferSyntaxUID = syntax
    pages = max(1, int(_number(data.get("NumberOfFrames"), 1)))
    options = as_pixel_options(data, number_of_frames=pages, pixel_keyword=_PIXEL_TAGS[tag], pixel_vr=kind)
    if options["pixel_keyword"] == "PixelData":  # old files lack these
        options.setdefault("bits_stored", options["bits_allocated"])
        options.setdefault("pixel_representation", 0)
    options.setdefault("samples_per_pixel", 1)
    options.setdefault("planar_configuration", 0)
    options.setdefault("photometric_interpretation", "MONOCHROME2" if options["samples_per_pixel"] == 1 else "RGB")

    shared = list(data.get("SharedFunctionalGroupsSequence") or ())[:1]
    own = list(data.get("PerFrameFunctionalGroupsSequence") or ())
    groups = [[each, *shared] for each in own[:pages]] if len(own) >= pages else [shared]
    frames = tuple(_frame(data, each) for each in groups)
    return Header(image, options, start, length, pages, frames, _axes(data, groups, pages) if pages > 1 else ())


def _without_pixels(data: Any, meta: Any) -> Unreadable:
    kind = meta.get("MediaStorageSOPClassUID") or data.get("SOPClassUID")
    # The name comes from pydicom's dictionary, and never from the file.
    name = kind.name.partition(" Storage")[0] if kind and kind.keyword else ""
    if name == "Media":
        return Unreadable("it is a DICOMDIR, which only lists images. Open the files in the folders beside it")
    if not data or name.endswith("Image") or (not name and "Rows" in data):
        return Unreadable("this DICOM file ends before its pixels: it is cut short or damaged, or they were removed")
    return Unreadable(f"it is a DICOM file that holds no image{f' ({name})' if name else ''}")


def _number(value: Any, default: float) -> float:
    try:
        return float(value) if math.isfinite(float(value)) else default
    except (TypeError, ValueError):
        return default


def _item(groups: list[Any], sequence: str, default: Any) -> Any:
    """Enhanced files keep an attribute in a sequence, either for each frame or shared by all."""
    return next((group.get(sequence)[0] for group in groups if group.get(sequence)), default)


def _frame(data: Any, groups: list[Any]) -> Frame:
    rescale = _item(groups, "PixelValueTransformationSequence", data)
    slope = _number(rescale.get("RescaleSlope", data.get("DoseGridScaling")), 1) or 1
    unit = rescale.get("RescaleType") or ("HU" if data.get("Modality") == "CT" else "")
    scaling = slope, _number(rescale.get("RescaleIntercept"), 0), unit == "HU" and "RescaleIntercept" in rescale
    sources = _item(groups, "PixelMeasuresSequence", data), _item(groups, "FramePixelDataPropertiesSequence", data)
    for name in _SPACINGS:
        for source in *sources, data:
            if name in source and source[name].VM == 2:
                between_rows, between_columns = (_number(value, 0) for value in source[name].value)
                if between_rows > 0 and between_columns > 0:
                    return Frame(*scaling, (1 / between_columns, 1 / between_rows, "mm"), name == "ImagerPixelSpacing")
    return Frame(*scaling, None, False)


def _axes(data: Any, groups: list[list[Any]], pages: int) -> tuple[Axis, ...]:
    places = [_item(each, "PlanePositionSequence", {}).get("ImagePositionPatient") for each in groups]
    if "GridFrameOffsetVector" in data and pages == data["GridFrameOffsetVector"].VM:
        places = [(0, 0, offset) for offset in data.GridFrameOffsetVector]
    times = {_item(each, "FrameContentSequence", {}).get("TemporalPositionIndex") for each in groups}
    if len(places) == pages and all(places):
        points = [tuple(map(float, place)) for place in places]
        slices = list(dict.fromkeys(points))
        repeats = pages // len(slices)
        if len(slices) > 1:
            steps = np.linalg.norm(np.diff(slices, axis=0), axis=1)
            is_even = np.ptp(steps) <= _EVEN_STEPS * steps.mean()
            depth = Axis("Z", len(slices), float(steps.mean()), "mm") if is_even else Axis("Z", len(slices))
            other = Axis("T" if len(times) == repeats else "I", repeats)
            if points == slices * repeats:
                return (other, depth) if repeats > 1 else (depth,)
            if points == [point for point in slices for _ in range(repeats)]:
                return depth, other
            return (Axis("I", pages),)
    if (milliseconds := _number(data.get("FrameTime"), 0)) > 0:
        return (Axis("T", pages, milliseconds / 1000, "s"),)
    if len(times) == pages or "FrameTimeVector" in data:
        return (Axis("T", pages),)
    distance = abs(_number(_item(groups[0], "PixelMeasuresSequence", data).get("SpacingBetweenSlices"), 0))
    return (Axis("Z", pages, distance, "mm") if distance and not any(places) else Axis("I", pages),)
