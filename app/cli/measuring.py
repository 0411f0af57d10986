"""The commands that read figures from pictures."""

import dataclasses

import imgcore
from app.cli.console import Parser, add_convention, convention, figures, print_json, read, say_about
from imgcore.measure import circles
from imgcore.measure.metrics import METRICS
from imgcore.reports import tables


def compare_command(parser: Parser, arguments: list[str]) -> int:
    """Score pictures against a reference."""
    parser.add_argument("reference", metavar="REFERENCE")
    parser.add_argument("images", nargs="+", metavar="IMAGE")
    add_convention(parser)
    parser.add_argument("--json", action="store_true")
    options = parser.parse_intermixed_args(arguments)
    clean, scored = read(options.reference).pixels, []
    for path in options.images:
        try:
            scored.append((path, convention(options).compare(clean, read(path).pixels)))
        except (imgcore.FileError, imgcore.ImageError) as error:
            say_about(path, str(error))
    if options.json:
        print_json([{"path": path} | figures(scores) for path, scores in scored])
    elif scored:
        note = "PSNR in dB. " + " ".join(dict.fromkeys(scores.convention for _, scores in scored))
        rows = [[path, *tables.score_cells(scores)] for path, scores in scored]
        print(tables.as_text(tables.Sheet(["Picture", *METRICS.values()], rows, note=note)))
    return int(len(scored) < len(options.images))


def circles_command(parser: Parser, arguments: list[str]) -> int:
    """Find circles, best first. The score is the share of the circumference that edges support."""
    parser.add_argument("image", metavar="IMAGE")
    parser.add_argument("--min-radius", type=float, metavar="N")
    parser.add_argument("--max-radius", type=float, metavar="N")
    parser.add_argument(
        "--threshold", type=float, default=circles.DEFAULT_THRESHOLD, help="the least score (default %(default)s)"
    )
    parser.add_argument(
        "--method", choices=circles.METHODS, default="gradient", help="how edges vote (default gradient)"
    )
    parser.add_argument("--json", action="store_true")
    options = parser.parse_args(arguments)
    pixels = read(options.image).pixels
    found = imgcore.find_circles(pixels, options.min_radius, options.max_radius, options.threshold, options.method)
    if options.json:
        print_json([dataclasses.asdict(circle) for circle in found])
    else:
        print(tables.as_text(tables.circles_sheet(found)) if found else "No circles found.")
    return 0
