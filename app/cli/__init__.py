"""The `rasterlab` command: this entry point, and the commands that need no window. Only the editor imports Qt."""

import argparse
import difflib
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from . import shell
from .abbreviations import spelled_out

EPILOG = """commands (each has its own --help):
  rasterlab ops [WORD]                      list the operations, describe one, or search
  rasterlab apply IN OUT [STEP ...]         run steps, such as median:size=3,border=clamp
  rasterlab info IMAGE ...                  size, range, statistics and estimated noise
  rasterlab compare REFERENCE IMAGE ...     MSE, PSNR, MAE and SSIM; also of two folders
  rasterlab circles|objects|lines IMAGE     find and measure them
  rasterlab sweep REFERENCE IMAGE ...       which filter restores each image best? (or --no-reference)
  rasterlab batch RECIPE IN ... --out-dir D run a recipe over files and folders
  rasterlab project OUT IN ... --how mean   one image from the pages of a stack, or from several files

Exit status: 0 done, 1 failed, 2 wrong usage."""
COMMANDS = ("ops", "apply", "info", "compare", "circles", "objects", "lines", "sweep", "batch", "project")


def main(argv: Sequence[str] | None = None) -> int:
    shell.prepare_streams()
    arguments = shell.expanded(list(sys.argv[1:] if argv is None else argv))
    try:
        if arguments and arguments[0] in COMMANDS:
            from .commands import run

            status = run(arguments[0], spelled_out(arguments[0], arguments[1:]))
            sys.stdout.flush()  # here, where a closed pipe can still be caught
            return status
        return _without_command(spelled_out("", arguments))
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if not shell.is_closed_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _without_command(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "rasterlab",
        description="Classic image processing: exact formulas, editable steps, scored results.\n"
        "Without a command, the desktop editor opens.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("images", nargs="*", metavar="IMAGE", help="images to open")
    parser.add_argument("--reference", metavar="CLEAN", help="an image to score them against")
    parser.add_argument("--raw", metavar="WxH[xC][:DEPTH]", help="the size of headerless files")
    parser.add_argument("--plugin", action="append", default=[], metavar="FILE.py", help="load your own operations")
    parser.add_argument("--version", action="version", version=f"RasterLab {__version__}")
    parser.add_argument("--compile", action="store_true", help=argparse.SUPPRESS)
    if arguments and re.fullmatch(r"[^\W\d][\w-]*", word := arguments[0]) and not Path(word).exists():
        close = difflib.get_close_matches(word.lower(), COMMANDS, n=1)
        advice = f"Did you mean '{close[0]}'?" if close else f"The commands are {', '.join(COMMANDS)}."
        parser.error(f"'{word}' is neither a command nor a file. {advice}")
    options = parser.parse_intermixed_args(arguments)
    if misplaced := [word for word in options.images[:1] if word in COMMANDS and not Path(word).exists()]:
        parser.error(f"put the command first: rasterlab {misplaced[0]} ...")
    if options.compile:
        from imgcore.lab.rehearsal import rehearse

        rehearse()
        return 0
    from ..startup import open_editor

    return open_editor(options.images, options.reference, options.raw, options.plugin)
