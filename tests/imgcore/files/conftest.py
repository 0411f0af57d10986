import struct

import numpy as np
import pytest


@pytest.fixture
def noise():
    """Makes seeded random pixels. The default size is odd and not square, to catch padding and swapped axes."""
    rng = np.random.default_rng(1)

    def make(channels=1, dtype=np.uint8, size=(19, 27), top=None):
        shape = size if channels == 1 else (*size, channels)
        if np.dtype(dtype).kind == "f":
            return rng.random(shape).astype(dtype)
        return rng.integers(0, top or np.iinfo(dtype).max, shape, dtype, endpoint=True)

    return make


@pytest.fixture
def profile():
    """Makes the smallest ICC profile that has a colour space and a name."""

    def make(space=b"RGB ", name=b"Test space"):
        text = b"desc" + struct.pack(">4xI", len(name) + 1) + name + b"\0"
        head = struct.pack(">I4xI4s4s4s12x4s88x", 144 + len(text), 2 << 24, b"mntr", space, b"XYZ ", b"acsp")
        return head + struct.pack(">I4sII", 1, b"desc", 144, len(text)) + text

    return make
