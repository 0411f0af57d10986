"""How far an image is from its reference."""

import html
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple, TypeAlias, get_args

import cv2
import numpy as np

from imgcore import pixels as px
from imgcore.errors import ImageError, ParameterError
from imgcore.files.picture import as_picture
from imgcore.files.stack import Stack
from imgcore.framework.inputs import share_a_scale
from imgcore.job import parallel, strips
from imgcore.measure import remarks
from imgcore.measure.remarks import Remark
from imgcore.measure.ssim import similarity
from imgcore.measure.statistics import histogram
from imgcore.pixels import Pixels, Values
from imgcore.text import number_text, quote

Channels: TypeAlias = Literal["rgb", "y", "y_studio"]
Peak: TypeAlias = float | Literal["max"] | None
METRICS = {"mse": "MSE", "psnr": "PSNR", "mae": "MAE", "ssim": "SSIM"}
ALL_METRICS = METRICS | {"snr": "SNR", "pmse": "PMSE", "max_error": "Max. error"}
"""With those that are shown only when asked for."""
HIGHER_IS_BETTER = frozenset({"psnr", "ssim", "snr"})
IN_DECIBELS = frozenset({"psnr", "snr"})
_NUMBERS = int, float, np.integer, np.floating


@dataclass(frozen=True)
class Errors:
    mse: float
    psnr: float
    mae: float
    max_error: float


class Totals(NamedTuple):
    """The sums that the figures were made from, so that those of several pages can be put together."""

    channels: dict[str, list[float]]
    """Σd², Σ|d|, the number of samples and max |d|."""
    energy: float
    """The reference's Σv²."""
    largest: float
    """The reference's maximum."""
    peak: float
    missing: int
    """How many samples were left out, because they are NaN or infinite."""


