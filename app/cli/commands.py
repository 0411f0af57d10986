"""Running a command by name. Each declares its arguments, then runs; its errors become a message and a status."""

import argparse
import sys
from collections.abc import Callable
from contextlib import redirect_stdout

import imgcore
from imgcore.errors import NO_MEMORY
from imgcore.framework import inputs
from imgcore.job import memory_errors
from imgcore.plugins.loading import load_all

from . import comparing, describing, processing, projecting, shapes, sweeping
from .console import Parser, say

_COMMANDS: dict[str, Callable[[Parser, list[str]], int]] = {
    "ops": processing.ops_command,
    "apply": processing.apply_command,
    "batch": processing.batch_command,
    "project": projecting.project_command,
    "compare": comparing.compare_command,
    "info": describing.info_command,
    "circles": shapes.circles_command,
    "objects": shapes.objects_command,
    "lines": shapes.lines_command,
    "sweep": sweeping.sweep_command,
}


def run(name: str, arguments: list[str]) -> int:
    command = _COMMANDS[name]
    inputs.ignore_warnings()
    common = argparse.ArgumentParser(f"rasterlab {name}", add_help=False, allow_abbrev=False)
    common.add_argument("--plugin", action="append", default=[], metavar="FILE.py", help="load your own operations")
    try:
        with redirect_stdout(sys.stderr):  # a plugin's print() would spoil the JSON
            for problem in load_all(common.parse_known_args(arguments)[0].plugin):
                say(f"A plugin was not loaded. {problem}")
        with memory_errors():
            return command(Parser(f"rasterlab {name}", description=command.__doc__, parents=[common]), arguments)
    except imgcore.Error as error:
        say(str(error))
        return 2 if isinstance(error, imgcore.ParameterError) else 1
    except MemoryError:
        say(NO_MEMORY)
        return 1
