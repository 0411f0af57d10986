"""What commands share: reading with notes, and the two output streams."""

import argparse
import json
import math
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from typing import Any, get_args

import imgcore
from imgcore.editing.documents import read_result
from imgcore.files.reading import is_page_note
from imgcore.job import Job
from imgcore.measure.metrics import ALL_METRICS, METRICS, Channels, Convention, Peak

Parser = argparse.ArgumentParser


def add_raw(parser: Parser) -> None:
    parser.add_argument("--raw", metavar="WxH[xC][:DEPTH]", help="the size of headerless files, such as 512x512")


def add_page(parser: Parser) -> None:
    def page(text: str) -> int | None:
        return None if text.lower() == "all" else int(text)

    parser.add_argument("--page", type=page, default=1, metavar="N|all", help="of a stack, from 1 (default 1)")


def page_index(options: argparse.Namespace) -> int | None:
    """Counted from 0, or None for every page."""
    return None if options.page is None else int(options.page) - 1


def read(path: str, raw: str | None, page: int = 0, has_page_flag: bool = False) -> imgcore.Picture:
    picture = read_result(path, page, raw)
    for note in picture.notes:
        say(f"{path}: {naming_the_flag(note) if has_page_flag else note}")
    return picture


def naming_the_flag(note: str) -> str:
    return f"{note} Use --page all for every page." if is_page_note(note) else note


def add_convention(parser: Parser) -> None:
    parser.add_argument("--channels", choices=get_args(Channels), default="rgb", help="what is compared (default rgb)")
    parser.add_argument(
        "--peak", type=peak, help="P in PSNR and SSIM: a number, or max (default: that of the reference's depth)"
    )
    parser.add_argument("--as-stored", action="store_true", help="compare the numbers of two depths unscaled")
    parser.add_argument("--background", type=float, metavar="LEVEL", help="lay both images over this level")


def add_decimal(parser: Parser) -> None:
    text = "write CSV with decimal commas and semicolons"
    parser.add_argument("--decimal-comma", dest="decimal", action="store_const", const=",", default=".", help=text)


def add_more(parser: Parser) -> None:
    parser.add_argument("--more", action="store_true", help="also give SNR, PMSE and the largest difference")


def shown_metrics(options: argparse.Namespace) -> Mapping[str, str]:
    return ALL_METRICS if options.more else METRICS


def peak(text: str) -> Peak:
    return "max" if text.lower() == "max" else float(text)


def convention(options: argparse.Namespace) -> Convention:
    return Convention(options.channels, options.peak, options.as_stored, options.background)


@contextmanager
def progress() -> Iterator[None]:
    """Show a progress bar on a terminal. What a plugin prints meanwhile goes to standard error."""
    finished, job = threading.Event(), Job()

    def follow() -> None:
        while not finished.wait(0.25):
            print(f"[{'#' * round(20 * job.progress):<20}] {job.progress:4.0%}", end="\r", file=sys.stderr, flush=True)
        print(" " * 27, end="\r", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        with redirect_stdout(sys.stderr):
            yield
        return
    thread = threading.Thread(target=follow)
    thread.start()
    try:
        with job, redirect_stdout(sys.stderr):
            yield
    finally:
        finished.set()
        thread.join()


def finite(value: float | None) -> float | None:
    """The value, or None if it is infinite or NaN, which JSON cannot hold."""
    return value if value is not None and math.isfinite(value) else None


def figures(scores: imgcore.Scores | None) -> dict[str, Any]:
    return {name: finite(getattr(scores, name, None)) for name in ALL_METRICS}


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2))


def say(message: str) -> None:
    sys.stderr.write(f"rasterlab: {message}\n")


def say_about(path: str, message: str) -> None:
    say(message if path in message else f"{path}: {message}")
