"""The `rasterlab` command: this entry point, and the commands that need no window. Only the editor imports Qt."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

EPILOG = """commands (each has its own --help):
  rasterlab ops [ID]                        list the operations, or describe one
  rasterlab apply IN OUT [STEP ...]         run steps, such as median:size=3,border=clamp
  rasterlab info IMAGE ...                  size, range, statistics and estimated noise
  rasterlab compare REFERENCE IMAGE ...     MSE, PSNR, MAE and SSIM; also of two folders
  rasterlab circles|objects|lines IMAGE     find and measure them
  rasterlab sweep REFERENCE IMAGE ...       which filter restores each picture best? (or --no-reference)
  rasterlab batch RECIPE IN ... --out-dir D run a recipe over files and folders

Exit status: 0 done, 1 failed, 2 wrong usage."""
COMMANDS = ("ops", "apply", "info", "compare", "circles", "objects", "lines", "sweep", "batch")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a legacy code page has no σ
            stream.reconfigure(errors="replace")
    try:
        if arguments and arguments[0] in COMMANDS:
            from app.cli.commands import run

            return run(arguments[0], arguments[1:])
        parser = argparse.ArgumentParser(
            "rasterlab",
            description="Classic image processing: exact formulas, editable steps, scored results.\n"
            "Without a command, the desktop editor opens.",
            epilog=EPILOG,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.add_argument("images", nargs="*", metavar="IMAGE", help="pictures to open")
        parser.add_argument("--reference", metavar="CLEAN", help="a picture to score them against")
        parser.add_argument("--raw", metavar="WxH[xC][:DEPTH]", help="the size of headerless files")
        options = parser.parse_intermixed_args(arguments)
        from app.startup import open_editor

        return open_editor(options.images, options.reference, options.raw)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
