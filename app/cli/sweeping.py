"""The filter lab on the command line."""

import functools

import imgcore
from app.cli.console import Parser, figures, print_json, read, say_about
from imgcore.lab.trials import expand
from imgcore.measure.metrics import METRICS
from imgcore.reports import pages, tables


def sweep_command(parser: Parser, arguments: list[str]) -> int:
    """Score every filter and setting on every picture, beside the unfiltered picture."""
    parser.add_argument("reference", metavar="REFERENCE")
    parser.add_argument("images", nargs="+", metavar="IMAGE")
    parser.add_argument(
        "--try",
        dest="trials",
        nargs="+",
        action="extend",
        metavar="STEP",
        help="a step with lists or ranges: "
        "median:size=3/5/7 gaussian:sigma=0.5..3..0.25 (default: the usual denoisers)",
    )
    parser.add_argument("--metric", choices=list(METRICS), default="psnr", help="what picks the best (default psnr)")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--report", metavar="FILE", help="also write a .html, .csv, .md or .tex file")
    options = parser.parse_intermixed_args(arguments)
    if options.report:
        pages.check_suffix(options.report)
    expand(options.trials or [], len(options.images))  # refuse bad trials before any file is read
    clean = read(options.reference).pixels
    pictures = {path: functools.partial(lambda path: read(path).pixels, path) for path in options.images}
    rows = imgcore.sweep(clean, pictures, options.trials)
    if options.json:
        print_json(
            [{"path": r.picture, "op": r.op, "params": dict(r.params)} | figures(r.scores) for r in rows if r.scores]
        )
    else:
        print(tables.as_text(tables.sweep_sheet(rows, options.metric)))
    for row in filter(lambda row: row.problem, rows):
        say_about(row.picture, f"{row.step.text}: {row.problem}" if row.step else row.problem)
    if options.report:
        files = {path: path for path in options.images}
        pages.save_sweep(options.report, rows, (options.reference, clean), files, options.metric)
    return int(any(row.problem for row in rows))
