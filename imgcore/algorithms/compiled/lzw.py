"""The length of Lempel, Ziv and Welch's code (Welch 1984), without the code itself."""

import numpy as np

from imgcore.algorithms.compiled import jit
from imgcore.pixels import Values

_LITERALS, _ENTRIES = 256, 4096
"""The dictionary begins with every byte, and begins again when it has as many entries as 12 bits can number."""
_FIRST_WIDTH = 9


@jit
def lzw_bits(data: Values) -> int:
    """For these bytes. Each code has as many bits as the dictionary then needs, but at least 9."""
    longer = np.zeros(_ENTRIES * _LITERALS, np.uint16)  # by an entry and a next byte: their entry, or 0 for none
    slots = np.zeros(_ENTRIES, np.int64)
    entries, width, bits, current = _LITERALS, _FIRST_WIDTH, 0, np.int64(data[0])
    for byte in data[1:]:
        slot = current * _LITERALS + byte
        if longer[slot]:
            current = np.int64(longer[slot])
            continue
        bits += width
        current = np.int64(byte)
        if entries == _ENTRIES:
            for entry in range(_LITERALS, _ENTRIES):
                longer[slots[entry]] = 0
            entries, width = _LITERALS, _FIRST_WIDTH
        else:
            longer[slot], slots[entries] = entries, slot
            entries += 1
            width += entries > 1 << width
    return bits + width
