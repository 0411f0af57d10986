"""Baseline JPEG's zigzag order, and its Huffman code for one block of luminance (ITU-T T.81, Annexes F and K)."""

import functools
from collections.abc import Sequence

import numpy as np

from imgcore.pixels import Values

_DC_LENGTHS = 0, 1, 5, 1, 1, 1, 1, 1, 1
_AC_LENGTHS = 0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125
"""How many code words have 1 bit, 2 bits, and so on."""
_AC_SHORTER = bytes.fromhex("01 02 03 00 04 11 05 12 21 31 41 06 13 51 61 07 22 71 14 32 81 91 a1 08 23 42 b1 c1 15 52")
_AC_SHORTER += bytes.fromhex("d1 f0 24 33 62 72 82")
"""The symbols with fewer than 16 bits, in the order of their code words. A symbol is 16·run + category."""
_DC_CATEGORIES, _AC_CATEGORIES = range(12), range(1, 11)
"""A value's category is the number of bits of its magnitude."""
_END_OF_BLOCK, _SIXTEEN_ZEROS = 0x00, 0xF0


@functools.cache
def zigzag(size: int) -> Values:
    """The raster index of each coefficient of a block, in JPEG's order: along the anti-diagonals, to and fro."""
    y, x = np.indices((size, size)).reshape(2, -1)
    return np.lexsort((np.where((x + y) % 2, y, x), x + y))


def _code_words(lengths: Sequence[int], symbols: Sequence[int]) -> dict[int, str]:
    """The canonical Huffman code: consecutive binary numbers, doubled wherever they grow by a bit."""
    words, code = [], 0
    for length, count in enumerate(lengths, 1):
        words += [f"{code + index:0{length}b}" for index in range(count)]
        code = 2 * (code + count)
    return dict(zip(symbols, words, strict=True))


_AC_SYMBOLS = {16 * run + category for run in range(16) for category in _AC_CATEGORIES}
DC_WORDS = _code_words(_DC_LENGTHS, _DC_CATEGORIES)
AC_WORDS = _code_words(_AC_LENGTHS, [*_AC_SHORTER, *sorted(_AC_SYMBOLS - set(_AC_SHORTER))])


def _amplitude(value: int) -> str:
    """The bits that follow a code word: the value, or the complement of its magnitude if it is negative."""
    length = abs(value).bit_length()
    return f"{value if value > 0 else value + 2**length - 1:0{length}b}" if value else ""


def block_bits(scanned: Sequence[int], previous_dc: int) -> list[str] | None:
    """The code words and amplitudes of a block in zigzag order, or None if a value is too large for the code."""
    difference, largest = scanned[0] - previous_dc, max(map(abs, scanned[1:]), default=0)
    if difference.bit_length() > _DC_CATEGORIES[-1] or largest.bit_length() > _AC_CATEGORIES[-1]:
        return None
    groups, run = [DC_WORDS[difference.bit_length()], _amplitude(difference)], 0
    for value in scanned[1:]:
        if value:
            groups += [AC_WORDS[_SIXTEEN_ZEROS]] * (run // 16)
            groups += [AC_WORDS[16 * (run % 16) + value.bit_length()], _amplitude(value)]
        run = 0 if value else run + 1
    return [*filter(None, groups), *[AC_WORDS[_END_OF_BLOCK]] * bool(run)]
