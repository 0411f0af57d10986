"""A recipe over many files."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from imgcore.editing import recipes
from imgcore.editing.documents import is_document, read_result, read_results
from imgcore.errors import Cancelled, Error, FileError, ImageError, cause
from imgcore.files import WRITE_FORMATS, losses, read, write
from imgcore.files.folders import pair_with_folder, pictures_in
from imgcore.files.identifying import MEASUREMENT_EXTENSIONS
from imgcore.files.names import check_name
from imgcore.files.pairing import Pairing
from imgcore.files.reading import count_pages
from imgcore.files.roles import Role, roles
from imgcore.files.stack import Stack, release
from imgcore.files.stack_reading import read_stack
from imgcore.files.stack_writing import holds_stack, write_noting_losses
from imgcore.framework.second_image import SecondImage
from imgcore.framework.steps import Step
from imgcore.job import memory_errors, parallel
from imgcore.measure.metrics import METRICS, Convention, Scores, by_page, pooled
from imgcore.reports.tables import Sheet, as_csv, score_cells, write_text

TABLE_NAME = "metrics.csv"
_PICTURES_AT_ONCE = 4
"""Bounds memory. Further cores still help within each image."""


@dataclass(frozen=True)
class Result:
    source: Path
    target: Path
    problem: str = ""
    notes: tuple[str, ...] = ()
    scores: Scores | None = None
    written: bool = False
    """With a problem, this means that only the scoring failed."""


def pair_up(
    inputs: Sequence[Path], out_dir: Path, extension: str | None = None, raw: str | None = None, page: int | None = 0
) -> list[tuple[Path, Path]]:
    """Each file, and each image of a folder, with an output name that no other input has or is. Subfolders are kept.

    A `page` of None is every page. A stack then becomes a TIFF, unless its own format can be written with many pages.
    """
    folders: dict[Path, Path] = {}
    for path in inputs:
        if path.is_dir():
            found = pictures_in(path, bool(raw), excluded=out_dir)
            folders |= {file: out_dir / file.parent.relative_to(path) for file in found}
        else:
            folders[path] = out_dir
    sources = list({file.resolve(): file for file in folders}.values())
    if not sources:
        raise FileError("There are no images among the inputs. Headerless .raw files count only with --raw.")
    writable = {suffix for suffixes in WRITE_FORMATS.values() for suffix in suffixes}
    if extension and (extension := "." + extension.lower().removeprefix(".")) not in writable:
        raise FileError(f"{extension} files cannot be written. Use one of {', '.join(sorted(writable))}.")
    owners = {_identity(source): source for source in sources}
    pairs = []
    for source in sources:
        substitute = ".tif" if source.suffix.lower() in MEASUREMENT_EXTENSIONS else ".png"
        suffix = extension or (source.suffix if source.suffix.lower() in writable else substitute)
        if page is None and not (extension or holds_stack(source)) and (is_document(source) or count_pages(source) > 1):
            suffix = ".tif"
        target, number = folders[source] / (source.stem + suffix), 1
        while owners.setdefault(_identity(target), source) != source:
            number += 1
            target = folders[source] / f"{source.stem}-{number}{suffix}"
        pairs.append((source, target))
    return pairs


def find_references(pairs: Sequence[tuple[Path, Path]], folder: Path, raw: str | None = None) -> Pairing:
    sources, references = [source for source, _ in pairs], pictures_in(folder, bool(raw))
    pairing = pair_with_folder(sources, references, folder)
    are_references = {path.resolve() for path in sources} <= {path.resolve() for path in references}
    if not pairing.references and are_references and Role.DEGRADED not in roles(sources).values():
        # Clean images that are named as their own references, to measure what a recipe does to them.
        rule = f"Each result is scored against its own input, because {folder} has no other reference for it."
        return Pairing({source: source for source in sources}, rule)
    if clean := len(pairing.clean_inputs):
        return replace(pairing, rule=f"{pairing.rule} The references among the inputs ({clean}) are not processed.")
    return pairing


def without_references(pairs: Sequence[tuple[Path, Path]], pairing: Pairing | None) -> list[tuple[Path, Path]]:
    return [pair for pair in pairs if not pairing or pair[0] not in pairing.clean_inputs]


def switched_off(steps: Sequence[Step]) -> str:
    """A sentence that names the steps which will not run, if there are any."""
    names = [f"step {number} ({step.op})" for number, step in enumerate(steps, 1) if not step.enabled]
    return f"Switched off, and so left out: {', '.join(names)}." if names else ""


def run_batch(
    steps: Sequence[Step],
    pairs: Sequence[tuple[Path, Path]],
    *,
    out_dir: Path | None = None,
    pairing: Pairing | None = None,
    convention: Convention = Convention(),  # noqa: B008
    raw: str | None = None,
    page: int | None = 0,
    overwrite: bool = False,
    on_result: Callable[[Result], None] = lambda result: None,
) -> list[Result]:
    """Process every pair; a file that fails is reported in its result, and the rest go on.

    `out_dir` is where the table of scores will go: by default, beside the first output. A `page` of None is every page.
    """
    recipes.check_runnable(steps)
    out_dir = out_dir or pairs[0][1].parent
    check_name(out_dir, "make the folder")
    if pairing and (out_dir / TABLE_NAME).exists() and not overwrite:
        raise FileError(f"{out_dir / TABLE_NAME} exists. Choose another folder, or allow overwriting.")
    try:
        for folder in sorted({target.parent for _, target in pairs}):
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"Cannot make the folder {folder}: {error.strerror}.") from None

    @memory_errors()
    def processed(source: Path, target: Path) -> Result:
        if target.exists() and not overwrite:
            raise FileError(f"{target} exists. Choose another folder, or allow overwriting.")
        reference, clean = pairing and pairing.references.get(source), None
        problem = f"no reference goes with {source.name}." if pairing and not reference else ""
        try:
            clean = _reference(reference, target, page, raw) if reference else None
        except FileError as error:
            problem = str(error)
        notes = _every_page(steps, source, target, raw) if page is None else _one_page(steps, source, target, page, raw)
        scores = None
        try:  # what was stored, JPEG's losses included
            scores = None if clean is None else pooled(by_page(clean, read_stack(target), convention.compare))
        except (FileError, ImageError) as error:
            problem = str(error)
        problem = problem and f"{target} was written but not scored: {problem}"
        return Result(source, target, problem, notes + (scores.notes if scores else ()), scores, written=True)

    def process(pair: tuple[Path, Path]) -> Result:
        try:
            result = processed(*pair)
        except Cancelled:
            raise
        except (Error, OSError, MemoryError) as error:
            result = Result(*pair, cause(error))
        on_result(result)
        return result

    return parallel(process, pairs, _PICTURES_AT_ONCE)


def _reference(path: Path, target: Path, page: int | None, raw: str | None) -> Stack:
    """It must outlast the writing of the output, which may replace it."""
    if page is not None:
        return Stack.of([read(path, page=page if page and count_pages(path) > 1 else 0, raw=raw)])
    stack = read_stack(path, raw=raw)
    release(target, [stack])
    return stack


def _one_page(steps: Sequence[Step], source: Path, target: Path, page: int, raw: str | None) -> tuple[str, ...]:
    """Process and write it, and return the notes."""
    original = read_result(source, page, raw)
    picture = recipes.processed(original, recipes.with_original(steps, SecondImage(original.pixels, source.name)))
    notes = (*original.notes, *picture.notes, *losses(target, picture))
    write(target, picture)
    return notes


def _every_page(steps: Sequence[Step], source: Path, target: Path, raw: str | None) -> tuple[str, ...]:
    result = recipes.processed_pages(read_results(source, raw), steps, source.name)
    lost = write_noting_losses(target, result.stack)
    return (*result.notes, *lost)


def save_scores(results: Sequence[Result], decimal: str = ".", out_dir: Path | None = None) -> str:
    """Write the table beside the outputs, under another name if its own is taken, and say where it is."""
    rows = [[str(each.source), str(each.target), *score_cells(each.scores), each.problem] for each in results]
    text = as_csv(Sheet(["Input", "Output", *METRICS.values(), "Problem"], rows), decimal)
    path = (out_dir or results[0].target.parent) / TABLE_NAME
    try:
        write_text(path, text)
    except FileError as error:
        spare = next(each for n in count(2) if not (each := path.with_stem(f"{path.stem}-{n}")).exists())
        write_text(spare, text)
        return f"{error} Scores are in {spare} instead."
    return f"Scores are in {path}."


def summary(results: Sequence[Result]) -> str:
    written, unscored = (
        sum(each.written for each in results),
        sum(each.written and bool(each.problem) for each in results),
    )
    done = f"{written} written, but {unscored} of them not scored" if unscored else f"{written} done"
    return f"{done}, {len(results) - written} failed."


def _identity(path: Path) -> str:
    """Equal for names that some file system takes for the same."""
    return unicodedata.normalize("NFC", str(path.resolve())).casefold()
