"""Edge operators. The neighbours of v are a0 a1 a2 above, a7 and a3 beside, and a6 a5 a4 below."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal, TypeAlias

import cv2
import numpy as np

from imgcore.algorithms.filters.convolution import correlate, signed
from imgcore.framework.arithmetic import Calculation, Line, Table
from imgcore.framework.neighbourhoods import Border, Fill, Gain, Radius, Scaling, padded
from imgcore.framework.parameters import Range
from imgcore.framework.plans import Whole, Window
from imgcore.framework.registry import Menu, operation
from imgcore.job import parallel, strips
from imgcore.limits import MAX_WINDOW
from imgcore.ops import papers
from imgcore.pixels import Pixels, Values, channel_count, extremes, grey, is_float, map_strips, peak
from imgcore.text import rational

Norm: TypeAlias = Annotated[Literal["euclidean", "absolute"], "√(gx² + gy²), or |gx| + |gy|."]
Operator: TypeAlias = Literal["sobel", "prewitt", "roberts"]

_REACH = {"sobel": Radius.of(3), "prewitt": Radius.of(3), "roberts": Radius(0, 1, 0, 1)}
_LEAST_FOR_TABLE = 1_000_000
"""In pixels. For a smaller image, a table of hues would take longer to fill than it saves."""


def _ring(block: Values) -> list[Values]:
    """a0 to a7 of every inner pixel."""
    height, width = block.shape[0] - 2, block.shape[1] - 2
    places = (0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0)
    return [block[y : y + height, x : x + width] for y, x in places]


def _derivatives(block: Values, operator: Operator) -> tuple[Values, Values]:
    v = signed(block)
    if operator == "roberts":
        return v[:-1, :-1] - v[1:, 1:], v[1:, :-1] - v[:-1, 1:]
    across, down = v[:, 2:] - v[:, :-2], v[2:] - v[:-2]
    gx, gy = across[:-2] + across[2:], down[:, :-2] + down[:, 2:]
    for _ in range(2 if operator == "sobel" else 1):
        gx += across[1:-1]
        gy += down[:, 1:-1]
    return gx, gy


def _gradient(
    pixels: Pixels, operator: Operator, norm: Norm, gain: float, scaling: Scaling, border: Border, fill: float
) -> Window:
    # The root of a whole number below 256² is far enough from every half for float32 to round it right.
    kind: type[np.floating] = (
        np.float32 if pixels.dtype == np.uint8 and gain == 1 and scaling != "stretch" else np.float64
    )

    def magnitude(gx: Values, gy: Values) -> Values:
        if norm == "absolute":
            return np.asarray(np.abs(gx) + np.abs(gy))
        x, y = gx.astype(kind), gy.astype(kind)
        return cv2.magnitude(x, y) if kind is np.float32 else np.asarray(np.sqrt(x * x + y * y))

    def calculation(window: Values) -> Calculation:
        gx, gy = _derivatives(window, operator)
        units = np.eye(window.size).reshape(-1, *window.shape)  # a linear operator's kernel is its impulse response
        kernels = np.array([_derivatives(unit, operator) for unit in units]).reshape(*window.shape, 2)
        formula = "|gx| + |gy|" if norm == "absolute" else "√(gx² + gy²)"
        return Calculation(
            [Line("gx", gx.item()), Line("gy", gy.item()), Line(formula, magnitude(gx, gy).item())],
            [Table("gx kernel", kernels[..., 0]), Table("gy kernel", kernels[..., 1])],
        )

    def component(axis: int) -> Callable[[], Pixels]:
        return lambda: replace(plan, compute=lambda b: _derivatives(b, operator)[axis], scaling="offset").run(pixels)

    def compute(block: Pixels) -> Values:
        return magnitude(*_derivatives(block, operator))

    plan = Window(_REACH[operator], compute, border, fill, scaling, rational(gain), calculation)
    return replace(plan, stages={"gx + mid-grey": component(0), "gy + mid-grey": component(1)})


@operation(
    "Roberts",
    Menu.EDGES,
    "gx = v − a4, gy = a5 − a3",
    synonyms="cross, gradient, edge detection",
    papers=[papers.ROBERTS],
)
def roberts(
    pixels: Pixels,
    *,
    norm: Norm = "euclidean",
    gain: Gain = 1,
    scaling: Scaling = "clip",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Edge strength from the two diagonal differences of a 2×2 window.

    The window holds the pixel and its neighbours to the right and below. The two norms are known as variants I and II.
    """
    return _gradient(pixels, "roberts", norm, gain, scaling, border, fill)


