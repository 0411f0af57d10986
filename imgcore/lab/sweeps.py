"""Sweeps, which score many filters and settings to find the one that restores an image best."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from imgcore.errors import Cancelled, Error, ImageError, ParameterError, cause
from imgcore.files import read
from imgcore.framework.steps import Step
from imgcore.framework.traits import Trait
from imgcore.job import part
from imgcore.lab.rows import Trial, best_first
from imgcore.lab.scoring import Scorer, scorer_for
from imgcore.lab.trials import combinations, expand, usual_trials
from imgcore.measure.diagnosis import Diagnosis, Noise
from imgcore.measure.metrics import ALL_METRICS, Channels, Convention, Peak, check_same_size
from imgcore.pixels import Pixels, checked
from imgcore.text import quote

Source: TypeAlias = Pixels | str | os.PathLike[str] | Callable[[], Pixels]
"""Pixels, or a file or function that gives them when their turn comes."""
_WARM_UP_SIDE = 16
"""A filter first runs on a corner this large, or its time would include compiling. It must hold an impulse or two."""


def load(source: Source) -> Pixels:
    if isinstance(source, str | os.PathLike):
        return read(source).pixels
    return checked(source() if callable(source) else source)


def sweep(
    reference: Source | None,
    pictures: Mapping[str, Source],
    trials: Sequence[str] | None = None,
    *,
    on_row: Callable[[Trial], None] | None = None,
    quick: bool = False,
    metric: str = "psnr",
    channels: Channels = "rgb",
    peak: Peak = None,
    as_stored: bool = False,
    background: float | None = None,
) -> list[Trial]:
    """Score each named image, unfiltered and after every combination of `trials`, and rank the rows by `metric`.

    Trials are written as on the command line, such as "median:size=3/5/7"; by default they are the usual denoisers.
    With no reference, rows have an `estimate` in place of `scores`. `quick` scores a large image on sample tiles.
    `on_row` is called with each row as it is finished. An image or step that fails gives a row with a `problem`.
    """
    if not isinstance(pictures, Mapping) or isinstance(trials, str):
        raise ParameterError('sweep takes images by name and a list of trials: sweep(clean, {"a": noisy}, ["mean"]).')
    if metric not in ALL_METRICS:
        raise ParameterError(f"metric must be one of {', '.join(ALL_METRICS)}, not {quote(metric)}.")
    return Sweep(trials, Convention(channels, peak, as_stored, background), metric, quick).run(
        reference, pictures, on_row
    )


@dataclass
class Sweep:
    trials: Sequence[str] | None
    convention: Convention
    metric: str
    quick: bool
    steps: Sequence[Step] = ()
    """Tried in place of `trials`. Unlike text, they can hold an image."""
    _warm: set[object] = field(default_factory=set)

    def run(
        self, reference: Source | None, pictures: Mapping[str, Source], on_row: Callable[[Trial], None] | None = None
    ) -> list[Trial]:
        combinations(usual_trials(Noise("none", 0), 1) if self.trials is None else self.trials, len(pictures))
        given = list(self.steps) or (None if self.trials is None else expand(self.trials))
        clean = None if reference is None else load(reference)
        rows: list[Trial] = []
        for number, (name, source) in enumerate(pictures.items()):
            first = len(rows)
            with part(number / len(pictures), (number + 1) / len(pictures)):
                for row in self._suited(reference, source)._rows(name, source, clean, given):
                    rows.append(row)
                    if on_row:
                        on_row(row)
            for rank, row in enumerate(best_first(rows[first:], self.metric), 1):
                row.rank = rank
        return rows

    def _suited(self, reference: Source | None, source: Source) -> "Sweep":
        try:
            return replace(self, convention=self.convention.suited(reference, source))
        except ImageError:  # the image's row will say what is wrong with it
            return self

    def _rows(self, name: str, source: Source, clean: Pixels | None, steps: list[Step] | None) -> Iterator[Trial]:
        try:
            with part(0, 0.02):
                pixels = load(source)
                check_same_size(pixels if clean is None else clean, pixels)
                diagnosis = Diagnosis(pixels) if steps is None or clean is None else None
                scorer = scorer_for(clean, pixels, self.convention, self.quick, diagnosis, steps or ())
        except Cancelled:
            raise
        except (Error, MemoryError) as error:
            yield Trial(name, None, problem=cause(error))
            return
        if steps is None:
            assert diagnosis
            steps = expand(usual_trials(diagnosis.noise, diagnosis.levels.unit))
        for index, step in enumerate([None, *steps]):
            with part(index / (len(steps) + 1), (index + 1) / (len(steps) + 1)):
                row = self._tried(Trial(name, step.op, step.params) if step else Trial(name, None), scorer)
            yield row

    def _tried(self, row: Trial, scorer: Scorer) -> Trial:
        step = row.step
        choices = [value for name, value in row.params.items() if name == "size" or isinstance(value, str)]
        if step and (kind := (step.op, *choices, scorer.pixels.dtype)) not in self._warm:
            self._warm.add(kind)
            with part(0, 0), suppress(ImageError, ParameterError):
                step.run(scorer.pixels[:_WARM_UP_SIDE, :_WARM_UP_SIDE])
        try:
            row.scores, row.estimate, seconds = scorer(step.run if step else lambda pixels: pixels)
            # Among the usual filters, a coder is there to denoise.
            if step and step.operation.has(Trait.CODES) and (self.steps or self.trials is not None):
                bits = step.operation.plan(scorer.pixels, step.params)[1].bits_per_pixel
                row.bits_per_pixel = bits() if bits else None
        except Cancelled:
            raise
        except (Error, MemoryError) as error:
            row.problem = cause(error)
            return row
        row.seconds = seconds if step else 0
        row.is_sampled = bool(scorer.scope)
        row.basis = " ".join(filter(None, [scorer.method, row.scores.convention if row.scores else "", scorer.scope]))
        return row
