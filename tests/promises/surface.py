"""The public surface of docs/scripting.md as a list of facts, so that a later list can only be a longer one."""

import argparse
import contextlib
import inspect
import io
import json
import tempfile
from unittest import mock

import numpy as np

import imgcore
from app.cli import COMMANDS, main

_Y, _X = np.mgrid[:60, :60]
DISC = np.where(np.hypot(_X - 30, _Y - 30) < 15, 200, 30).astype(np.uint8)
BAR = (_X == 20) * np.uint8(255)
JSON_RUNS = {
    "compare": "disc.png disc.png",
    "sweep": "disc.png disc.png --try mean",
    "circles": "disc.png",
    "info": "disc.png",
    "objects": "disc.png",
    "lines": "bar.png",
}


def _signature(name, function):
    parameters = list(inspect.signature(function).parameters.values())
    yield f"{name} needs {[each.name for each in parameters if each.default is each.empty]}"
    for position, each in enumerate(parameters):
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{name} takes {each.name} at {position}"
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{name} takes {each.name} by name"
        if each.default is not each.empty:
            yield f"{name} has {each.name}={each.default!r}"


def _names():
    for name in imgcore.__all__:
        yield f"imgcore.{name}"
        if inspect.isfunction(found := getattr(imgcore, name)):
            yield from _signature(name, found)
        elif inspect.isclass(found) and issubclass(found, imgcore.Error):
            yield f"{name} is an Error"


def _attributes():
    picture, scores = imgcore.read("disc.png"), imgcore.compare(DISC, DISC)
    median = imgcore.operations()["median"]
    listed = {
        "Picture": (picture, "pixels notes metadata"),
        "metadata": (picture.metadata, "format bits icc dpi exif page pages calibration nodata"),
        "Stack": (imgcore.read_stack("disc.png"), "axes map"),
        "Scores": (scores, "mse psnr mae max_error ssim snr pmse convention notes per_channel"),
        "per_channel": (scores.per_channel["Y"], "mse psnr mae max_error"),
        "Circle": (imgcore.find_circles(DISC)[0], "x y radius score"),
        "Trial": (
            imgcore.sweep(DISC, {"a": DISC}, ["mean"])[1],
            "picture op params scores seconds problem rank estimate",
        ),
        "Blob": (
            imgcore.find_objects(DISC)[0],
            "x y area perimeter circularity box touches_border label hu eccentricity orientation euler corners",
        ),
        "HoughLine": (imgcore.find_lines(BAR)[0], "rho theta score length ends"),
        "Moments": (
            imgcore.describe(DISC)[0],
            "mean variance deviation variation skewness kurtosis uniformity entropy",
        ),
        "Noise": (imgcore.estimate_noise(DISC), "kind sigma share curve"),
        "Finding": (imgcore.diagnose(imgcore.ops.impulse_noise(DISC // 2 + 60))[0], "kind text steps"),
        "operation": (median, "id title formula summary parameters"),
        "parameter": (median.parameters["size"], "default help choices"),
    }
    for kind, (example, names) in listed.items():
        yield from (f"{kind}.{name}" for name in names.split() if hasattr(example, name))


def built_in():
    return {op: operation for op, operation in imgcore.operations().items() if not operation.origin}


def _operations():
    for op, operation in built_in().items():
        yield f"ops.{op} needs {next(iter(inspect.signature(getattr(imgcore.ops, op)).parameters))}"
        if operation.takes_region:
            yield f"ops.{op} takes a region"
        for name, each in operation.parameters.items():
            yield f"ops.{op} has {name}={each.default!r}"
            yield from (f"ops.{op} allows {name}={choice}" for choice in each.choices)
            for preset, rows in each.grid.presets.items() if each.grid else ():
                yield f"ops.{op} allows {name}={preset}, which is {rows}"


def _flags():
    def caught(parser, *_):
        raise StopIteration(parser)

    for command in "", *COMMANDS:
        with mock.patch.multiple(argparse.ArgumentParser, parse_args=caught, parse_intermixed_args=caught):
            try:
                main(command.split())
            except StopIteration as stop:
                actions = stop.value._actions
        name = f"rasterlab {command}".strip()
        yield f"{name} needs {[each.option_strings for each in actions if each.option_strings and each.required]}"
        for action in actions:
            for flag in action.option_strings if action.help != argparse.SUPPRESS else ():
                yield f"{name} {flag} takes {1 if action.nargs is None else action.nargs}, default {action.default!r}"
                yield from (f"{name} {flag} allows {choice}" for choice in action.choices or ())


def _keys():
    for command, arguments in JSON_RUNS.items():
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert main([command, *arguments.split(), "--json"]) == 0
        yield from (f"rasterlab {command} --json gives {key}" for key in json.loads(out.getvalue())[0])


def facts():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        imgcore.write("disc.png", DISC)
        imgcore.write("bar.png", BAR)
        return [*_names(), *_attributes(), *_operations(), *_flags(), *_keys()]
