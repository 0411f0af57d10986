"""The table of an image's size under each lossless code."""

from collections.abc import Sequence

from imgcore.measure.lossless import CodeLengths
from imgcore.reports.tables import Cell, Number, Sheet

_CODES = {
    "uncoded": "Uncoded",
    "entropy": "Entropy",
    "huffman": "Huffman",
    "run_length": "Run-length",
    "lzw": "LZW",
    "prediction_entropy": "Prediction, entropy",
    "prediction": "Prediction, Huffman",
}
_NOTE = (
    "No code table is counted. A run is its level and one byte for its length. LZW's codes have 9 to 12 bits. "
    "Prediction codes each sample's difference from the one to its left."
)


def compression_columns(is_colour: bool) -> list[str]:
    return ["Code", *"RGB" * is_colour, "Bits/pixel", "Ratio"]


def compression_sheet(channels: Sequence[CodeLengths], is_float: bool) -> Sheet:
    """A row for each code: its bits per pixel in each channel and in all, and its compression ratio."""
    uncoded, is_colour = sum(each.uncoded for each in channels), len(channels) > 1
    rows: list[list[Cell]] = []
    for name, title in _CODES.items():
        bits: list[float] = [getattr(each, name) for each in channels]
        ratio = Number(uncoded / sum(bits), f"{uncoded / sum(bits):.2f}") if sum(bits) else Number(None, "")
        rows.append([title, *(Number(each, f"{each:.4f}") for each in [*bits * is_colour, sum(bits)]), ratio])
    note = _NOTE + " Floats are first reduced to 256 levels." * is_float
    return Sheet(compression_columns(is_colour), rows, note=note)
