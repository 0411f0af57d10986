"""Headerless files: samples row by row from the top, with a pixel's channels together."""

import math
import re
from typing import BinaryIO

import numpy as np

from imgcore.files.guards import Unreadable, check_header, check_page, file_size, read_exactly
from imgcore.files.samples import Decoded, as_pixels
from imgcore.limits import MAX_PIXELS
from imgcore.pixels import Values
from imgcore.text import quote

_DEPTHS = {"8": "u1", "16": "u2", "32": "f4", "64": "f8", "float": "f4"} | {
    name: np.dtype(name).str[1:]
    for name in ("uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64")
}
_SIDE = r"\s*([0-9]{1,12})\s*"
_LAYOUT = re.compile(rf"{_SIDE}[x×]{_SIDE}(?:[x×]\s*([1-4])\s*)?(?::\s*([a-z]*[0-9]*?)[-_ ]?([lb]e)?)?\s*")
_PROPOSED = {"": "u1", ":uint16": "<u2", ":uint16be": ">u2", ":float32": "<f4", ":float32be": ">f4"}
_MOST_PROPOSALS, _MOST_LISTED, _MOST_OBLONG, _SAMPLE_BYTES, _PAIRS = 24, 8, 16, 12 * 2**17, 20_000


class NoLayout(Unreadable):
    def __init__(self, cause: str, layouts: list[str]) -> None:
        fitting = f". Sizes that fit, likeliest first: {', '.join(layouts[:_MOST_LISTED])}" if layouts else ""
        super().__init__(f"{cause}. Give its size as WxH[xC][:depth], with --raw (in Python, raw){fitting}")
        self.layouts = layouts


def decode(file: BinaryIO, page: int, layout: str | None, name: str) -> Decoded:
    check_page(page, 1)
    size = file_size(file)
    if layout is None:
        raise NoLayout(f"it has {size} bytes and no header", proposals(file, name))
    found = _LAYOUT.fullmatch(str(layout).lower())
    if not found or (found[4] or "8") not in _DEPTHS:
        cause = f"{quote(layout)} is not a size such as 640x480, 640x480x3, 640x480:uint16be or 640x480:float32"
        raise NoLayout(cause, proposals(file, name))
    width, height, channels = int(found[1]), int(found[2]), int(found[3] or 1)
    dtype = np.dtype((">" if found[5] == "be" else "<") + _DEPTHS[found[4] or "8"])
    if width and height:
        check_header(width, height, channels * dtype.itemsize)
    if (needed := width * height * channels * dtype.itemsize) != size:
        raise NoLayout(f"it has {size} bytes, but {layout} needs {needed}", proposals(file, name))
    file.seek(0)
    notes: list[str] = []
    samples = np.frombuffer(read_exactly(file, size), dtype).reshape(height, width, channels)
    return Decoded(as_pixels(samples, notes), 8 * dtype.itemsize, notes)


def proposals(file: BinaryIO, name: str) -> list[str]:
    """Layouts that use every byte: a size in the name first, then those in which neighbours are most alike."""
    size = file_size(file)
    named = {(int(w), int(h)) for w, h in re.findall(r"(?<![0-9])([0-9]{1,9})(?= ?[xX×_-] ?([0-9]{1,9}))", name)}
    file.seek(max(0, size - _SAMPLE_BYTES) // 24 * 12)  # from the middle, and from a whole pixel in every layout
    sample = file.read(_SAMPLE_BYTES)
    ranked = []
    for depth, code in _PROPOSED.items():
        itemsize = np.dtype(code).itemsize
        values = np.frombuffer(sample, code, len(sample) // itemsize)
        if size % itemsize or not _plausible(values):
            continue
        for channels in (1, 3, 4):
            count, rest = divmod(size // itemsize, channels)
            if rest or not 0 < count <= MAX_PIXELS:
                continue
            along = _unlikeness(values, channels)
            for width in _divisors(count):
                height = count // width
                oblong = abs(math.log2(width / height))
                # Where the content cannot decide, the squarer and plainer layout wins.
                cost = 2 * _unlikeness(values, width * channels) + along + 0.02 * oblong + 0.01 * (">" in code)
                rank = (width, height) not in named, 2**oblong > _MOST_OBLONG, cost
                ranked.append((rank, f"{width}x{height}{f'x{channels}' * (channels > 1)}{depth}"))
    ranked.sort(key=lambda entry: entry[0])
    likely = [layout for (unnamed, oblong, _), layout in ranked if not (unnamed and oblong)]
    return (likely or [layout for _, layout in ranked])[:_MOST_PROPOSALS]


def _divisors(count: int) -> list[int]:
    trials = np.arange(1, math.isqrt(count) + 1)
    small = trials[count % trials == 0].tolist()
    return sorted({*small, *(count // divisor for divisor in small)}, reverse=True)


def _plausible(values: Values) -> bool:
    """Other bytes, taken as floats, have exponents that nothing measured has."""
    if values.dtype.kind != "f":
        return True
    with np.errstate(invalid="ignore"):
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return bool(np.count_nonzero((sizes < 1e-15) | (sizes > 1e15)) <= 0.02 * sizes.size)


def _unlikeness(values: Values, lag: int) -> float:
    """The logarithm of 1 − r, for the correlation r between samples that lie `lag` apart."""
    if lag >= len(values):
        return 0
    at = np.random.default_rng(0).integers(len(values) - lag, size=min(_PAIRS, len(values) // 2 + 64))
    with np.errstate(invalid="ignore"):
        a, b = (np.nan_to_num(values[at + step].astype(np.float64), posinf=0, neginf=0) for step in (0, lag))
    spread = a.var() + b.var()
    return math.log(np.mean((a - b) ** 2) / spread + 1e-6) if spread else 0
