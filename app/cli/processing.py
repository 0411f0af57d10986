"""The commands that list operations and run them on files."""

import dataclasses
import sys
from pathlib import Path, PureWindowsPath

import imgcore
from imgcore import batch
from imgcore.editing import documents, recipes
from imgcore.editing.work import DocumentContent
from imgcore.files import losses
from imgcore.files.stack_writing import write_noting_losses
from imgcore.files.writing import SUBSAMPLINGS
from imgcore.framework.second_image import SecondImage
from imgcore.framework.steps import Step, Unusable, parse_step
from imgcore.reports import reference

from .console import (
    Parser,
    add_convention,
    add_decimal,
    add_page,
    add_raw,
    convention,
    naming_the_flag,
    page_index,
    progress,
    read,
    say,
    say_about,
)


def ops_command(parser: Parser, arguments: list[str]) -> int:
    """List the operations, describe one, or search them by a word such as otsu or medfilt2."""
    parser.add_argument("words", nargs="*", metavar="WORD")
    parser.add_argument("--markdown", action="store_true", help="print the whole reference as Markdown")
    options = parser.parse_args(arguments)
    if options.markdown:
        print(reference.manual(), end="")
    else:
        print(reference.answer(" ".join(options.words)) if options.words else reference.overview())
    return 0


def apply_command(parser: Parser, arguments: list[str]) -> int:
    """Run steps on an image or .rasterlab document, and save in the format that OUT's extension names."""
    parser.add_argument("source", metavar="IN")
    parser.add_argument("target", metavar="OUT")
    parser.add_argument("steps", nargs="*", default=[], metavar="STEP", help="id or id:name=value,name=value")
    parser.add_argument("--recipe", metavar="R.json", help="steps to run before those given here")
    add_page(parser)
    add_raw(parser)
    parser.add_argument("--quality", type=int, default=95, help="of a JPEG, 1 to 100 (default 95)")
    parser.add_argument("--subsampling", choices=SUBSAMPLINGS, default="4:4:4", help="of a JPEG (default 4:4:4)")
    options = parser.parse_intermixed_args(arguments)
    page = page_index(options)
    steps = (recipes.load(options.recipe) if options.recipe else []) + [parse_step(text) for text in options.steps]
    if documents.is_document(options.target):
        return _keep(options.source, options.raw, page, steps, options.target)
    if page is None and len(stack := documents.read_results(options.source, options.raw)) > 1:
        result = recipes.processed_pages(stack, steps, Path(options.source).name)
        with progress():
            lost = write_noting_losses(options.target, result.stack)
        for note in (*result.notes, *(f"{options.target}: {loss}" for loss in lost)):
            say(note)
        return 0
    with progress():
        original = read(options.source, options.raw, page or 0, has_page_flag=True)
        steps = recipes.with_original(steps, SecondImage(original.pixels, Path(options.source).name))
        picture = recipes.processed(original, steps, figures=True)
    for note in picture.notes:
        say(note)
    for loss in losses(options.target, picture):
        say(f"{options.target}: {loss}")
    imgcore.write(options.target, picture, quality=options.quality, subsampling=options.subsampling)
    return 0


def _keep(source: str, raw: str | None, page: int | None, steps: list[Step], target: str) -> int:
    """Write a document, once the new steps have been seen to apply."""
    if documents.is_document(source):
        work = documents.load(source)
    elif page is None:
        work = documents.of_files([source], raw)
    else:
        work = DocumentContent(read(source, raw, page, has_page_flag=True))
    steps = recipes.with_original(steps, work.original(f"{Path(source).stem} as opened.tif"))
    with progress():
        if any(isinstance(step, Unusable) and step.enabled for step in work.steps):
            say(f"{source} has a step that cannot be run here. It is kept, and the new steps were not tried.")
        elif steps:
            for note in recipes.processed(documents.result(work), steps, figures=True).notes:
                say(note)
        documents.save(target, dataclasses.replace(work, steps=(*work.steps, *steps)))
    return 0


def batch_command(parser: Parser, arguments: list[str]) -> int:
    """Run a recipe over files, and over the images in folders."""
    parser.add_argument("recipe", metavar="RECIPE.json", help="or one step, such as restore")
    parser.add_argument("inputs", nargs="+", type=Path, metavar="IN")
    parser.add_argument("--out-dir", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--reference-dir",
        type=Path,
        metavar="DIR",
        help=f"clean images of like names; scores go to {batch.TABLE_NAME}",
    )
    parser.add_argument(
        "--format", metavar="EXTENSION", help="such as png (default: each input's own, if it can be written)"
    )
    add_convention(parser)
    add_decimal(parser)
    add_raw(parser)
    add_page(parser)
    parser.add_argument("--overwrite", action="store_true", help="replace files that exist")
    options = parser.parse_intermixed_args(arguments)
    page = page_index(options)
    is_step = options.recipe.partition(":")[0].isidentifier() and not Path(options.recipe).exists()
    is_step = is_step and not PureWindowsPath(options.recipe).drive
    steps = [parse_step(options.recipe)] if is_step else recipes.load(options.recipe)
    pairs = batch.pair_up(options.inputs, options.out_dir, options.format, options.raw, page)
    rules = convention(options)
    pairing = options.reference_dir and batch.find_references(pairs, options.reference_dir, options.raw)
    if pairing:
        print(pairing.rule)
    pairs = batch.without_references(pairs, pairing)
    if left_out := batch.switched_off(steps):
        say(left_out)
    finished: list[batch.Result] = []

    def report(result: batch.Result) -> None:
        finished.append(result)
        for note in (*result.notes, result.problem) if result.problem else result.notes:
            say_about(str(result.source), naming_the_flag(note))
        filled = 20 * len(finished) // len(pairs)
        outcome = f"-> {result.target}" if result.written else "failed"
        sys.stdout.write(f"[{'#' * filled:<20}] {len(finished)}/{len(pairs)} {result.source} {outcome}\n")
        sys.stdout.flush()

    results = batch.run_batch(
        steps,
        pairs,
        out_dir=options.out_dir,
        pairing=pairing,
        convention=rules,
        raw=options.raw,
        page=page,
        overwrite=options.overwrite,
        on_result=report,
    )
    scores = [batch.save_scores(results, options.decimal, options.out_dir)] if pairing else []
    print(batch.summary(results), *scores)
    return int(any(result.problem for result in results))
