"""The conversions of one pixel by the textbook's formulas, line by line, for the Inspector.

A `pixel` is an image of 1×1.
"""

import math
from typing import TypeAlias

import numpy as np

from imgcore.algorithms.colour.conversions import (
    FROM_YCBCR,
    HSV,
    RGB,
    TO_YCBCR,
    YCBCR,
    Channel,
    Space,
    neutral,
)
from imgcore.algorithms.geometry.resampling import to_linear, to_srgb
from imgcore.framework.arithmetic import Calculation, Line
from imgcore.pixels import Pixels, Values, as_rgb, is_float, peak, settled

Workings: TypeAlias = list[list[Line]]
"""The lines for each channel of a result."""


def _named(names: str, values: Values) -> list[Line]:
    return [Line(name, value) for name, value in zip(names.split(), values, strict=True)]


def _hsv(rgb: Values) -> tuple[float, float, float]:
    """The hue in degrees, the saturation as a fraction, and V."""
    (r, g, b), high, chroma = rgb, rgb.max(), np.ptp(rgb)
    if not chroma:
        return 0, 0, high
    sixths = (g - b) / chroma if r == high else 2 + (b - r) / chroma if g == high else 4 + (r - g) / chroma
    return 60 * sixths % 360, chroma / high if high else 0, high


def _rgb_of_hsv(hue: float, saturation: float, value: float) -> Workings:
    workings = []
    for name, own in zip("RGB", (0, 120, 240), strict=True):
        distance = abs((hue - own + 180) % 360 - 180)
        k = np.clip(distance / 60 - 1, 0, 1)
        workings.append([
            Line(f"d, the hue's distance from {own}°", distance),
            Line("k = d/60° − 1, held to 0…1", k),
            Line(f"{name} = V·(1 − k·saturation)", value * (1 - k * saturation)),
        ])  # fmt: skip
    return workings


def _to_hsv(rgb: Values, top: float) -> Workings:
    hue, saturation, value = _hsv(rgb)
    extremes = [Line("max", value), Line("min", rgb.min())]
    return [
        [*extremes, Line("hue in degrees, on the colour hexagon", hue), Line("H = P·hue/360°", top * hue / 360)],
        [*extremes, Line("saturation = (max − min)/max", saturation), Line("S = P·saturation", top * saturation)],
        [Line("V = max", value)],
    ]


def _from_hsv(hsv: Values, top: float) -> Workings:
    hue, saturation = 360 * hsv[0] / top, hsv[1] / top
    common = [Line("hue = 360°·H/P", hue), Line("saturation = S/P", saturation)]
    return [common + lines for lines in _rgb_of_hsv(hue, saturation, hsv[2])]


def _to_hsi(rgb: Values, top: float) -> Workings:
    (r, g, b), mean = rgb, Line("I = (R + G + B)/3", rgb.mean())
    hue = math.degrees(math.atan2(math.sqrt(3) * (g - b), 2 * r - g - b)) % 360
    theta = Line("θ = arccos(½(2R − G − B)/√((R − G)² + (R − B)(G − B)))", min(hue, 360 - hue))
    saturation = 1 - rgb.min() / mean.value if mean.value else 0
    return [
        [theta, Line("hue = θ, or 360° − θ if B > G", hue), Line("H = P·hue/360°", top * hue / 360)],
        [mean, Line("saturation = 1 − min/I", saturation), Line("S = P·saturation", top * saturation)],
        [mean],
    ]


def _from_hsi(hsi: Values, top: float) -> Workings:
    hue, saturation, intensity = 360 * hsi[0] / top % 360, hsi[1] / top, hsi[2]
    sector, h = divmod(np.nan_to_num(hue), 120)
    ratio = math.cos(math.radians(h)) / math.cos(math.radians(60 - h))
    common = [Line("hue = 360°·H/P", hue), Line("saturation = S/P", saturation), Line("h, within its 120° sector", h)]
    first = Line("I·(1 + saturation·cos h/cos(60° − h))", intensity * (1 + saturation * ratio))
    low = Line("I·(1 − saturation)", intensity * (1 - saturation))
    in_turn = [first], [first, low, Line("3I less these two", 3 * intensity - first.value - low.value)], [low]
    return [common + in_turn[(channel - int(sector)) % 3] for channel in range(3)]


def _to_lab(rgb: Values, top: float) -> Workings:
    from imgcore.algorithms.compiled.cielab import KNEE, TO_XYZ

    light = to_linear(rgb / top)
    xyz = TO_XYZ @ light
    fx, fy, fz = np.where(xyz > KNEE**3, np.cbrt(xyz), xyz / (3 * KNEE**2) + 4 / 29)
    common = [Line(f"{name} in linear light", value) for name, value in zip("RGB", light, strict=True)]
    x, y, z = (
        [Line(f"{name}/{name}n", ratio), Line(f"f{name.lower()} = f({name}/{name}n)", f)]
        for name, ratio, f in zip("XYZ", xyz, (fx, fy, fz), strict=True)
    )
    lightness, a, b = 116 * fy - 16, 500 * (fx - fy), 200 * (fy - fz)
    return [
        [*common, *y, Line("L* = 116·fy − 16", lightness), Line("P·L*/100", top * lightness / 100)],
        [*common, *x, *y, Line("a* = 500·(fx − fy)", a), Line("P·(a* + 128)/255", top * (a + 128) / 255)],
        [*common, *y, *z, Line("b* = 200·(fy − fz)", b), Line("P·(b* + 128)/255", top * (b + 128) / 255)],
    ]


