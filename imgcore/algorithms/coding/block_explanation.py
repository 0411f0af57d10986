"""What the Inspector shows of the block that holds a pixel."""

import numpy as np

from imgcore.algorithms.coding.blocks import BlockCoder
from imgcore.algorithms.coding.jpeg_code import block_bits
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.pixels import Values, is_float, planes, quantize
from imgcore.text import number_text

_MOST_LISTED = 256
"""How many values of the zigzag, or groups of bits, are written out: all those of a 16×16 block's zigzag."""


def explain_block(coder: BlockCoder, x: int, y: int, channel: int) -> Calculation:
    size, plane = coder.size, planes(coder.pixels)[channel]
    left, top, own = x - x % size, y - y % size, (y % size, x % size)

    def block_at(top: int, left: int) -> Values:
        return coder.blocks(plane[top : top + size, left : left + size])

    block = block_at(top, left)
    coefficients = coder.coefficients(block)
    coded = coder.coded(coefficients)
    decoded, digits = coder.decoded(coded), 4 if is_float(plane) else 1

    def tables(title: str, values: Values) -> list[Table]:
        square = np.round(values.reshape(size, size), digits) + 0.0  # the addition turns −0 into 0
        if np.iscomplexobj(square):
            return [Table(f"{title}, real part", square.real), Table(f"{title}, imaginary part", square.imag)]
        return [Table(title, square)]

    shown = tables("Coefficients S", coefficients)
    if coder.rule == "quantize":
        shown += [Table("Table scale·Q", coder.steps), *tables("Quantised values", coded)]
    else:
        shown += [*tables("Mask", coder.mask(coefficients).astype(int)), *tables("Kept", coded)]
    rows, columns = np.ogrid[top : top + size, left : left + size]
    outside = (rows >= plane.shape[0]) | (columns >= plane.shape[1])
    shown.append(Table("Block", block.reshape(size, size) + coder.shift, own, outside))
    shown.append(Table("Decoded block", quantize(decoded, plane.dtype), own, outside))

    scanned = np.round(coded.ravel()[coder.order], digits) + 0.0
    used = scanned[: np.flatnonzero(scanned).max(initial=0) + 1]
    notes = {"Zigzag": _listed([*map(_text, used), *["EOB"] * (len(used) < len(scanned))])}
    if coder.rule == "quantize" and coder.transform != "dft":
        # The DC coefficient is coded as its difference from that of the block before, in raster order.
        before = (top, left - size) if left else (top - size, (plane.shape[1] - 1) // size * size)
        previous = int(coder.coded(coder.coefficients(block_at(*before))).flat[0]) if left or top else 0
        if groups := block_bits([int(value) for value in scanned], previous):
            notes[f"{len(''.join(groups))} bits, after a DC of {previous}"] = _listed(groups)
        else:
            notes["Bits"] = "A value is too large for baseline JPEG's Huffman code."
    lines = [Line("input", float(plane[y, x])), Line("inverse transform", float(decoded[own]))]
    return Calculation(lines, shown, patches=[(left, top, size)], notes=notes)


def _text(value: complex) -> str:
    if value.imag:
        return f"{number_text(value.real, 6)}{'+' * int(value.imag > 0)}{number_text(value.imag, 6)}j"
    return number_text(value.real, 6)


def _listed(items: list[str]) -> str:
    return " ".join(items[:_MOST_LISTED]) + " …" * (len(items) > _MOST_LISTED)
