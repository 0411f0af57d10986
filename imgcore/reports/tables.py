"""One table, written as CSV, spreadsheet text, Markdown, LaTeX, HTML or aligned text."""

import csv
import html
import io
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import NamedTuple

from imgcore.files import atomic_write
from imgcore.framework.steps import Step, value_text
from imgcore.lab.deblurring import TUNING
from imgcore.lab.rows import BITS_BASIS, Trial, best_first, best_rows
from imgcore.measure.metrics import ALL_METRICS, METRICS, Scores, metric_text
from imgcore.measure.moments import Moments
from imgcore.reports import latex
from imgcore.text import number_text

MOMENTS = {each.name: each.name.capitalize() for each in fields(Moments)} | {"entropy": "Entropy (bits)"}


class Number(NamedTuple):
    """A figure: `text` for readers, and every digit of `value` for spreadsheets."""

    value: float | None
    text: str


Cell = str | Number


@dataclass(frozen=True)
class Sheet:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    best: frozenset[int] = frozenset()
    """Indices of the rows to stress."""
    note: str = ""

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Number) for row in self.rows)


def cell_text(cell: Cell) -> str:
    """On one line, and with any byte of a file name that is not text replaced."""
    text = cell.text if isinstance(cell, Number) else cell
    return re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]", " ", text.encode(errors="replace").decode())


def score_cells(scores: Scores | None, metrics: Iterable[str] = METRICS) -> list[Cell]:
    values = {name: getattr(scores, name, None) for name in metrics}
    return [Number(value, metric_text(name, value)) for name, value in values.items()]


def moment_cells(moments: Moments) -> list[Cell]:
    return [Number(value, number_text(value, 7)) for value in vars(moments).values()]


def means(scores: Sequence[Scores]) -> dict[str, float | None]:
    """The mean of each metric. PSNR is averaged in dB, as papers do."""
    columns = {name: [getattr(each, name) for each in scores] for name in ALL_METRICS}
    return {name: None if None in values else sum(values) / len(values) for name, values in columns.items()}


def scores_sheet(scored: Sequence[tuple[str, Scores]], metrics: Mapping[str, str], lead: str, with_mean: bool) -> Sheet:
    rows: list[list[Cell]] = [[name, *score_cells(scores, metrics)] for name, scores in scored]
    note = f"{lead}PSNR in dB. " + " ".join(dict.fromkeys(scores.convention for _, scores in scored))
    if with_mean and scored:
        mean = means([scores for _, scores in scored])
        rows.append(["Mean", *(Number(mean[name], metric_text(name, mean[name])) for name in metrics)])
    return Sheet(["Image", *metrics.values()], rows, frozenset([len(scored)]), note)


def with_pages(sheet: Sheet, pages: Sequence[Sequence[Scores]], metrics: Mapping[str, str]) -> Sheet:
    """A `scores_sheet` of whole stacks, with a row for each page ahead of its stack's row."""
    rows: list[list[Cell]] = []
    totals = set()
    for (name, *cells), own in zip(sheet.rows, [*pages, []], strict=False):
        rows += [[name, str(number), *score_cells(scores, metrics)] for number, scores in enumerate(own, 1)]
        totals.add(len(rows))
        rows.append([name, "all" if own else "", *cells])
    note = f"{sheet.note} “all” is over every sample, and its SSIM is the mean of the pages'."
    return Sheet([sheet.columns[0], "Page", *sheet.columns[1:]], rows, frozenset(totals), note)


def sweep_sheet(rows: Sequence[Trial], metric: str = "psnr", more: bool = False, ranked: bool = True) -> Sheet:
    """Each image's rows: best first, or else as they were tried."""
    metrics = ALL_METRICS if more or metric not in METRICS else METRICS
    rows, winners, blind = (
        best_first(rows, metric) if ranked else rows,
        best_rows(rows, metric),
        any(row.estimate for row in rows),
    )
    best = frozenset(index for index, row in enumerate(rows) if winners.get(row.picture) is row)
    coded = any(row.bits_per_pixel is not None for row in rows)
    cells = [
        [*trial_cells(row, blind, metrics, coded), row.problem or ("best" if index in best else "")]
        for index, row in enumerate(rows)
    ]
    lead = [] if blind else [f"Best by {metrics[metric]}. PSNR in dB."]
    note = " ".join(dict.fromkeys([*lead, *(row.basis for row in rows if row.basis), *[BITS_BASIS] * coded]))
    figures = [*(["Estimate"] if blind else metrics.values()), *["Bits/pixel"] * coded]
    return Sheet(["Image", "Filter", "Parameters", *figures, "Time (ms)", "Note"], cells, best, note)


