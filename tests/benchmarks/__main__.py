"""Time RasterLab and its peers by turns, and print Markdown tables. Name sections to run only those."""

import importlib
import os
import subprocess
import sys
import tempfile

SECTIONS = {
    "peers": "engine.peers",
    "slowest": "slowest.rows",
    "restoration": "restoration.rows",
    "quality": "restoration.quality",
    "fourier": "fourier.rows",
    "coding": "coding.rows",
    "course": "course.rows",
    "warps": "warps.rows",
    "colour": "colour.rows",
    "plain": "plain.rows",
    "circles": "circles.rows",
    "shapes": "shapes.rows",
    "window": "window.rows",
    "stacks": "stacks.rows",
    "previews": "window.previews",
    "growth": "growth.rows",
    "others": "engine.others",
}

wanted = sys.argv[1:] or list(SECTIONS)
if set(wanted) - set(SECTIONS):
    sys.exit(f"The sections are {', '.join(SECTIONS)}.")
if len(wanted) > 1:  # each in a fresh process
    sys.exit(max([subprocess.call([sys.executable, "-m", "tests.benchmarks", name]) for name in wanted]))
with tempfile.TemporaryDirectory() as cold:
    if wanted == ["window"]:
        os.environ["NUMBA_CACHE_DIR"] = cold
    module, function = SECTIONS[wanted[0]].split(".")
    print(f"\n| {wanted[0].capitalize()} | RasterLab | Beside | Ratio | At most | Results |\n|---|--:|---|--:|--:|---|")
    for row in getattr(importlib.import_module(f"tests.benchmarks.{module}"), function)():
        print(row, flush=True)
