"""Images, histograms and curves as self-contained pieces of HTML."""

import base64
import html
from collections.abc import Sequence

import cv2
import numpy as np

from imgcore.display.screen import Span, shrunk, to_bytes
from imgcore.files import encode
from imgcore.lab.rows import Trial, axis_name, curves, rate_curves
from imgcore.measure.metrics import metric_text
from imgcore.measure.statistics import distributions
from imgcore.pixels import Pixels, grey
from imgcore.text import number_text

CROP = 64
_INKS = {"R": "#d64541", "G": "#2e9e4f", "B": "#3574d4", "Y": "#555b66"}


def detail_spot(pixels: Pixels, span: Span) -> tuple[float, float]:
    """The place that is richest in edges, where a crop shows most, as fractions of the width and height."""
    small = to_bytes(shrunk(grey(pixels), 64), span).astype(np.float32)
    busy = cv2.blur(np.abs(cv2.Laplacian(small, -1)), (7, 7), borderType=cv2.BORDER_CONSTANT)
    y, x = np.unravel_index(busy.argmax(), busy.shape)
    return float((x + 0.5) / busy.shape[1]), float((y + 0.5) / busy.shape[0])


def card(title: str, caption: str, pixels: Pixels, span: Span, spot: tuple[float, float], best: bool = False) -> str:
    """An image with its zoomed crop and its histogram."""
    height, width = pixels.shape[:2]
    left, top = (
        int(np.clip(fraction * side - CROP / 2, 0, max(0, side - CROP)))
        for fraction, side in zip(spot, (width, height), strict=True)
    )
    crop = pixels[top : top + CROP, left : left + CROP]
    box = f"left:{left / width:.2%};top:{top / height:.2%};"
    box += f"width:{crop.shape[1] / width:.2%};height:{crop.shape[0] / height:.2%}"
    return (
        f'<figure class="{"best" if best else ""}">'
        f"<figcaption><strong>{html.escape(title)}</strong>{html.escape(caption)}</figcaption>"
        f'<div class="whole">{_image(shrunk(pixels, 512), span, title)}<span style="{box}"></span></div>'
        f'<div class="crop">{_image(crop, span, f"Detail at {left}, {top}")}</div>{_histogram(pixels, span)}</figure>'
    )


def charts(rows: Sequence[Trial], metric: str) -> str:
    """One small chart per filter, and for a coder another against its bits per pixel, all on the same scale."""
    rates = [(name, ("bits per pixel", points)) for name, points in rate_curves(rows, metric).items()]
    listed = [*curves(rows, metric).items(), *rates]
    found = [(op, (name, points)) for op, (name, points) in listed if points[0][0] < points[-1][0]]
    values = [y for _, (_, points) in found for _, y, _ in points]
    low, high = min(values, default=0), max(values, default=0)
    drawn = []
    for op, (name, points) in found:
        first, last = points[0][0], points[-1][0]
        places = [
            (42 + 108 * (x - first) / (last - first), 104 - 78 * (y - low) / (high - low or 1)) for x, y, _ in points
        ]
        drawn.append(
            f'<svg viewBox="0 0 160 136" role="img"><text x="96" y="12" class="title">{html.escape(op)}</text>'
            f'<path d="M36 20V110H156" class="axis"/>'
            f'<text x="33" y="29" class="end">{metric_text(metric, high)}</text>'
            f'<text x="33" y="68" class="end">{axis_name(rows, metric)}</text>'
            f'<text x="33" y="107" class="end">{metric_text(metric, low)}</text>'
            f'<text x="42" y="121">{number_text(first, 3)}</text><text x="150" y="121">{number_text(last, 3)}</text>'
            f'<text x="96" y="132">{name}</text><polyline points="{" ".join(f"{x:.1f},{y:.1f}" for x, y in places)}"/>'
            + "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2"/>' for x, y in places)
            + "</svg>"
        )
    return f'<div class="charts">{"".join(drawn)}</div>' if drawn else ""


def _image(pixels: Pixels, span: Span, description: str) -> str:
    data = base64.b64encode(encode(to_bytes(pixels, span), "png")).decode()
    return f'<img alt="{html.escape(description)}" src="data:image/png;base64,{data}">'


def _histogram(pixels: Pixels, span: Span) -> str:
    found = distributions(pixels, span)
    shown = {name: each.counts for name, each in found.items() if name != "Y" or len(found) == 1}
    tallest = max(int(counts[1:-1].max(initial=1)) for counts in shown.values())  # clipped samples would dwarf the rest
    shapes = []
    for name, counts in shown.items():
        points = " ".join(
            f"{256 * x / len(counts):.0f},{60 - min(60, 58 * n / tallest):.1f}" for x, n in enumerate(counts)
        )
        shapes.append(f'<polygon points="0,60 {points} 256,60" fill="{_INKS[name]}" fill-opacity=".5"/>')
    return f'<svg class="histogram" viewBox="0 0 256 60" role="img" aria-label="Histogram">{"".join(shapes)}</svg>'
