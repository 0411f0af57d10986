"""The commands that need no window. Each declares its arguments, then runs."""

import argparse
import dataclasses
import functools
import json
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import imgcore
from imgcore import batch, circles, recipes
from imgcore.files import losses
from imgcore.files.writing import SUBSAMPLINGS
from imgcore.metrics import METRICS, Channels
from imgcore.registry import lookup
from imgcore.reports import pages, reference, tables
from imgcore.steps import parse_step
from imgcore.trials import expand

Parser = argparse.ArgumentParser


def run(name: str, arguments: list[str]) -> int:
    command = _COMMANDS[name]
    try:
        return command(Parser(f"rasterlab {name}", description=command.__doc__), arguments)
    except imgcore.Error as error:
        _say(str(error))
        return 2 if isinstance(error, imgcore.ParameterError) else 1
    except MemoryError:
        _say("There is not enough memory for this picture.")
        return 1


def _ops(parser: Parser, arguments: list[str]) -> int:
    """List the operations, or describe one."""
    parser.add_argument("id", nargs="?", metavar="ID")
    parser.add_argument("--markdown", action="store_true", help="print the whole reference as Markdown")
    options = parser.parse_args(arguments)
    if options.markdown:
        print(reference.manual(), end="")
    else:
        print(reference.description(lookup(options.id)) if options.id else reference.overview())
    return 0


def _apply(parser: Parser, arguments: list[str]) -> int:
    """Run steps on a picture and save the result, in the format that OUT's extension names."""
    parser.add_argument("source", metavar="IN")
    parser.add_argument("target", metavar="OUT")
    parser.add_argument("steps", nargs="*", default=[], metavar="STEP", help="id or id:name=value,name=value")
    parser.add_argument("--recipe", metavar="R.json", help="steps to run before those given here")
    parser.add_argument("--page", type=int, default=1, help="of a multi-page file, from 1")
    parser.add_argument("--quality", type=int, default=95, help="of a JPEG, 1 to 100 (default 95)")
    parser.add_argument("--subsampling", choices=SUBSAMPLINGS, default="4:4:4", help="of a JPEG (default 4:4:4)")
    options = parser.parse_intermixed_args(arguments)
    steps = (recipes.load(options.recipe) if options.recipe else []) + [parse_step(text) for text in options.steps]
    picture = _read(options.source, options.page - 1)
    picture = dataclasses.replace(picture, pixels=recipes.run(picture.pixels, steps))
    for loss in losses(options.target, picture):
        _say(f"{options.target}: {loss}")
    imgcore.write(options.target, picture, quality=options.quality, subsampling=options.subsampling)
    return 0


def _compare(parser: Parser, arguments: list[str]) -> int:
    """Score pictures against a reference."""
    parser.add_argument("reference", metavar="REFERENCE")
    parser.add_argument("images", nargs="+", metavar="IMAGE")
    parser.add_argument("--channels", choices=get_args(Channels), default="rgb", help="what is compared (default rgb)")
    parser.add_argument("--peak", type=float, help="P in PSNR and SSIM (default: that of the reference's depth)")
    parser.add_argument("--json", action="store_true")
    options = parser.parse_intermixed_args(arguments)
    clean, scored = _read(options.reference).pixels, []
    for path in options.images:
        try:
            scored.append(
                (path, imgcore.compare(clean, _read(path).pixels, channels=options.channels, peak=options.peak))
            )
        except (imgcore.FileError, imgcore.ImageError) as error:
            _say_about(path, str(error))
    if options.json:
        _print_json([{"path": path} | _figures(scores) for path, scores in scored])
    elif scored:
        note = "PSNR in dB. " + " ".join(dict.fromkeys(scores.convention for _, scores in scored))
        rows = [[path, *tables.score_cells(scores)] for path, scores in scored]
        print(tables.as_text(tables.Sheet(["Picture", *METRICS.values()], rows, note=note)))
    return int(len(scored) < len(options.images))


