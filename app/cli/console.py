"""What commands share: reading with notes, and the two output streams."""

import argparse
import json
import math
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, get_args

import imgcore
from imgcore.editing.documents import read_result
from imgcore.job import Job
from imgcore.measure.metrics import METRICS, Channels, Convention

Parser = argparse.ArgumentParser


def read(path: str, page: int = 0) -> imgcore.Picture:
    picture = read_result(path, page)
    for note in picture.notes:
        say(f"{path}: {note}")
    return picture


def add_convention(parser: Parser) -> None:
    parser.add_argument("--channels", choices=get_args(Channels), default="rgb", help="what is compared (default rgb)")
    parser.add_argument("--peak", type=float, help="P in PSNR and SSIM (default: that of the reference's depth)")


def convention(options: argparse.Namespace) -> Convention:
    return Convention(options.channels, options.peak)


@contextmanager
def progress() -> Iterator[None]:
    """On a terminal, a bar for work that takes a while."""
    finished, job = threading.Event(), Job()

    def follow() -> None:
        while not finished.wait(0.25):
            print(f"[{'#' * round(20 * job.progress):<20}] {job.progress:4.0%}", end="\r", file=sys.stderr, flush=True)
        print(" " * 27, end="\r", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield
        return
    thread = threading.Thread(target=follow)
    thread.start()
    try:
        with job:
            yield
    finally:
        finished.set()
        thread.join()


def finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None


def figures(scores: imgcore.Scores | None) -> dict[str, Any]:
    return {name: finite(getattr(scores, name, None)) for name in METRICS}


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2))


def say(message: str) -> None:
    sys.stderr.write(f"rasterlab: {message}\n")


def say_about(path: str, message: str) -> None:
    say(message if path in message else f"{path}: {message}")
