"""What commands share: reading with notes, and the two output streams."""

import argparse
import json
import math
import sys
from typing import Any

import imgcore
from imgcore.measure.metrics import METRICS

Parser = argparse.ArgumentParser


def read(path: str, page: int = 0) -> imgcore.Picture:
    picture = imgcore.read(path, page=page)
    for note in picture.notes:
        say(f"{path}: {note}")
    return picture


def figures(scores: imgcore.Scores) -> dict[str, Any]:
    values = {name: getattr(scores, name) for name in METRICS}
    return {name: value if value is not None and math.isfinite(value) else None for name, value in values.items()}


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2))


def say(message: str) -> None:
    sys.stderr.write(f"rasterlab: {message}\n")


def say_about(path: str, message: str) -> None:
    say(message if path in message else f"{path}: {message}")