@dataclass(frozen=True, repr=False)
class Scores(Errors):
    ssim: float | None
    """None for an image smaller than SSIM's window."""
    per_channel: Mapping[str, Errors]
    convention: str
    """How the figures were made, in words."""
    snr: float = math.nan
    pmse: float = math.nan
    remarks: tuple[Remark, ...] = ()
    totals: Totals | None = field(default=None, compare=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """What may make the figures misleading, and the remedy."""
        return tuple(map(str, self.remarks))

    def _figures(self) -> dict[str, str]:
        return {
            label: metric_text(name, getattr(self, name)) + " dB" * (name in IN_DECIBELS)
            for name, label in METRICS.items()
        }

    def __repr__(self) -> str:
        figures = ", ".join(f"{label} {text}" for label, text in self._figures().items())
        return f"<Scores {'. '.join([figures, *(note.rstrip('.') for note in self.notes)])}>"

    def _repr_html_(self) -> str:
        """What Jupyter shows."""
        rows = "".join(f"<tr><th>{label}</th><td>{text}</td></tr>" for label, text in self._figures().items())
        remarks = "".join(f"<p><b>{html.escape(note)}</b></p>" for note in self.notes)
        return f"<table>{rows}</table>{remarks}<p>{html.escape(self.convention)}</p>"


def compare(
    reference: px.ImageLike | Stack,
    image: px.ImageLike | Stack,
    *,
    channels: Channels = "rgb",
    peak: Peak = None,
    ssim: bool = True,
    as_stored: bool = False,
    background: float | None = None,
) -> Scores:
    """Score `image` against `reference`, over the colour samples that are finite in both.

    `channels` is `rgb` (all colour samples), `y` (grey) or `y_studio` (grey on 16..235, as in MATLAB).
    `peak` is the P of PSNR and SSIM: by default that of the reference's depth, and with "max" its largest sample.
    `ssim=False` skips the slowest figure. `as_stored` compares the numbers of two depths unscaled.
    `background` lays both images over that level of the reference; without it, alpha is left out.
    Stacks are compared page by page, and the figures are those over every sample.
    """
    if isinstance(reference, Stack) or isinstance(image, Stack):
        stacks = (each if isinstance(each, Stack) else Stack.of([as_picture(each)]) for each in (reference, image))
        score = partial(Convention(channels, peak, as_stored, background).compare, ssim=ssim)
        return pooled(by_page(next(stacks), next(stacks), score))
    convention = Convention(channels, peak, as_stored, background).suited(reference, image)
    return convention.compare(px.checked(reference), px.checked(image), ssim)


@dataclass(frozen=True)
class Convention:
    """The options of `compare`, as one value that a document, a sweep or a batch can keep."""

    channels: Channels = "rgb"
    peak: Peak = None
    as_stored: bool = False
    background: float | None = None

    def __post_init__(self) -> None:
        if self.channels not in get_args(Channels):
            raise ParameterError(
                f"channels must be one of {', '.join(get_args(Channels))}, not {quote(self.channels)}."
            )
        if not (_within(self.peak, 1e-30) or (isinstance(self.peak, str) and self.peak == "max")):
            raise ParameterError(f"peak must be a number above 0, or max, not {quote(self.peak)}.")
        if not _within(self.background, -1e30):
            raise ParameterError(f"background must be a level, not {quote(self.background)}.")

    def suited(self, reference: object, image: object) -> "Convention":
        """The same, but comparing as stored if one of these arrays has a type, such as int64, that gives no depth."""
        unscaled = share_a_scale(reference, image) and px.checked(reference).dtype != px.checked(image).dtype
        return replace(self, as_stored=True) if unscaled else self

    def compare(self, reference: Pixels, image: Pixels, ssim: bool = True, inside: Values | None = None) -> Scores:
        """`inside` marks the pixels that count. SSIM then takes the windows that lie wholly among them."""
        reference, image = px.checked(reference), px.checked(image)
        clean, other = _matched(reference, image, self.as_stored)
        top, colour = (
            self.top(reference if inside is None else reference[inside][:, None]),
            max(clean.ndim, other.ndim) == 3,
        )
        found = list(remarks.on_ranges(reference, image, None if self.peak == "max" else top, self.as_stored))
        if self.background is None:
            found += remarks.on_alpha(reference, image)
        else:
            clean, other = _laid_over(clean, reference, self.background), _laid_over(other, image, self.background)
        words = self._described(colour, top)
        if self.channels != "rgb":
            clean, other = (_grey(each, reference, self.channels == "y_studio") for each in (clean, other))
            colour = False
        greys = [_grey(each, reference) for each in (clean, other) if ssim]
        if inside is not None:
            greys = [np.where(inside, each, np.nan) for each in greys]
            clean, other = clean[inside][:, None], other[inside][:, None]
        sums, energy, largest = _error_sums(*(px.as_rgb(each) if colour else each for each in (clean, other)))
        missing = clean.shape[0] * clean.shape[1] * len(sums) - int(sums[:, 2].sum())
        totals = Totals(dict(zip("RGB" if colour else "Y", sums.tolist(), strict=True)), energy, largest, top, missing)
        return _scores(totals, similarity(greys[0], greys[1], top) if ssim else None, words, found)

    def top(self, reference: Pixels) -> float:
        """The P of PSNR and SSIM."""
        if self.peak != "max":
            return px.peak(reference) if self.peak is None else float(self.peak)
        if not (largest := px.extremes(px.colours(reference))[1]) > 0:
            raise ImageError("The reference has no sample above 0, so its maximum cannot be the peak.")
        return largest

    def samples(self, colour: bool) -> str:
        if self.channels == "y_studio":
            return "studio-range Y (16..235) samples" + ("" if colour else " (grey too becomes 16 + 219·v/255)")
        return f"{'Y (BT.601)' if self.channels == 'y' else 'R, G and B' if colour else 'grey'} samples"

    def _described(self, colour: bool, top: float) -> str:
        ways = [f"Over {self.samples(colour)}"]
        if self.as_stored:
            ways.append("as stored")
        if self.background is not None:
            ways.append(f"laid over level {number_text(self.background)}")
        peak = number_text(top) + (" (the reference's maximum)" if self.peak == "max" else "")
        return f"{', '.join(ways)}, peak {peak}. SSIM: Wang et al. 2004, on grey, 11×11 Gaussian window of σ 1.5."


def pooled(pages: Sequence[Scores]) -> Scores:
    """The figures over every sample of these pages. The peak is the highest of theirs, and SSIM is their mean."""
    totals = [each.totals for each in pages if each.totals]
    channels = {}
    for name in dict.fromkeys(name for each in totals for name in each.channels):
        rows = np.array([each.channels[name] for each in totals if name in each.channels])
        channels[name] = [*rows[:, :3].sum(axis=0).tolist(), float(rows[:, 3].max())]
    highest = max(range(len(totals)), key=lambda page: totals[page].peak)
    energy, largest = sum(each.energy for each in totals), max(each.largest for each in totals)
    counts = [sum(row[2] for row in each.channels.values()) for each in totals]
    similar = [(each.ssim, count) for each, count in zip(pages, counts, strict=True) if each.ssim is not None and count]
    ssim = sum(value * count for value, count in similar) / sum(count for _, count in similar) if similar else None
    page_counts = {px.left_out_text(each.missing) for each in totals}  # their sum takes their place
    found = {str(remark): remark for each in pages for remark in each.remarks if str(remark) not in page_counts}
    summed = Totals(channels, energy, largest, totals[highest].peak, sum(each.missing for each in totals))
    return _scores(summed, ssim, pages[highest].convention, [*found.values()])


def _scores(totals: Totals, ssim: float | None, convention: str, found: Sequence[Remark]) -> Scores:
    sums = np.array(list(totals.channels.values()))
    whole = _errors(sums, totals.peak)
    return Scores(
        **vars(whole),
        ssim=ssim,
        per_channel={name: _errors(np.array([row]), totals.peak) for name, row in totals.channels.items()},
        convention=convention,
        snr=_decibels(totals.energy / max(sums[:, 2].sum(), 1), whole.mse),
        pmse=whole.mse / totals.largest**2 if totals.largest else math.inf if whole.mse else 0.0,
        remarks=(*found, Remark(px.left_out_text(totals.missing))) if totals.missing else tuple(found),
        totals=totals,
    )


def by_page(reference: Stack, image: Stack, score: Callable[[Pixels, Pixels], Scores]) -> list[Scores]:
    """Each page's scores against the reference's page that belongs to it."""
    if len(reference) == 1:
        reference = Stack.of([reference[0]])  # it is read once
    pairs = enumerate(zip(reference.beside(image), image.with_progress(), strict=True), 1)
    scores = []
    for number, (clean, page) in pairs:
        try:
            scores.append(score(clean.pixels, page.pixels))
        except ImageError as error:
            raise ImageError(f"Page {number}: {error}" if len(image) > 1 else error) from None
    return scores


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
            f"The reference is {px.size_text(reference)} but the image is {px.size_text(image)}. "
            "Use a reference of the same size."
        )


