"""Scoring images against a reference, or a folder against a folder."""

from pathlib import Path

import imgcore
from imgcore.editing.documents import read_results
from imgcore.files.folders import pair_with_folder, pictures_in
from imgcore.files.reading import count_pages
from imgcore.files.stack import Stack
from imgcore.measure.metrics import Scores, by_page, check_same_size, pooled
from imgcore.pixels import Pixels, size_text
from imgcore.reports import pages, tables

from .console import (
    Parser,
    add_convention,
    add_decimal,
    add_more,
    add_page,
    add_raw,
    convention,
    figures,
    finite,
    page_index,
    print_json,
    read,
    say,
    say_about,
    shown_metrics,
)


def compare_command(parser: Parser, arguments: list[str]) -> int:
    """Score images against a reference, or each image in a folder against its namesake in another."""
    parser.add_argument("reference", metavar="REFERENCE", help="an image or a folder")
    parser.add_argument("images", nargs="+", metavar="IMAGE", help="images, or a folder")
    add_convention(parser)
    add_decimal(parser)
    parser.add_argument("--crop", type=int, default=0, metavar="N", help="leave out a rim of N pixels")
    add_more(parser)
    add_raw(parser)
    add_page(parser)
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--report", metavar="FILE", help="also write a .html, .csv, .md or .tex file")
    options = parser.parse_intermixed_args(arguments)
    page = page_index(options)
    if options.crop < 0:
        parser.error("--crop must not be negative")
    if options.report:
        pages.check_suffix(options.report)
    rules, folders = convention(options), Path(options.reference).is_dir()
    pairs, lead = _pairs(options.reference, options.images, options.raw)

    def pages_of(path: str, is_reference: bool = False) -> Stack:
        if page is None:
            stack = read_results(path, options.raw)
            for note in stack[0].notes:
                say(f"{path}: {note}")
            return stack
        serves_every_page = is_reference and page and count_pages(path) == 1
        return Stack.of([read(path, options.raw, 0 if serves_every_page else page, has_page_flag=True)])

    def score(clean: Pixels, image: Pixels) -> Scores:
        check_same_size(clean, image)
        return rules.compare(_without_rim(clean, options.crop), _without_rim(image, options.crop))

    common = None if folders else pages_of(options.reference, is_reference=True)
    scored: list[tuple[str, Scores]] = []
    each_page: list[list[Scores]] = []
    for path, reference in pairs:
        try:
            if reference is None:
                raise imgcore.FileError(f"{options.reference} has no reference for it.")
            clean = pages_of(reference, is_reference=True) if common is None else common
            each_page.append(by_page(clean, pages_of(path), score))
        except (imgcore.FileError, imgcore.ImageError) as error:
            say_about(path, str(error))
            continue
        scored.append((path, pooled(each_page[-1])))
        for note in scored[-1][1].notes:
            say_about(path, note)
    rim = f"A rim of {options.crop} pixels is left out. " if options.crop else ""
    sheet = tables.scores_sheet(scored, shown_metrics(options), lead + rim, with_mean=folders)
    if page is None:
        sheet = tables.with_pages(sheet, each_page, shown_metrics(options))
    if options.json:
        rows: list[dict[str, object]] = []
        for (path, whole), of_pages in zip(scored, each_page, strict=True):
            if page is None:
                rows += [{"path": path, "page": number, **figures(each)} for number, each in enumerate(of_pages, 1)]
            rows.append({"path": path, **({"page": "all"} if page is None else {}), **figures(whole)})
        if folders and scored:
            mean = tables.means([scores for _, scores in scored])
            rows.append({"path": "mean", **{name: finite(value) for name, value in mean.items()}})
        print_json(rows)
        if lead:
            say(lead.strip())
    elif scored:
        print(tables.as_text(sheet))
    if options.report and scored:
        pages.save_sheet(options.report, f"Scores against {options.reference}", sheet, options.decimal)
    return int(len(scored) < len(pairs))


def _pairs(reference: str, images: list[str], raw: str | None) -> tuple[list[tuple[str, str | None]], str]:
    """Each image's reference, and how they were paired."""
    paths = [
        file
        for name in images
        for file in (map(str, pictures_in(Path(name), bool(raw))) if Path(name).is_dir() else [name])
        if file == name or Path(file).resolve() != Path(reference).resolve()  # against itself only if it is named
    ]
    if not paths:
        raise imgcore.FileError(f"There are no images to score in {images[0]}.")
    if not Path(reference).is_dir():
        return [(path, reference) for path in paths], ""
    files, clean = list(map(Path, paths)), pictures_in(Path(reference), bool(raw))
    pairing = pair_with_folder(files, clean, Path(reference))
    found, given = pairing.references, {path.resolve() for path in files if path not in pairing.clean_inputs}
    if not found and given <= {path.resolve() for path in clean}:
        raise imgcore.FileError(
            f"No pairs were found in {reference}, and a file is not scored against itself. Mark the references' "
            "names with a word such as GT or clean, or keep them in a folder of their own."
        )
    if unused := sorted(path for path in set(clean) - set(found.values()) if path.resolve() not in given):
        names = ", ".join(path.name for path in unused[:5]) + (", …" if len(unused) > 5 else "")
        say(f"No image goes with {len(unused)} of the references: {names}")
    scored = [path for path in files if path not in pairing.clean_inputs]
    return [(str(path), str(found[path]) if path in found else None) for path in scored], f"{pairing.rule} "


def _without_rim(pixels: Pixels, rim: int) -> Pixels:
    if 2 * rim >= min(pixels.shape[:2]):
        raise imgcore.ImageError(f"A rim of {rim} leaves nothing of a {size_text(pixels)} image. Crop less.")
    return pixels[rim : pixels.shape[0] - rim, rim : pixels.shape[1] - rim]
