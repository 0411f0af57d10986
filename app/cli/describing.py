"""The `info` command, which gives an image's size, statistics and noise."""

import dataclasses

import imgcore
from imgcore.files.picture import calibration_text
from imgcore.files.stack import flat, layout_text
from imgcore.measure.lossless import code_lengths
from imgcore.measure.statistics import distributions
from imgcore.pixels import channel_count, colours, describe, extremes, is_float, missing_text
from imgcore.reports.compression import compression_sheet
from imgcore.reports.tables import MOMENTS, Cell, Number, Sheet, as_text
from imgcore.text import number_text

from .console import Parser, add_raw, finite, print_json, read, say_about

_FIGURES = "mean", "deviation", "minimum", "maximum"


def info_command(parser: Parser, arguments: list[str]) -> int:
    """Give each image's size, depth, range, statistics and estimated noise."""
    parser.add_argument("images", nargs="+", metavar="IMAGE")
    add_raw(parser)
    parser.add_argument(
        "--more", action="store_true", help="also give the moments, the entropy and the size under lossless codes"
    )
    parser.add_argument("--json", action="store_true")
    options = parser.parse_intermixed_args(arguments)
    described = []
    for path in options.images:
        try:
            picture = read(path, options.raw)
        except imgcore.FileError as error:
            say_about(path, str(error))
            continue
        pixels, calibration = picture.pixels, picture.metadata.calibration
        noise, (low, high) = imgcore.estimate_noise(pixels), extremes(colours(pixels))
        found = distributions(pixels)
        statistics = {
            name: {key: getattr(found[name], key) for key in _FIGURES} | vars(moments)
            for name, moments in zip(found, imgcore.describe(pixels), strict=False)
        }
        described.append(
            {
                "path": path,
                "width": pixels.shape[1],
                "height": pixels.shape[0],
                "channels": channel_count(pixels),
                "depth": pixels.dtype.name,
                "minimum": finite(low),
                "maximum": finite(high),
                "statistics": {name: {k: finite(v) for k, v in each.items()} for name, each in statistics.items()},
                "calibration": calibration,
                "pages": picture.metadata.pages,
                "axes": {axis.name: axis.size for axis in picture.metadata.axes},
                "noise": dataclasses.asdict(noise),
            }
        )
        lengths = code_lengths(pixels) if options.more else []
        if lengths:
            described[-1]["compression"] = {
                name: {code: finite(bits) for code, bits in vars(each).items()}
                for name, each in zip(statistics, lengths, strict=True)
            }
        if not options.json:
            shown = list(dict.fromkeys([*_FIGURES, *(MOMENTS if options.more else ())]))
            rows: list[list[Cell]] = [
                [name, *(Number(each[key], number_text(each[key], 7)) for key in shown)]
                for name, each in statistics.items()
            ]
            print(f"{path}: {describe(pixels)}, levels {number_text(low)} to {number_text(high)}")
            print(as_text(Sheet(["", *map(str.capitalize, shown)], rows)))
            for line in filter(None, [missing_text(colours(pixels)), calibration and calibration_text(calibration)]):
                print(line)
            if picture.metadata.pages > 1:
                print(f"The first of {layout_text(picture.metadata.axes or flat(picture.metadata.pages))}")
            print(f"Estimated noise: {noise}\n")
            if lengths:
                print(as_text(compression_sheet(lengths, is_float(pixels))), end="\n\n")
    if options.json:
        print_json(described)
    return int(len(described) < len(options.images))
