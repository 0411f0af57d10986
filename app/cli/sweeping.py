"""The filter lab on the command line."""

import functools

import imgcore
from imgcore.editing.documents import read_result
from imgcore.framework.second_image import SecondImage
from imgcore.lab.sweeps import Sweep
from imgcore.lab.trials import expand
from imgcore.measure.metrics import ALL_METRICS
from imgcore.reports import pages, tables

from .console import (
    Parser,
    add_convention,
    add_decimal,
    add_more,
    add_raw,
    convention,
    figures,
    finite,
    print_json,
    progress,
    read,
    say_about,
)


def sweep_command(parser: Parser, arguments: list[str]) -> int:
    """Score every filter and setting on every image, beside the unfiltered image."""
    parser.usage = "%(prog)s REFERENCE IMAGE ... [options]\n       %(prog)s --no-reference IMAGE ... [options]"
    parser.add_argument("images", nargs="+", metavar="IMAGE", help="the first is the reference, unless there is none")
    parser.add_argument("--no-reference", action="store_true", help="rank by an estimate")
    parser.add_argument("--quick", action="store_true", help="score a large image on sample tiles")
    parser.add_argument(
        "--try",
        dest="trials",
        nargs="+",
        action="extend",
        metavar="STEP",
        help="a step with lists or ranges: "
        "median:size=3/5/7 gaussian:sigma=0.5..3..0.25 (default: the usual denoisers)",
    )
    parser.add_argument(
        "--metric", choices=list(ALL_METRICS), default="psnr", help="what picks the best (default psnr)"
    )
    add_convention(parser)
    add_decimal(parser)
    add_more(parser)
    add_raw(parser)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--report", metavar="FILE", help="also write a .html, .csv, .md or .tex file")
    options = parser.parse_intermixed_args(arguments)
    if options.report:
        pages.check_suffix(options.report)
    first, paths = (None, options.images) if options.no_reference else (options.images[0], options.images[1:])
    if not paths:
        parser.error("give a reference and an image, or --no-reference")
    expand(options.trials or [], len(paths))  # refuse bad trials before any file is read
    sweep = Sweep(options.trials, convention(options), options.metric, options.quick)
    reference = None if first is None else (first, read(first, options.raw).pixels)
    pictures = {path: functools.partial(lambda path: read(path, options.raw).pixels, path) for path in paths}
    with progress():
        rows = sweep.run(reference and reference[1], pictures)
    if options.json:
        print_json([_as_data(row) for row in rows if not row.problem])
    else:
        print(tables.as_text(tables.sweep_sheet(rows, options.metric, options.more)))
    for row in rows:
        for note in row.scores.notes if row.scores and not row.op else ():
            say_about(row.picture, note)
    for row in filter(lambda row: row.problem, rows):
        say_about(row.picture, f"{row.step.text}: {row.problem}" if row.step else row.problem)
    if options.report:
        files = {
            path: functools.partial(lambda path: read_result(path, raw=options.raw).pixels, path) for path in paths
        }
        pages.save_sweep(options.report, rows, reference, files, options.metric, options.more, options.decimal)
    return int(any(row.problem for row in rows))


def _as_data(row: imgcore.Trial) -> dict[str, object]:
    params = {name: str(value) if isinstance(value, SecondImage) else value for name, value in row.params.items()}
    data = {"path": row.picture, "op": row.op, "params": params, **figures(row.scores), "rank": row.rank}
    if row.estimate:
        data |= {"estimated_psnr": finite(row.estimate.psnr), "distance": finite(row.estimate.distance)}
    if row.bits_per_pixel is not None:
        data["bits_per_pixel"] = row.bits_per_pixel
    return data