def _from_lab(planes: Values, top: float) -> Workings:
    from imgcore.algorithms.compiled.cielab import FROM_XYZ, KNEE

    lab = planes / top * (100, 255, 255) - (0, 128, 128)
    f = (lab[0] + 16) / 116 + np.array([lab[1] / 500, 0, -lab[2] / 200])
    xyz = np.where(f > KNEE, f**3, 3 * KNEE**2 * (f - 4 / 29))
    common, light = _named("L* a* b*", lab) + _named("X/Xn Y/Yn Z/Zn", xyz), FROM_XYZ @ xyz
    return [
        [*common, Line(f"{name} in linear light", linear), Line("with sRGB's gamma, times P", top * encoded)]
        for name, linear, encoded in zip("RGB", light, to_srgb(light), strict=True)
    ]


def _complement(pixel: Pixels, old: str, new: str, channel: int) -> Calculation:
    v = _samples(pixel)[channel]
    return Calculation([Line(old, v), Line(f"{new} = P − {old}", peak(pixel) - v)])


def _samples(pixel: Pixels) -> Values:
    return as_rgb(pixel).ravel().astype(np.float64)


def _finished(pixel: Pixels, names: str, lines: list[Line]) -> Calculation:
    """The pixel's samples, then the lines, of which the last is freed of rounding noise as the operations' are."""
    samples = _samples(pixel)
    if is_float(pixel) and not np.isfinite(samples).all():
        return Calculation([*_named(names, samples), Line("the pixel has no colour", math.nan)])
    last = Line(lines[-1].text, float(settled(np.array(lines[-1].value, np.float64), pixel)))
    return Calculation([*_named(names, samples), *lines[:-1], last])


def to_space(pixel: Pixels, space: Space, channel: int) -> Calculation:
    if space == "cmy":
        return _complement(pixel, "RGB"[channel], "CMY"[channel], channel)
    workings = {"hsv": _to_hsv, "hsi": _to_hsi, "lab": _to_lab}[space](_samples(pixel), peak(pixel))
    return _finished(pixel, "R G B", workings[channel])


def from_space(pixel: Pixels, space: Space, channel: int) -> Calculation:
    if space == "cmy":
        return _complement(pixel, "CMY"[channel], "RGB"[channel], channel)
    workings = {"hsv": _from_hsv, "hsi": _from_hsi, "lab": _from_lab}[space](_samples(pixel), peak(pixel))
    return _finished(pixel, "L a b" if space == "lab" else " ".join(space.upper()), workings[channel])


def shifted(pixel: Pixels, degrees: float, factor: float, channel: int) -> Calculation:
    hue, saturation, value = _hsv(_samples(pixel))
    turned, scaled = (hue + degrees) % 360, min(factor * saturation, max(saturation, 1))
    lines = [Line("hue in degrees", hue), Line("the new hue", turned), Line("saturation", saturation)]
    lines += [Line("the new saturation, at most 1", scaled), Line("V", value)]
    return _finished(pixel, "R G B", lines + _rgb_of_hsv(turned, scaled, value)[channel])


def replaced(pixel: Pixels, name: Channel, new: float, channel: int) -> Calculation:
    """`new` is the sample of the plane that takes the place of `name`."""
    rgb, own, given = _samples(pixel), "RGB"[channel], Line(f"the new {name.title()}", new)
    if name in RGB:
        return Calculation([given if name == RGB[channel] else Line(f"{own} is kept", rgb[channel])])
    if name in YCBCR:
        index = YCBCR.index(name)
        old, weight = TO_YCBCR[index] @ rgb + neutral(pixel)[index], FROM_YCBCR[channel, index]
        moved = Line(f"{own} + {weight:.6g}·(new − old)".replace("+ -", "− "), rgb[channel] + weight * (new - old))
        return _finished(pixel, "R G B", [Line(f"the old {name.title()}", old), given, moved])
    if name == "v" and rgb.max():
        scaled = Line(f"{own}·(new V)/(old V), with {own} = {rgb[channel]:g}", rgb[channel] * new / rgb.max())
        return _finished(pixel, "R G B", [given, scaled])
    hsv = list(_hsv(rgb))
    hsv[HSV.index(name)] = new * {"h": 360 / peak(pixel), "s": 1 / peak(pixel), "v": 1}[name]
    lines = [given, Line("hue in degrees", hsv[0]), Line("saturation", hsv[1]), Line("V", hsv[2])]
    return _finished(pixel, "R G B", lines + _rgb_of_hsv(*hsv)[channel])
