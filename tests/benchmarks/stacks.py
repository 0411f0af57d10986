"""Stacks of 1024×1024 pages in 16 bits. Memory is the peak of a whole `rasterlab apply` process."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import tifffile

from imgcore import read, read_stack
from tests.benchmarks.timing import Row, photo, race

MEASURED = """
import resource, sys
from app.cli import main
assert main(sys.argv[1:]) == 0
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def peak_megabytes(*arguments):
    return int(subprocess.check_output([sys.executable, "-c", MEASURED, *map(str, arguments)])) / 1e6


def rows():
    page = photo()[:1024, :1024, 1].astype(np.uint16) * 16
    with tempfile.TemporaryDirectory() as folder:
        paths = {count: Path(folder, f"{count}.tif") for count in (1, 50, 500)}
        for count, path in paths.items():
            pages = (page for _ in range(count))
            tifffile.imwrite(path, pages, shape=(count, *page.shape), dtype=page.dtype, imagej=True)
        opening = partial(read_stack, paths[500]), partial(read, paths[1])
        yield race("Opening a stack of 500 pages", "one page", *opening, 2)
        if sys.platform != "win32":  # which has no module `resource`
            command = Path(folder, "out.tif"), "median", "--page", "all"
            few, many = (peak_megabytes("apply", paths[count], *command) for count in (50, 500))
            yield Row("Memory to filter and save 500 pages", many, "50 pages", few, 1.3, "MB")
