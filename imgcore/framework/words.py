"""Ids as people read them. The ids themselves are public, and never change."""

import re

from imgcore.pixels import DEPTH_NAMES

_NAMES = {
    **DEPTH_NAMES,
    "psf": "blur",
    "phantom": "Shepp–Logan phantom",
    "picture": "image",
    "other": "second image",
    "r": "red",
    "g": "green",
    "b": "blue",
    "y": "Y",
    "cb": "Cb",
    "cr": "Cr",
    "h": "hue",
    "s": "saturation",
    "v": "value",
    "pass": "band-pass",
    "stop": "band-stop",
    "richardson_lucy": "Richardson–Lucy",
    "floyd_steinberg": "Floyd–Steinberg",
    "dct": "DCT",
    "dft": "DFT",
    "guo_hall": "Guo–Hall",
    "hit_or_miss": "hit-or-miss",
    "min_hu": "min Hu 1",
    "max_hu": "max Hu 1",
    "hsv": "HSV",
    "hsi": "HSI",
    "lab": "CIELAB",
    "cmy": "CMY",
    "malvar": "Malvar–He–Cutler",
    "and": "AND",
    "or": "OR",
    "xor": "XOR",
}
_NAMES |= {pattern: pattern.upper() for pattern in ("rggb", "grbg", "gbrg", "bggr")}
_SPELLINGS = {
    "lowpass": "low-pass",
    "color": "colour",
    "normalize": "normalise",
    "quantize": "quantise",
    "neighbor": "neighbour",
    "centered": "centred",
    "centers": "centres",
}
_PEOPLE = (
    "Bayer Butterworth Gaussian Haar Hadamard Hamming Hann Jarvis Laplacian Otsu Rayleigh Sauvola Sobel Stucki Wiener"
)
_SPELLINGS |= {name.lower(): name for name in _PEOPLE.split()}
_COMPASS = re.compile(r"(north|south) (east|west)")


def words(name: str) -> str:
    """For the middle of a sentence: "lowpass_1" is "low-pass 1"."""
    spelled = " ".join(_SPELLINGS.get(word, word) for word in name.split("_"))
    return _NAMES.get(name) or _COMPASS.sub(r"\1-\2", spelled)


def title(name: str) -> str:
    """For a label or an entry in a list."""
    text = words(name)
    return text[:1].upper() + text[1:]


def caption(name: str) -> str:
    """A parameter's label. A symbol stays as the formula has it."""
    return name if len(name) == 1 or name in ("dx", "dy") else title(name)
