"""The rows of a sweep, and their order of merit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from imgcore.framework.parameters import Value
from imgcore.framework.steps import Step, value_text
from imgcore.framework.words import title
from imgcore.lab.scoring import Estimate
from imgcore.measure.metrics import ALL_METRICS, HIGHER_IS_BETTER, IN_DECIBELS, Scores, metric_text

BITS_BASIS = "Bits per pixel are a JPEG file's size, and for the other coders the entropy of their coefficients."


@dataclass(eq=False, repr=False)
class Trial:
    """One row of a sweep."""

    picture: str
    op: str | None
    """None for the unfiltered image."""
    params: Mapping[str, Value] = field(default_factory=dict)
    scores: Scores | None = None
    """None without a reference, or if the row failed."""
    seconds: float = 0
    problem: str = ""
    estimate: Estimate | None = None
    """Only without a reference."""
    rank: int = 0
    """From 1 for its image's best. It is set once all of that image's rows are known."""
    basis: str = ""
    """How it was scored, in words."""
    is_sampled: bool = False
    """It was scored on sample tiles, not on the whole image."""
    bits_per_pixel: float | None = None
    """For a coder, the size of the coded image."""

    def __repr__(self) -> str:
        outcome = self.problem or ("" if self.estimate else "PSNR ") + self.text("psnr")
        return f"<Trial {self.picture!r}, {self.label}: {outcome}, rank {self.rank}>"

    @property
    def step(self) -> Step | None:
        return Step(self.op, self.params, was_checked=True) if self.op else None

    @property
    def label(self) -> str:
        return self.step.label if self.step else "Unfiltered"

    @property
    def kind(self) -> str:
        """The filter, or its method where it has several."""
        if not (step := self.step):
            return "Unfiltered"
        return title(str(self.params["method"])) if "method" in self.params else step.operation.title

    def value(self, metric: str) -> float | None:
        """Without a reference, the estimate, whatever the metric."""
        if self.estimate:
            return self.estimate.distance if self.estimate.psnr is None else self.estimate.psnr
        found: float | None = getattr(self.scores, metric, None)
        return found

    def text(self, metric: str) -> str:
        if self.estimate:
            return str(self.estimate)
        return metric_text(metric, self.value(metric)) + (" dB" if metric in IN_DECIBELS else "")

    def merit(self, metric: str) -> float:
        return merit("psnr", self.estimate.merit) if self.estimate else merit(metric, self.value(metric))


def merit(metric: str, value: float | None) -> float:
    """A score with its sign chosen so that more is better. Missing scores rank last."""
    if value is None or math.isnan(value):
        return -math.inf
    return value if metric in HIGHER_IS_BETTER else -value


def best_first(rows: Sequence[Trial], metric: str = "psnr") -> list[Trial]:
    """The rows sorted by merit, image by image. Equal rows keep their order."""
    places = {name: place for place, name in enumerate(dict.fromkeys(row.picture for row in rows))}
    return sorted(rows, key=lambda row: (places[row.picture], -row.merit(metric)))


def best_rows(rows: Sequence[Trial], metric: str = "psnr") -> dict[str, Trial]:
    """Each image's winner."""
    best: dict[str, Trial] = {}
    for row in best_first(rows, metric):
        if row.merit(metric) > -math.inf:
            best.setdefault(row.picture, row)
    return best


def leaders(rows: Sequence[Trial], metric: str) -> list[Trial]:
    """Of one image's rows, each filter's or method's best, best first."""
    best: dict[str, Trial] = {}
    for row in best_first(rows, metric):
        if row.op and not row.problem:
            best.setdefault(row.kind, row)
    return list(best.values())


def _most_varied(rows: Sequence[Trial]) -> str:
    """The numeric parameter that takes the most values, if there is one."""
    numbers = [name for row in rows for name, value in row.params.items() if type(value) in (int, float)]
    return max(numbers, key=lambda name: len({row.params.get(name) for row in rows}), default="")


def curves(rows: Sequence[Trial], metric: str) -> dict[str, tuple[str, list[tuple[float, float, Trial]]]]:
    """For one image's rows: by `kind`, the parameter that varies most, and the best row at each of its values."""
    found = {}
    for kind in dict.fromkeys(row.kind for row in rows if row.op):
        own = [row for row in rows if row.kind == kind and math.isfinite(row.merit(metric))]
        name = _most_varied(own)
        points: dict[float, Trial] = {}
        for index, row in enumerate(own, 1):
            x = row.params.get(name) if name else index
            if isinstance(x, int | float):
                points[x] = best_first([points.get(x, row), row], metric)[0]
        if points:
            found[kind] = name or "variant", [(x, row.value(metric) or 0.0, row) for x, row in sorted(points.items())]
    return found


def rate_curves(rows: Sequence[Trial], metric: str) -> dict[str, list[tuple[float, float, Trial]]]:
    """For one image's rows: each coder's scores against its bits per pixel, as its main parameter varies.

    A coder has one curve for each setting of its other parameters, and is named with those that differ.
    """
    coded = [row for row in rows if row.bits_per_pixel is not None and math.isfinite(row.merit(metric))]
    found: dict[str, list[tuple[float, float, Trial]]] = {}
    for kind in dict.fromkeys(row.kind for row in coded):
        own = [row for row in coded if row.kind == kind]
        main = _most_varied(own)
        names = dict.fromkeys(name for row in own for name in row.params if name != main)
        differing = [name for name in names if len({row.params.get(name) for row in own}) > 1]
        for row in sorted(own, key=lambda row: row.bits_per_pixel or 0):
            settings = [f"{name}={value_text(row.params[name])}" for name in differing if name in row.params]
            point = row.bits_per_pixel or 0.0, row.value(metric) or 0.0, row
            found.setdefault(", ".join([kind, *settings]), []).append(point)
    return found


def axis_name(rows: Sequence[Trial], metric: str) -> str:
    """What the values of one image's rows are."""
    estimate = next((row.estimate for row in rows if row.estimate), None)
    if estimate is None:
        return ALL_METRICS[metric]
    return "distance" if estimate.psnr is None else "≈ PSNR"