def trial_cells(row: Trial, blind: bool, metrics: Iterable[str], coded: bool) -> list[Cell]:
    step, milliseconds = row.step, 1000 * row.seconds
    names = [step.operation.title, _settings(step)] if step else ["Unfiltered", ""]
    time = Number(round(milliseconds, 2), f"{milliseconds:.1f}") if step and not row.problem else Number(None, "")
    # An estimate stays text in every form, so that it cannot be taken for a measurement.
    scores = [str(row.estimate or "")] if blind else score_cells(row.scores, metrics)
    bits = Number(row.bits_per_pixel, "" if row.bits_per_pixel is None else f"{row.bits_per_pixel:.3f}")
    return [row.picture, *names, *scores, *[bits] * coded, time]


def _settings(step: Step) -> str:
    """As they would be typed, the method first, and without those that play no part."""
    parameters = step.operation.parameters
    values = {name: each.default for name, each in parameters.items()} | dict(step.params)
    names = [name for name in step.params if name not in parameters or parameters[name].applies(values)]
    names.sort(key=lambda name: (name != "method", name not in TUNING))
    shown = {name: each.documented_name for name, each in parameters.items()}
    return ", ".join(f"{shown.get(name, name)}={value_text(step.params[name])}" for name in names)


def as_csv(sheet: Sheet, decimal: str = ".", delimiter: str = "") -> str:
    """A spreadsheet that has a decimal comma expects semicolons between the cells."""
    delimiter = delimiter or ("," if decimal == "." else ";")

    def field(cell: Cell) -> str:
        if isinstance(cell, Number):
            return "" if cell.value is None else repr(cell.value).replace(".", decimal)
        text = cell_text(cell)
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text  # or a spreadsheet would run it

    # Programs find this column by the heading that it was released with.
    headings = ["Picture" if name == "Image" else name for name in sheet.columns]
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(
        map(field, row) for row in [headings, *sheet.rows]
    )
    return out.getvalue()


def as_spreadsheet_text(sheet: Sheet, decimal: str = ".") -> str:
    return as_csv(sheet, decimal, "\t")


def _marked(sheet: Sheet, escape: Callable[[str], str], stress: str) -> list[list[str]]:
    """The header and the rows as escaped text, with the best rows' cells put into the `stress` pattern."""
    return [
        [stress % text if index in sheet.best and text else text for text in (escape(cell_text(cell)) for cell in row)]
        for index, row in enumerate([sheet.columns, *sheet.rows], -1)
    ]


def as_markdown(sheet: Sheet) -> str:
    def escape(text: str) -> str:
        return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", html.escape(text.strip(), quote=False))

    header, *rows = _marked(sheet, escape, "**%s**")
    rule = ["---:" if sheet.is_numeric(column) else "---" for column in range(len(header))]
    table = "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])
    return table + (f"\n{escape(sheet.note)}\n" if sheet.note else "")


def as_latex(sheet: Sheet) -> str:
    header, *rows = (" & ".join(row) + r" \\" for row in _marked(sheet, latex.escape, r"\textbf{%s}"))
    layout = "".join("r" if sheet.is_numeric(column) else "l" for column in range(len(sheet.columns)))
    lines = [rf"\begin{{tabular}}{{{layout}}}", r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"]
    return "\n".join([*lines, "", latex.escape(cell_text(sheet.note))]).rstrip() + "\n"


def as_html(sheet: Sheet) -> str:
    kinds = [' class="number"' if sheet.is_numeric(column) else "" for column in range(len(sheet.columns))]

    def line(row: Sequence[Cell], tag: str, best: bool = False) -> str:
        cells = "".join(
            f"<{tag}{kind}>{html.escape(cell_text(cell))}</{tag}>" for cell, kind in zip(row, kinds, strict=True)
        )
        return f'<tr class="best">{cells}</tr>' if best else f"<tr>{cells}</tr>"

    body = "\n".join(line(row, "td", index in sheet.best) for index, row in enumerate(sheet.rows))
    return f"<table><thead>{line(sheet.columns, 'th')}</thead><tbody>\n{body}\n</tbody></table>"


def as_text(sheet: Sheet) -> str:
    rows = [[cell_text(cell) for cell in row] for row in [sheet.columns, *sheet.rows]]
    formats = [
        f"{'>' if sheet.is_numeric(column) else '<'}{max(len(row[column]) for row in rows)}"
        for column in range(len(rows[0]))
    ]
    lines = ["  ".join(map(format, row, formats)).rstrip() for row in rows]
    return "\n".join([*lines, "", sheet.note]).rstrip()


def writers(decimal: str = ".") -> dict[str, Callable[[Sheet], str]]:
    return {".csv": partial(as_csv, decimal=decimal), ".md": as_markdown, ".tex": as_latex}


def write_text(path: str | os.PathLike[str], text: str) -> None:
    # Without a byte-order mark, Excel reads a CSV file in the local code page.
    marked = os.fspath(path).lower().endswith(".csv") and not text.isascii()
    with atomic_write(path) as file:
        file.write(text.encode("utf-8-sig" if marked else "utf-8", errors="replace"))
