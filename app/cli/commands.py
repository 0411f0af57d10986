"""Running a command by name. Each declares its arguments, then runs; its errors become a message and a status."""

from collections.abc import Callable

import imgcore
from app.cli import comparing, describing, measuring, processing, shapes, sweeping
from app.cli.console import Parser, say
from imgcore.errors import NO_MEMORY
from imgcore.job import memory_errors

_COMMANDS: dict[str, Callable[[Parser, list[str]], int]] = {
    "ops": processing.ops_command,
    "apply": processing.apply_command,
    "batch": processing.batch_command,
    "compare": comparing.compare_command,
    "info": describing.info_command,
    "circles": measuring.circles_command,
    "objects": shapes.objects_command,
    "lines": shapes.lines_command,
    "sweep": sweeping.sweep_command,
}


def run(name: str, arguments: list[str]) -> int:
    command = _COMMANDS[name]
    try:
        with memory_errors():
            return command(Parser(f"rasterlab {name}", description=command.__doc__), arguments)
    except imgcore.Error as error:
        say(str(error))
        return 2 if isinstance(error, imgcore.ParameterError) else 1
    except MemoryError:
        say(NO_MEMORY)
        return 1
