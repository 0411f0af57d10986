"""How far a picture is from its reference."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import cv2
import numpy as np

from imgcore import pixels as px
from imgcore.algorithms.masks import separable
from imgcore.errors import ImageError, ParameterError
from imgcore.job import parallel, strips
from imgcore.measure.statistics import histogram
from imgcore.pixels import Pixels, Values
from imgcore.text import number_text, quote

Channels: TypeAlias = Literal["rgb", "y", "y_studio"]

METRICS = {"mse": "MSE", "psnr": "PSNR", "mae": "MAE", "ssim": "SSIM"}
HIGHER_IS_BETTER = frozenset({"psnr", "ssim"})
_SSIM_SIDE = 11
_NUMBERS = int, float, np.integer, np.floating


@dataclass(frozen=True)
class Errors:
    mse: float
    psnr: float
    mae: float
    max_error: float


@dataclass(frozen=True)
class Scores(Errors):
    ssim: float | None
    """None for a picture smaller than SSIM's window."""
    per_channel: Mapping[str, Errors]
    convention: str
    """How the figures were made, in words."""


def compare(
    reference: Pixels, image: Pixels, *, channels: Channels = "rgb", peak: float | None = None, ssim: bool = True
) -> Scores:
    """Score `image` against `reference`, alpha left out.

    `channels` is `rgb` (all colour samples), `y` (grey) or `y_studio` (grey on 16..235, as in MATLAB).
    `peak` is the P of PSNR and SSIM, by default that of the reference's depth. `ssim=False` skips the slowest figure.
    """
    convention = Convention(channels, peak)
    reference, image = _matched(reference, image)
    top = convention.top(reference)
    like = reference
    if channels != "rgb":
        reference, image = (_grey(each, like, studio=channels == "y_studio") for each in (reference, image))
    colour = max(reference.ndim, image.ndim) == 3
    sums = _error_sums(*(px.as_rgb(each) if colour else each for each in (reference, image)))
    count = reference.shape[0] * reference.shape[1]

    def errors(rows: Values) -> Errors:
        mse, mae = (float(total) / (count * len(rows)) for total in rows[:, :2].sum(axis=0))
        psnr = math.inf if mse == 0 else -math.inf if mse == math.inf else 10 * math.log10(top * top / mse)
        return Errors(mse, psnr, mae, float(rows[:, 2].max()))

    similarity = _ssim(_grey(reference, like), _grey(image, like), top) if ssim else None
    return Scores(
        **vars(errors(sums)),
        ssim=similarity,
        per_channel={name: errors(sums[c : c + 1]) for c, name in enumerate("RGB" if colour else "Y")},
        convention=f"Over {convention.samples(colour)}, peak {number_text(top)}. "
        "SSIM: Wang et al. 2004, on grey, 11×11 Gaussian window of σ 1.5.",
    )


@dataclass(frozen=True)
class Convention:
    """The options of `compare`, as one value that a document, a sweep or a batch can keep."""

    channels: Channels = "rgb"
    peak: float | None = None

    def __post_init__(self) -> None:
        if self.channels not in get_args(Channels):
            raise ParameterError(
                f"channels must be one of {', '.join(get_args(Channels))}, not {quote(self.channels)}."
            )
        if self.peak is not None and not (isinstance(self.peak, _NUMBERS) and 1e-30 <= self.peak <= 1e30):
            raise ParameterError(f"peak must be a number above 0, not {quote(self.peak)}.")

    def compare(self, reference: Pixels, image: Pixels, ssim: bool = True) -> Scores:
        return compare(reference, image, ssim=ssim, **vars(self))

    def top(self, reference: Pixels) -> float:
        """The P of PSNR and SSIM."""
        return px.peak(reference) if self.peak is None else float(self.peak)

    def samples(self, colour: bool) -> str:
        names = {"rgb": "R, G and B" if colour else "grey", "y": "Y (BT.601)", "y_studio": "studio-range Y (16..235)"}
        return f"{names[self.channels]} samples"


def difference(reference: Pixels, image: Pixels) -> Pixels:
    """|image − reference| of each colour sample, at the reference's depth."""
    reference, image = _matched(reference, image)
    if reference.ndim != image.ndim:
        reference, image = px.as_rgb(reference), px.as_rgb(image)

    def strip(rows: slice) -> Values:
        a, b = reference[rows], image[rows]
        return np.asarray(np.maximum(a, b) - np.minimum(a, b))

    return px.map_strips(strip, reference.shape, reference.dtype)