def metric_text(name: str, value: float | None) -> str:
    """A figure with the digits that it is usually quoted to."""
    if value is None or math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if name == "ssim":
        return f"{value:.4f}"
    return f"{value:.3g}" if name not in IN_DECIBELS and 0 < abs(value) < 0.1 else f"{value:.2f}"


def _within(value: object, least: float) -> bool:
    return value is None or (isinstance(value, _NUMBERS) and bool(least <= value <= 1e30))


def _decibels(power: float, mse: float) -> float:
    if mse == 0:
        return math.inf
    return -math.inf if power / mse == 0 else 10 * math.log10(power / mse)


def _errors(sums: Values, top: float) -> Errors:
    squares, gaps, count = sums[:, :3].sum(axis=0).tolist()
    if not count:
        return Errors(*[math.nan] * 4)
    return Errors(squares / count, _decibels(top * top, squares / count), gaps / count, float(sums[:, 3].max()))


def _laid_over(colour: Values, picture: Pixels, level: float) -> Values:
    if (alpha := px.split_alpha(picture)[1]) is None:
        return colour

    def strip(rows: slice) -> Values:
        cover = np.clip(alpha[rows] / np.float64(px.peak(picture)), 0, 1)
        cover = cover[..., None] if colour.ndim == 3 else cover
        return np.where(cover > 0, colour[rows] * cover + level * (1 - cover), level)

    return px.map_strips(strip, colour.shape, np.float64)


def _matched(reference: Pixels, image: Pixels, as_stored: bool = False) -> tuple[Pixels, Values]:
    """The colours of both, with the image's in the reference's units. Scaling neither rounds nor clips."""
    reference, image = px.colours(px.checked(reference)), px.colours(px.checked(image))
    check_same_size(reference, image)
    if as_stored and image.dtype != reference.dtype:
        return reference, image.astype(np.float64)
    if image.dtype in (reference.dtype, np.uint8) or px.is_float(reference):
        return reference, px.rescale(image, reference.dtype)
    new, old = px.peak(reference), px.peak(image)

    def strip(rows: slice) -> Values:
        scaled = image[rows].astype(np.float64) * new / old
        level = np.rint(scaled)
        # The float32 nearest to a level is that level: an image converted to float equals its source.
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


def _error_sums(reference: Values, image: Values) -> tuple[Values, float, float]:
    """A row per channel of Σd², Σ|d|, the count and max |d|; and the reference's Σv² and maximum."""

    def finite(p: Values, q: Values) -> tuple[float, ...]:
        gap = np.abs(np.subtract(p, q, dtype=np.float64))
        if not np.isfinite(gap.max()):
            p, gap = p[np.isfinite(gap)], gap[np.isfinite(gap)]
        energy, largest = np.square(p, dtype=np.float64).sum(), p.max() if p.size else -np.inf
        return np.square(gap).sum(), gap.sum(), gap.size, gap.max(initial=0), energy, largest

    def strip(rows: slice) -> Values:
        a, b = reference[rows], image[rows]
        if not a.dtype == b.dtype == np.uint8:
            return np.array(list(map(finite, px.planes(a), px.planes(b))), np.float64)
        counts, level = histogram(np.maximum(a, b) - np.minimum(a, b)), np.arange(256)
        sums = counts @ level**2, counts @ level, counts.sum(axis=1), ((counts > 0) * level).max(axis=1)
        own = cv2.norm(np.ascontiguousarray(a), cv2.NORM_L2SQR) / len(counts), a.max()
        return np.column_stack(np.broadcast_arrays(*sums, *own))

    found = np.array(parallel(strip, strips(reference.shape)))
    sums = np.column_stack([found[..., :3].sum(axis=0), found[..., 3].max(axis=0)])
    return sums, float(found[..., 4].sum()), float(found[..., 5].max())