@operation(
    "Sobel",
    Menu.EDGES,
    "gx = (a2 + 2a3 + a4) − (a0 + 2a7 + a6), gy = (a6 + 2a5 + a4) − (a0 + 2a1 + a2)",
    synonyms="gradient, edge detection, imgradient, Find Edges",
    papers=[papers.SOBEL],
)
def sobel(
    pixels: Pixels,
    *,
    norm: Norm = "euclidean",
    gain: Gain = 1,
    scaling: Scaling = "clip",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Edge strength from horizontal and vertical differences, smoothed by 1 2 1.

    The sums are not divided by 8, as they are in MATLAB's edge.
    """
    return _gradient(pixels, "sobel", norm, gain, scaling, border, fill)


@operation(
    "Prewitt",
    Menu.EDGES,
    "gx = (a2 + a3 + a4) − (a0 + a7 + a6), gy = (a6 + a5 + a4) − (a0 + a1 + a2)",
    synonyms="gradient, edge detection",
    papers=[papers.PREWITT],
)
def prewitt(
    pixels: Pixels,
    *,
    norm: Norm = "euclidean",
    gain: Gain = 1,
    scaling: Scaling = "clip",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Edge strength from horizontal and vertical differences, smoothed by 1 1 1."""
    return _gradient(pixels, "prewitt", norm, gain, scaling, border, fill)


@operation(
    "Kirsch",
    Menu.EDGES,
    "max(1, max over i of |5(aᵢ + aᵢ₊₁ + aᵢ₊₂) − 3(the other five)|)",
    synonyms="compass, edge detection",
    papers=[papers.KIRSCH],
)
def kirsch(
    pixels: Pixels, *, gain: Gain = 1, scaling: Scaling = "clip", border: Border = "mirror", fill: Fill = 0
) -> Window:
    """Edge strength as the strongest of eight compass kernels.

    Float images have no floor of 1.
    """
    floor = 0 if is_float(pixels) else 1

    def compute(block: Pixels) -> Values:
        from imgcore.algorithms.compiled import compass

        out = np.empty(Radius.of(3).inner(block).shape, signed(block[:0]).dtype)
        compass.kirsch(block.reshape(len(block), -1), channel_count(block), floor, out.reshape(len(out), -1))
        return out

    def calculation(window: Values) -> Calculation:
        a = np.array([each.item() for each in _ring(window)])
        found = np.array([5 * np.roll(a, -i)[:3].sum() - 3 * np.roll(a, -i)[3:].sum() for i in range(8)])
        best = int(np.abs(found).argmax())
        shown = Calculation([Line(f"largest |response|, at i = {best}", abs(found[best]))])
        shown.tables = [Table("Responses, i = 0…7", found.reshape(2, 4), divmod(best, 4))]
        if shown.value < floor:
            shown.then("at least 1", floor)
        return shown

    return Window(Radius.of(3), compute, border, fill, scaling, rational(gain), calculation)


@operation("Rosenfeld", Menu.EDGES, "(Σ f(x+i−1, y) − Σ f(x−i, y))/R, i = 1…R", synonyms="edge detection")
def rosenfeld(
    pixels: Pixels,
    *,
    length: Annotated[int, Range(1, MAX_WINDOW // 2, slider=(1, 32), unit="px"), "R, the length of each run."] = 2,
    gain: Gain = 1,
    scaling: Scaling = "clip",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """Find vertical edges as the difference between the averages to the right and to the left."""
    weights = np.repeat([[-1.0, 1.0]], length, axis=1)

    def calculation(window: Values) -> Calculation:
        left, right = window[0, :length].sum(), window[0, length:].sum()
        lines = [
            Line("sum from v to the right", right),
            Line("sum to the left", left),
            Line("difference", right - left),
        ]
        return Calculation(lines, [Table("Kernel", weights, (0, length))])

    reach = Radius(0, 0, length, length - 1)
    return Window(
        reach, lambda block: correlate(block, weights), border, fill, scaling, rational(gain) / length, calculation
    )


@operation(
    "Wallis (Uolis)",
    Menu.EDGES,
    "gain·(P/255)·¼·ln(v⁴/(a1·a3·a5·a7))",
    synonyms="logarithmic, edge detection",
    aliases=["uolis"],
)
def wallis(
    pixels: Pixels,
    *,
    gain: Annotated[Gain, Range(-1e6, 1e6, slider=(0, 500))] = 10,
    scaling: Scaling = "clip",
    border: Border = "mirror",
    fill: Fill = 0,
) -> Window:
    """A Laplacian of logarithms, which answers alike to an edge in shadow and in light.

    Each sample is first raised to at least P/255.
    """
    unit = peak(pixels) / 255

    def ratio(block: Values) -> Values:
        v = np.maximum(block, unit, dtype=np.float64)
        a, square = _ring(v), np.square(v[1:-1, 1:-1])
        return np.asarray(square * square / ((a[1] * a[5]) * (a[3] * a[7])))

    def calculation(window: Values) -> Calculation:
        found = ratio(window).item()
        return Calculation([Line("v⁴/(a1·a3·a5·a7)", found), Line("(P/255)·¼·ln", unit / 4 * np.log(found))])

    return Window(
        Radius.of(3), lambda b: unit / 4 * np.log(ratio(b)), border, fill, scaling, rational(gain), calculation
    )


@operation(
    "Gradient direction", Menu.EDGES, "hue = atan2(gy, gx), brightness = magnitude", synonyms="orientation, angle"
)
def gradient_direction(
    pixels: Pixels, *, operator: Annotated[Operator, "The operator that gives gx and gy."] = "sobel"
) -> Whole:
    """Colour each edge of the grey image by the direction in which it gets lighter.

    Red points right, and the hue turns clockwise, since y runs down. For Roberts, whose differences are diagonal, the
    angle is atan2(gy, gx) − π/4. The strongest edge has full brightness. The border is mirror.
    """
    turn = math.pi / 4 if operator == "roberts" else 0

    def slopes(source: Pixels, rows: slice) -> tuple[Values, Values]:
        block = grey(padded(source, rows, _REACH[operator], "mirror"))
        if operator == "sobel" and block.dtype == np.uint8:
            gx, gy = cv2.spatialGradient(block)
            return gx[1:-1, 1:-1], gy[1:-1, 1:-1]
        return _derivatives(block, operator)

    def angles(gx: Values, gy: Values) -> Values:
        """In degrees."""
        return np.asarray(np.degrees(np.arctan2(gy, gx, dtype=np.float64) - turn))

    def hues(gx: Values, gy: Values) -> Values:
        angle = np.nan_to_num(angles(gx, gy).astype(np.float32), copy=False)
        return np.asarray(np.add(angle, 360, out=angle, where=angle < 0))

    def magnitudes(gx: Values, gy: Values) -> Values:
        return np.asarray(np.sqrt(np.square(gx, dtype=np.float64) + np.square(gy, dtype=np.float64)))

    def from_table(source: Pixels) -> Pixels:
        """An 8-bit image has few enough different gradients to look their hues up."""
        from imgcore.algorithms.compiled.derivatives import greatest_square, hues_and_strengths

        pieces, out = strips((*pixels.shape[:2], 3), 16), np.empty((*pixels.shape[:2], 3), np.uint8)
        strongest = math.sqrt(max(parallel(lambda rows: greatest_square(*slopes(source, rows)), pieces)))
        steps = np.arange(-int(strongest), int(strongest) + 1.0)
        table = map_strips(lambda rows: hues(steps, steps[rows, None]), (len(steps), len(steps)), np.float32)

        def strip(rows: slice) -> None:
            hsv = np.empty(out[rows].shape, np.float32)
            hues_and_strengths(*slopes(source, rows), table, strongest or 1.0, hsv)
            cv2.convertScaleAbs(cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB), out[rows], 255)

        parallel(strip, pieces)
        return out

    def compute() -> Pixels:
        source = grey(pixels)
        if source.dtype == np.uint8 and source.size >= _LEAST_FOR_TABLE:
            return from_table(source)
        strongest = max(parallel(lambda rows: extremes(magnitudes(*slopes(source, rows)))[1], strips(pixels.shape)))

        def strip(rows: slice) -> Values:
            gx, gy = slopes(source, rows)
            hue, magnitude = hues(gx, gy), np.nan_to_num(magnitudes(gx, gy).astype(np.float32), posinf=0)
            hsv = cv2.merge([hue, np.ones_like(hue), magnitude / (strongest if strongest > 0 else 1)])
            return cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB) * peak(pixels)

        return map_strips(strip, (*pixels.shape[:2], 3), pixels.dtype)

    def readout(x: int, y: int) -> str:
        with np.errstate(all="ignore"):
            gx, gy = slopes(pixels, slice(y, y + 1))
            magnitude, angle = float(magnitudes(gx, gy)[0, x]), float(angles(gx, gy)[0, x])
        return f"direction {180 - (180 - angle) % 360:.1f}°, magnitude {magnitude:.4g}" if magnitude else "no gradient"

    return Whole(compute, readout=readout)