def check_same_size(reference: Pixels, image: Pixels) -> None:
    if reference.shape[:2] != image.shape[:2]:
        raise ImageError(
            f"The reference is {px.size_text(reference)} but the picture is {px.size_text(image)}. "
            "Use a reference of the same size."
        )


def metric_text(name: str, value: float | None) -> str:
    """A figure with the digits that it is usually quoted to."""
    if value is None:
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if name == "ssim":
        return f"{value:.4f}"
    return f"{value:.3g}" if name != "psnr" and 0 < abs(value) < 0.1 else f"{value:.2f}"


def _matched(reference: Pixels, image: Pixels) -> tuple[Pixels, Values]:
    """The colours of both, with the image's in the reference's units. Scaling neither rounds nor clips."""
    reference, image = px.colours(px.checked(reference)), px.colours(px.checked(image))
    check_same_size(reference, image)
    if image.dtype in (reference.dtype, np.uint8) or px.is_float(reference):
        return reference, px.rescale(image, reference.dtype)
    new, old = px.peak(reference), px.peak(image)

    def strip(rows: slice) -> Values:
        scaled = image[rows].astype(np.float64) * new / old
        level = np.rint(scaled)
        # The float32 nearest to a level is that level: a picture converted to float equals its source.
        return np.where((level / new).astype(np.float32) == image[rows], level, scaled) if old == 1 else scaled

    return reference, px.map_strips(strip, image.shape, np.float64)


def _grey(colour: Values, like: Pixels, studio: bool = False) -> Values:
    """Y, rounded if the reference holds integers."""
    if not studio and colour.dtype == like.dtype:
        return px.grey(colour)

    def strip(rows: slice) -> Values:
        y = px.luma(colour[rows])
        y = (16 * px.peak(like) + 219 * y) / 255 if studio else y
        return y if px.is_float(like) else np.rint(px.settled(y, like))

    return px.map_strips(strip, colour.shape[:2], colour.dtype)


def _error_sums(reference: Values, image: Values) -> Values:
    """Σd², Σ|d| and max |d|, one row per channel."""

    def strip(rows: slice) -> Values:
        a, b = reference[rows], image[rows]
        if a.dtype == b.dtype == np.uint8:
            counts, level = histogram(np.maximum(a, b) - np.minimum(a, b)), np.arange(256)
            return np.column_stack([counts @ level**2, counts @ level, ((counts > 0) * level).max(axis=1)])
        gaps = [np.abs(np.subtract(p, q, dtype=np.float64)) for p, q in zip(px.planes(a), px.planes(b), strict=True)]
        return np.array([(np.square(gap).sum(), gap.sum(), gap.max()) for gap in gaps])

    found = np.array(parallel(strip, strips(reference.shape)))
    return np.column_stack([found[..., :2].sum(axis=0), found[..., 2].max(axis=0)])


def _ssim(reference: Values, image: Values, top: float) -> float | None:
    height, width = (side - _SSIM_SIDE + 1 for side in reference.shape)
    if min(height, width) < 1:
        return None
    # Centred on mid-grey, 8-bit variances survive float32 to six places.
    narrow = reference.dtype == np.uint8 and 200 <= top <= 1000
    kind, depth, centre = (np.float32, cv2.CV_32F, 128) if narrow else (np.float64, cv2.CV_64F, 0)
    taps = cv2.getGaussianKernel(_SSIM_SIDE, 1.5).ravel()
    c1, c2 = (0.01 * top) ** 2, (0.03 * top) ** 2

    def strip(rows: slice) -> float:
        x, y = (
            np.subtract(each[rows.start : rows.stop + _SSIM_SIDE - 1], centre, dtype=kind)
            for each in (reference, image)
        )
        # In sums and differences, SSIM is Π (S − D + 2c)/(S + D + 2c) over the squared means and the variances.
        s, d = x + y, x - y
        mean_s, mean_d = separable(s, taps, depth), separable(d, taps, depth)
        var_s = separable(np.square(s, out=s), taps, depth) - np.square(mean_s)
        mean_d = np.square(mean_d)
        var_d = separable(np.square(d, out=d), taps, depth) - mean_d
        mean_s = np.square(mean_s + 2 * centre)
        mean_s += 2 * c1
        var_s += 2 * c2
        index = (mean_s - mean_d) * (var_s - var_d)
        mean_s += mean_d
        var_s += var_d
        mean_s *= var_s
        index /= mean_s
        return float(index.sum(axis=1).sum(dtype=np.float64))

    return float(sum(parallel(strip, strips((height, 2 * width), 48))) / (height * width))
