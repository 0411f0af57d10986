"""The tag directories of TIFF and EXIF. Pillow's parser reports flaws as warnings, which a host may make fatal."""

import struct
from typing import BinaryIO, NamedTuple

from imgcore.files.guards import file_size

LONG = 4
_SIZES = {1: 1, 2: 1, 3: 2, LONG: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 18: 8}


class Entry(NamedTuple):
    kind: int
    length: int
    data: bytes

    def first(self) -> "Entry":
        return Entry(self.kind, 1, self.data[: _SIZES[self.kind]])


class Directories:
    """Reads the directories of one file or block. A header or directory that is cut off raises struct.error."""

    def __init__(self, file: BinaryIO) -> None:
        file.seek(0)
        head = file.read(16)
        self._file, self._big = file, b"+" in head[2:4]
        self.order = "<" if head.startswith(b"II") else ">"
        self.start: int = struct.unpack_from(self.order + ("8xQ" if self._big else "4xI"), head)[0]

    def entries(self, offset: int, wanted: tuple[int, ...] | None = None) -> dict[int, Entry]:
        """The sound entries of the directory at `offset`."""
        file, found = self._file, {}
        counter, layout = (self.order + code for code in (("Q", "HHQ8s") if self._big else ("H", "HHI4s")))
        size = budget = file_size(file)  # entries that share their data must not multiply it
        file.seek(min(offset, size))
        (count,) = struct.unpack(counter, file.read(struct.calcsize(counter)))
        step = struct.calcsize(layout)
        table = file.read(min(count, 2**16) * step)
        for tag, kind, length, data in struct.iter_unpack(layout, table[: len(table) // step * step]):
            needed = length * _SIZES.get(kind, 0)
            if not 0 < needed <= budget or (wanted and tag not in wanted):
                continue
            if needed > len(data):
                file.seek(min(self.whole(data), size))
                data, budget = file.read(needed), budget - needed
            if len(data) >= needed:
                found[tag] = Entry(kind, length, data[:needed])
        return found

    def whole(self, data: bytes) -> int:
        return int.from_bytes(data, "little" if self.order == "<" else "big")


def packed(entries: dict[int, Entry], order: str, offset: int) -> bytes:
    """A directory and its long values, to be placed at `offset`."""
    table, values = struct.pack(order + "H", len(entries)), b""
    start = offset + 6 + 12 * len(entries)
    for tag, (kind, length, data) in sorted(entries.items()):
        if len(data) > 4:
            data, values = struct.pack(order + "I", start + len(values)), values + data + bytes(len(data) % 2)
        table += struct.pack(order + "HHI4s", tag, kind, length, data)
    return table + bytes(4) + values