def _circles(parser: Parser, arguments: list[str]) -> int:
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
    pixels = _read(options.image).pixels
    found = imgcore.find_circles(pixels, options.min_radius, options.max_radius, options.threshold, options.method)
    if options.json:
        _print_json([dataclasses.asdict(circle) for circle in found])
    else:
        print(tables.as_text(tables.circles_sheet(found)) if found else "No circles found.")
    return 0


def _sweep(parser: Parser, arguments: list[str]) -> int:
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
    clean = _read(options.reference).pixels
    pictures = {path: functools.partial(lambda path: _read(path).pixels, path) for path in options.images}
    rows = imgcore.sweep(clean, pictures, options.trials)
    if options.json:
        _print_json(
            [{"path": r.picture, "op": r.op, "params": dict(r.params)} | _figures(r.scores) for r in rows if r.scores]
        )
    else:
        print(tables.as_text(tables.sweep_sheet(rows, options.metric)))
    for row in filter(lambda row: row.problem, rows):
        _say_about(row.picture, f"{row.step.text}: {row.problem}" if row.step else row.problem)
    if options.report:
        files = {path: path for path in options.images}
        pages.save_sweep(options.report, rows, (options.reference, clean), files, options.metric)
    return int(any(row.problem for row in rows))


def _batch(parser: Parser, arguments: list[str]) -> int:
    """Run a recipe over files, and over the pictures in folders."""
    parser.add_argument("recipe", metavar="RECIPE.json")
    parser.add_argument("inputs", nargs="+", type=Path, metavar="IN")
    parser.add_argument("--out-dir", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--reference-dir",
        type=Path,
        metavar="DIR",
        help=f"clean pictures of the same names; scores go to {batch.TABLE_NAME}",
    )
    parser.add_argument("--format", metavar="EXTENSION", help="such as png (default: each input's own)")
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")
    options = parser.parse_intermixed_args(arguments)
    steps, pairs = recipes.load(options.recipe), batch.pair_up(options.inputs, options.out_dir, options.format)
    finished: list[batch.Result] = []

    def report(result: batch.Result) -> None:
        finished.append(result)
        for note in (*result.notes, result.problem) if result.problem else result.notes:
            _say_about(str(result.source), note)
        filled = 20 * len(finished) // len(pairs)
        outcome = "failed" if result.problem else f"-> {result.target}"
        sys.stdout.write(f"[{'#' * filled:<20}] {len(finished)}/{len(pairs)} {result.source} {outcome}\n")
        sys.stdout.flush()

    batch.run_batch(steps, pairs, reference_dir=options.reference_dir, overwrite=options.overwrite, on_result=report)
    failed = sum(bool(result.problem) for result in finished)
    table = f" Scores are in {options.out_dir / batch.TABLE_NAME}." if options.reference_dir else ""
    print(f"{len(pairs) - failed} done, {failed} failed.{table}")
    return int(failed > 0)


_COMMANDS: dict[str, Callable[[Parser, list[str]], int]] = {
    "ops": _ops,
    "apply": _apply,
    "compare": _compare,
    "circles": _circles,
    "sweep": _sweep,
    "batch": _batch,
}


def _read(path: str, page: int = 0) -> imgcore.Picture:
    picture = imgcore.read(path, page=page)
    for note in picture.notes:
        _say(f"{path}: {note}")
    return picture


def _figures(scores: imgcore.Scores) -> dict[str, Any]:
    values = {name: getattr(scores, name) for name in METRICS}
    return {name: value if value is not None and math.isfinite(value) else None for name, value in values.items()}


def _print_json(data: object) -> None:
    print(json.dumps(data, indent=2))


def _say(message: str) -> None:
    sys.stderr.write(f"rasterlab: {message}\n")


def _say_about(path: str, message: str) -> None:
    _say(message if path in message else f"{path}: {message}")
